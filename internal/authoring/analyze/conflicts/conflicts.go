package conflicts

import (
	"fmt"
	"slices"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts/internal/bdd"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
)

// group is units that share no output with any other, and what is known of their conflicts.
type group struct {
	units                []int
	clashes              *clashes
	conflicts, undecided [][]int
}

// conflict is a finding of the search that still needs its class.
type conflict struct {
	finding int // its place in the result
	units   []int
	// hasUndecidedPart says that a smaller set may be in conflict too.
	hasUndecidedPart bool
}

// findConflicts reports each smallest set in conflict within a group, from the smaller sets to the larger.
// It returns false if it could not list the sets to search.
func (a *analyzer) findConflicts(g *group, progress func(part float64)) bool {
	for size, more := 1, true; more; size++ {
		var suspects []*suspect
		if !a.try(fmt.Sprintf("whether %d or more of these are in conflict", size), g.units, func() {
			if g.clashes == nil {
				g.clashes = newClashes(a.ctx, a.system(g.units...), a.owners(g.units), a.MaxStates)
			}
			suspects, more = g.clashes.suspects(size, g.conflicts)
		}) {
			return false
		}
		for k, s := range suspects {
			var w *witness
			var message string
			q := &question{duties: a.parts(s.units), obligations: s.obligations}
			switch decided := a.try("whether there is a conflict", s.units, func() {
				if w = a.answer(q, a.assumed(a.plant.units)); w != nil {
					message = a.describe(w)
				}
			}); {
			case !decided:
				g.undecided = append(g.undecided, s.units)
			case w != nil:
				g.conflicts = append(g.conflicts, s.units)
				a.add(finding.Conflict, s.units, message, w.trace)
				a.conflicts = append(a.conflicts, conflict{len(a.result.Findings) - 1, s.units, includesAny(s.units, g.undecided)})
			case q.given != nil:
				a.excuse(s.units, q.given)
			}
			// Each size gets half of what is left, since their number is not known.
			progress(1 - (2-float64(k+1)/float64(len(suspects)))/float64(uint64(1)<<min(size, 62)))
		}
	}
	return true
}

// findIdle reports a unit that cannot trigger or cannot fail, whatever its signals do.
func (a *analyzer) findIdle(u int) {
	// An obligation's outcome does not depend on the others, so it is exact to follow any one of them.
	can := func(obligations int, goal func(*scan) bdd.Node) bool {
		return slices.ContainsFunc(a.units[u].parts, func(part *edtl.Requirement) bool {
			search := a.newSearch(newSystem([]*edtl.Requirement{part}, a.domains, a.spec.Interval), obligations, goal)
			search.sampled = true
			return search.find() != nil
		})
	}
	a.try("whether it can trigger and fail", []int{u}, func() {
		switch {
		case !can(0, func(sc *scan) bdd.Node { return sc.now(sc.search.rules[0].trigger) }):
			a.add(finding.NeverTriggers, []int{u}, "no run makes its trigger true, so it checks nothing", nil)
		case !can(1, func(sc *scan) bdd.Node { return sc.fails[0] }):
			a.add(finding.NeverFails, []int{u}, "no run violates it, so it checks nothing", nil)
		}
	})
}
