package conflicts

import (
	"cmp"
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
	before  bdd.Node // what the scan before must be like, for the obligation to be open
}

// noRule is the rule of a demand that an output stays off.
const noRule = -1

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
	reading  map[bdd.Var][]int     // the demands that depend on each variable
	remedied map[bdd.Node][]remedy // by what a demand allows

	// These belong to one call of suspects.
	size     sizes
	known    [][]int
	barred   []bool
	steps    int
	found    map[string]*suspect
	outgrown bool
}

func newClashes(ctx context.Context, s *system, unitOf []int, maxSteps int) *clashes {
	c := &clashes{system: s, ctx: ctx, maxSteps: maxSteps, unitOf: unitOf, reading: map[bdd.Var][]int{}, remedied: map[bdd.Node][]remedy{}}
	for k, r := range s.rules {
		stopIfDone(ctx)
		when, before := map[bdd.Node]bdd.Node{}, map[bdd.Node]bdd.Node{}
		for _, f := range s.failures(r) {
			for _, rest := range s.Remainders(f.now, outputVars) {
				when[rest], before[rest] = s.Or(when[rest], s.Where(f.now, outputVars, rest)), s.Or(before[rest], f.before)
			}
		}
		delete(when, bdd.False)
		for _, rest := range slices.Sorted(maps.Keys(when)) {
			for _, v := range s.Support(rest) {
				c.reading[v] = append(c.reading[v], len(c.demands))
			}
			c.demands = append(c.demands, demand{k, s.Not(rest), when[rest], before[rest]})
		}
	}
	return c
}

// failure is where an obligation fails, and what the scan before must be like for it to be open.
type failure struct{ now, before bdd.Node }

// failures has one for each phase and age that an obligation may have.
func (s *system) failures(r *rule) []failure {
	all := []failure{{r.opening.fails, bdd.True}}
	into := r.opening.to
	for p, step := range r.steps {
		if into[p] == bdd.False {
			continue
		}
		var fails []bdd.Node
		for _, triggered := range stages(r.cuts[p][sinceTrigger]) {
			for _, final := range stages(r.cuts[p][sinceFinal]) {
				aged := step.mapped(func(f bdd.Node) bdd.Node { return s.aged(f, ages{triggered, final}) })
				number(&fails, aged.fails)
				for next, where := range aged.to {
					into[next] = s.Or(into[next], where)
				}
			}
		}
		for _, now := range fails {
			all = append(all, failure{now, into[p]})
		}
	}
	return all
}

// sizes is a range of numbers of units.
type sizes struct{ least, most int }

// next returns the sizes to try after these. Each try goes over the smaller sets again, so it takes several large sizes
// at once. Small ones go singly, since each conflict among them saves work on the larger.
func (s sizes) next() sizes {
	if s.most < 4 {
		return sizes{s.most + 1, s.most + 1}
	}
	return sizes{s.most + 1, s.most * 3 / 2}
}

// suspects returns the suspects of some sizes that include no known conflict, the smaller first,
// and whether there may be larger ones.
func (c *clashes) suspects(size sizes, known [][]int) (found []*suspect, more bool) {
	return c.collect(size, known, func() {
		all := make([]int, len(c.demands))
		for k := range all {
			all[k] = k
		}
		c.tryEach(all, nil, nil, demand{allowed: bdd.True, when: bdd.True, before: bdd.True})
	})
}

// suspectsWithout is as suspects, for sets that clash only while an output stays off. It leaves some units out.
func (c *clashes) suspectsWithout(output *domain, leftOut []int, size sizes, known [][]int) (found []*suspect, more bool) {
	return c.collect(size, known, func() {
		for k, d := range c.demands {
			c.barred[k] = slices.Contains(leftOut, c.unitOf[d.rule])
		}
		off, last := c.Not(c.Var(output.variable(0))), len(c.demands)
		c.demands = append(c.demands, demand{noRule, off, bdd.True, off})
		defer func() { c.demands = c.demands[:last] }()
		c.try([]int{last}, nil, c.demands[last])
	})
}

