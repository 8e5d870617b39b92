package states

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/plcmon/plcmon/internal/lang/mostml"
)

// glance is how many states are handled between two looks at the context.
const glance = 1 << 12

// space is the states that a model reaches, and the steps between them.
type space struct {
	*store
	graph
	model *mostml.Model
	// first holds the shortest way to each state.
	first tree
	// stopped says why the search ended early.
	stopped error
	// breaches has, for each rule that leaves its range or divides by zero, the nearest state in which it does.
	// Those steps are missing from the graph.
	breaches map[*mostml.Rule]node
}

// complete reports whether every state and step of the model is known.
func (s *space) complete() bool { return s.stopped == nil && len(s.breaches) == 0 }

// search goes breadth first, so nodes are in the order of their distance from the initial state.
func search(ctx context.Context, m *mostml.Model, maxStates int, progress func(float64)) *space {
	s := &space{store: newStore(m), model: m, breaches: map[*mostml.Rule]node{}}
	maxStates = min(cmp.Or(maxStates, min(defaultMaxStates, defaultMaxWords/s.width)), maxNodes)
	plans := newPlanner(m, s.fields)
	s.starts = []int32{0}

	values := m.Initial()
	base, next := s.pack(values), make([]uint64, s.width)
	_, slot := s.find(base)
	s.reach(base, slot, noNode)
	for n := node(0); int(n) < s.count && s.stopped == nil; n++ {
		if n%glance == 0 {
			progress(float64(s.count) / float64(maxStates))
			if s.stopped = context.Cause(ctx); s.stopped != nil {
				break
			}
		}
		p := plans.planAt(s.unpack(n, values))
		copy(base, s.state(n))
		baseValid := s.apply(p.always, n, values, base)
		for _, move := range p.moves {
			copy(next, base)
			if s.apply(move, n, values, next) && baseValid && !s.link(n, next, maxStates) {
				s.stopped = fmt.Errorf("the state limit of %d was reached; raise --max-states, or narrow the ranges", maxStates)
				break
			}
		}
		if len(s.edges) > maxEdges {
			s.stopped = fmt.Errorf("the limit of %d steps between states was reached; narrow the ranges", maxEdges)
		}
		s.starts = append(roomFor(s.starts, 1), int32(len(s.edges)))
	}
	for len(s.starts) <= s.count {
		s.starts = append(s.starts, int32(len(s.edges)))
	}
	s.table = nil
	return s
}

// apply writes the new values into next. It is false if a rule gives no valid one.
func (s *space) apply(updates []update, from node, values mostml.Values, next []uint64) bool {
	valid := true
	for i := range updates {
		u := &updates[i]
		for k := range u.branches {
			b := &u.branches[k]
			if !allHold(b.checks, values) {
				continue
			}
			if value, ok := b.rule.Apply(values); ok {
				u.field.set(next, value)
			} else {
				if _, known := s.breaches[b.rule]; !known {
					s.breaches[b.rule] = from
				}
				valid = false
			}
			break
		}
	}
	return valid
}

// link adds a step from the state that is being expanded. It is false if that needs one state too many.
func (s *space) link(from node, state []uint64, maxStates int) bool {
	to, slot := s.find(state)
	if to == noNode {
		if s.count >= maxStates {
			return false
		}
		to = s.reach(state, slot, from)
	} else if slices.Contains(s.edges[s.starts[from]:], to) {
		return true
	}
	s.edges = append(roomFor(s.edges, 1), to)
	return true
}

func (s *space) reach(state []uint64, slot int, from node) node {
	var distance int32
	if from != noNode {
		distance = s.first.distance[from] + 1
	}
	s.first.parent, s.first.distance = append(roomFor(s.first.parent, 1), from), append(roomFor(s.first.distance, 1), distance)
	return s.add(state, slot)
}

// where returns the states in which a guard without signals holds.
func (s *space) where(guard mostml.Guard) set {
	found := make(set, s.count)
	for _, term := range guard {
		for n := range node(s.count) {
			state, holds := s.state(n), true
			for i := 0; i < len(term) && holds; i++ {
				holds = term[i].Admits(s.fields[term[i].Variable.Index].get(state))
			}
			found[n] = found[n] || holds
		}
	}
	return found
}
