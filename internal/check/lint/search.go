package lint

import (
	"slices"

	"github.com/plcmon/plcmon/internal/lang/formula"
)

// claim is that a formula has a value at some scan.
type claim struct {
	node  *formula.Node
	value bool
}

func is(n *formula.Node) claim  { return claim{n, true} }
func not(n *formula.Node) claim { return claim{n, false} }

// The search gives up beyond these, and then finds nothing.
const (
	maxParts = 2000      // of formulas, with edges unrolled
	maxWork  = 1_000_000 // parts evaluated
)

// impossible reports whether the claims cannot all be true at one scan. It errs only towards false.
//
// It turns the formulas into logic over atoms, and searches their truth table. An atom is whatever it
// does not look into, at this scan or so many back. Treating atoms as free only adds rows to the table.
func impossible(claims ...claim) bool {
	if slices.ContainsFunc(claims, func(c claim) bool { return c.node.Is(!c.value) }) {
		return true
	}
	if !slices.ContainsFunc(claims, func(c claim) bool { return c.node.Op != formula.Literal }) {
		return false
	}
	s := search{atoms: map[atomKey]*term{}, strings: map[string]float64{}}
	goal := fixed(true)
	for i, c := range claims {
		s.claim = i
		t := s.lower(c.node, 0)
		if !c.value {
			t = negation(t)
		}
		goal = both(goal, t)
	}
	return s.parts <= maxParts && !s.satisfiable(goal, 0)
}

// truth is ordered so that AND is min, and NOT is negation.
type truth int8

const (
	no truth = iota - 1
	undecided
	yes
)

// term is the AND of two terms, the NOT of one, or else an atom or a constant with its value.
type term struct {
	left, right *term
	value       truth
	bound       *bound // if the atom compares with a constant
}

func fixed(value bool) *term {
	if value {
		return &term{value: yes}
	}
	return &term{value: no}
}

func both(a, b *term) *term   { return &term{left: a, right: b} }
func negation(a *term) *term  { return &term{left: a} }
func either(a, b *term) *term { return negation(both(negation(a), negation(b))) }
func differ(a, b *term) *term { return both(either(a, b), negation(both(a, b))) }

type atomKey struct {
	text string
	back int // scans
	// claim sets apart the timers of different attributes, which start and shift differently.
	claim int
}

type search struct {
	atoms       map[atomKey]*term
	order       []*term
	strings     map[string]float64
	claim       int
	parts, work int
}

func (s *search) key(n *formula.Node, back int) atomKey {
	key := atomKey{text: n.String(), back: back}
	if n.Find(formula.Passed, formula.PassedScans, formula.OnDelay) != nil {
		key.claim = s.claim + 1
	}
	return key
}

func (s *search) atom(key atomKey) *term {
	if s.atoms[key] == nil {
		s.atoms[key] = &term{}
		s.order = append(s.order, s.atoms[key])
	}
	return s.atoms[key]
}

// lower returns the term for a Boolean formula, so many scans back.
func (s *search) lower(n *formula.Node, back int) *term {
	if s.parts++; s.parts > maxParts {
		return &term{}
	}
	arg := func(i int) *term { return s.lower(n.Args[i], back) }
	before := func() *term { return s.lower(n.Args[0], back+1) }
	hasPast := func() *term { return s.atom(atomKey{back: back}) }
	onBooleans := len(n.Args) > 0 && n.Args[0].Type == formula.Bool
	switch op := n.Op; {
	case op == formula.Literal:
		return fixed(n.Is(true))
	case op == formula.Not:
		return negation(arg(0))
	case op == formula.And:
		return both(arg(0), arg(1))
	case op == formula.Or:
		return either(arg(0), arg(1))
	case op == formula.Implies:
		return either(negation(arg(0)), arg(1))
	case op == formula.Xor, op == formula.NotEqual && onBooleans:
		return differ(arg(0), arg(1))
	case op == formula.Equal && onBooleans:
		return negation(differ(arg(0), arg(1)))
	case op == formula.Rise:
		return both(hasPast(), both(arg(0), negation(before())))
	case op == formula.Fall:
		return both(hasPast(), both(negation(arg(0)), before()))
	case op == formula.High:
		return both(hasPast(), both(arg(0), before()))
	case op == formula.Low:
		return both(hasPast(), negation(either(arg(0), before())))
	case op == formula.Changes && onBooleans:
		return both(hasPast(), differ(arg(0), before()))
	case op == formula.Previous:
		return either(both(hasPast(), before()), both(negation(hasPast()), arg(0)))
	case op == formula.OnDelay:
		return both(arg(0), s.atom(s.key(n, back)))
	case op == formula.Changes, op == formula.Increases, op == formula.Decreases:
		previous := &formula.Node{Op: formula.Previous, Args: n.Args}
		return both(hasPast(), s.ranking(op, s.key(n.Args[0], back), s.key(previous, back)))
	case op.Rank() > 0:
		return s.comparison(n, back)
	}
	return s.atom(s.key(n, back))
}

func (s *search) satisfiable(goal *term, next int) bool {
	if value := s.eval(goal); value != undecided || s.work > maxWork {
		return value != no
	}
	atom := s.order[next]
	defer func() { atom.value = undecided }()
	for _, atom.value = range []truth{yes, no} {
		if s.boundsAgree(atom) && s.satisfiable(goal, next+1) {
			return true
		}
	}
	return false
}

func (s *search) eval(t *term) truth {
	switch s.work++; {
	case t.left == nil:
		return t.value
	case s.work > maxWork:
		return undecided
	case t.right == nil:
		return -s.eval(t.left)
	}
	left := s.eval(t.left)
	if left == no {
		return no
	}
	return min(left, s.eval(t.right))
}
