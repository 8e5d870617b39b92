package lint

import (
	"cmp"
	"math"
	"strconv"

	"github.com/plcmon/plcmon/internal/lang/formula"
)

// bound is the atom "subject < limit", or "subject <= limit" if inclusive.
type bound struct {
	subject   atomKey
	limit     float64
	inclusive bool
}

// exactBelow is where a float64 starts to skip integers.
const exactBelow = 1 << 53

// comparison lowers a comparison of numbers, times or strings.
func (s *search) comparison(n *formula.Node, back int) *term {
	op, a, b := n.Op, n.Args[0], n.Args[1]
	x, aIsNumber := number(a)
	y, bIsNumber := number(b)
	switch {
	case aIsNumber && bIsNumber:
		return relation(op, fixed(x < y), fixed(x <= y))
	case aIsNumber:
		return s.limit(mirror(op), b, x, back)
	case bIsNumber:
		return s.limit(op, a, y, back)
	case a.Op == formula.Literal && b.Op == formula.Literal && a.Type == formula.String:
		return relation(op, fixed(false), fixed(a.Text == b.Text))
	case a.Op == formula.Literal && a.Type == formula.String:
		return s.limit(op, b, s.stringNumber(a.Text), back)
	case b.Op == formula.Literal && b.Type == formula.String:
		return s.limit(op, a, s.stringNumber(b.Text), back)
	}
	left, right := s.key(a, back), s.key(b, back)
	switch cmp.Compare(left.text, right.text) {
	case 0:
		return relation(op, fixed(false), fixed(true))
	case 1:
		return s.ranking(mirror(op), right, left)
	}
	return s.ranking(op, left, right)
}

// stringNumber numbers the strings, which have only equality, so that they can be limits.
func (s *search) stringNumber(text string) float64 {
	if _, known := s.strings[text]; !known {
		s.strings[text] = float64(len(s.strings))
	}
	return s.strings[text]
}

// ranking compares two values that are not constants, as the sign of their difference.
func (s *search) ranking(op formula.Op, a, b atomKey) *term {
	difference := atomKey{text: a.text + "\n" + b.text, back: a.back, claim: max(a.claim, b.claim)}
	return relation(op, s.below(bound{difference, 0, false}), s.below(bound{difference, 0, true}))
}

func (s *search) limit(op formula.Op, subject *formula.Node, limit float64, back int) *term {
	key := s.key(subject, back)
	less, atMost := bound{key, limit, false}, bound{key, limit, true}
	if subject.Type == formula.Int || subject.Type == formula.Time {
		less, atMost = bound{key, math.Ceil(limit), false}, bound{key, math.Floor(limit) + 1, false}
	}
	if subject.Op == formula.Count && limit <= 0 { // a count is never negative
		if limit < 0 {
			return relation(op, fixed(false), fixed(false))
		}
		return relation(op, fixed(false), s.below(atMost))
	}
	return relation(op, s.below(less), s.below(atMost))
}

func (s *search) below(b bound) *term {
	key := b.subject
	key.text += "\n<" + strconv.FormatFloat(b.limit, 'g', -1, 64) + strconv.FormatBool(b.inclusive)
	atom := s.atom(key)
	atom.bound = &b
	return atom
}

// relation builds a comparison from the terms for "less" and for "less or equal".
func relation(op formula.Op, less, atMost *term) *term {
	switch op {
	case formula.Less, formula.Decreases:
		return less
	case formula.LessEqual:
		return atMost
	case formula.Greater, formula.Increases:
		return negation(atMost)
	case formula.GreaterEqual:
		return negation(less)
	case formula.Equal:
		return both(atMost, negation(less))
	}
	return either(less, negation(atMost))
}

// mirror returns the comparison that holds with its operands swapped.
func mirror(op formula.Op) formula.Op {
	return cmp.Or(map[formula.Op]formula.Op{
		formula.Less: formula.Greater, formula.LessEqual: formula.GreaterEqual, formula.Greater: formula.Less, formula.GreaterEqual: formula.LessEqual,
	}[op], op)
}

// boundsAgree reports whether an atom's value fits those of the other bounds on its subject.
func (s *search) boundsAgree(atom *term) bool {
	if atom.bound == nil {
		return true
	}
	s.work += len(s.order)
	for _, other := range s.order {
		if other.bound == nil || other.bound.subject != atom.bound.subject || other.value != -atom.value {
			continue
		}
		holds, fails := atom.bound, other.bound
		if atom.value == no {
			holds, fails = fails, holds
		}
		if holds.limit < fails.limit || holds.limit == fails.limit && (fails.inclusive || !holds.inclusive) {
			return false
		}
	}
	return true
}

// number returns the value of a constant, if it is small enough to compare exactly with any integer.
func number(n *formula.Node) (float64, bool) {
	if n = formula.Fold(n); n == nil || n.Type == formula.Bool || n.Type == formula.String {
		return 0, false
	}
	x := n.Real + float64(n.Int) // the other is 0
	return x, math.Abs(x) < exactBelow
}
