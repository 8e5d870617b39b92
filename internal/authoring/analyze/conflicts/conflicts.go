package conflicts

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts/internal/bdd"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
)

// group is units that share no output with any other, and what is known of their conflicts.
type group struct {
	units   []int
	clashes *clashes
	// The sets in conflict, with those that need a second trigger apart, and the sets that are undecided.
	conflicts, needTwo, undecided [][]int
}

// findConflicts reports each smallest set in conflict within a group, from the smaller sets to the larger.
// It returns false if it could not list the sets to search.
func (a *analyzer) findConflicts(g *group, progress func(part float64)) bool {
	for size, more := (sizes{1, 1}), true; more; size = size.next() {
		var suspects []*suspect
		if !a.try(fmt.Sprintf("whether %d or more of these are in conflict", size.least), g.units, func() {
			if g.clashes == nil {
				g.clashes = newClashes(a.ctx, a.system(g.units...), a.owners(g.units), a.MaxStates)
			}
			suspects, more = g.clashes.suspects(size, g.conflicts)
		}) {
			return false
		}
		for k, s := range suspects {
			if !includesAny(s.units, g.conflicts) && !a.try("whether there is a conflict", s.units, func() { a.decide(g, s) }) {
				g.undecided = append(g.undecided, s.units)
			}
			// Each size gets half of what is left, since their number is not known.
			progress(1 - (2-float64(k+1)/float64(len(suspects)))/float64(uint64(1)<<min(size.least, 62)))
		}
	}
	return true
}

// decide reports a suspect if it is in conflict. A part that needs a second trigger does not hide a conflict that needs none.
func (a *analyzer) decide(g *group, s *suspect) {
	hasSuchPart := includesAny(s.units, g.needTwo)
	q := &question{duties: a.parts(s.units), obligations: s.obligations, once: hasSuchPart, strictly: hasSuchPart}
	w, needsTwo := a.plainest(q)
	if w == nil {
		if q.given != nil {
			a.excuse(s.units, q.given)
		}
		return
	}
	message := a.describe(w)
	if includesAny(s.units, g.undecided) {
		message += "; a part of this set is undecided, so it may not be smallest"
	}
	if f := a.add(finding.Conflict, s.units, message, w.trace); needsTwo {
		f.Class, g.needTwo = finding.SecondTrigger, append(g.needTwo, s.units)
	} else {
		g.conflicts = append(g.conflicts, s.units)
	}
}

// plainest answers a question, with a witness that has no second trigger if it can. It also reports whether each witness has one.
func (a *analyzer) plainest(q *question) (w *witness, needsTwo bool) {
	premises := a.assumed(a.plant.units)
	if w = a.answer(q, premises); w == nil || q.once {
		return w, false
	}
	attempt(func() {
		q.once = true
		plain := a.answer(q, premises)
		w, needsTwo = cmp.Or(plain, w), plain == nil
	})
	return w, needsTwo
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
