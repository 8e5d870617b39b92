package eventbtest

import (
	"maps"
	"slices"
	"strconv"

	b "github.com/plcmon/plcmon/internal/lang/eventb"
)

// MaxInt bounds the numbers that are tried for a bound name or a parameter. A test of membership has no such bound.
const MaxInt = 8

// State gives a value to each carrier set, constant and variable.
type State map[string]Value

// Undefined is the error of a formula that is not well defined, read from left to right.
type Undefined string

func (u Undefined) Error() string { return "not well defined: " + string(u) }

func need(condition bool, otherwise Undefined) {
	if !condition {
		panic(otherwise)
	}
}

func catch(err *error) {
	if caught := recover(); caught != nil {
		undefined, ok := caught.(Undefined)
		if !ok {
			panic(caught)
		}
		*err = undefined
	}
}

// Eval returns the value of a formula that has types. That of a predicate is a [Bool].
func (s State) Eval(f *b.Formula) (v Value, err error) {
	defer catch(&err)
	return s.eval(f), nil
}

func (s State) holds(f *b.Formula) bool { return s.eval(f).Int == 1 }

// bind calls visit with each choice of values for some names.
func (s State) bind(names []*b.Formula, visit func(State)) {
	if len(names) == 0 {
		visit(s)
		return
	}
	inner := maps.Clone(s)
	for _, inner[names[0].Name] = range s.eval(names[0].Type).Items {
		inner.bind(names[1:], visit)
	}
}

func (s State) eval(f *b.Formula) Value {
	if v, ok := s.lazy(f); ok {
		return v
	}
	x := make([]Value, len(f.Args), len(f.Args)+2)
	for i, arg := range f.Args {
		x[i] = s.eval(arg)
	}
	switch two := x[:2]; {
	case f.Op == b.Set:
		return Set(x...)
	case f.Op == b.Partition:
		size := 0
		for _, part := range x[1:] {
			size += len(part.Items)
		}
		return Bool(union(x[1:]...).Equal(x[0]) && size == len(x[0].Items))
	case f.Op == b.Identity, f.Op == b.First, f.Op == b.Second, f.Op == b.Succ, f.Op == b.Pred:
		return s.eval(f.Type.Args[0].Args[0]).each(func(v Value) Value { return Pair(v, functions[f.Op](v)) })
	case arrows[f.Op] != "":
		return subsets(product(x[0], x[1])).where(func(r Value) bool { return s.has(f, r) })
	case operators[f.Op] == nil:
		panic("no rule for " + f.Op)
	default:
		return operators[f.Op](two[0], two[1])
	}
}

// lazy evaluates what does not need the values of all its arguments.
func (s State) lazy(f *b.Formula) (v Value, ok bool) {
	switch x := f.Args; f.Op {
	case b.Name:
		if v, ok = s[f.Name]; !ok {
			panic("no value for " + f.Name)
		}
	case b.Number:
		n, _ := strconv.Atoi(f.Name)
		v = Int(n)
	case b.OfType:
		v = s.eval(x[0])
	case b.And:
		v = Bool(s.holds(x[0]) && s.holds(x[1]))
	case b.Or:
		v = Bool(s.holds(x[0]) || s.holds(x[1]))
	case b.Implies:
		v = Bool(!s.holds(x[0]) || s.holds(x[1]))
	case b.In, b.NotIn:
		v = Bool(s.has(x[1], s.eval(x[0])) == (f.Op == b.In))
	case b.Subset, b.NotSubset:
		v = Bool(s.includes(x[1], s.eval(x[0])) == (f.Op == b.Subset))
	case b.ForAll, b.Exists:
		found := false
		s.bind(f.Bound, func(s State) { found = s.holds(x[0]) == (f.Op == b.Exists) || found })
		v = Bool(found == (f.Op == b.Exists))
	case b.Comprehension, b.Lambda, b.UnionOver, b.InterOver:
		var members []Value
		s.bind(f.Bound, func(s State) {
			if s.holds(x[0]) {
				members = append(members, s.eval(x[1]))
			}
		})
		if v = Set(members...); operators[f.Op] != nil {
			v = operators[f.Op](v, Value{})
		}
	case b.Apply:
		if function := functions[x[0].Op]; function != nil {
			return function(s.eval(x[1])), true
		}
		return v, false
	default:
		return v, false
	}
	return v, true
}

