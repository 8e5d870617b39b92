package conflicts

import (
	"fmt"
	"maps"
	"slices"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts/internal/bdd"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
	"github.com/plcmon/plcmon/internal/text/names"
)

// plant is the assumptions that are in use.
type plant struct {
	units  []int
	groups []plantGroup
	// rest has steady values that meet them, for the signals that a witness has no other use for.
	rest bdd.Cube
	// excused are the sets that are in conflict only if an assumption fails.
	excused [][]int
}

// plantGroup is assumptions that the plant can meet by its choice of some inputs. No other group limits those.
type plantGroup struct {
	assumed []*edtl.Requirement
	limited []*domain
}

func (a *analyzer) assumed(units []int) (all []*edtl.Requirement) {
	for _, u := range units {
		all = append(all, a.units[u].assumed...)
	}
	return all
}

// adoptAssumptions puts the assumptions to use, except those that the plant cannot meet. These would hide true conflicts.
func (a *analyzer) adoptAssumptions(usable []int) {
	a.plant.rest = bdd.Cube{}
	units := slices.DeleteFunc(slices.Clone(usable), func(u int) bool { return a.units[u].assumed == nil })
	assumedOf := func(u unit) []*edtl.Requirement { return u.assumed }

	// Most assumptions can be met whatever the inputs in their conditions do. So a condition that many share need not join them.
	var responses []*domain
	for _, r := range a.assumed(units) {
		responses = append(responses, a.domains.about(r)...)
	}
	for _, group := range a.groups(units, assumedOf, func(d *domain) bool { return slices.Contains(responses, d) }) {
		signals := a.domains.mentioned(a.assumed(group))
		conditions := without(signals, responses)
		attempt(func() {
			if a.plantCanMeet(group, thePlant, conditions) {
				a.adopt(group, without(signals, conditions))
			}
		})
	}

	for pending := a.groups(without(units, a.plant.units), assumedOf, isInput); len(pending) > 0; pending = pending[1:] {
		group := pending[0]
		var impossible []int
		if reason := attempt(func() { impossible = a.findImpossible(group) }); reason != "" {
			a.assume("the plant can always meet %s. That was not proved: %s", names.Join(a.ids(group)), reason)
		}
		if impossible != nil {
			pending = append(pending, a.groups(without(group, impossible), assumedOf, isInput)...)
		} else {
			a.adopt(group, slices.DeleteFunc(a.domains.mentioned(a.assumed(group)), isOutput))
		}
	}
	slices.Sort(a.plant.units)
	for _, u := range a.plant.units {
		what := a.units[u].id + ", whose response is on inputs"
		if a.units[u].duties != nil {
			what = "what " + a.units[u].id + " asks of inputs"
		}
		if slices.ContainsFunc(a.units[u].assumed, a.domains.mayBeInterlock) {
			what += " (if it is an interlock, make the output its response)"
		}
		if words := a.units[u].words(); words != "" {
			what += ": " + words
		}
		a.assume("the plant meets %s", what)
	}
}

func (a *analyzer) adopt(units []int, limited []*domain) {
	group := plantGroup{a.assumed(units), limited}
	a.plant.units, a.plant.groups = append(a.plant.units, units...), append(a.plant.groups, group)
	attempt(func() { maps.Copy(a.plant.rest, newSystem(group.assumed, a.domains, a.spec.Interval).atRest()) })
}

// findImpossible reports and returns a smallest set of assumptions that the plant cannot meet, or returns nil.
func (a *analyzer) findImpossible(group []int) []int {
	if a.plantCanMeet(group, thePlant, nil) {
		return nil
	}
	p := thePlant
	if !a.plantCanMeet(group, bothTogether, nil) {
		p = bothTogether
	}
	for _, u := range group {
		if fewer := without(group, []int{u}); len(fewer) > 0 && !a.plantCanMeet(fewer, p, nil) {
			group = fewer
		}
	}
	const unused = ", so it is not used as an assumption"
	if p == thePlant {
		a.note(finding.Impossible, group, "the PLC can make it impossible for the plant to meet this"+unused+"; forbid the outputs that ask too much of the plant", nil)
	} else {
		a.add(finding.Conflict, group, "no plant can meet this, whatever the PLC does"+unused, nil).Class = finding.Unavoidable
	}
	return group
}

