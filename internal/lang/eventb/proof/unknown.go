package proof

import (
	"slices"
	"strconv"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/eventb"
)

const (
	maxListed = 4096 // the values of a type, or the numbers of an interval
	maxPower  = 6    // the members of a type whose subsets are listed
)

// count returns how many values a type has, or more than maxListed.
func (t *translator) count(typ *eventb.Formula) int {
	switch typ.Op {
	case eventb.Booleans:
		return 2
	case eventb.Name:
		return t.sizes[typ.Name]
	case eventb.Product:
		return min(t.count(typ.Args[0])*t.count(typ.Args[1]), maxListed+1)
	case eventb.Pow:
		if n := t.count(typ.Args[0]); n <= maxPower {
			return 1 << n
		}
	}
	return maxListed + 1
}

// valuesOf lists a type that has few values.
func (t *translator) valuesOf(typ *eventb.Formula) []*value {
	key := typ.String()
	all := t.types[key]
	if all != nil {
		return all
	}
	switch typ.Op {
	case eventb.Booleans:
		all = []*value{boolean(no), boolean(yes)}
	case eventb.Name:
		all = t.declareCarrier(typ.Name, nil)
	case eventb.Product:
		for _, m := range t.valuesOf(typ.Args[0]) {
			for _, n := range t.valuesOf(typ.Args[1]) {
				all = append(all, pair(m, n))
			}
		}
	default:
		for bits := range t.count(typ) {
			var members []member
			for i, x := range t.valuesOf(typ.Args[0]) {
				if bits>>i&1 == 1 {
					members = append(members, member{x, yes})
				}
			}
			all = append(all, t.listed(typ.Args[0], members...))
		}
	}
	t.types[key] = all
	return all
}

// declareCarrier gives the members of a carrier set the names that enumerate it, or else new ones.
func (t *translator) declareCarrier(set string, members []string) (all []*value) {
	for i := len(members); i < t.sizes[set]; i++ {
		name := set + strconv.Itoa(i+1)
		for t.taken[name] {
			name += "_"
		}
		t.taken[name] = true
		members = append(members, name)
	}
	var constructors []string
	for _, name := range members {
		all = append(all, &value{term: symbol("#", name), sort: symbol("%", set)})
		constructors = append(constructors, "("+symbol("#", name)+")")
	}
	t.types[set], t.carriers[set] = all, strings.Join(constructors, " ")
	t.printf("(declare-datatypes ((%s 0)) ((%s)))", symbol("%", set), t.carriers[set])
	return all
}

func (t *translator) anyOf(typ *eventb.Formula) *value {
	switch typ.Op {
	case eventb.Integers:
		return integer("0")
	case eventb.Product:
		return pair(t.anyOf(typ.Args[0]), t.anyOf(typ.Args[1]))
	case eventb.Pow:
		return t.listed(typ.Args[0])
	}
	return t.valuesOf(typ)[0]
}

// lookUp returns the value of a free name. The hypotheses may give it, or its shape; they are asserted all the same.
func (t *translator) lookUp(f *eventb.Formula) *value {
	if isCarrier(f) {
		return t.whole(f.Type.Args[0])
	}
	if t.values[f.Name] == nil {
		// Each hint is used once, which ends a circle of them.
		equal, within := t.equals[f.Name], t.within[f.Name]
		var v *value
		if delete(t.equals, f.Name); equal != nil {
			v = t.eval(equal, nil)
		} else {
			delete(t.within, f.Name)
			v = t.unknown(f.Name, f.Type, within, t.declare)
		}
		if t.values[f.Name] == nil {
			t.values[f.Name] = v
		}
	}
	return t.values[f.Name]
}

func isCarrier(f *eventb.Formula) bool {
	return f.Op == eventb.Name && f.Type.Op == eventb.Pow && f.Type.Args[0].Name == f.Name
}

func (t *translator) newSymbol(name string) term {
	for t.taken[symbol("$", name)] {
		name += "_"
	}
	t.taken[symbol("$", name)] = true
	t.spend(4 + len(name)/8)
	return symbol("$", name)
}

func (t *translator) declare(name, sort string) term {
	s := t.newSymbol(name)
	t.printf("(declare-const %s %s)", s, sort)
	return s
}

