package states

import (
	"context"
	"math"
	"slices"
)

// run is a way through the graph from the initial state.
type run struct {
	nodes []node
	// loops says that the last node is also the one at loopStart, and that the steps between repeat for ever.
	loops     bool
	loopStart int
	// unproven says that the search for a shorter run was given up.
	unproven bool
}

func (r *run) steps() int { return len(r.nodes) - 1 }

// shorter returns the shorter of two runs, either of which may be nil.
func shorter(a, b *run) *run {
	if a == nil || b != nil && b.steps() < a.steps() {
		a, b = b, a
	}
	if b != nil && b.unproven {
		a.unproven = true
	}
	return a
}

// tree holds shortest ways from the initial state, by way of one of its sources.
type tree struct {
	// distance is negative for a node that is not reached, and parent is noNode for a source.
	distance []int32
	parent   []node
	// order has the nodes that are reached, the nearest first.
	order []node
	// approach returns the nodes before a source. If it is nil, the only source is the initial state.
	approach func(source node) []node
}

func (t *tree) runTo(n node) *run {
	nodes := []node{n}
	for ; t.parent[n] != noNode; n = t.parent[n] {
		nodes = append(nodes, t.parent[n])
	}
	slices.Reverse(nodes)
	if t.approach != nil {
		nodes = append(t.approach(n), nodes...)
	}
	return &run{nodes: nodes}
}

// sources are the nodes at which the second part of a run may begin, the nearest first.
type sources struct {
	nodes    []node
	distance func(node) int32
	approach func(node) []node
}

// spread goes breadth first from the sources, and steps only onto nodes within.
func (g *graph) spread(from sources, within set) *tree {
	t := &tree{distance: slices.Repeat([]int32{-1}, g.size()), parent: make([]node, g.size()), approach: from.approach}
	reach := func(n, parent node, distance int32) {
		if t.distance[n] < 0 {
			t.distance[n], t.parent[n], t.order = distance, parent, append(roomFor(t.order, 1), n)
		}
	}
	waiting := from.nodes
	for head := 0; head < len(t.order) || len(waiting) > 0; {
		// A source joins before any node that is further away.
		if len(waiting) > 0 && (head == len(t.order) || from.distance(waiting[0]) <= t.distance[t.order[head]]+1) {
			reach(waiting[0], noNode, from.distance(waiting[0]))
			waiting = waiting[1:]
			continue
		}
		n := t.order[head]
		head++
		for _, to := range g.successors(n) {
			if within[to] {
				reach(to, n, t.distance[n]+1)
			}
		}
	}
	return t
}

// loopEffort bounds the steps that are tried for a shorter loop once one is known, since that search can be quadratic.
const loopEffort = 100_000_000

// shortestLoop returns the shortest run that follows t, then loops within one component through a marked node.
// It returns nil if there is none.
func (g *graph) shortestLoop(ctx context.Context, t *tree, c *components, marked set) *run {
	f := loopFinder{graph: g, of: c.of, open: c.looping(marked), marked: marked}
	var best *run
	length := math.MaxInt
	for _, entry := range t.order {
		stem := int(t.distance[entry])
		if stem+1 >= length {
			break
		}
		if !f.open[entry] {
			continue
		}
		if best != nil && (f.effort > loopEffort || ctx.Err() != nil) {
			best.unproven = true
			break
		}
		if loop := f.loopAt(entry, length-stem-1); loop != nil {
			best, length = t.runTo(entry), stem+len(loop)
			best.nodes, best.loops, best.loopStart = append(best.nodes, loop...), true, stem
		}
		// Any later loop through this node could have been entered here, and no later.
		f.open[entry] = false
	}
	return best
}

// loopFinder searches pairs of a node and whether a marked node has been passed, numbered 2*node + passed.
type loopFinder struct {
	*graph
	of           []int32
	open, marked set
	parent       []int32 // -1 between searches
	queue        []int32
	effort       int
}

// loopAt returns the nodes after entry of a shortest loop of at most limit steps, or nil.
func (f *loopFinder) loopAt(entry node, limit int) []node {
	if f.parent == nil {
		f.parent = slices.Repeat([]int32{-1}, 2*f.size())
	}
	defer func() {
		for _, pair := range f.queue {
			f.parent[pair] = -1
		}
	}()
	start := f.pair(entry, 0)
	f.queue, f.parent[start] = append(f.queue[:0], start), start
	for head, steps := 0, 1; head < len(f.queue) && steps <= limit; steps++ {
		for end := len(f.queue); head < end; head++ {
			at := f.queue[head]
			for _, to := range f.successors(at / 2) {
				f.effort++
				switch pair := f.pair(to, at%2); {
				case pair == 2*entry+1:
					loop := []node{entry}
					for ; at != start; at = f.parent[at] {
						loop = append(loop, at/2)
					}
					slices.Reverse(loop)
					return loop
				case f.open[to] && f.of[to] == f.of[entry] && f.parent[pair] < 0:
					f.parent[pair], f.queue = at, append(f.queue, pair)
				}
			}
		}
	}
	return nil
}

func (f *loopFinder) pair(n node, passed int32) int32 {
	if f.marked[n] {
		passed = 1
	}
	return 2*n + passed
}
