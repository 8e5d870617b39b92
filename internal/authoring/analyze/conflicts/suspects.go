package conflicts

import (
	"context"
	"fmt"
	"maps"
	"slices"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts/internal/bdd"
)

// At the last scan of a conflict, the open obligations ask things of the outputs that cannot all be had.
// The requirements behind a smallest such clash are in conflict themselves, by the same run. So only
// sets whose demands can clash need a search, and those are found from the formulas, without time.

// demand is something that one obligation of a rule may ask of the outputs.
type demand struct {
	rule    int
	allowed bdd.Node
	when    bdd.Node // the inputs and memories with which it can
}

// suspect is a set of units whose demands can clash.
type suspect struct {
	units []int
	// obligations has, for each requirement, the most that take part in one clash.
	obligations map[*edtl.Requirement]int
}

// clashes finds the suspects in a group.
type clashes struct {
	*system
	ctx      context.Context
	maxSteps int
	unitOf   []int // by rule
	demands  []demand
	reading  map[bdd.Var][]int // the demands that depend on each variable

	// These belong to one call of suspects.
	size     int
	known    [][]int
	barred   []bool
	steps    int
	found    map[string]*suspect
	outgrown bool
}

func newClashes(ctx context.Context, s *system, unitOf []int, maxSteps int) *clashes {
	c := &clashes{system: s, ctx: ctx, maxSteps: maxSteps, unitOf: unitOf, reading: map[bdd.Var][]int{}}
	for k, r := range s.rules {
		stopIfDone(ctx)
		when := map[bdd.Node]bdd.Node{}
		for _, fails := range s.failures(r) {
			for _, rest := range s.Remainders(fails, outputVars) {
				when[rest] = s.Or(when[rest], s.Where(fails, outputVars, rest))
			}
		}
		delete(when, bdd.False)
		for _, rest := range slices.Sorted(maps.Keys(when)) {
			for _, v := range s.Support(rest) {
				c.reading[v] = append(c.reading[v], len(c.demands))
			}
			c.demands = append(c.demands, demand{k, s.Not(rest), when[rest]})
		}
	}
	return c
}

// failures returns where an obligation fails, for each phase and age that it may have.
func (s *system) failures(r *rule) []bdd.Node {
	all := []bdd.Node{r.opening.fails}
	ways := []outcome{r.opening} // into the later phases
	for p, step := range r.steps {
		if !slices.ContainsFunc(ways, func(o outcome) bool { return o.to[p] != bdd.False }) {
			continue
		}
		ways = append(ways, step)
		for _, triggered := range stages(r.cuts[p][sinceTrigger]) {
			for _, final := range stages(r.cuts[p][sinceFinal]) {
				number(&all, s.aged(step.fails, ages{triggered, final}))
			}
		}
	}
	return all
}

// suspects returns the suspects of that many units that include no known conflict,
// and whether there may be larger ones.
func (c *clashes) suspects(size int, known [][]int) (found []*suspect, more bool) {
	c.size, c.known, c.steps, c.outgrown = size, known, 0, false
	c.barred, c.found = make([]bool, len(c.demands)), map[string]*suspect{}
	all := make([]int, len(c.demands))
	for k := range all {
		all[k] = k
	}
	c.tryEach(all, nil, nil, demand{allowed: bdd.True, when: bdd.True})
	found = slices.Collect(maps.Values(c.found))
	slices.SortFunc(found, func(a, b *suspect) int { return slices.Compare(a.units, b.units) })
	return found, c.outgrown
}

// tryEach adds each option in turn to the chosen demands, which belong to units and together make joint.
// An option that has been tried is barred for the later ones, so that each set comes up once.
func (c *clashes) tryEach(options, chosen, units []int, joint demand) {
	for _, k := range options {
		c.barred[k] = true
		d, wider := c.demands[k], units
		if at, has := slices.BinarySearch(units, c.unitOf[d.rule]); !has {
			wider = slices.Insert(slices.Clone(units), at, c.unitOf[d.rule])
		}
		c.try(append(chosen, k), wider, demand{allowed: c.And(joint.allowed, d.allowed), when: c.And(joint.when, d.when)})
	}
	for _, k := range options {
		c.barred[k] = false
	}
}

func (c *clashes) try(chosen, units []int, joint demand) {
	stopIfDone(c.ctx)
	if c.steps++; c.steps > c.maxSteps {
		panic(gaveUp("the requirements can be combined in too many ways; raise --max-states"))
	}
	switch {
	case joint.when == bdd.False || c.hasSpare(chosen, joint.allowed):
	case slices.ContainsFunc(c.known, func(conflict []int) bool { return includes(units, conflict) }):
	case len(units) > c.size:
		c.outgrown = true
	case joint.allowed != bdd.False:
		c.tryEach(c.conflicting(chosen, joint.allowed), chosen, units, joint)
	case len(units) == c.size:
		c.record(chosen, units)
	}
}

func includes[T comparable](set, part []T) bool {
	return !slices.ContainsFunc(part, func(item T) bool { return !slices.Contains(set, item) })
}

// hasSpare reports whether some chosen demand adds nothing to the others. No smallest clash has such a one.
func (c *clashes) hasSpare(chosen []int, allowed bdd.Node) bool {
	for _, spare := range chosen {
		others := bdd.True
		for _, k := range chosen {
			if k != spare {
				others = c.And(others, c.demands[k].allowed)
			}
		}
		if others == allowed {
			return true
		}
	}
	return false
}

// conflicting returns demands of which each smallest clash that has the chosen ones must have another.
//
// Take values for some outputs that meet one chosen demand and harm none of the chosen. All the rest of a
// smallest clash can be met, and could then be met along with that demand, unless the values harm one of them.
func (c *clashes) conflicting(chosen []int, allowed bdd.Node) []int {
	var fewest []int
	for n, met := range chosen {
		values := c.Pick(allowed, nil)
		for _, v := range slices.Sorted(maps.Keys(values)) {
			value := values[v]
			delete(values, v)
			if c.Restrict(c.demands[met].allowed, values) != bdd.True || slices.ContainsFunc(chosen, func(k int) bool { return c.harms(values, k) }) {
				values[v] = value
			}
		}
		var harmed []int
		for v := range values {
			harmed = append(harmed, c.reading[v]...)
		}
		slices.Sort(harmed)
		harmed = slices.DeleteFunc(slices.Compact(harmed), func(k int) bool { return c.barred[k] || !c.harms(values, k) })
		if n == 0 || len(harmed) < len(fewest) {
			fewest = harmed
		}
	}
	return fewest
}

// harms reports whether outputs that meet a demand can cease to, when they are given these values.
func (c *clashes) harms(values bdd.Cube, k int) bool {
	allowed := c.demands[k].allowed
	return !c.Implies(allowed, c.Restrict(allowed, values))
}

func (c *clashes) record(chosen, units []int) {
	key := fmt.Sprint(units)
	if c.found[key] == nil {
		c.found[key] = &suspect{units, map[*edtl.Requirement]int{}}
	}
	most, count := c.found[key].obligations, map[*edtl.Requirement]int{}
	for _, k := range chosen {
		rule := c.rules[c.demands[k].rule].Requirement
		count[rule]++
		most[rule] = max(most[rule], count[rule])
	}
}