// unknown returns a value that may be any of a type that is in all the sets within. The name of a bound variable starts with ?.
func (t *translator) unknown(name string, typ *eventb.Formula, within []*eventb.Formula, declare func(name, sort string) term) *value {
	if typ.Op == eventb.Product {
		return pair(t.unknown(name+" left", typ.Args[0], nil, declare), t.unknown(name+" right", typ.Args[1], nil, declare))
	}
	if typ.Op != eventb.Pow {
		sort := t.anyOf(typ).sort
		return &value{term: declare(name, sort), sort: sort}
	}
	of := typ.Args[0]
	candidates, targets := t.shape(of, within)
	if candidates == nil {
		return t.unlisted(name, of)
	}
	var members []member
	for i, m := range candidates.list() {
		x, text := m.value, "number "+strconv.Itoa(i+1)
		if plain, ok := show(x, func(t term) term { return t }); ok {
			text = plain
		}
		if targets != nil {
			x = pair(x, t.unknown(name+"("+text+")", of.Args[1], targets, declare))
		}
		members = append(members, member{x, t.and(m.when, declare(name+" has "+text, "Bool"))})
	}
	return t.listed(of, members...)
}

// shape returns a listed set that holds all members of an unknown set, or nil.
// With targets, the unknown set is a function into them, and the listed set holds its domain.
func (t *translator) shape(of *eventb.Formula, within []*eventb.Formula) (candidates *value, targets []*eventb.Formula) {
	if all := t.whole(of); all.list != nil {
		return all, nil
	}
	for _, w := range within {
		switch kind, isArrow := arrows[w.Op]; {
		case kind&function != 0:
			candidates, targets = t.eval(w.Args[0], nil), w.Args[1:]
		case isArrow:
			candidates, targets = t.product(t.eval(w.Args[0], nil), t.eval(w.Args[1], nil)), nil
		case w.Op == eventb.Pow || w.Op == eventb.Pow1:
			candidates, targets = t.eval(w.Args[0], nil), nil
		}
		if candidates != nil && candidates.list != nil {
			return candidates, targets
		}
	}
	return nil, nil
}

// unlisted makes an unknown set of scalars or of their tuples as a predicate.
func (t *translator) unlisted(name string, of *eventb.Formula) *value {
	var sorts []string
	for _, x := range scalars(t.anyOf(of)) {
		sorts = append(sorts, x.sort)
	}
	if name[0] == '?' || slices.Contains(sorts, "") {
		t.refuse("ranges over sets that are too many to list")
	}
	predicate := t.newSymbol(name + " has")
	t.printf("(declare-fun %s (%s) Bool)", predicate, strings.Join(sorts, " "))
	return t.set(of, func(x *value) term {
		var args []term
		for _, part := range scalars(x) {
			args = append(args, part.term)
		}
		return t.call("Bool", predicate, args...)
	}, nil)
}

func scalars(x *value) []*value {
	if x.left == nil {
		return []*value{x}
	}
	return append(scalars(x.left), scalars(x.right)...)
}

// show writes a value in Event-B, if ask gives a literal for each of its terms. It asks for all that it may need.
func show(x *value, ask func(term) term) (text string, ok bool) {
	switch {
	case x.left != nil:
		left, leftOK := show(x.left, ask)
		right, rightOK := show(x.right, ask)
		if x.right.left != nil {
			right = "(" + right + ")"
		}
		return left + " ↦ " + right, leftOK && rightOK
	case x.has == nil:
		answer := ask(x.term)
		if n := number(answer); n != nil {
			return strings.Replace(n.String(), "-", "−", 1), true
		}
		if answer == yes || answer == no {
			return strings.ToUpper(answer), true
		}
		return strings.Trim(answer, "|#"), isLiteral(answer)
	case x.list == nil:
		return "", false
	}
	var members []string
	ok = true
	for _, m := range x.list() {
		member, known := show(m.value, ask)
		when := ask(m.when)
		if ok = ok && (when == no || when == yes && known); when == yes && !slices.Contains(members, member) {
			members = append(members, member)
		}
	}
	if members == nil {
		return "∅", ok
	}
	return "{" + strings.Join(members, ", ") + "}", ok
}
