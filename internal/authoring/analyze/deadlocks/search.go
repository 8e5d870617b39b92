package deadlocks

import (
	"context"
	"fmt"
	"slices"

	"github.com/plcmon/plcmon/internal/authoring/analyze/internal/zone"
	"github.com/plcmon/plcmon/internal/authoring/process"
)

// search visits the states that some processes can reach, nearest first. Clocks count in the group's unit.
type search struct {
	rules
	// suspects are the places at which no deadlock has been found yet.
	suspects  map[*process.Place]bool
	deadlocks []deadlock

	byKey     map[string]*location
	locations []*location
	queue     []*node
	nodes     int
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

func newSearch(r rules, suspects []*process.Place) *search {
	s := &search{rules: r, suspects: map[*process.Place]bool{}, byKey: map[string]*location{}}
	for _, place := range suspects {
		s.suspects[place] = true
	}
	return s
}

// run searches until each suspect is confirmed, or through all states if loops are wanted.
func (s *search) run(ctx context.Context, maxStates int, forLoops bool) error {
	start := s.locate(s.start())
	s.add(&node{location: start, zone: zone.Origin().Select(make([]int, len(start.clocks)))})
	for ; len(s.queue) > 0 && (forLoops || len(s.suspects) > 0); s.queue = s.queue[1:] {
		if ctx.Err() != nil {
			return fmt.Errorf("the analysis was stopped: %w", context.Cause(ctx))
		}
		if s.nodes > maxStates {
			return fmt.Errorf("the search needs more than %d states; raise --max-states", maxStates)
		}
		s.expand(s.queue[0], forLoops)
	}
	return nil
}

func (s *search) locate(st state) *location {
	key := st.key()
	if s.byKey[key] == nil {
		l := &location{state: st, clocks: st.clocks(), limits: st.limits()}
		l.edges, l.urgent = s.edges(st)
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

// add lets time pass at a node, and keeps it if it is new.
func (s *search) add(n *node) {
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
	s.nodes++
	s.findDeadlocks(n)
}

func (s *search) expand(n *node, forLoops bool) {
	for _, e := range n.edges {
		z := n.zone
		if w := e.Window; w != nil {
			z = z.Within(n.index(w.Clock), s.Units(w.Least), s.Units(w.Most))
		} else if e.External {
			z = s.below(n.location, z, 1)
		}
		if z.Empty() {
			continue
		}
		for _, m := range s.moves(n.state, e) {
			target := s.locate(m.to)
			m.to = target.state
			from := make([]int, len(target.clocks))
			for k, clock := range target.clocks {
				if !m.resets(clock) {
					from[k] = n.index(clock)
				}
			}
			s.add(&node{target, z.Select(from), n, m})
			if forLoops && n == n.first && !e.External && (e.Window == nil || e.Window.Least == 0) {
				n.instant = append(n.instant, arc{m, target})
			}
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
