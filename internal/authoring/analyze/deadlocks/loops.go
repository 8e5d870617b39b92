package deadlocks

import (
	"slices"

	"github.com/plcmon/plcmon/internal/authoring/process"
	"github.com/plcmon/plcmon/internal/lang/ears"
)

// loop is a cycle of moves, none of which bounds a clock from below or waits for the environment.
// No value of the clocks can stop such moves, so the cycle shows in the locations alone.
type loop struct {
	from  *location
	moves []move
	// sentences are those that keep it going.
	sentences []*ears.Sentence
}

// findLoops adds one loop after another, each without the sentences of those before.
func (s *search) findLoops() {
	var last loop
	reported := func(a arc) bool {
		return slices.ContainsFunc(a.edges[0].Sentences, func(tag *ears.Sentence) bool { return s.looping[tag] }) ||
			slices.ContainsFunc(last.moves, func(m move) bool { return &m.edges[0] == &a.edges[0] })
	}
	for len(s.cyclic) > 0 {
		for _, at := range s.locations {
			at.instant = slices.DeleteFunc(at.instant, reported)
		}
		endless := process.Endless(s.locations, func(l *location) (next []*location) {
			for _, a := range l.instant {
				next = append(next, a.target)
			}
			return next
		})
		if len(endless) == 0 {
			return
		}
		l := loop{from: onCycle(endless)}
		l.moves = shortestCycle(l.from)
		for _, m := range l.moves {
			for _, e := range m.edges {
				l.sentences = append(l.sentences, e.Sentences...)
			}
		}
		l.sentences = s.Cyclic(slices.DeleteFunc(l.sentences, takesTime))
		s.loops, last = append(s.loops, l), l
		s.account(l.sentences)
	}
}

// account notes that some sentences are in a loop.
func (s *search) account(sentences []*ears.Sentence) {
	for _, member := range sentences {
		s.looping[member] = true
	}
	s.cyclic = s.Cyclic(slices.DeleteFunc(s.cyclic, func(c *ears.Sentence) bool { return s.looping[c] }))
}

// onCycle walks among the locations that have a way on, until it comes to one again.
func onCycle(endless []*location) *location {
	unvisited := map[*location]bool{}
	for _, l := range endless {
		unvisited[l] = true
	}
	at := endless[0]
	for unvisited[at] {
		unvisited[at] = false
		for _, a := range at.instant {
			if _, goesOn := unvisited[a.target]; goesOn {
				at = a.target
				break
			}
		}
	}
	return at
}

// shortestCycle returns the moves from a location that is on a cycle back to it.
func shortestCycle(from *location) (moves []move) {
	type origin struct {
		move
		source *location
	}
	cameBy := map[*location]origin{}
	for queue := []*location{from}; cameBy[from].source == nil; queue = queue[1:] {
		for _, a := range queue[0].instant {
			if cameBy[a.target].source == nil {
				cameBy[a.target], queue = origin{a.move, queue[0]}, append(queue, a.target)
			}
		}
	}
	for at := from; moves == nil || at != from; at = cameBy[at].source {
		moves = append(moves, cameBy[at].move)
	}
	slices.Reverse(moves)
	return moves
}
