package deadlocks

import (
	"context"
	"fmt"
	"slices"

	"github.com/plcmon/plcmon/internal/authoring/analyze/internal/zone"
	"github.com/plcmon/plcmon/internal/authoring/process"
	"github.com/plcmon/plcmon/internal/lang/ears"
	"github.com/plcmon/plcmon/internal/text/names"
)

const (
	// nearStates are searched nearest first, for short runs. After them the search goes deep,
	// since a deadlock comes only when all parallel branches have ended, in one of very many orders.
	nearStates = 2000
	maxClocks  = 64
)

// search visits the states that a group can reach. Clocks count in the group's unit.
type search struct {
	rules
	// suspects are the places at which no deadlock has been found yet.
	suspects  map[*process.Place]bool
	deadlocks []deadlock
	// cyclic are the sentences that could still make a new loop, and looping those that are in one.
	cyclic  []*ears.Sentence
	looping map[*ears.Sentence]bool
	loops   []loop

	byKey     map[string]*location
	locations []*location
	queue     []*node
	// size counts the nodes. A large one counts as several, so that the limit bounds the memory.
	size    int
	crowded bool // a node had too many clocks
}

// location is a state, and what the search knows of it.
type location struct {
	state
	clocks []process.Clock
	limits []process.Limit
	edges  []*process.Edge
	urgent bool

	first *node
	zones []zone.Zone
	// instant has the moves that need neither time nor the environment.
	instant []arc
}

// arc is a move between locations.
type arc struct {
	move
	target *location
}

// node is a location with values of its clocks, and the way to it.
type node struct {
	*location
	zone   zone.Zone
	parent *node
	move   move
}

// deadlock is a node at which a limit ends while a place must still wait, and no other step is left.
type deadlock struct {
	at    *node
	place *process.Place
	limit process.Limit
}

func newSearch(g *process.Group, suspects []*process.Place) *search {
	s := &search{rules: rules{g}, suspects: map[*process.Place]bool{}, looping: map[*ears.Sentence]bool{}, byKey: map[string]*location{}}
	s.cyclic = g.Cyclic(slices.DeleteFunc(slices.Clone(g.Sentences), takesTime))
	for _, place := range suspects {
		s.suspects[place] = true
	}
	return s
}

// isOver reports whether nothing is left to find.
func (s *search) isOver() bool { return len(s.suspects) == 0 && len(s.cyclic) == 0 }

// run searches until it is over or has seen all states. It looks for loops each time that it has doubled in size.
func (s *search) run(ctx context.Context, maxStates int) error {
	if s.isOver() {
		return nil
	}
	s.add(&node{location: s.locate(s.start())}, zone.Origin())
	for lookAt := nearStates; len(s.queue) > 0 && !s.isOver(); {
		var n *node
		if last := len(s.queue) - 1; s.size < nearStates {
			n, s.queue = s.queue[0], s.queue[1:]
		} else {
			n, s.queue = s.queue[last], s.queue[:last]
		}
		for _, e := range n.edges {
			switch {
			case ctx.Err() != nil:
				return fmt.Errorf("the analysis was stopped: %w", context.Cause(ctx))
			case s.size > maxStates:
				return fmt.Errorf("the search needs more than %s; raise --max-states", names.Count(int64(maxStates), "state"))
			}
			s.follow(n, e)
		}
		if s.size >= lookAt {
			s.findLoops()
			lookAt = 2 * s.size
		}
	}
	if s.crowded {
		return fmt.Errorf("more than %d clocks run at once; analyze fewer sentences together", maxClocks)
	}
	return nil
}

func (s *search) locate(st state) *location {
	key := st.key()
	if s.byKey[key] == nil {
		l := &location{state: st, clocks: st.clocks(), limits: st.limits()}
		l.edges, l.urgent = st.enabled()
		s.byKey[key], s.locations = l, append(s.locations, l)
	}
	return s.byKey[key]
}

// index returns the number that a clock has in the zones of l, or 0 if it is not running.
func (l *location) index(clock process.Clock) int { return slices.Index(l.clocks, clock) + 1 }

// below returns the part of z in which each clock is at least margin below its limits.
func (s *search) below(l *location, z zone.Zone, margin int64) zone.Zone {
	for _, limit := range l.limits {
		z = z.Within(l.index(limit.Clock), 0, s.Units(limit.Most)-margin)
	}
	return z
}

// add gives a node its clocks from those of its parent in z, lets time pass, and keeps it if it is new.
func (s *search) add(n *node, z zone.Zone) {
	if len(n.clocks) > maxClocks {
		s.crowded = true
		return
	}
	from := make([]int, len(n.clocks))
	for k, clock := range n.clocks {
		if n.continues(clock) {
			from[k] = n.parent.index(clock)
		}
	}
	n.zone = z.Select(from)
	if !n.urgent {
		n.zone = s.below(n.location, n.zone.Wait(len(n.clocks)), 0)
	}
	if slices.ContainsFunc(n.zones, func(z zone.Zone) bool { return z.Includes(n.zone) }) {
		return
	}
	if n.first == nil {
		n.first = n
	}
	n.zones = append(slices.DeleteFunc(n.zones, n.zone.Includes), n.zone)
	s.queue = append(s.queue, n)
	s.size += 1 + (len(n.zone.Bounds())+8*len(n.places)+len(n.edges))/128
	s.findDeadlocks(n)
}

// continues reports whether a clock keeps the value that it had before the move to n.
func (n *node) continues(clock process.Clock) bool {
	return n.parent != nil && n.parent.index(clock) > 0 && !n.move.resets(clock)
}

func (s *search) follow(n *node, e *process.Edge) {
	z := n.zone
	if w := e.Window; w != nil {
		z = z.Within(n.index(w.Clock), s.Units(w.Least), s.Units(w.Most))
	} else if e.External {
		z = s.below(n.location, z, 1)
	}
	if z.Empty() {
		return
	}
	for _, m := range s.moves(n.state, e) {
		target := s.locate(m.to)
		m.to = target.state
		s.add(&node{location: target, parent: n, move: m}, z)
		if len(s.cyclic) > 0 && n == n.first && !e.External && (e.Window == nil || e.Window.Least == 0) {
			n.instant = append(n.instant, arc{m, target})
		}
	}
}

func (s *search) findDeadlocks(n *node) {
	if n.urgent || !slices.ContainsFunc(n.places, func(p *process.Place) bool { return s.suspects[p] }) {
		return
	}
	early := n.zone
	for _, e := range n.edges {
		if w := e.Window; w != nil {
			early = early.Within(n.index(w.Clock), 0, s.Units(w.Least)-1)
		}
	}
	for _, place := range n.places {
		for _, limit := range place.Limits {
			if most := s.Units(limit.Most); s.suspects[place] && !early.Within(n.index(limit.Clock), most, most).Empty() {
				s.deadlocks = append(s.deadlocks, deadlock{n, place, limit})
				delete(s.suspects, place)
			}
		}
	}
}
