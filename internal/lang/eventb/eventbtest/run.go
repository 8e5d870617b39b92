package eventbtest

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"

	b "github.com/plcmon/plcmon/internal/lang/eventb"
)

// Step is an event that happened, and the state after it. That also has the event's parameters.
type Step struct {
	Event string
	State State
}

// Run returns the initialisation of a checked machine and up to length random steps, or fewer if no event can happen.
// given has the carrier sets, and any constants that are not to be chosen at random.
// It is an error if a step breaks an invariant of the machine, or of one that it refines.
func Run(random *rand.Rand, p *b.Project, m *b.Machine, given State, length int) (steps []Step, err error) {
	defer catch(&err)
	r := runner{random, map[*b.Formula][]Value{}}
	var constants []*b.Formula
	var axioms, invariants []b.Clause
	for _, c := range p.Seen(m.Sees...) {
		constants, axioms = append(constants, c.Constants...), append(axioms, c.Axioms...)
	}
	for a := m; a != nil; a = p.Machine(a.Refines) {
		invariants = append(invariants, a.Invariants...)
	}
	state := maps.Clone(given)
	if !r.solve(state, slices.DeleteFunc(constants, func(c *b.Formula) bool { return given[c.Name].Text != "" }), axioms) {
		return nil, errors.New("no constants fit the axioms")
	}
	for len(steps) <= length {
		step := r.step(p, m, state, len(steps) == 0)
		if step.Event == "" {
			break
		}
		steps, state = append(steps, step), step.State
		for _, invariant := range invariants {
			if !state.holds(invariant.Formula) {
				return steps, fmt.Errorf("%s breaks @%s, and leaves %v", step.Event, invariant.Label, state)
			}
		}
	}
	return steps, nil
}

type runner struct {
	*rand.Rand
	values map[*b.Formula][]Value // of each type
}

func (r runner) step(p *b.Project, m *b.Machine, before State, isFirst bool) Step {
	for _, i := range r.Perm(len(m.Events)) {
		e, old := p.Whole(m, m.Events[i]), maps.Clone(before)
		if (e.Name == b.Initialisation) != isFirst || !r.solve(old, e.Parameters, e.Guards) {
			continue
		}
		after := maps.Clone(old)
		for _, a := range e.Actions {
			r.assign(a, old, after)
		}
		return Step{e.Name, after}
	}
	return Step{}
}

func (r runner) assign(a b.Action, old, after State) {
	var primed []*b.Formula
	for i, target := range a.Targets {
		primed = append(primed, &b.Formula{Op: b.Name, Name: target.Name + "'", Type: target.Type})
		if a.Op == b.Becomes {
			after[target.Name] = old.eval(a.Values[i])
		}
	}
	if a.Op == b.Becomes {
		return
	}
	choice, condition := maps.Clone(old), a.Values[0]
	if a.Op == b.BecomesIn {
		condition = b.New(b.In, primed[0], condition)
	}
	need(r.solve(choice, primed, []b.Clause{{Formula: condition}}), Undefined("@"+a.Label+" has no outcome"))
	for i, target := range a.Targets {
		after[target.Name] = choice[primed[i].Name]
	}
}

// solve gives names random values that meet the clauses, if there are any. It tests each clause as early as their order allows.
func (r runner) solve(s State, names []*b.Formula, clauses []b.Clause) bool {
	needs := make([]int, len(clauses)) // how many of the names
	for i, c := range clauses {
		for _, free := range c.Formula.Free() {
			needs[i] = max(needs[i], 1+slices.IndexFunc(names, func(n *b.Formula) bool { return n.Name == free.Name }))
		}
	}
	var try func(name, clause int) bool
	try = func(name, clause int) bool {
		for ; clause < len(clauses) && needs[clause] <= name; clause++ {
			if !s.holds(clauses[clause].Formula) {
				return false
			}
		}
		if name == len(names) {
			return true
		}
		of := names[name].Type
		if r.values[of] == nil {
			r.values[of] = s.eval(of).Items
		}
		return slices.ContainsFunc(r.Perm(len(r.values[of])), func(i int) bool {
			s[names[name].Name] = r.values[of][i]
			return try(name+1, clause)
		})
	}
	return try(0, 0)
}