// arrows has a letter for each property: relation, function, injective, total, surjective.
var arrows = map[b.Op]string{
	b.Relations: "r", b.TotalRelations: "t", b.SurjectiveRelations: "s", b.TotalSurjectiveRelations: "ts",
	b.PartialFunctions: "f", b.Functions: "ft", b.PartialInjections: "fi", b.Injections: "fit",
	b.PartialSurjections: "fs", b.Surjections: "fts", b.Bijections: "fits",
}

func (s State) includes(set *b.Formula, part Value) bool {
	if set.Op != b.Integers && set.Op != b.Naturals && set.Op != b.Naturals1 && set.Op != b.Pow && set.Op != b.Product && arrows[set.Op] == "" {
		return part.all(s.eval(set).Has) // also finds a fault in the set if the part is empty
	}
	return part.all(func(m Value) bool { return s.has(set, m) })
}

// has lists no set that may be large or infinite.
func (s State) has(set *b.Formula, v Value) bool {
	switch x := set.Args; {
	case set.Op == b.Integers:
		return true
	case set.Op == b.Naturals:
		return v.Int >= 0
	case set.Op == b.Naturals1:
		return v.Int > 0
	case set.Op == b.Pow, set.Op == b.Pow1:
		return s.includes(x[0], v) && (set.Op == b.Pow || len(v.Items) > 0)
	case set.Op == b.Product:
		first, second := s.has(x[0], v.Items[0]), s.has(x[1], v.Items[1])
		return first && second
	case arrows[set.Op] != "":
		dom, ran := v.side(0), v.side(1)
		from, to := s.includes(x[0], dom), s.includes(x[1], ran)
		return from && to && !slices.ContainsFunc([]byte(arrows[set.Op]), func(p byte) bool {
			return p == 'f' && len(dom.Items) < len(v.Items) || p == 'i' && len(ran.Items) < len(v.Items) ||
				p == 't' && !dom.Equal(s.eval(x[0])) || p == 's' && !ran.Equal(s.eval(x[1]))
		})
	}
	return s.eval(set).Has(v)
}

var functions = map[b.Op]func(Value) Value{
	b.Identity: func(v Value) Value { return v },
	b.First:    func(v Value) Value { return v.Items[0] },
	b.Second:   func(v Value) Value { return v.Items[1] },
	b.Succ:     func(v Value) Value { return Int(v.Int + 1) },
	b.Pred:     func(v Value) Value { return Int(v.Int - 1) },
}

func restrict(r Value, side int, to Value, keep bool) Value {
	return r.where(func(p Value) bool { return to.Has(p.Items[side]) == keep })
}

func compose(x, y Value) Value {
	return join(x, y, func(p, q Value) (Value, bool) { return Pair(p.Items[0], q.Items[1]), p.Items[1].Equal(q.Items[0]) })
}

func extreme(set Value, sign int) Value {
	need(len(set.Items) > 0, "the least or greatest of no numbers")
	return slices.MaxFunc(set.Items, func(m, n Value) int { return sign * (m.Int - n.Int) })
}

