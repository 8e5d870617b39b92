package proof

import (
	"maps"
	"math/big"
	"slices"
	"strconv"

	"github.com/plcmon/plcmon/internal/lang/eventb"
)

// scope holds the values of bound names.
type scope map[string]*value

func (s scope) with(name string, v *value) scope {
	inner := scope{}
	maps.Copy(inner, s)
	inner[name] = v
	return inner
}

// What an arrow asks of a relation.
const (
	function = 1 << iota
	injective
	total
	surjective
)

var arrows = map[eventb.Op]int{
	eventb.Relations: 0, eventb.TotalRelations: total, eventb.SurjectiveRelations: surjective, eventb.TotalSurjectiveRelations: total | surjective,
	eventb.PartialFunctions: function, eventb.Functions: function | total,
	eventb.PartialInjections: function | injective, eventb.Injections: function | injective | total,
	eventb.PartialSurjections: function | surjective, eventb.Surjections: function | surjective | total,
	eventb.Bijections: function | injective | surjective | total,
}

var opposites = map[eventb.Op]eventb.Op{
	eventb.NotEqual: eventb.Equal, eventb.NotIn: eventb.In, eventb.NotSubset: eventb.Subset, eventb.NotProperSubset: eventb.ProperSubset,
	eventb.Greater: eventb.AtMost, eventb.Less: eventb.AtLeast, eventb.False: eventb.True,
}

// builtIn returns what one of Event-B's own total functions does, or nil.
func (t *translator) builtIn(op eventb.Op) func(*value) *value {
	switch op {
	case eventb.Identity:
		return func(x *value) *value { return x }
	case eventb.First:
		return leftOf
	case eventb.Second:
		return rightOf
	case eventb.Succ:
		return func(x *value) *value { return integer(t.arithmetic("+", x.term, "1")) }
	case eventb.Pred:
		return func(x *value) *value { return integer(t.arithmetic("-", x.term, "1")) }
	}
	return nil
}

func (t *translator) holds(f *eventb.Formula, in scope) term { return t.eval(f, in).term }

// eval translates a predicate, as a Boolean, or an expression. The result is right wherever f is well defined.
func (t *translator) eval(f *eventb.Formula, in scope) *value {
	t.spend(1)
	defer t.enter(f)()
	switch {
	case f.Op == eventb.Name && in[f.Name] != nil:
		return in[f.Name]
	case f.Op == eventb.Name:
		return t.lookUp(f)
	case f.Op == eventb.OfType:
		return t.eval(f.Args[0], in)
	case f.Op == eventb.ForAll:
		return boolean(t.forAll(f.Bound, premise(f), in, func(in scope) term { return t.holds(f.Args[0], in) }))
	case f.Op == eventb.Exists:
		return boolean(t.not(t.forAll(f.Bound, premise(f), in, func(in scope) term { return t.not(t.holds(f.Args[0], in)) })))
	case f.Op == eventb.UnionOver:
		return t.unionOf(t.comprehension(f, in))
	case f.Op == eventb.InterOver:
		return t.interOf(t.comprehension(f, in))
	case f.Bound != nil:
		return t.comprehension(f, in)
	case f.Op == eventb.Apply && t.builtIn(f.Args[0].Op) != nil:
		return t.builtIn(f.Args[0].Op)(t.eval(f.Args[1], in))
	}
	args := make([]*value, max(2, len(f.Args)))
	for i, arg := range f.Args {
		args[i] = t.eval(arg, in)
		if first := args[0].term; f.Op == eventb.And && first == no || f.Op == eventb.Or && first == yes || f.Op == eventb.Implies && first == no {
			return boolean(strconv.FormatBool(f.Op != eventb.And))
		}
	}
	if opposite, ok := opposites[f.Op]; ok {
		return boolean(t.not(t.predicate(opposite, args)))
	}
	if f.IsPredicate() {
		return boolean(t.predicate(f.Op, args))
	}
	if v := t.element(f, args[0], args[1]); v != nil {
		return v
	}
	return t.setOf(f, args)
}

