package states

import (
	"context"
	"slices"

	"github.com/plcmon/plcmon/internal/lang/mostml"
)

// checker decides properties. Each is Outer(P -> Inner Q), and is decided by a search for what refutes it.
type checker struct {
	*space
	all   set
	whole *components // of all nodes; made when first needed
}

func newChecker(s *space) *checker {
	s.first.order = make([]node, s.count)
	for n := range node(s.count) {
		s.first.order[n] = n
	}
	return &checker{space: s, all: everything(s.count)}
}

// isUniversal reports whether a property speaks only of all runs. Then what refutes it in a part of the graph refutes it in the whole.
func isUniversal(p *mostml.Property) bool {
	return p.Outer.Paths != mostml.SomePath && p.Inner.Paths != mostml.SomePath
}

// opposite is the operator that holds of "not x" when o fails of x.
func opposite(o mostml.Operator) mostml.Operator {
	return mostml.Operator{
		Paths: [...]mostml.Paths{mostml.OnePath: mostml.SomePath, mostml.AllPaths: mostml.SomePath, mostml.SomePath: mostml.AllPaths}[o.Paths],
		Time:  [...]mostml.Time{mostml.Globally: mostml.Future, mostml.Future: mostml.Globally, mostml.Next: mostml.Next}[o.Time],
	}
}

// states returns those in which the CTL formula "o x" holds.
func (c *checker) states(o mostml.Operator, x set) set {
	switch {
	case o.Paths != mostml.SomePath:
		return c.states(opposite(o), x.not()).not()
	case o.Time == mostml.Globally:
		inside := c.components(x)
		return c.leadingTo(inside, inside.looping(c.all))
	case o.Time == mostml.Future:
		if c.whole == nil {
			c.whole = c.components(c.all)
		}
		return c.leadingTo(c.whole, x)
	}
	result := make(set, c.count)
	for n := range node(c.count) {
		result[n] = x.firstOf(c.successors(n)) != noNode
	}
	return result
}

// refute returns a shortest counterexample, or nil if the property holds.
func (c *checker) refute(ctx context.Context, p *mostml.Property, premise set) *run {
	if premise.first() == noNode {
		return nil
	}
	unmet := c.where(p.Conclusion).not()
	if p.Outer == (mostml.Operator{Paths: mostml.OnePath, Time: mostml.Future}) {
		return c.refuteEventually(ctx, p.Inner.Time, premise, unmet)
	}
	// G and X of LTL distribute over runs, so what is left of LTL is CTL with "all".
	bad := premise.and(c.states(opposite(p.Inner), unmet))
	var from sources
	switch {
	case p.Outer.Paths == mostml.SomePath:
		if c.states(p.Outer, bad.not())[0] {
			return nil
		}
		return c.first.runTo(0) // it fails on all runs, so no one run shows it
	case p.Outer.Time == mostml.Future:
		return c.stayIn(ctx, bad, bad, c.all)
	case p.Outer.Time == mostml.Globally:
		from = c.anywhere(bad)
	default:
		from = c.afterOneStep(bad)
	}
	switch {
	case len(from.nodes) == 0:
		return nil
	case p.Inner.Paths == mostml.SomePath:
		return &run{nodes: append(from.approach(from.nodes[0]), from.nodes[0])}
	case p.Inner.Time == mostml.Next:
		n := from.nodes[0]
		return &run{nodes: append(from.approach(n), n, unmet.firstOf(c.successors(n)))}
	case p.Inner.Time == mostml.Globally:
		t := c.spread(from, c.all)
		return t.runTo(unmet.firstOf(t.order))
	}
	return c.neverConcludes(ctx, p.Outer.Time, from, premise, unmet)
}

// neverConcludes returns a run on which Q never holds from one of the sources on.
func (c *checker) neverConcludes(ctx context.Context, outer mostml.Time, from sources, premise, unmet set) *run {
	inside, t := c.components(unmet), c.spread(from, unmet)
	best := c.shortestLoop(ctx, t, inside, c.all)
	// The loop may also begin before the premise holds.
	if outer == mostml.Globally {
		return shorter(best, c.shortestLoop(ctx, &c.first, inside, premise))
	}
	if t.distance[0] > 0 {
		back := t.runTo(0)
		back.loops = true
		return shorter(best, back)
	}
	return best
}

// refuteEventually refutes F(P -> inner Q) of LTL. That takes a run on which P always holds and "inner Q" never does.
func (c *checker) refuteEventually(ctx context.Context, inner mostml.Time, premise, unmet set) *run {
	both := premise.and(unmet)
	switch inner {
	case mostml.Next:
		return c.stayIn(ctx, premise, both, c.all)
	case mostml.Future:
		return c.stayIn(ctx, both, both, c.all)
	default:
		return c.stayIn(ctx, premise, premise, unmet)
	}
}

// stayIn returns an endless run that begins in start, goes on within, and passes a marked node again and again.
func (c *checker) stayIn(ctx context.Context, start, within, marked set) *run {
	if !start[0] {
		return nil
	}
	t := c.spread(sources{nodes: []node{0}, distance: func(node) int32 { return 0 }}, within)
	return c.shortestLoop(ctx, t, c.components(within), marked)
}

func (c *checker) anywhere(s set) sources {
	from := sources{
		distance: func(n node) int32 { return c.first.distance[n] },
		approach: func(n node) []node { return c.first.runTo(n).nodes[:c.first.distance[n]] },
	}
	for n, in := range s {
		if in {
			from.nodes = append(from.nodes, node(n))
		}
	}
	return from
}

func (c *checker) afterOneStep(s set) sources {
	return sources{
		nodes:    slices.DeleteFunc(slices.Clone(c.successors(0)), func(n node) bool { return !s[n] }),
		distance: func(node) int32 { return 1 },
		approach: func(node) []node { return []node{0} },
	}
}

// isVacuous reports whether a property would hold whatever its conclusion.
func (c *checker) isVacuous(p *mostml.Property, premise set) bool {
	if p.Outer.Time == mostml.Globally && p.Outer.Paths != mostml.SomePath {
		return premise.first() == noNode
	}
	return c.states(p.Outer, premise.not())[0]
}
