// Package eventbtest evaluates formulas on small finite sets, and runs machines at random.
// It is for tests, and shares no code with the refinements, the obligations or the monitors that it checks.
package eventbtest

import (
	"slices"
	"strconv"
	"strings"
)

// Value is a number, a truth value, a member of a carrier set, a pair or a set.
type Value struct {
	// Text is the same for two values only if they are equal.
	Text string
	// Int is a number, 1 for TRUE, or a member's place in its carrier set, counted from 1.
	Int int
	// Items are the two sides of a pair, or the members of a set in the order of their Text.
	Items []Value
}

func (v Value) String() string { return v.Text }

// Int returns a number.
func Int(n int) Value { return Value{Text: strconv.Itoa(n), Int: n} }

// Bool returns TRUE or FALSE.
func Bool(b bool) Value {
	if b {
		return Value{Text: "TRUE", Int: 1}
	}
	return Value{Text: "FALSE"}
}

// Pair returns a ↦ b.
func Pair(a, b Value) Value {
	return Value{Text: "(" + a.Text + "↦" + b.Text + ")", Items: []Value{a, b}}
}

// Set returns the set of some members.
func Set(members ...Value) Value {
	members = slices.Clone(members)
	slices.SortFunc(members, compare)
	return sorted(slices.CompactFunc(members, Value.Equal))
}

func sorted(members []Value) Value {
	texts := make([]string, len(members))
	for i, m := range members {
		texts[i] = m.Text
	}
	return Value{Text: "{" + strings.Join(texts, ",") + "}", Items: members}
}

// Carrier returns a set whose members are called name1, name2 and so on.
func Carrier(name string, size int) Value {
	members := make([]Value, size)
	for i := range members {
		members[i] = Value{Text: name + strconv.Itoa(i+1), Int: i + 1}
	}
	return Set(members...)
}

func compare(a, b Value) int { return strings.Compare(a.Text, b.Text) }

// Equal compares two values of one type.
func (v Value) Equal(w Value) bool { return v.Text == w.Text }

// Has reports whether the set v has a member.
func (v Value) Has(member Value) bool {
	_, found := slices.BinarySearchFunc(v.Items, member, compare)
	return found
}

// Image returns what the relation v ties to x.
func (v Value) Image(x Value) []Value {
	return v.where(func(p Value) bool { return p.Items[0].Equal(x) }).side(1).Items
}

func (v Value) where(keep func(Value) bool) Value {
	var members []Value
	for _, m := range v.Items {
		if keep(m) {
			members = append(members, m)
		}
	}
	return sorted(members)
}

func (v Value) each(change func(Value) Value) Value {
	members := make([]Value, len(v.Items))
	for i, m := range v.Items {
		members[i] = change(m)
	}
	return Set(members...)
}

func (v Value) all(is func(Value) bool) bool {
	return !slices.ContainsFunc(v.Items, func(m Value) bool { return !is(m) })
}

// side is the domain of a relation for 0, and its range for 1.
func (v Value) side(i int) Value { return v.each(func(p Value) Value { return p.Items[i] }) }

// join collects what combine makes of each member of a with each member of b.
func join(a, b Value, combine func(x, y Value) (Value, bool)) Value {
	var members []Value
	for _, x := range a.Items {
		for _, y := range b.Items {
			if m, ok := combine(x, y); ok {
				members = append(members, m)
			}
		}
	}
	return Set(members...)
}

func union(sets ...Value) Value {
	var members []Value
	for _, s := range sets {
		members = append(members, s.Items...)
	}
	return Set(members...)
}

func intersection(sets ...Value) Value {
	need(len(sets) > 0, "an intersection of no sets")
	return sets[0].where(func(m Value) bool { return Value{Items: sets}.all(func(s Value) bool { return s.Has(m) }) })
}

func product(a, b Value) Value {
	return join(a, b, func(x, y Value) (Value, bool) { return Pair(x, y), true })
}

func subsets(of Value) Value {
	if len(of.Items) > 16 {
		panic("too many subsets of " + of.Text)
	}
	all := []Value{Set()}
	for _, m := range of.Items {
		for _, without := range all {
			all = append(all, union(without, Set(m)))
		}
	}
	return Set(all...)
}

func interval(from, to int) Value {
	var members []Value
	for n := from; n <= to; n++ {
		members = append(members, Int(n))
	}
	return Set(members...)
}
