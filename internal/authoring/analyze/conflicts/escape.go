package conflicts

import (
	"fmt"
	"slices"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/names"
)

// findEscapes notes each smallest set that would be in conflict if one output stayed off, though none of the set asks for that output.
func (a *analyzer) findEscapes(g *group) {
	askers := map[*domain][]int{}
	var exits []*domain
	for _, u := range g.units {
		var asked []*domain
		for _, part := range a.units[u].duties {
			asked = append(asked, a.domains.response(part)...)
		}
		for _, d := range a.domains.mentioned(a.units[u].duties) {
			if slices.Contains(asked, d) {
				askers[d] = append(askers[d], u)
			} else if !d.input && d.typ == formula.Bool {
				number(&exits, d)
			}
		}
	}
	for _, exit := range exits {
		if reason := attempt(func() { a.findEscapesBy(g, exit, askers[exit]) }); reason != "" {
			a.note(finding.Escape, nil, fmt.Sprintf("it is not known whether some requirements can be met only by raising %s: %s", exit.Name, reason), nil)
		}
		if a.ctx.Err() != nil {
			return
		}
	}
}

// findEscapesBy looks among the units that do not ask for exit. Where one of the askers calls for it, raising it is no escape but a duty.
func (a *analyzer) findEscapesBy(g *group, exit *domain, askers []int) {
	off := staysOff(exit)
	premises := slices.Concat(a.assumed(a.plant.units), a.parts(askers))
	settled := slices.Concat(g.conflicts, g.needTwo, g.undecided)
	for size, more := (sizes{1, 1}), true; more; size = size.next() {
		var suspects []*suspect
		suspects, more = g.clashes.suspectsWithout(exit, askers, size, settled)
		for _, s := range suspects {
			// A conflict that has these units says more than a note.
			if includesAny(s.units, settled) || slices.ContainsFunc(g.conflicts, func(conflict []int) bool { return includes(conflict, s.units) }) {
				continue
			}
			q := &question{duties: append(a.parts(s.units), off), given: []*edtl.Requirement{off}, obligations: s.obligations}
			w := a.answer(q, premises)
			if w == nil {
				continue
			}
			if settled = append(settled, s.units); len(s.units) > 1 {
				a.note(finding.Escape, s.units, fmt.Sprintf("%s, %s can %s be met only by raising %s, which %s of them asks for; say which has priority",
					w.moment(), names.Join(a.ids(s.units)), ifTwo(s.units, "both", "all"), exit.Name, ifTwo(s.units, "neither", "none")), w.trace)
			}
		}
	}
}

func ifTwo(units []int, two, more string) string {
	if len(units) == 2 {
		return two
	}
	return more
}

// staysOff returns the requirement that a Boolean signal is never true.
func staysOff(d *domain) *edtl.Requirement {
	yes, no := edtl.Attribute{Node: formula.Boolean(true)}, edtl.Attribute{Node: formula.Boolean(false)}
	signal := edtl.Attribute{Node: &formula.Node{Op: formula.Signal, Type: formula.Bool, Text: d.Name}}
	return &edtl.Requirement{ID: d.Name, Trigger: signal, Release: no, Final: yes, Delay: no, Invariant: no, Reaction: yes}
}
