package conflicts

import (
	"regexp"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
)

// unit is a requirement as its author sees it. One sentence can lower to several parts,
// which stand at its position, and have its id with or without a suffix after a dot.
type unit struct {
	id    string
	parts []*edtl.Requirement
	// duties are what the parts ask of the PLC, and assumed is what they ask of the plant.
	duties, assumed []*edtl.Requirement
}

func unitsOf(spec *edtl.Spec) []unit {
	var units []unit
	for i := range spec.Requirements {
		r := &spec.Requirements[i]
		if i > 0 && areParts(&spec.Requirements[i-1], r) {
			if last := &units[len(units)-1]; stem(last.id, r.ID) != "" {
				last.id, last.parts = stem(last.id, r.ID), append(last.parts, r)
				continue
			}
		}
		units = append(units, unit{id: r.ID, parts: []*edtl.Requirement{r}})
	}
	return units
}

var index = regexp.MustCompile(`\[[^\]]*\]`)

// areParts tells the parts of one sentence from what a USE or a FOR repeats, which shares a position too.
func areParts(a, b *edtl.Requirement) bool {
	return b.Source != "" && a.Pos == b.Pos && slices.Equal(a.Uses(), b.Uses()) && slices.Equal(index.FindAllString(a.ID, -1), index.FindAllString(b.ID, -1))
}

// stem returns the words, between dots, with which both ids start.
func stem(a, b string) string {
	for a != "" && !strings.HasPrefix(b+".", a+".") {
		a = a[:max(strings.LastIndex(a, "."), 0)]
	}
	return a
}

// groups divides units into sets that share no signal that joins, in the chosen requirements of each.
func (a *analyzer) groups(units []int, chosen func(unit) []*edtl.Requirement, joins func(*domain) bool) [][]int {
	signals, users := map[int][]*domain{}, map[*domain][]int{}
	for _, u := range units {
		for _, d := range a.domains.mentioned(chosen(a.units[u])) {
			if joins(d) {
				signals[u], users[d] = append(signals[u], d), append(users[d], u)
			}
		}
	}
	var groups [][]int
	placed := map[int]bool{}
	for _, first := range units {
		var group []int
		for queue := []int{first}; len(queue) > 0; queue = queue[1:] {
			if u := queue[0]; !placed[u] {
				placed[u], group = true, append(group, u)
				for _, d := range signals[u] {
					queue = append(queue, users[d]...)
					delete(users, d)
				}
			}
		}
		if slices.Sort(group); group != nil {
			groups = append(groups, group)
		}
	}
	return groups
}

// named returns those of some units that have one of these ids.
func (a *analyzer) named(ids []string, among []int) []int {
	return slices.DeleteFunc(slices.Clone(among), func(u int) bool { return !slices.Contains(ids, a.units[u].id) })
}

// mergeKnown adds the notation's own findings. Each replaces those of the search that say the same,
// since it speaks in the author's terms. A conflict gets a witness if the search has one for its set.
func (a *analyzer) mergeKnown(usable []int) {
	var merged []finding.Finding
	for _, known := range a.Known {
		a.result.Findings = slices.DeleteFunc(a.result.Findings, func(f finding.Finding) bool {
			// The lowering of the sentence at fault can hold the whole of its conflict with another.
			isAtFault := func(u unit) bool { return u.parts[0].Pos == known.Pos && slices.Contains(f.Requirements, u.id) }
			return f.Kind == known.Kind &&
				(includes(f.Requirements, known.Requirements) || includes(known.Requirements, f.Requirements) && slices.ContainsFunc(a.units, isAtFault))
		})
		units := a.named(known.Requirements, usable)
		known.Quotes = a.quotes(units)
		if known.Kind == finding.Conflict {
			// It is a response that can never fit in its period. A PLC that dodges the trigger does not meet what the author meant.
			known.Class, known.Message = finding.Unavoidable, known.Message+"; once it is triggered, no PLC can avoid it"
		}
		if known.Kind == finding.Conflict && len(units) == len(known.Requirements) {
			// The finding stands without a witness.
			attempt(func() {
				if w, needsTwo := a.plainest(&question{duties: a.parts(units)}); w != nil && !needsTwo {
					known.Witness = w.trace
				}
			})
		}
		merged = append(merged, known)
	}
	a.result.Findings = append(a.result.Findings, merged...)
}
