package states_test

import (
	"fmt"
	"slices"

	"github.com/plcmon/plcmon/internal/lang/mostml"
)

// kripke is a model's states as the textbook has them. It shares nothing with the search.
type kripke struct {
	states []mostml.Values
	next   [][]int
	// breached says that some step gives no valid value. Such steps are left out.
	breached bool
}

func unfold(m *mostml.Model) *kripke {
	k := &kripke{states: []mostml.Values{m.Initial()}}
	seen := map[string]int{fmt.Sprint(m.Initial()): 0}
	for i := 0; i < len(k.states); i++ {
		k.next = append(k.next, nil)
		for _, signal := range m.Inputs() {
			values, applied := m.Step(k.states[i], signal)
			if slices.ContainsFunc(applied, func(rule *mostml.Rule) bool { _, valid := rule.Apply(k.states[i]); return !valid }) {
				k.breached = true
				continue
			}
			key := fmt.Sprint(values)
			if _, known := seen[key]; !known {
				seen[key], k.states = len(k.states), append(k.states, values)
			}
			if !slices.Contains(k.next[i], seen[key]) {
				k.next[i] = append(k.next[i], seen[key])
			}
		}
	}
	return k
}

func (k *kripke) meets(g mostml.Guard, state int) bool {
	return g.Holds(k.states[state], mostml.NoSignal)
}

func table(size int, f func(int) bool) []bool {
	all := make([]bool, size)
	for i := range all {
		all[i] = f(i)
	}
	return all
}

func fixpoint(size int, start bool, f func(i int, z []bool) bool) []bool {
	z := table(size, func(int) bool { return start })
	for {
		again := table(size, func(i int) bool { return f(i, z) })
		if slices.Equal(again, z) {
			return z
		}
		z = again
	}
}

func some(nodes []int, z []bool) bool {
	return slices.ContainsFunc(nodes, func(n int) bool { return z[n] })
}

// ctl iterates an operator's defining equation.
func (k *kripke) ctl(o mostml.Operator, x []bool) []bool {
	step := func(i int, z []bool) bool {
		if o.Paths == mostml.SomePath {
			return some(k.next[i], z)
		}
		return !slices.ContainsFunc(k.next[i], func(n int) bool { return !z[n] })
	}
	switch o.Time {
	case mostml.Globally:
		return fixpoint(len(x), true, func(i int, z []bool) bool { return x[i] && step(i, z) })
	case mostml.Future:
		return fixpoint(len(x), false, func(i int, z []bool) bool { return x[i] || step(i, z) })
	}
	return table(len(x), func(i int) bool { return step(i, x) })
}

// body says where "P -> Inner Q" holds, in CTL.
func (k *kripke) body(p *mostml.Property) []bool {
	inner := k.ctl(p.Inner, table(len(k.states), func(i int) bool { return k.meets(p.Conclusion, i) }))
	return table(len(k.states), func(i int) bool { return !k.meets(p.Premise, i) || inner[i] })
}

func (k *kripke) holds(p *mostml.Property) bool {
	if p.Outer.Paths != mostml.OnePath {
		return k.ctl(p.Outer, k.body(p))[0]
	}
	// The tableau of LTL: a node is a state with a guess at the truth of both operators.
	size := 4 * len(k.states)
	guess := [2]func(int) bool{func(n int) bool { return n&1 != 0 }, func(n int) bool { return n&2 != 0 }}
	operand := [2]func(int) bool{
		func(n int) bool { return k.meets(p.Conclusion, n/4) },
		func(n int) bool { return !k.meets(p.Premise, n/4) || guess[0](n) },
	}
	times := [2]mostml.Time{p.Inner.Time, p.Outer.Time}
	agrees := func(i, from, to int) bool {
		return guess[i](from) == [...]bool{
			mostml.Globally: operand[i](from) && guess[i](to), mostml.Future: operand[i](from) || guess[i](to), mostml.Next: operand[i](to),
		}[times[i]]
	}
	settled := func(i, n int) bool { return times[i] == mostml.Next || guess[i](n) == operand[i](n) }
	next := make([][]int, size)
	for from := range size {
		for _, state := range k.next[from/4] {
			for to := 4 * state; to < 4*state+4; to++ {
				if agrees(0, from, to) && agrees(1, from, to) {
					next[from] = append(next[from], to)
				}
			}
		}
	}
	fair := table(size, func(int) bool { return true })
	for before := []bool(nil); !slices.Equal(before, fair); {
		before = fair
		for i := range 2 {
			reach := fixpoint(size, false, func(n int, z []bool) bool { return fair[n] && (settled(i, n) || some(next[n], z)) })
			fair = table(size, func(n int) bool { return fair[n] && some(next[n], reach) })
		}
	}
	return !fair[0] && !fair[1]
}

// refutedBy reports whether a run is a counterexample as the manual describes it. loop is -1 for a run that ends.
func (k *kripke) refutedBy(p *mostml.Property, body []bool, run []int, loop int) bool {
	last := len(run) - 1
	onRun := &kripke{}
	for i, state := range run {
		onRun.states, onRun.next = append(onRun.states, k.states[state]), append(onRun.next, []int{i + 1})
	}
	onRun.next[last] = []int{loop + 1}
	switch branches := p.Inner.Paths == mostml.SomePath; {
	case p.Outer.Paths == mostml.AllPaths && p.Outer.Time == mostml.Future:
		return loop >= 0 && !some(run, body)
	case p.Outer.Time == mostml.Future || p.Inner.Time == mostml.Future && !branches:
		return loop >= 0 && !onRun.ctl(p.Outer, onRun.body(p))[0]
	case loop >= 0:
		return false
	}
	for i, state := range run {
		if p.Outer.Time == mostml.Next && i != 1 || !k.meets(p.Premise, state) {
			continue
		}
		if p.Inner.Paths == mostml.SomePath && i == last && !body[state] ||
			p.Inner.Paths != mostml.SomePath && !k.meets(p.Conclusion, run[last]) && (p.Inner.Time == mostml.Globally || i == last-1) {
			return true
		}
	}
	return false
}

// fewestSteps tries every run of up to limit steps. It returns limit+1 if none is a counterexample.
func (k *kripke) fewestSteps(p *mostml.Property, limit int) int {
	body, runs := k.body(p), [][]int{{0}}
	for steps := 0; steps <= limit; steps++ {
		var longer [][]int
		for _, run := range runs {
			for loop := -1; loop < steps; loop++ {
				if (loop < 0 || run[loop] == run[steps]) && k.refutedBy(p, body, run, loop) {
					return steps
				}
			}
			for _, to := range k.next[run[steps]] {
				longer = append(longer, append(slices.Clip(run), to))
			}
		}
		runs = longer
	}
	return limit + 1
}
