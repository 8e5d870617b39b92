package proof

import (
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/plcmon/plcmon/internal/lang/eventb"
)

// value is a scalar, a pair or a set, made of terms.
type value struct {
	term term   // of a scalar; of a pair or a set, a key for caches
	sort string // of a scalar

	left, right *value

	of   *eventb.Formula // the type of a set's members
	has  test
	list func() []member // all that may be in the set, perhaps with repeats; nil if there is no such list
	ends []term          // of an interval
}

// member is in its set when a condition holds.
type member struct {
	*value
	when term
}

type test func(*value) term

func integer(t term) *value { return &value{term: t, sort: "Int"} }
func boolean(t term) *value { return &value{term: t, sort: "Bool"} }

func pair(left, right *value) *value {
	return &value{term: "<" + left.term + " " + right.term + ">", left: left, right: right}
}

func leftOf(p *value) *value  { return p.left }
func rightOf(p *value) *value { return p.right }

// set makes a set. If its type has few values, those are its list.
func (t *translator) set(of *eventb.Formula, has test, list func() []member) *value {
	t.spend(4)
	t.serial++
	known := map[term]term{}
	s := &value{term: "set" + strconv.Itoa(t.serial), of: of, has: func(x *value) term {
		t.spend(1 + len(x.term)/64)
		if known[x.term] == "" {
			known[x.term] = has(x)
		}
		return known[x.term]
	}}
	if t.count(of) <= maxListed {
		list = func() (all []member) {
			for _, x := range t.valuesOf(of) {
				all = append(all, member{x, s.has(x)})
			}
			return all
		}
	}
	if list != nil {
		s.list = sync.OnceValue(func() []member {
			t.spend(1)
			return slices.DeleteFunc(slices.Clone(list()), func(m member) bool { return m.when == no })
		})
	}
	return s
}

func (t *translator) listed(of *eventb.Formula, members ...member) *value {
	t.spend(len(members))
	raw := &value{list: func() []member { return members }}
	return t.set(of, func(x *value) term { return t.some(raw, t.is(x)) }, raw.list)
}

func (t *translator) whole(of *eventb.Formula) *value {
	return t.set(of, func(*value) term { return yes }, nil)
}

// derived makes a set that has a list if its sources have. Each of the first source's members gives some of the list.
func (t *translator) derived(of *eventb.Formula, has test, each func(member) []member, sources ...*value) *value {
	if slices.ContainsFunc(sources, func(s *value) bool { return s.list == nil }) {
		return t.set(of, has, nil)
	}
	return t.set(of, has, func() (all []member) {
		for _, m := range sources[0].list() {
			more := each(m)
			t.spend(1 + len(more))
			all = append(all, more...)
		}
		return all
	})
}

func (t *translator) members(s *value) []member {
	if s.list == nil {
		t.refuse("needs the members of a set that is too large to list, or that no numbers bound")
	}
	return s.list()
}

func (t *translator) all(s *value, holds test) term {
	if s.list == nil {
		return t.quantify(s.of, func(x *value) term { return t.implies(s.has(x), holds(x)) })
	}
	var each []term
	for _, m := range s.list() {
		t.spend(1)
		each = append(each, t.implies(m.when, holds(m.value)))
	}
	return t.and(each...)
}

func (t *translator) some(s *value, holds test) term {
	if s.list == nil {
		return t.not(t.all(s, t.fails(holds)))
	}
	var each []term
	for _, m := range s.list() {
		t.spend(1)
		each = append(each, t.and(m.when, holds(m.value)))
	}
	return t.or(each...)
}

// quantify leaves a universal quantifier to the solver.
func (t *translator) quantify(of *eventb.Formula, holds test) term {
	var bound []string
	body := holds(t.unknown("?", of, nil, func(_, sort string) term {
		t.serial++
		name := "?" + strconv.Itoa(t.serial)
		bound = append(bound, "("+name+" "+sort+")")
		return name
	}))
	if body == yes || body == no {
		return body
	}
	return t.call("Bool", "forall", "("+strings.Join(bound, " ")+")", body)
}

func (t *translator) fails(holds test) test { return func(x *value) term { return t.not(holds(x)) } }
func (t *translator) is(x *value) test      { return func(y *value) term { return t.equal(x, y) } }

func (t *translator) inhabited(s *value) term { return t.some(s, func(*value) term { return yes }) }

