package mostml

import (
	"fmt"
	"slices"
	"strings"
)

// Comparison relates a variable to a constant.
type Comparison uint8

// The comparisons. Each is beside its opposite.
const (
	Equal Comparison = iota
	NotEqual
	Less
	GreaterOrEqual
	Greater
	LessOrEqual
)

func (c Comparison) opposite() Comparison { return c ^ 1 }

func (c Comparison) String() string { return [...]string{"=", "<>", "<", ">=", ">", "<="}[c] }

// Test is one condition.
type Test struct {
	Variable   *Variable
	Comparison Comparison
	Value      int64
}

// Admits reports whether the test holds when its variable has this value.
func (t Test) Admits(value int64) bool {
	switch t.Comparison {
	case Equal:
		return value == t.Value
	case NotEqual:
		return value != t.Value
	case Less:
		return value < t.Value
	case GreaterOrEqual:
		return value >= t.Value
	case Greater:
		return value > t.Value
	default:
		return value <= t.Value
	}
}

// Bounds returns the least and the greatest value in range that the test may admit.
func (t Test) Bounds() (low, high int64) {
	low, high = t.Variable.Min, t.Variable.Max
	switch t.Comparison {
	case Equal:
		return max(low, t.Value), min(high, t.Value)
	case Less:
		high = min(high, t.Value-1)
	case LessOrEqual:
		high = min(high, t.Value)
	case Greater:
		low = max(low, t.Value+1)
	case GreaterOrEqual:
		low = max(low, t.Value)
	}
	return low, high
}

func (t Test) String() string {
	return fmt.Sprintf("%s %s %s", t.Variable.Name, t.Comparison, t.Variable.Format(t.Value))
}

// Term holds if all of its tests do.
type Term []Test

// Guard holds if one of its terms does.
type Guard []Term

// Holds evaluates the guard.
func (g Guard) Holds(values Values, signal int64) bool {
	fails := func(t Test) bool {
		if t.Variable.Index < 0 {
			return !t.Admits(signal)
		}
		return !t.Admits(values[t.Variable.Index])
	}
	return slices.ContainsFunc(g, func(term Term) bool { return !slices.ContainsFunc(term, fails) })
}

// Admits reports whether no test of the term excludes this value of v.
func (term Term) Admits(v *Variable, value int64) bool {
	return !slices.ContainsFunc(term, func(t Test) bool { return t.Variable == v && !t.Admits(value) })
}

// overlaps reports whether some values in range meet both guards.
func (g Guard) overlaps(other Guard) bool {
	both := make(Term, 0, 16)
	for _, a := range g {
		for _, b := range other {
			if both = append(append(both[:0], a...), b...); both.possible() {
				return true
			}
		}
	}
	return false
}

func (term Term) possible() bool {
	for _, t := range term {
		low, high := t.Bounds()
		for _, other := range term {
			if other.Variable == t.Variable {
				from, to := other.Bounds()
				low, high = max(low, from), min(high, to)
			}
		}
		// Within the bounds each test excludes one value at most, so this is short.
		for low <= high && !term.Admits(t.Variable, low) {
			low++
		}
		if low > high {
			return false
		}
	}
	return true
}

// isExhaustive reports whether the guard holds for all values in range. It says no once the effort is spent.
func (g Guard) isExhaustive(effort *int) bool {
	if slices.ContainsFunc(g, func(term Term) bool { return len(term) == 0 }) {
		return true
	}
	if len(g) == 0 {
		return false
	}
	// A test of v changes its answer only at its constant, or just above.
	v := g[0][0].Variable
	values := []int64{v.Min}
	for _, t := range slices.Concat(g...) {
		if t.Variable == v {
			values = append(values, min(max(t.Value, v.Min), v.Max), min(max(t.Value+1, v.Min), v.Max))
		}
	}
	slices.Sort(values)
	for _, value := range slices.Compact(values) {
		var rest Guard
		for _, term := range g {
			if term.Admits(v, value) {
				rest = append(rest, slices.DeleteFunc(slices.Clone(term), func(t Test) bool { return t.Variable == v }))
			}
		}
		if *effort -= len(g); *effort < 0 || !rest.isExhaustive(effort) {
			return false
		}
	}
	return true
}

// key is equal for guards that differ only in the order of their parts.
func (g Guard) key() string {
	terms := make([]string, len(g))
	for i, term := range g {
		tests := make([]string, len(term))
		for k, t := range term {
			tests[k] = fmt.Sprint(t.Variable.Index, t.Comparison, t.Value)
		}
		slices.Sort(tests)
		terms[i] = strings.Join(slices.Compact(tests), "&")
	}
	slices.Sort(terms)
	return strings.Join(slices.Compact(terms), "|")
}