// enter makes f the place of refusals, until its result is called.
func (t *translator) enter(f *eventb.Formula) (leave func()) {
	outer := t.at
	t.at = f
	return func() { t.at = outer }
}

func (t *translator) predicate(op eventb.Op, args []*value) term {
	a, b := args[0], args[1]
	switch op {
	case eventb.True:
		return yes
	case eventb.Not:
		return t.not(a.term)
	case eventb.And:
		return t.and(a.term, b.term)
	case eventb.Or:
		return t.or(a.term, b.term)
	case eventb.Implies:
		return t.implies(a.term, b.term)
	case eventb.Iff, eventb.Equal:
		return t.equal(a, b)
	case eventb.In:
		return b.has(a)
	case eventb.AtMost:
		return t.atMost(a.term, b.term)
	case eventb.AtLeast:
		return t.atMost(b.term, a.term)
	case eventb.Subset:
		return t.all(a, b.has)
	case eventb.ProperSubset:
		return t.and(t.all(a, b.has), t.not(t.all(b, a.has)))
	case eventb.Finite:
		return t.finite(a)
	case eventb.Partition:
		before, apart := t.listed(a.of), yes
		for _, part := range args[1:] {
			if part != nil {
				before, apart = t.union(before, part), t.and(apart, t.all(part, t.fails(before.has)))
			}
		}
		return t.and(apart, t.equal(a, before))
	}
	t.refuse("is not translated")
	return no
}

func (t *translator) finite(s *value) term {
	if s.list != nil || s.ends != nil {
		return yes
	}
	if s.of.Op != eventb.Integers {
		t.members(s)
	}
	return t.some(t.whole(s.of), func(n *value) term { return t.all(s, t.interval(t.arithmetic("-", "0", n.term), n.term).has) })
}

// element translates the operators whose result need not be a set, and returns nil for the others.
func (t *translator) element(f *eventb.Formula, a, b *value) *value {
	switch f.Op {
	case eventb.Number:
		return integer(numeral(number(f.Name)))
	case eventb.TrueValue:
		return boolean(yes)
	case eventb.FalseValue:
		return boolean(no)
	case eventb.Bool:
		return a
	case eventb.Maplet:
		return pair(a, b)
	case eventb.Apply:
		return t.choose(t.related(a, b))
	case eventb.Plus:
		return integer(t.arithmetic("+", a.term, b.term))
	case eventb.Minus:
		return integer(t.arithmetic("-", a.term, b.term))
	case eventb.Times:
		return integer(t.arithmetic("*", a.term, b.term))
	case eventb.Negate:
		return integer(t.arithmetic("-", "0", a.term))
	case eventb.Mod:
		return integer(t.call("Int", "mod", a.term, b.term))
	case eventb.Divide: // Event-B rounds towards zero. SMT-LIB does so only if the dividend is not negative.
		mirrored := t.arithmetic("-", "0", t.call("Int", "div", t.arithmetic("-", "0", a.term), b.term))
		return t.either(t.atMost("0", a.term), integer(t.call("Int", "div", a.term, b.term)), integer(mirrored))
	case eventb.Power:
		n, product := number(b.term), "1"
		if n == nil || n.Cmp(big.NewInt(64)) > 0 {
			t.refuse("needs a number up to 64 as its exponent")
		}
		for i := int64(0); n.Sign() > 0 && i < n.Int64(); i++ {
			product = t.arithmetic("*", product, a.term)
		}
		return integer(product)
	case eventb.Card:
		if a.ends != nil {
			return t.either(t.atMost(a.ends[0], a.ends[1]), integer(t.arithmetic("+", t.arithmetic("-", a.ends[1], a.ends[0]), "1")), integer("0"))
		}
		return integer(t.card(a))
	case eventb.Min, eventb.Max:
		return t.extreme(a, f.Op == eventb.Max)
	}
	return nil
}