// operators take up to two values.
var operators = map[b.Op]func(x, y Value) Value{
	b.True:            func(_, _ Value) Value { return Bool(true) },
	b.TrueValue:       func(_, _ Value) Value { return Bool(true) },
	b.False:           func(_, _ Value) Value { return Bool(false) },
	b.FalseValue:      func(_, _ Value) Value { return Bool(false) },
	b.Finite:          func(_, _ Value) Value { return Bool(true) },
	b.Bool:            func(x, _ Value) Value { return x },
	b.Not:             func(x, _ Value) Value { return Bool(x.Int == 0) },
	b.Iff:             func(x, y Value) Value { return Bool(x.Equal(y)) },
	b.Equal:           func(x, y Value) Value { return Bool(x.Equal(y)) },
	b.NotEqual:        func(x, y Value) Value { return Bool(!x.Equal(y)) },
	b.Less:            func(x, y Value) Value { return Bool(x.Int < y.Int) },
	b.AtMost:          func(x, y Value) Value { return Bool(x.Int <= y.Int) },
	b.Greater:         func(x, y Value) Value { return Bool(x.Int > y.Int) },
	b.AtLeast:         func(x, y Value) Value { return Bool(x.Int >= y.Int) },
	b.ProperSubset:    func(x, y Value) Value { return Bool(x.all(y.Has) && !x.Equal(y)) },
	b.NotProperSubset: func(x, y Value) Value { return Bool(!x.all(y.Has) || x.Equal(y)) },

	b.Booleans:  func(_, _ Value) Value { return Set(Bool(false), Bool(true)) },
	b.Integers:  func(_, _ Value) Value { return interval(-MaxInt, MaxInt) },
	b.Naturals:  func(_, _ Value) Value { return interval(0, MaxInt) },
	b.Naturals1: func(_, _ Value) Value { return interval(1, MaxInt) },
	b.Interval:  func(x, y Value) Value { return interval(x.Int, y.Int) },
	b.Plus:      func(x, y Value) Value { return Int(x.Int + y.Int) },
	b.Minus:     func(x, y Value) Value { return Int(x.Int - y.Int) },
	b.Times:     func(x, y Value) Value { return Int(x.Int * y.Int) },
	b.Negate:    func(x, _ Value) Value { return Int(-x.Int) },
	b.Card:      func(x, _ Value) Value { return Int(len(x.Items)) },
	b.Min:       func(x, _ Value) Value { return extreme(x, -1) },
	b.Max:       func(x, _ Value) Value { return extreme(x, 1) },
	b.Divide: func(x, y Value) Value {
		need(y.Int != 0, "a division by zero")
		return Int(x.Int / y.Int)
	},
	b.Mod: func(x, y Value) Value {
		need(x.Int >= 0 && y.Int > 0, "mod of a negative number, or by less than 1")
		return Int(x.Int % y.Int)
	},
	b.Power: func(x, y Value) Value {
		need(x.Int >= 0 && y.Int >= 0, "a power with a negative number")
		n := 1
		for range y.Int {
			n *= x.Int
		}
		return Int(n)
	},

	b.Empty:      func(_, _ Value) Value { return Set() },
	b.Pow:        func(x, _ Value) Value { return subsets(x) },
	b.Pow1:       func(x, _ Value) Value { return subsets(x).where(func(s Value) bool { return len(s.Items) > 0 }) },
	b.Product:    product,
	b.Union:      func(x, y Value) Value { return union(x, y) },
	b.Inter:      func(x, y Value) Value { return x.where(y.Has) },
	b.Difference: func(x, y Value) Value { return x.where(func(m Value) bool { return !y.Has(m) }) },
	b.UnionOf:    func(x, _ Value) Value { return union(x.Items...) },
	b.UnionOver:  func(x, _ Value) Value { return union(x.Items...) },
	b.InterOf:    func(x, _ Value) Value { return intersection(x.Items...) },
	b.InterOver:  func(x, _ Value) Value { return intersection(x.Items...) },

	b.Maplet:      Pair,
	b.Dom:         func(x, _ Value) Value { return x.side(0) },
	b.Ran:         func(x, _ Value) Value { return x.side(1) },
	b.Inverse:     func(x, _ Value) Value { return x.each(func(p Value) Value { return Pair(p.Items[1], p.Items[0]) }) },
	b.Image:       func(x, y Value) Value { return restrict(x, 0, y, true).side(1) },
	b.DomRestrict: func(x, y Value) Value { return restrict(y, 0, x, true) },
	b.DomSubtract: func(x, y Value) Value { return restrict(y, 0, x, false) },
	b.RanRestrict: func(x, y Value) Value { return restrict(x, 1, y, true) },
	b.RanSubtract: func(x, y Value) Value { return restrict(x, 1, y, false) },
	b.Override:    func(x, y Value) Value { return union(restrict(x, 0, y.side(0), false), y) },
	b.Forward:     compose,
	b.Backward:    func(x, y Value) Value { return compose(y, x) },
	b.Apply: func(x, y Value) Value {
		image := x.Image(y)
		need(len(image) == 1 && len(x.side(0).Items) == len(x.Items), "an application outside the domain of a function")
		return image[0]
	},
	b.DirectProduct: func(x, y Value) Value {
		return join(x, y, func(p, q Value) (Value, bool) {
			return Pair(p.Items[0], Pair(p.Items[1], q.Items[1])), p.Items[0].Equal(q.Items[0])
		})
	},
	b.Parallel: func(x, y Value) Value {
		return join(x, y, func(p, q Value) (Value, bool) {
			return Pair(Pair(p.Items[0], q.Items[0]), Pair(p.Items[1], q.Items[1])), true
		})
	},
}
