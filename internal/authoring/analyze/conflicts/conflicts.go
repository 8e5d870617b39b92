package conflicts

import (
	"fmt"
	"slices"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts/internal/bdd"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
)

// maxOverlap is the most open obligations of one requirement that a search follows.
const maxOverlap = 8

// findConflicts reports each smallest set in conflict within a group, from the smaller sets to the larger.
func (a *analyzer) findConflicts(group []int, progress func(part float64)) {
	var c *clashes
	var conflicts, undecided [][]int
	for size, more := 1, true; more; size++ {
		var suspects []*suspect
		if !a.try(fmt.Sprintf("whether %d or more of these are in conflict", size), group, func() {
			if c == nil {
				c = newClashes(a.ctx, a.system(group...), a.owners(group), a.MaxStates)
			}
			suspects, more = c.suspects(size, conflicts)
		}) {
			return
		}
		for k, s := range suspects {
			var w *witness
			if !a.try("whether there is a conflict", s.units, func() { w = a.findConflict(s.units, s.obligations) }) {
				undecided = append(undecided, s.units)
			} else if w != nil {
				if slices.ContainsFunc(undecided, func(part []int) bool { return includes(s.units, part) }) {
					w.message += "; a part of this set is undecided, so it may not be smallest"
				}
				conflicts = append(conflicts, s.units)
				a.add(finding.Conflict, s.units, w.message, w.trace)
			}
			// Each size gets half of what is left, since their number is not known.
			progress(1 - (2-float64(k+1)/float64(len(suspects)))/float64(uint64(1)<<min(size, 62)))
		}
	}
}

// findConflict returns a witness of a conflict among these units, or nil if there is none.
// A clash takes no more obligations of each requirement than given, if that is known.
func (a *analyzer) findConflict(units []int, obligations map[*edtl.Requirement]int) *witness {
	s := a.system(units...)
	stuck := func(sc *scan) bdd.Node { return s.Where(s.Or(sc.fails...), outputVars, bdd.True) }
	for most := 1; ; most *= 2 {
		exact := a.newSearch(s, most, stuck)
		if found := exact.find(); found != nil {
			w := a.confirm(s, found)
			if w == nil {
				panic(gaveUp("the monitor does not confirm the run that was found; this is a fault in plcmon, please report it with this file"))
			}
			return w
		}
		switch {
		case exact.crowded == nil:
			return nil
		case most == maxOverlap:
			panic(gaveUp(fmt.Sprintf("more than %d obligations of %s can be open at once, each with its own deadline; "+
				"a release that ends one before the next opens avoids that", maxOverlap, exact.crowded.ID)))
		case most == 1 && obligations != nil:
			if w, decided := a.sample(s, obligations, stuck); decided {
				return w
			}
		}
	}
}

// sample decides a set whose obligations overlap, by following only as many as one clash takes. That lets in
// every true run, and more. So if it finds nothing there is nothing, and what it finds is for the monitor to judge.
func (a *analyzer) sample(s *system, obligations map[*edtl.Requirement]int, stuck func(*scan) bdd.Node) (w *witness, decided bool) {
	loose := a.newSearch(s, 0, stuck)
	loose.sampled = true
	for k, r := range s.rules {
		loose.most[k] = obligations[r.Requirement]
	}
	// If this is given up, the exact search may still succeed.
	attempt(func() {
		found := loose.find()
		if found != nil {
			w = a.confirm(s, found)
		}
		decided = found == nil || w != nil
	})
	return w, decided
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
