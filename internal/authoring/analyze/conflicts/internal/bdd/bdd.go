// Package bdd holds Boolean functions as reduced ordered binary decision diagrams.
//
// It is made for many small, short-lived tables: nodes are plain integers that serve as map keys,
// variables need no declaration, and nothing is collected before the whole Table is.
package bdd

import "math"

// Node is a function within its Table. Equal functions are equal Nodes.
type Node int32

// The two constant functions.
const (
	False Node = iota
	True
)

// Var is a variable. Lower ones are tested first.
type Var int32

// none is the variable of a constant. It comes after all others.
const none Var = math.MaxInt32

// Overflow is what a Table panics with when it outgrows its limit, as bytes.Buffer does with ErrTooLarge.
type Overflow struct{}

type branch struct {
	v         Var
	low, high Node
}

// result says that If(f, g, h) is n.
type result struct{ f, g, h, n Node }

// Table makes and holds functions.
type Table struct {
	limit    int
	branches []branch
	unique   map[branch]Node
	// results remembers recent results of If. A new one takes the place of an older one. Its length is a power of 2.
	results []result
	misses  int // since results last grew
}

// New returns a Table that holds up to limit nodes.
func New(limit int) *Table {
	return &Table{
		limit: limit, branches: []branch{{none, False, False}, {none, True, True}},
		unique: map[branch]Node{}, results: make([]result, 64),
	}
}

func (t *Table) node(v Var, low, high Node) Node {
	if low == high {
		return low
	}
	b := branch{v, low, high}
	n, known := t.unique[b]
	if !known {
		n = Node(len(t.branches))
		t.branches, t.unique[b] = append(t.branches, b), n
	}
	if len(t.branches) > t.limit {
		panic(Overflow{})
	}
	return n
}

// Var returns the function that is v.
func (t *Table) Var(v Var) Node { return t.node(v, False, True) }

// Top returns the first variable of f, and f with it false and true. A constant has a variable above all others.
func (t *Table) Top(f Node) (v Var, low, high Node) {
	b := t.branches[f]
	return b.v, b.low, b.high
}

// If returns the function that is g where f holds, and h elsewhere.
func (t *Table) If(f, g, h Node) Node {
	switch {
	case f == True || g == h:
		return g
	case f == False:
		return h
	case g == True && h == False:
		return f
	}
	if r := t.place(f, g, h); r.f == f && r.g == g && r.h == h {
		return r.n
	}
	v := min(t.branches[f].v, t.branches[g].v, t.branches[h].v)
	f0, f1 := t.sides(f, v)
	g0, g1 := t.sides(g, v)
	h0, h1 := t.sides(h, v)
	n := t.node(v, t.If(f0, g0, h0), t.If(f1, g1, h1))
	if t.misses++; t.misses > 2*len(t.results) && len(t.results) < 2*len(t.branches) {
		t.results, t.misses = make([]result, 4*len(t.results)), 0
	}
	*t.place(f, g, h) = result{f, g, h, n}
	return n
}

func (t *Table) place(f, g, h Node) *result {
	hash := uint64(f)*0x9E3779B97F4A7C15 + uint64(g)*0xC2B2AE3D27D4EB4F + uint64(h)*0x165667B19E3779F9
	return &t.results[hash>>32&uint64(len(t.results)-1)]
}

func (t *Table) sides(f Node, v Var) (low, high Node) {
	if b := t.branches[f]; b.v == v {
		return b.low, b.high
	}
	return f, f
}

// Not returns the negation of f.
func (t *Table) Not(f Node) Node { return t.If(f, False, True) }

// Xor returns the function that holds where f and g differ.
func (t *Table) Xor(f, g Node) Node { return t.If(f, t.Not(g), g) }

// And returns the conjunction of all.
func (t *Table) And(all ...Node) Node {
	result := True
	for _, f := range all {
		result = t.If(f, result, False)
	}
	return result
}

// Or returns the disjunction of all.
func (t *Table) Or(all ...Node) Node {
	result := False
	for _, f := range all {
		result = t.If(f, True, result)
	}
	return result
}

// Implies reports whether g holds wherever f does.
func (t *Table) Implies(f, g Node) bool { return t.If(f, g, True) == True }