// plantCanMeet holds the PLC to the duties that read no other signals than these assumptions do. The plant has no say in the ceded inputs.
func (a *analyzer) plantCanMeet(units []int, p player, ceded []*domain) bool {
	q := question{duties: a.assumed(units), ceded: ceded}
	if a.compile(q).isAlwaysPossible() {
		return true
	}
	signals := a.domains.mentioned(q.duties)
	for _, u := range a.units {
		if p == thePlant && includes(signals, a.domains.mentioned(u.duties)) {
			q.given = append(q.given, u.duties...)
		}
	}
	return a.canMeet(a.compile(q), p)
}

// isAlwaysPossible reports whether some inputs meet all obligations that could be open, whatever the past and the outputs are.
func (s *system) isAlwaysPossible() bool {
	fails := bdd.False
	for _, r := range s.rules {
		fails = s.Or(fails, s.anyFailure(r))
	}
	return !slices.Contains(s.Remainders(s.forSomeOutputs(fails), inputVars), bdd.True)
}

func (s *system) anyFailure(r *rule) (fails bdd.Node) {
	for _, f := range s.failures(r) {
		fails = s.Or(fails, f.now)
	}
	return fails
}

// atRest returns inputs that meet as many rules as they can, if they never change and the outputs stay off.
func (s *system) atRest() bdd.Cube {
	steady := map[bdd.Node]bdd.Node{bdd.False: bdd.False, bdd.True: bdd.True}
	var settled func(bdd.Node) bdd.Node
	settled = func(f bdd.Node) bdd.Node {
		if _, known := steady[f]; !known {
			v, low, high := s.Top(f)
			value := truth(v < memoryVars) // timers have expired
			if v >= memoryVars && v < inputVars {
				value = settled(s.memories[v-memoryVars])
			} else if v >= inputVars && v < outputVars {
				value = s.Var(v)
			}
			steady[f] = s.If(value, settled(high), settled(low))
		}
		return steady[f]
	}
	calm := bdd.True
	for _, r := range s.rules {
		if also := s.And(calm, s.Not(settled(s.And(r.trigger, s.anyFailure(r))))); also != bdd.False {
			calm = also
		}
	}
	return s.Pick(calm, nil)
}

// bearingOn returns the assumptions that can limit the inputs of some duties, and all the inputs that they limit.
func (a *analyzer) bearingOn(duties []*edtl.Requirement) (assumed []*edtl.Requirement, limited []*domain) {
	read := a.domains.mentioned(duties)
	for _, group := range a.plant.groups { // those that can limit a condition of another come last
		if slices.ContainsFunc(group.limited, func(d *domain) bool { return slices.Contains(read, d) }) {
			assumed, limited = append(assumed, group.assumed...), append(limited, group.limited...)
			read = append(read, a.domains.mentioned(group.assumed)...)
		}
	}
	return assumed, limited
}

// excuse says that some units are free of conflict only thanks to the given assumptions.
func (a *analyzer) excuse(units []int, given []*edtl.Requirement) {
	if includesAny(units, a.plant.excused) {
		return
	}
	a.plant.excused = append(a.plant.excused, units)
	needed := slices.DeleteFunc(slices.Clone(a.plant.units), func(u int) bool { return len(without(given, a.units[u].assumed)) == len(given) })
	a.assume("the plant never breaks %s. If it does, a PLC may be unable to meet %s", names.Join(a.ids(needed)), names.Join(a.ids(units)))
}

func (a *analyzer) assume(format string, args ...any) {
	a.result.Assumptions = append(a.result.Assumptions, fmt.Sprintf(format, args...))
}
