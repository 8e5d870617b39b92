package monitor

import (
	"math/bits"
	"slices"
	"time"
)

// A table is a cluster's automaton, as far as it is known. As in package regexp, it is built lazily: each transition
// is learnt by watching the members take that step once (see memoize.go), so the table holds no rule of its own.
//
// It covers the scans at which every member is sighted, reads nothing open, does not fail, and has obligations of one future at most.
// The moments of those are kept in a slot, apart from the state.
type table struct {
	states map[string]*state
	taken  []*transition
}

// A state is all that the members remember, but for moments and counts.
type state struct {
	next     []transition // by input, while no timer expires
	expiring []expiry
	pending  []countdown

	memory []cell // of PREV and TON
	shapes []shape
}

// A shape is what is in a member's slot.
type shape struct {
	phase nextPhase // phases if nothing is
	ripe  bool
	// growing is set while each scan adds an obligation. The slot's weight then leaves out the scan's number.
	growing bool
	// metAtFinal is the member's, if it is timed.
	metAtFinal bool
}

type slot struct {
	moments obligation // those that its phase has not reached mean nothing
	weight  int64
	_       int64 // to fill a line of the cache
}

// A countdown is a timer that has not expired. It runs from a moment of a slot, or else from the time in a cell.
type countdown struct {
	length      int64
	since       register
	member      uint8
	clock       clock
	inCell      bool
	countsScans bool
}

type event struct {
	input   uint32
	expired uint64 // a bit for each of the state's pending timers
}

type expiry struct {
	event
	*transition
}

// A transition fills one line of the processor's cache, and most need no other memory to be taken.
type transition struct {
	to *state // nil until it is learnt
	// scans counts its uses since the results were brought up to date, and slept the scans that the cluster then slept through.
	scans, slept int64
	// soonest is how long the shortest timers that it starts run.
	soonest Moment
	actions *[]action // or nil

	// These have a bit for each member whose slot gets a new obligation after the actions, and for each of those that is growing.
	opens, growing uint16
	// These have a bit for each member that is triggered, and for each that reacts at once.
	triggered, reacted uint16

	input uint32
	// steady is set if it leads back to its own state and does nothing, so that a cluster can sleep on it.
	steady bool
	// settles is set once it is known that the same input then finds a steady transition.
	settles bool
}

type action struct {
	verb    verb
	member  uint8
	reached [3]bool
	since   register
}

type verb uint8

const (
	reachMoments verb = iota
	startGrowing
	stopGrowing
	countReaction
	noteBounce
	startOnDelay
)

func (s *state) on(e event) *transition {
	if e.expired == 0 && int(e.input) < len(s.next) && s.next[e.input].to != nil {
		return &s.next[e.input]
	}
	if at := slices.IndexFunc(s.expiring, func(x expiry) bool { return x.event == e }); at >= 0 {
		return s.expiring[at].transition
	}
	return nil
}

// stepAwake takes each cluster that is awake through the present scan.
func (m *Monitor) stepAwake() {
	for word, members := range m.awake {
		m.awake[word] = 0
		for ; members != 0; members &= members - 1 {
			c := &m.clusters[word*64+bits.TrailingZeros64(members)]
			if s := c.state; s != nil && int(c.input) < len(s.next) && s.next[c.input].to != nil {
				m.take(c, &s.next[c.input])
			} else {
				m.stepSlowly(c)
			}
		}
	}
}

func (m *Monitor) take(c *cluster, t *transition) {
	now := m.now
	c.last.slept += now.Scan - 1 - c.seen
	t.scans++
	c.state, c.last, c.seen = t.to, t, now.Scan
	if t.actions != nil {
		m.act(c, *t.actions)
	}
	for opens := uint32(t.opens); opens != 0; opens &= opens - 1 {
		member := bits.TrailingZeros32(opens)
		s := &c.slots[member]
		s.moments[sinceTrigger], s.moments[sinceFinal], s.moments[sinceDelay] = now, now, now
		s.weight = 1 - int64(uint32(t.growing)>>member&1)*now.Scan
	}
	// What is planned lies ahead, and without a sign the way there cannot overflow.
	if uint64(t.soonest.Time) < uint64(c.due.Time-now.Time) || t.soonest.Scan < c.due.Scan-now.Scan {
		m.plan(c, Moment{Scan: later(now.Scan, t.soonest.Scan), Time: later(now.Time, t.soonest.Time)})
	}
	if !t.settles {
		if t.settles = t.repeat().steady; !t.settles {
			m.wake(c.id)
		}
	}
}

// repeat is the transition that follows t if the input stays the same.
func (t *transition) repeat() *transition { return &t.to.next[t.input] }

// later adds a length, which may be never.
func later[T int64 | time.Duration](from, length T) T {
	if length == never || from > 0 && length > never-from {
		return never
	}
	return from + length
}

func (m *Monitor) act(c *cluster, actions []action) {
	for _, a := range actions {
		switch s, now := &c.slots[a.member], m.now; a.verb {
		case reachMoments:
			for clock, reached := range a.reached {
				if reached {
					s.moments[clock] = now
				}
			}
		case startGrowing:
			s.weight -= now.Scan - 1
		case stopGrowing:
			s.weight += now.Scan - 1
		case countReaction:
			r := c.members[a.member]
			r.result.Reactions += s.weight
			m.noteReaction(r, wait{s.moments[sinceTrigger].Scan, s.moments[sinceFinal].Time})
		case noteBounce:
			c.members[a.member].lastBounce = now.Time
		case startOnDelay:
			m.cells[a.since].word = int64(now.Time)
		}
	}
}

// review returns which of the pending timers have expired, and plans for the others.
func (m *Monitor) review(c *cluster) (expired uint64) {
	next := Moment{Scan: never, Time: never}
	for i := range c.state.pending {
		due := m.dueOf(c, &c.state.pending[i])
		if due.Time <= m.now.Time || due.Scan <= m.now.Scan {
			expired |= 1 << i
		} else {
			next = next.earlier(due)
		}
	}
	m.plan(c, next)
	return expired
}

func (m *Monitor) dueOf(c *cluster, d *countdown) Moment {
	start := c.slots[d.member].moments[d.clock]
	if d.inCell {
		start.Time = time.Duration(m.cells[d.since].word)
	}
	if d.countsScans {
		return Moment{Scan: later(start.Scan, d.length), Time: never}
	}
	return Moment{Scan: never, Time: later(start.Time, time.Duration(d.length))}
}

// tally adds the counts of the table to the members' results.
func (c *cluster) tally() {
	for _, t := range c.table.taken {
		t.repeat().scans += t.slept
		t.slept = 0
	}
	for _, t := range c.table.taken {
		for i, r := range c.members {
			r.result.Triggers += t.scans * int64(t.triggered>>i&1)
			r.result.Reactions += t.scans * int64(t.reacted>>i&1)
		}
		t.scans = 0
	}
}
