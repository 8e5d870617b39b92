package conflicts

import (
	"fmt"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts/internal/bdd"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
	"github.com/plcmon/plcmon/internal/lang/formula"
)

// findCycles reports requirements whose reactions trigger each other in a ring, all within one scan.
func (a *analyzer) findCycles(group []int) {
	a.try("whether there is a cycle of responses", group, func() {
		owners := a.owners(group)
		if len(owners) < 2 {
			return
		}
		links := a.system(group...).links()
		reported := map[int]bool{}
		for first, owner := range owners {
			if stopIfDone(a.ctx); reported[owner] {
				continue
			}
			ring := shortestRing(links, first)
			var units []int
			for _, rule := range ring {
				number(&units, owners[rule])
			}
			if len(units) < 2 || !a.closesAtOnce(group, ring) {
				continue
			}
			chain := strings.Join(a.ids(append(units, owner)), " → ")
			for _, u := range units {
				reported[u] = true
			}
			slices.Sort(units)
			a.add(finding.ZeroTimeCycle, units, fmt.Sprintf("each reaction triggers the next in %s, and all can come in one scan; "+
				"give one of them a wait, or write an invariant if the signals only have to agree", chain), nil)
		}
	})
}

// response returns where the reaction of r begins to hold.
func (s *system) response(r *rule) bdd.Node {
	return s.edge(formula.Rise, s.aged(s.holds(r.Reaction.Node, sinceFinal), ages{}))
}

// called returns where r triggers, and is final at once.
func (s *system) called(r *rule) bdd.Node {
	return s.And(r.trigger, s.aged(s.holds(r.Final.Node, sinceTrigger), ages{}))
}

// links lists, for each rule, the others that its response is certain to call through an output.
func (s *system) links() [][]int {
	listeners := map[bdd.Var][]int{}
	for k, r := range s.rules {
		for _, v := range s.Support(r.trigger) {
			if v >= outputVars && r.AsksForReaction() {
				listeners[v] = append(listeners[v], k)
			}
		}
	}
	links := make([][]int, len(s.rules))
	for k, r := range s.rules {
		response := s.response(r)
		for _, v := range s.Support(response) {
			for _, next := range listeners[v] {
				if next != k && s.Implies(response, s.called(s.rules[next])) {
					number(&links[k], next)
				}
			}
		}
	}
	return links
}

// shortestRing returns a shortest way from first back to it, or nil.
func shortestRing(links [][]int, first int) []int {
	cameFrom := map[int]int{}
	for queue := []int{first}; len(queue) > 0; queue = queue[1:] {
		for _, next := range links[queue[0]] {
			if next == first {
				ring := []int{queue[0]}
				for ring[0] != first {
					ring = slices.Insert(ring, 0, cameFrom[ring[0]])
				}
				return ring
			}
			if _, seen := cameFrom[next]; !seen {
				cameFrom[next], queue = queue[0], append(queue, next)
			}
		}
	}
	return nil
}

// closesAtOnce reports whether there is a scan at which each rule of a ring triggers, and is met by its response.
func (a *analyzer) closesAtOnce(group, ring []int) bool {
	all, s := a.parts(group), a.system()
	together := bdd.True
	for _, k := range ring {
		r := s.newRule(all[k])
		s.rules, s.duties = append(s.rules, r), s.duties+1
		together = s.And(together, s.response(r), s.Not(s.aged(s.holds(r.Release.Node, sinceTrigger), ages{})))
	}
	search := a.newSearch(s, 0, func(sc *scan) bdd.Node { return s.And(sc.now(together), s.Not(s.Or(sc.fails...))) })
	search.sampled = true
	return together != bdd.False && search.find() != nil
}