func (t *translator) equal(a, b *value) term {
	switch {
	case a.term == b.term:
		return yes
	case a.has != nil:
		return t.and(t.all(a, b.has), t.all(b, a.has))
	case a.left == nil:
		return t.same(a.term, b.term)
	}
	if left := t.equal(a.left, b.left); left != no {
		return t.and(left, t.equal(a.right, b.right))
	}
	return no
}

func (t *translator) either(c term, a, b *value) *value {
	switch {
	case c == yes || a.term == b.term:
		return a
	case c == no:
		return b
	case a.has != nil:
		holds := func(*value) term { return c }
		return t.union(t.filter(a, holds), t.filter(b, t.fails(holds)))
	case a.left != nil:
		return pair(t.either(c, a.left, b.left), t.either(c, a.right, b.right))
	}
	return &value{term: t.call(a.sort, "ite", c, a.term, b.term), sort: a.sort}
}

// choose returns a member of a set. What it returns for an empty set does not matter: see [translator.defined].
func (t *translator) choose(s *value) *value {
	all := t.members(s)
	if len(all) == 0 {
		return t.anyOf(s.of)
	}
	x := all[0].value
	for _, m := range all[1:] {
		x = t.either(m.when, m.value, x)
	}
	return x
}

func (t *translator) filter(s *value, keep test) *value {
	return t.derived(s.of, func(x *value) term { return t.and(s.has(x), keep(x)) },
		func(m member) []member { return []member{{m.value, t.and(m.when, keep(m.value))}} }, s)
}

func (t *translator) mapped(of *eventb.Formula, s *value, to func(*value) *value) *value {
	return t.derived(of, func(y *value) term { return t.some(s, func(x *value) term { return t.equal(to(x), y) }) },
		func(m member) []member { return []member{{to(m.value), m.when}} }, s)
}

func (t *translator) union(a, b *value) *value {
	var list func() []member
	if a.list != nil && b.list != nil {
		list = func() []member {
			t.spend(len(a.list()) + len(b.list()))
			return slices.Concat(a.list(), b.list())
		}
	}
	return t.set(a.of, func(x *value) term { return t.or(a.has(x), b.has(x)) }, list)
}

func (t *translator) unionOf(sets *value) *value {
	if sets.list == nil {
		return t.set(sets.of.Args[0], func(x *value) term { return t.some(sets, func(s *value) term { return s.has(x) }) }, nil)
	}
	all := t.listed(sets.of.Args[0])
	for _, m := range sets.list() {
		all = t.union(all, t.filter(m.value, func(*value) term { return m.when }))
	}
	return all
}

func (t *translator) interOf(sets *value) *value {
	return t.filter(t.unionOf(sets), func(x *value) term { return t.all(sets, func(s *value) term { return s.has(x) }) })
}

func (t *translator) product(a, b *value) *value {
	has := func(p *value) term { return t.and(a.has(p.left), b.has(p.right)) }
	return t.derived(eventb.New(eventb.Product, a.of, b.of), has, func(m member) (row []member) {
		for _, n := range b.list() {
			row = append(row, member{pair(m.value, n.value), t.and(m.when, n.when)})
		}
		return row
	}, a, b)
}

func (t *translator) dom(r *value) *value { return t.mapped(r.of.Args[0], r, leftOf) }
func (t *translator) ran(r *value) *value { return t.mapped(r.of.Args[1], r, rightOf) }

func (t *translator) inverse(r *value) *value {
	return t.derived(eventb.New(eventb.Product, r.of.Args[1], r.of.Args[0]), func(p *value) term { return r.has(pair(p.right, p.left)) },
		func(m member) []member { return []member{{pair(m.right, m.left), m.when}} }, r)
}

// related is r[{x}].
func (t *translator) related(r, x *value) *value {
	return t.derived(r.of.Args[1], func(y *value) term { return r.has(pair(x, y)) },
		func(m member) []member { return []member{{m.right, t.and(m.when, t.equal(m.left, x))}} }, r)
}

func (t *translator) functional(r *value) term {
	if t.functions[r.term] == "" {
		t.functions[r.term] = t.all(r, func(p *value) term { return t.all(t.related(r, p.left), t.is(p.right)) })
	}
	return t.functions[r.term]
}

func (t *translator) card(s *value) term {
	sum, all := "0", t.members(s)
	for i, m := range all {
		repeated := t.some(&value{list: func() []member { return all[:i] }}, t.is(m.value))
		sum = t.arithmetic("+", sum, t.either(t.and(m.when, t.not(repeated)), integer("1"), integer("0")).term)
	}
	return sum
}
