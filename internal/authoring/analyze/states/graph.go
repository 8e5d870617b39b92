package states

import "slices"

// graph has the successors of node n in edges[starts[n]:starts[n+1]].
type graph struct {
	starts []int32
	edges  []node
}

func (g *graph) size() int { return len(g.starts) - 1 }

func (g *graph) successors(n node) []node { return g.edges[g.starts[n]:g.starts[n+1]] }

// set says for each node whether it is a member.
type set []bool

func everything(size int) set { return slices.Repeat(set{true}, size) }

func (s set) not() set {
	result := make(set, len(s))
	for n, in := range s {
		result[n] = !in
	}
	return result
}

func (s set) and(other set) set {
	result := make(set, len(s))
	for n, in := range s {
		result[n] = in && other[n]
	}
	return result
}

// firstOf returns the first of nodes that is a member, or noNode.
func (s set) firstOf(nodes []node) node {
	for _, n := range nodes {
		if s[n] {
			return n
		}
	}
	return noNode
}

// first returns the member that is nearest to the initial state, or noNode.
func (s set) first() node { return node(slices.Index(s, true)) }

// components are the strongly connected components of a part of a graph.
type components struct {
	// of numbers them from 1. It is 0 outside the part.
	of []int32
	// order has the part's nodes by component, each component after all those that it leads to.
	order []node
	// cyclic says of each component whether a run can stay in it.
	cyclic []bool
}

// components is Tarjan's algorithm, with its own stack because a run may be millions of steps long.
func (g *graph) components(within set) *components {
	c := &components{of: make([]int32, g.size()), order: make([]node, 0, g.size()), cyclic: []bool{false}}
	type frame struct{ node, edge, index int32 }
	var frames []frame
	var open []node
	low, visited := make([]int32, g.size()), int32(0)
	enter := func(n node) {
		visited++
		low[n], open, frames = visited, append(open, n), append(frames, frame{n, g.starts[n], visited})
	}
	// Later states come first: what they lead to is mostly done by then, so the stack stays short and memory is read in order.
	for root := node(g.size()) - 1; root >= 0; root-- {
		if within[root] && low[root] == 0 {
			enter(root)
		}
		for len(frames) > 0 {
			f := &frames[len(frames)-1]
			n, unseen := f.node, noNode
			for ; f.edge < g.starts[n+1]; f.edge++ {
				if to := g.edges[f.edge]; within[to] && c.of[to] == 0 {
					if low[to] == 0 {
						unseen = to // this edge is looked at again afterwards
						break
					}
					low[n] = min(low[n], low[to])
				}
			}
			if unseen != noNode {
				enter(unseen)
				continue
			}
			if low[n] == f.index {
				start := len(open) - 1
				for open[start] != n {
					start--
				}
				for _, member := range open[start:] {
					c.of[member] = int32(len(c.cyclic))
				}
				c.cyclic = append(roomFor(c.cyclic, 1), len(open)-start > 1 || slices.Contains(g.successors(n), n))
				c.order, open = append(c.order, open[start:]...), open[:start]
			}
			frames = frames[:len(frames)-1]
		}
	}
	return c
}

// leadingTo returns the nodes of a part from which some run inside that part reaches a goal.
func (g *graph) leadingTo(c *components, goal set) set {
	leads := make([]bool, len(c.cyclic))
	for _, n := range c.order {
		mine := c.of[n]
		leads[mine] = leads[mine] || goal[n] || slices.ContainsFunc(g.successors(n), func(to node) bool { return leads[c.of[to]] })
	}
	return c.members(leads)
}

// looping returns the nodes that lie on a loop through one of the marked nodes.
func (c *components) looping(marked set) set {
	chosen := make([]bool, len(c.cyclic))
	for n, mine := range c.of {
		chosen[mine] = chosen[mine] || marked[n] && c.cyclic[mine]
	}
	return c.members(chosen)
}

func (c *components) members(chosen []bool) set {
	result := make(set, len(c.of))
	for n, mine := range c.of {
		result[n] = chosen[mine]
	}
	return result
}
