package deadlocks

import (
	"encoding/binary"
	"slices"

	"github.com/plcmon/plcmon/internal/authoring/process"
)

// state is all that the processes remember, apart from their clocks. Its lists are sorted, and do not change.
type state struct {
	places []*process.Place
	// modes has at most one mode of each system.
	modes []*process.Mode
	// entered has the edges whose mode has begun since their process last took a trigger.
	entered []*process.Edge
}

// move is a step of one process, and then the inputs of those that hear it.
type move struct {
	edges []*process.Edge
	to    state
}

// rules says which steps the processes of a group can take.
type rules struct{ *process.Group }

func (r rules) start() (s state) {
	for _, p := range r.Processes {
		s.places = append(s.places, p.Start...)
	}
	slices.SortFunc(s.places, byPlace)
	for _, m := range r.Modes {
		if m.Initial {
			s = r.enter(s, m)
		}
	}
	return s
}

func byPlace(a, b *process.Place) int { return a.ID - b.ID }

func (s state) key() string {
	var key []byte
	for _, p := range s.places {
		key = binary.AppendUvarint(key, uint64(p.ID))
	}
	key = append(key, 0)
	for _, m := range s.modes {
		key = binary.AppendUvarint(key, uint64(m.ID))
	}
	key = append(key, 0)
	for _, e := range s.entered {
		key = binary.AppendUvarint(key, uint64(e.ID))
	}
	return string(key)
}

// limits is the invariant of all branches together.
func (s state) limits() (all []process.Limit) {
	for _, p := range s.places {
		all = append(all, p.Limits...)
	}
	return all
}

// clocks lists those that have a limit. Each other one is reset before it is read again.
func (s state) clocks() (all []process.Clock) {
	for _, l := range s.limits() {
		all = append(all, l.Clock)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// allows reports whether the modes let an edge be taken.
func (s state) allows(e *process.Edge) bool {
	fails := func(test process.ModeTest) bool { return slices.Contains(s.modes, test.Mode) == test.Negated }
	return !slices.ContainsFunc(e.Modes, fails) &&
		(e.Entered == nil || slices.Contains(s.entered, e) && slices.Contains(s.modes, e.Entered))
}

// enabled returns the steps that the processes can begin in s, if their clocks allow.
// If one of them has no window, time cannot pass, and the environment has to wait.
func (s state) enabled() (all []*process.Edge, urgent bool) {
	for _, place := range s.places {
		if isPrivate(place) {
			return place.Edges, true
		}
		for _, e := range place.Edges {
			if e.Input == nil && s.allows(e) {
				all, urgent = append(all, e), urgent || e.Window == nil && !e.External
			}
		}
	}
	if urgent {
		all = slices.DeleteFunc(all, func(e *process.Edge) bool { return e.External })
	}
	return all, urgent
}

// isPrivate reports whether the steps at a place take no time and concern no other branch, so that they may as well come first.
// That spares the search each order of many parallel responses. A process with inputs is left out: while it is busy, it misses them.
func isPrivate(place *process.Place) bool {
	shared := func(e *process.Edge) bool {
		return e.Window != nil || e.Output != nil || e.Enters != nil || e.Modes != nil
	}
	listens := func(e *process.Edge) bool { return e.Input != nil || e.Entered != nil }
	rest := place.Process.Rest
	return place != rest && !slices.ContainsFunc(place.Edges, shared) && !slices.ContainsFunc(rest.Edges, listens)
}

// moves returns the results of an edge. An output goes to each process that waits for it, and needs none.
func (r rules) moves(s state, e *process.Edge) []move {
	moves := []move{{[]*process.Edge{e}, r.take(s, e)}}
	if e.Output == nil {
		return moves
	}
	for _, place := range moves[0].to.places {
		if !slices.ContainsFunc(place.Edges, func(input *process.Edge) bool { return input.Input == e.Output }) {
			continue
		}
		var next []move
		for _, m := range moves {
			before := len(next)
			for _, input := range place.Edges {
				if input.Input == e.Output && m.to.allows(input) {
					next = append(next, move{append(slices.Clone(m.edges), input), r.take(m.to, input)})
				}
			}
			if len(next) == before {
				next = append(next, m)
			}
		}
		moves = next
	}
	return moves
}

// take moves one branch. A branch that ends waits for the others, so the recursion that each of them has happens once.
func (r rules) take(s state, e *process.Edge) state {
	p := e.From.Process
	s.places = append(slices.DeleteFunc(slices.Clone(s.places), func(place *process.Place) bool { return place == e.From }), e.To...)
	if !slices.ContainsFunc(s.places, func(place *process.Place) bool { return place.Process == p }) {
		s.places = append(s.places, p.Rest)
	}
	slices.SortFunc(s.places, byPlace)
	s.entered = slices.DeleteFunc(slices.Clone(s.entered), func(other *process.Edge) bool { return other.From == e.From })
	if e.Enters != nil {
		return r.enter(s, e.Enters)
	}
	return s
}

func (r rules) enter(s state, m *process.Mode) state {
	if slices.Contains(s.modes, m) {
		return s
	}
	s.modes = append(slices.DeleteFunc(slices.Clone(s.modes), func(other *process.Mode) bool { return other.System == m.System }), m)
	slices.SortFunc(s.modes, func(a, b *process.Mode) int { return a.ID - b.ID })
	var entered []*process.Edge
	for _, e := range r.Edges {
		if e.Entered == m || e.Entered != nil && e.Entered.System != m.System && slices.Contains(s.entered, e) {
			entered = append(entered, e)
		}
	}
	s.entered = entered
	return s
}

func (m move) resets(clock process.Clock) bool {
	return slices.ContainsFunc(m.edges, func(e *process.Edge) bool { return slices.Contains(e.Resets, clock) })
}