func (t *translator) extreme(s *value, greatest bool) *value {
	switch {
	case s.ends != nil && greatest:
		return integer(s.ends[1])
	case s.ends != nil:
		return integer(s.ends[0])
	}
	return t.choose(t.filter(s, func(x *value) term {
		return t.all(s, func(y *value) term {
			if greatest {
				return t.atMost(y.term, x.term)
			}
			return t.atMost(x.term, y.term)
		})
	}))
}

func (t *translator) interval(from, to term) *value {
	var list func() []member
	if a, b := number(from), number(to); a != nil && b != nil && new(big.Int).Sub(b, a).Cmp(big.NewInt(maxListed)) < 0 {
		list = func() (all []member) {
			for ; a.Cmp(b) <= 0; a.Add(a, big.NewInt(1)) {
				t.spend(1)
				all = append(all, member{integer(numeral(a)), yes})
			}
			return all
		}
	}
	s := t.set(eventb.New(eventb.Integers), func(x *value) term { return t.and(t.atMost(from, x.term), t.atMost(x.term, to)) }, list)
	s.ends = []term{from, to}
	return s
}

func (t *translator) setOf(f *eventb.Formula, args []*value) *value {
	of, a, b := f.Type.Args[0], args[0], args[1]
	switch f.Op {
	case eventb.Booleans, eventb.Integers:
		return t.whole(of)
	case eventb.Naturals:
		return t.set(of, func(x *value) term { return t.atMost("0", x.term) }, nil)
	case eventb.Naturals1:
		return t.set(of, func(x *value) term { return t.atMost("1", x.term) }, nil)
	case eventb.Interval:
		return t.interval(a.term, b.term)
	case eventb.Empty, eventb.Set:
		var members []member
		for _, x := range args[:len(f.Args)] {
			members = append(members, member{x, yes})
		}
		return t.listed(of, members...)
	case eventb.Pow:
		return t.set(of, func(s *value) term { return t.all(s, a.has) }, nil)
	case eventb.Pow1:
		return t.set(of, func(s *value) term { return t.and(t.all(s, a.has), t.inhabited(s)) }, nil)
	case eventb.Product:
		return t.product(a, b)
	case eventb.Union:
		return t.union(a, b)
	case eventb.Inter:
		if a.list == nil {
			a, b = b, a
		}
		return t.filter(a, b.has)
	case eventb.Difference:
		return t.filter(a, t.fails(b.has))
	case eventb.UnionOf:
		return t.unionOf(a)
	case eventb.InterOf:
		return t.interOf(a)
	}
	if to := t.builtIn(f.Op); to != nil {
		return t.set(of, func(p *value) term { return t.equal(to(p.left), p.right) }, nil)
	}
	if kind, ok := arrows[f.Op]; ok {
		return t.set(of, func(r *value) term { return t.isArrow(kind, r, a, b) }, nil)
	}
	return t.relation(f.Op, of, a, b)
}

func (t *translator) isArrow(kind int, r, from, to *value) term {
	all := []term{t.all(r, func(p *value) term { return t.and(from.has(p.left), to.has(p.right)) })}
	if kind&function != 0 {
		all = append(all, t.functional(r))
	}
	if kind&injective != 0 {
		all = append(all, t.functional(t.inverse(r)))
	}
	if kind&total != 0 {
		all = append(all, t.all(from, t.dom(r).has))
	}
	if kind&surjective != 0 {
		all = append(all, t.all(to, t.ran(r).has))
	}
	return t.and(all...)
}