func (c *clashes) collect(size sizes, known [][]int, search func()) (found []*suspect, more bool) {
	c.size, c.known, c.steps, c.outgrown = size, known, 0, false
	c.barred, c.found = make([]bool, len(c.demands)), map[string]*suspect{}
	search()
	found = slices.Collect(maps.Values(c.found))
	slices.SortFunc(found, func(a, b *suspect) int { return cmp.Or(len(a.units)-len(b.units), slices.Compare(a.units, b.units)) })
	return found, c.outgrown
}

// tryEach adds each option in turn to the chosen demands, which belong to units and together make joint.
// An option that has been tried is barred for the later ones, so that each set comes up once.
func (c *clashes) tryEach(options, chosen, units []int, joint demand) {
	for _, k := range options {
		c.barred[k] = true
		d := c.demands[k]
		c.try(append(chosen, k), with(units, c.unitOf[d.rule]), demand{allowed: c.And(joint.allowed, d.allowed), when: c.And(joint.when, d.when), before: c.And(joint.before, d.before)})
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
	case joint.when == bdd.False || joint.before == bdd.False || c.hasSpare(chosen, joint.allowed):
	case includesAny(units, c.known):
	case len(units) > c.size.most:
		c.outgrown = true
	case joint.allowed != bdd.False:
		c.tryEach(c.conflicting(chosen, units, joint), chosen, units, joint)
	case len(units) >= c.size.least:
		c.record(chosen, units)
	}
}

// with returns a set, which is in order, with one more member.
func with(set []int, member int) []int {
	at, has := slices.BinarySearch(set, member)
	if has {
		return set
	}
	return slices.Insert(slices.Clip(set), at, member)
}

func includes[T comparable](set, part []T) bool {
	return !slices.ContainsFunc(part, func(item T) bool { return !slices.Contains(set, item) })
}

func includesAny(set []int, parts [][]int) bool {
	return slices.ContainsFunc(parts, func(part []int) bool { return includes(set, part) })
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
// Any such values will do, so it takes those that leave the fewest demands to try.
func (c *clashes) conflicting(chosen, units []int, joint demand) []int {
	var fewest []int
	found := false
	consider := func(harmed []int) {
		harmed = slices.DeleteFunc(harmed, func(k int) bool {
			d := c.demands[k]
			return c.barred[k] || includesAny(with(units, c.unitOf[d.rule]), c.known) ||
				c.And(joint.when, d.when) == bdd.False || c.And(joint.before, d.before) == bdd.False
		})
		if !found || len(harmed) < len(fewest) {
			fewest, found = harmed, true
		}
	}
	for _, met := range chosen {
		for _, r := range c.remedies(met) {
			if !slices.ContainsFunc(chosen, func(k int) bool {
				return slices.Contains(r.harmed, k) || c.demands[k].rule == noRule && c.harms(r.values, k)
			}) {
				consider(slices.Clone(r.harmed))
			}
		}
	}
	if found {
		return fewest
	}
	for _, met := range chosen {
		values := c.Pick(joint.allowed, nil)
		for _, v := range slices.Sorted(maps.Keys(values)) {
			value := values[v]
			delete(values, v)
			if c.Restrict(c.demands[met].allowed, values) != bdd.True || slices.ContainsFunc(chosen, func(k int) bool { return c.harms(values, k) }) {
				values[v] = value
			}
		}
		consider(c.harmedBy(values))
	}
	return fewest
}

// remedy is a value of one variable that meets a demand, and the demands that it harms.
type remedy struct {
	values bdd.Cube
	harmed []int
}

func (c *clashes) remedies(k int) []remedy {
	allowed := c.demands[k].allowed
	all, known := c.remedied[allowed]
	if known {
		return all
	}
	for _, v := range c.Support(allowed) {
		for _, values := range []bdd.Cube{{v: false}, {v: true}} {
			if c.Restrict(allowed, values) == bdd.True {
				all = append(all, remedy{values, c.harmedBy(values)})
			}
		}
	}
	c.remedied[allowed] = all
	return all
}

func (c *clashes) harmedBy(values bdd.Cube) (harmed []int) {
	for v := range values {
		harmed = append(harmed, c.reading[v]...)
	}
	slices.Sort(harmed)
	return slices.DeleteFunc(slices.Compact(harmed), func(k int) bool { return !c.harms(values, k) })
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
		if c.demands[k].rule == noRule {
			continue
		}
		rule := c.rules[c.demands[k].rule].Requirement
		count[rule]++
		most[rule] = max(most[rule], count[rule])
	}
}
