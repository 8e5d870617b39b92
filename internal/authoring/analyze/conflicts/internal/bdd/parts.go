package bdd

import (
	"maps"
	"slices"
)

// Cube gives some variables their values.
type Cube map[Var]bool

// Follow returns f with a value for each variable below end.
func (t *Table) Follow(f Node, end Var, value func(Var) bool) Node {
	for b := t.branches[f]; b.v < end; b = t.branches[f] {
		if f = b.low; value(b.v) {
			f = b.high
		}
	}
	return f
}

// Restrict returns f with the values of c.
func (t *Table) Restrict(f Node, c Cube) Node {
	done := map[Node]Node{False: False, True: True}
	var walk func(Node) Node
	walk = func(f Node) Node {
		n, known := done[f]
		if known {
			return n
		}
		b := t.branches[f]
		switch value, given := c[b.v]; {
		case !given:
			n = t.node(b.v, walk(b.low), walk(b.high))
		case value:
			n = walk(b.high)
		default:
			n = walk(b.low)
		}
		done[f] = n
		return n
	}
	return walk(f)
}

// Remainders returns the functions that f can become once the variables below end have values.
func (t *Table) Remainders(f Node, end Var) []Node {
	var rest []Node
	t.visit(f, func(n Node) bool {
		if t.branches[n].v >= end {
			rest = append(rest, n)
		}
		return t.branches[n].v < end
	})
	return rest
}

// Where returns the values of the variables below end for which f becomes rest.
func (t *Table) Where(f Node, end Var, rest Node) Node {
	done := map[Node]Node{rest: True}
	var walk func(Node) Node
	walk = func(f Node) Node {
		n, known := done[f]
		if b := t.branches[f]; !known && b.v < end {
			n = t.node(b.v, walk(b.low), walk(b.high))
			done[f] = n
		}
		return n
	}
	return walk(f)
}

// Support returns, in order, the variables that f depends on.
func (t *Table) Support(f Node) []Var {
	found := map[Var]bool{}
	t.visit(f, func(n Node) bool {
		found[t.branches[n].v] = true
		return true
	})
	delete(found, none)
	return slices.Sorted(maps.Keys(found))
}

// visit calls enter once for f, and for each node under one for which it returns true.
func (t *Table) visit(f Node, enter func(Node) bool) {
	seen := map[Node]bool{}
	var walk func(Node)
	walk = func(n Node) {
		if seen[n] {
			return
		}
		if seen[n] = true; enter(n) {
			walk(t.branches[n].low)
			walk(t.branches[n].high)
		}
	}
	walk(f)
}

// Pick returns values under which f holds, whatever the other variables are. It must not be False.
// Where there is a choice it follows like, in which an absent variable is false.
func (t *Table) Pick(f Node, like Cube) Cube {
	c := Cube{}
	for b := t.branches[f]; b.v != none; b = t.branches[f] {
		c[b.v] = b.low == False || like[b.v] && b.high != False
		if f = b.low; c[b.v] {
			f = b.high
		}
	}
	return c
}