func (t *translator) relation(op eventb.Op, of *eventb.Formula, a, b *value) *value {
	where := func(r *value, side func(*value) *value, keep test) *value {
		return t.filter(r, func(p *value) term { return keep(side(p)) })
	}
	switch op {
	case eventb.Dom:
		return t.dom(a)
	case eventb.Ran:
		return t.ran(a)
	case eventb.Inverse:
		return t.inverse(a)
	case eventb.Image:
		return t.ran(where(a, leftOf, b.has))
	case eventb.DomRestrict:
		return where(b, leftOf, a.has)
	case eventb.DomSubtract:
		return where(b, leftOf, t.fails(a.has))
	case eventb.RanRestrict:
		return where(a, rightOf, b.has)
	case eventb.RanSubtract:
		return where(a, rightOf, t.fails(b.has))
	case eventb.Override:
		return t.union(where(a, leftOf, t.fails(t.dom(b).has)), b)
	case eventb.Backward:
		return t.relation(eventb.Forward, of, b, a)
	case eventb.Forward:
		joined := t.filter(t.product(a, b), func(p *value) term { return t.equal(p.left.right, p.right.left) })
		return t.mapped(of, joined, func(p *value) *value { return pair(p.left.left, p.right.right) })
	case eventb.DirectProduct:
		joined := t.filter(t.product(a, b), func(p *value) term { return t.equal(p.left.left, p.right.left) })
		return t.mapped(of, joined, func(p *value) *value { return pair(p.left.left, pair(p.left.right, p.right.right)) })
	case eventb.Parallel:
		return t.mapped(of, t.product(a, b), func(p *value) *value {
			return pair(pair(p.left.left, p.right.left), pair(p.left.right, p.right.right))
		})
	}
	t.refuse("is not translated")
	return nil
}

// premise returns the predicate outside which the bound names of f do not matter, or nil.
func premise(f *eventb.Formula) *eventb.Formula {
	switch {
	case f.Op != eventb.ForAll:
		return f.Args[0]
	case f.Args[0].Op == eventb.Implies:
		return f.Args[0].Args[0]
	}
	return nil
}

func conjuncts(f *eventb.Formula) []*eventb.Formula {
	switch {
	case f == nil:
		return nil
	case f.Op == eventb.And:
		return append(conjuncts(f.Args[0]), conjuncts(f.Args[1])...)
	}
	return []*eventb.Formula{f}
}

func mentions(f *eventb.Formula, names []*eventb.Formula) bool {
	return slices.ContainsFunc(f.Free(), func(free *eventb.Formula) bool { return find(names, free.Name) != nil })
}

func find(names []*eventb.Formula, name string) *eventb.Formula {
	if i := slices.IndexFunc(names, func(f *eventb.Formula) bool { return f.Name == name }); i >= 0 {
		return names[i]
	}
	return nil
}

// rangeOf returns a set that holds each value of the first bound name that the premise allows.
func (t *translator) rangeOf(bound []*eventb.Formula, premise *eventb.Formula, in scope) *value {
	all := t.whole(bound[0].Type)
	for _, c := range conjuncts(premise) {
		if all.list == nil && c.Op == eventb.In && c.Args[0].Op == eventb.Name && c.Args[0].Name == bound[0].Name && !mentions(c.Args[1], bound) {
			all = t.eval(c.Args[1], in)
		}
	}
	return all
}

func (t *translator) forAll(bound []*eventb.Formula, premise *eventb.Formula, in scope, body func(scope) term) term {
	if len(bound) == 0 {
		return body(in)
	}
	return t.all(t.rangeOf(bound, premise, in), func(x *value) term { return t.forAll(bound[1:], premise, in.with(bound[0].Name, x), body) })
}

func (t *translator) comprehension(f *eventb.Formula, in scope) *value {
	var members []member
	var list func(bound []*eventb.Formula, in scope) bool
	list = func(bound []*eventb.Formula, in scope) bool {
		if len(bound) == 0 {
			if when := t.holds(f.Args[0], in); when != no {
				members = append(members, member{t.eval(f.Args[1], in), when})
			}
			return true
		}
		s := t.rangeOf(bound, f.Args[0], in)
		return s.list != nil && !slices.ContainsFunc(s.list(), func(m member) bool { return !list(bound[1:], in.with(bound[0].Name, m.value)) })
	}
	if list(f.Bound, in) {
		return t.listed(f.Args[1].Type, members...)
	}
	return t.set(f.Args[1].Type, func(y *value) term {
		return t.not(t.forAll(f.Bound, f.Args[0], in, func(in scope) term {
			return t.not(t.and(t.holds(f.Args[0], in), t.equal(t.eval(f.Args[1], in), y)))
		}))
	}, nil)
}
