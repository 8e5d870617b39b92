package conflicts

import (
	"fmt"
	"math"
	"slices"

	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts/internal/bdd"
	"github.com/plcmon/plcmon/internal/check/operand"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/traces"
)

const onlyConstants = "compares a signal only with constants, or for equality with another signal"

// comparison returns where a comparison of numbers, times or strings holds.
func (s *system) comparison(n *formula.Node) bdd.Node {
	if count := n.Find(formula.Count); count != nil {
		panic(s.refusal(count, "does not count"))
	}
	left, right := n.Args[0], n.Args[1]
	if left.Type == formula.String && !isEquality(n.Op) {
		panic(s.refusal(n, "compares strings only for equality"))
	}
	switch a, b := constant(left), constant(right); {
	case a.Known() && b.Known():
		return truth(accepts(n.Op, operand.Compare(a, b)))
	case b.Known():
		return s.test(left, func(term *formula.Node) bdd.Node {
			less, greater := s.against(term, b)
			return s.ordered(n.Op, less, greater)
		})
	case a.Known():
		return s.test(right, func(term *formula.Node) bdd.Node {
			less, greater := s.against(term, a)
			return s.ordered(n.Op, greater, less)
		})
	}
	d, e := s.domains.of(left), s.domains.of(right)
	switch {
	case d == nil || e == nil || !isEquality(n.Op):
		panic(s.refusal(n, onlyConstants))
	case d.bitwise || e.bitwise:
		panic(s.refusal(n, "cannot follow both the bits of a word and its whole value"))
	case isChange(n):
	case d.peers == nil || d.peers != e.peers:
		panic(s.refusal(n, "compares two signals only if they are of one type"))
	case !d.peers.shared:
		panic(s.refusal(n, fmt.Sprintf("follows up to %d values that are compared with each other, and no bits of them", maxPeerValues)))
	}
	return s.Xor(s.differ(left, right), truth(n.Op == formula.Equal))
}

// differ returns where two terms with the same cases have different values.
func (s *system) differ(left, right *formula.Node) bdd.Node {
	differs := bdd.False
	for bit := range s.domains.of(left).size() {
		differs = s.Or(differs, s.Xor(s.caseBit(left, bit), s.caseBit(right, bit)))
	}
	return differs
}

// caseBit returns a bit of the number of a term's case. An earlier value takes one memory for each.
func (s *system) caseBit(term *formula.Node, bit int) bdd.Node {
	d := s.domains.of(term)
	return s.test(term, func(*formula.Node) bdd.Node {
		return d.where(s.Table, func(v traces.Value) bool { return slices.Index(d.cases, v)>>bit&1 == 1 })
	})
}

// test returns where a test of term holds. A test of an earlier value is an earlier test of the value.
func (s *system) test(term *formula.Node, now func(*formula.Node) bdd.Node) bdd.Node {
	if term.Op == formula.Previous {
		return s.previous(s.test(term.Args[0], now))
	}
	return s.noted(now(term))
}

// against returns where term is below c, and where it is above.
func (s *system) against(term *formula.Node, c traces.Value) (less, greater bdd.Node) {
	d := s.domains.of(term)
	if term.Type == formula.Int && c.Type() == traces.Real && (d == nil || d.bitwise || math.Abs(c.Real()) > maxExactReal) {
		panic(s.refusal(term, "cannot compare this integer with a real number"))
	}
	if d != nil && !d.bitwise {
		return d.where(s.Table, func(v traces.Value) bool { return operand.Compare(v, c) < 0 }),
			d.where(s.Table, func(v traces.Value) bool { return operand.Compare(v, c) > 0 })
	}
	for k, bit := range s.bitsOf(term) {
		one := c.Int()>>k&1 == 1
		if k == 63 { // the sign counts the other way
			bit, one = s.Not(bit), !one
		}
		if one {
			less, greater = s.If(bit, less, bdd.True), s.And(bit, greater)
		} else {
			less, greater = s.If(bit, bdd.False, less), s.Or(bit, greater)
		}
	}
	return less, greater
}

// bitsOf returns the bits of an integer that is made from words and constants by bit operators.
func (s *system) bitsOf(n *formula.Node) (bits [64]bdd.Node) {
	if c := constant(n); c.Type() == traces.Int {
		for k := range bits {
			bits[k] = truth(c.Int()>>k&1 == 1)
		}
		return bits
	}
	switch n.Op {
	case formula.Signal:
		d := s.domains.of(n)
		for k := range d.size() {
			bits[k] = s.Var(d.variable(k))
		}
	case formula.Complement:
		for k, bit := range s.bitsOf(n.Args[0]) {
			bits[k] = s.And(s.Not(bit), truth(formula.Mask(n.Width)>>k&1 == 1))
		}
	case formula.BitAnd, formula.BitOr, formula.BitXor:
		if !constant(n.Args[0]).Known() && !constant(n.Args[1]).Known() {
			panic(s.refusal(n, "combines a word only with constants"))
		}
		a, b := s.bitsOf(n.Args[0]), s.bitsOf(n.Args[1])
		for k := range bits {
			bits[k] = s.If(s.Xor(a[k], b[k]), truth(n.Op != formula.BitAnd), s.And(a[k], truth(n.Op != formula.BitXor)))
		}
	case formula.ShiftRight:
		by := constant(n.Args[1])
		if !by.Known() || by.Int() < 0 || by.Int() > 63 {
			panic(s.refusal(n, "shifts only by a constant from 0 to 63"))
		}
		a := s.bitsOf(n.Args[0])
		for k := range bits {
			bits[k] = a[min(k+int(by.Int()), 63)]
		}
	default:
		panic(s.refusal(n, "does no arithmetic on signals"))
	}
	return bits
}

// changes returns where term, which stands in n, differs from its value at the scan before.
func (s *system) changes(n, term *formula.Node) bdd.Node {
	d := s.domains.of(term)
	switch {
	case d == nil || n.Op == formula.Increases || n.Op == formula.Decreases:
		panic(s.refusal(n, "follows only whether a signal changes"))
	case d.bitwise:
		panic(s.refusal(n, "cannot follow both the bits of a word and its changes"))
	}
	changed := bdd.False
	for bit := range d.size() {
		changed = s.Or(changed, s.edge(formula.Changes, s.caseBit(term, bit)))
	}
	return changed
}
