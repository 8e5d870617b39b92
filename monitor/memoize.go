package monitor

import (
	"encoding/binary"
	"slices"
	"time"
)

// Tables stop growing at these sizes. What they lack is then stepped member by member.
const (
	maxStates  = 256 // of one table
	maxPending = 64  // of one state

	// All tables together have this many bytes, and this many more for each requirement.
	tableRoom, roomPerRequirement = 4 << 20, 2 << 10
	// About what the parts take.
	stateSize, transitionSize, partSize = 200, 64, 64
)

// fold moves the state of the members, just stepped, into c. It reports whether the table has a place for it.
func (m *Monitor) fold(c *cluster) bool {
	s := &m.sketch
	s.memory, s.shapes, s.pending = s.memory[:0], s.shapes[:0], s.pending[:0]
	for i, r := range c.members {
		b, shape, ok := r.onlyBatch()
		if !ok || r.blind || r.failing || m.hasOpenMemory(r) {
			return false
		}
		shape.metAtFinal = r.timed && r.metAtFinal
		s.shapes = append(s.shapes, shape)
		if b != nil {
			c.slots[i] = slot{moments: b.first, weight: b.weight - truth(shape.growing)*m.now.Scan}
			m.sketchTimers(uint8(i), r, shape.phase, b.first)
		}
		m.sketchMemory(r)
	}
	if c.state = m.intern(c, s); c.state == nil {
		return false
	}
	c.seen = m.now.Scan
	return true
}

// hasOpenMemory reports whether the unseen past can still reach a later scan of r. No table covers that.
func (m *Monitor) hasOpenMemory(r *requirement) bool {
	for _, in := range r.remembering {
		if in.op == opOnDelay && m.holds(in.dst) {
			m.cells[in.dst+2] = cell{} // its length is fixed, so when it may have begun no longer matters
		}
		if m.cells[in.dst+register(in.op.cells()-1)].doubt != certain {
			return true
		}
	}
	return false
}

// onlyBatch returns the open obligations, or nil. It reports false if they have more than one future.
func (r *requirement) onlyBatch() (*batch, shape, bool) {
	for phase := range phases {
		b, ripe := &r.ripe[phase], true
		if queued := r.queues[phase].batches; len(queued) > 0 {
			b, ripe = &queued[0], false
		}
		if b.members > 0 {
			growing := r.triggered && r.fresh.next < phases && r.fresh.ripe
			return b, shape{phase: phase, ripe: ripe, growing: growing}, b.members == 1 && b.lead == 0 && b.weight == r.open
		}
	}
	return nil, shape{phase: phases}, true
}

func (m *Monitor) sketchTimers(member uint8, r *requirement, phase nextPhase, o obligation) {
	s := &m.sketch
	for i := range r.timersOf[phase] {
		if t := &r.timersOf[phase][i]; !m.hasExpired(t, o) {
			length := m.cells[t.length].word - int64(t.shift)
			s.pending = append(s.pending, countdown{member: member, clock: t.clock, countsScans: t.countsScans, length: length})
		}
	}
	if phase == overdue {
		s.pending = append(s.pending, countdown{member: member, clock: sinceDelay, length: int64(r.grace)})
	}
}

func (m *Monitor) sketchMemory(r *requirement) {
	s := &m.sketch
	for _, in := range r.remembering {
		remembered := m.cells[in.dst+1]
		if in.op == opOnDelay {
			if remembered.word = 0; remembered.doubt == certain && !m.holds(in.dst) {
				s.pending = append(s.pending, countdown{inCell: true, since: in.dst + 1, length: m.cells[in.b].word - m.cells[in.c].word})
			}
		}
		s.memory = append(s.memory, remembered)
	}
}

// intern returns the state of c's table that is like s. It makes one if there is room, and returns nil if not.
func (m *Monitor) intern(c *cluster, s *state) *state {
	key := m.key[:0]
	for _, remembered := range s.memory {
		key = append(key, byte(remembered.word)|byte(remembered.doubt)<<1)
	}
	for _, shape := range s.shapes {
		key = append(key, byte(shape.phase)<<3|byte(truth(shape.metAtFinal))<<2|byte(truth(shape.ripe))<<1|byte(truth(shape.growing)))
	}
	for _, d := range s.pending {
		key = append(key, d.member, byte(d.clock)<<2|byte(truth(d.inCell))<<1|byte(truth(d.countsScans)))
		key = binary.AppendVarint(binary.AppendVarint(key, int64(d.since)), d.length)
	}
	m.key = key
	known, inputs := c.table.states[string(key)], 1<<len(c.signals)
	if known != nil || len(c.table.states) >= maxStates || m.room <= 0 || len(s.pending) > maxPending {
		return known
	}
	if c.table.states == nil {
		c.table.states = map[string]*state{}
	}
	m.room -= stateSize + inputs*transitionSize + (len(s.pending)+len(s.memory))*partSize
	known = &state{next: make([]transition, inputs), memory: slices.Clone(s.memory), shapes: slices.Clone(s.shapes), pending: slices.Clone(s.pending)}
	c.table.states[string(key)] = known
	return known
}

// unfold hands the state of c, as of a scan, back to its members.
func (m *Monitor) unfold(c *cluster, at Moment) {
	s := c.state
	c.last.slept += at.Scan - c.seen
	c.state = nil
	memory := s.memory
	for i, r := range c.members {
		for _, in := range r.remembering {
			if m.cells[in.dst+1].doubt = memory[0].doubt; in.op != opOnDelay {
				m.cells[in.dst+1].word = memory[0].word
			}
			memory = memory[1:]
		}
		r.clear()
		r.seen, r.triggered, r.metAtFinal = at, false, s.shapes[i].metAtFinal
		if shape := s.shapes[i]; shape.phase != phases {
			b := batch{first: c.slots[i].moments, members: 1, weight: c.slots[i].weight + truth(shape.growing)*at.Scan}
			for clock := shape.phase + 1; clock < phases; clock++ {
				b.first[clock] = Never()
			}
			r.open = b.weight
			r.file(&b, outcome{next: shape.phase, ripe: shape.ripe})
		}
	}
}

// memoize notes the step that the members have just taken, from one state to the present one.
func (m *Monitor) memoize(c *cluster, from *state, e event) {
	var t *transition
	switch {
	case m.room <= 0:
		return
	case e.expired == 0:
		t = &from.next[e.input]
	case len(from.expiring) < 4*len(from.next):
		t = &transition{}
		from.expiring = append(from.expiring, expiry{e, t})
		m.room -= transitionSize + partSize
	default:
		return
	}
	c.table.taken = append(c.table.taken, t)
	t.to, t.input, t.soonest = c.state, e.input, Moment{Scan: never, Time: never}
	var actions []action
	remembered := 0
	for i, r := range c.members {
		t.triggered |= uint16(truth(r.triggered)) << i
		t.reacted |= uint16(truth(r.triggered && r.fresh.next == reacted)) << i
		actions = r.appendActions(actions, uint8(i), from.shapes[i], t.to.shapes[i])
		if after := t.to.shapes[i]; after.phase != phases && !r.staysOpen(from.shapes[i]) {
			t.opens |= 1 << i
			t.growing |= uint16(truth(after.growing)) << i
		}
		for _, in := range r.remembering {
			if in.op == opOnDelay && from.memory[remembered].doubt != certain && t.to.memory[remembered].doubt == certain {
				actions = append(actions, action{verb: startOnDelay, since: in.dst + 1})
			}
			remembered++
		}
	}
	for _, d := range t.to.pending {
		switch {
		case !d.isStartedBy(t.opens, actions):
		case d.countsScans:
			t.soonest.Scan = min(t.soonest.Scan, d.length)
		default:
			t.soonest.Time = min(t.soonest.Time, time.Duration(d.length))
		}
	}
	if actions != nil {
		t.actions = &actions
	}
	m.room -= partSize + cap(actions)*partSize/4
	t.steady = t.to == from && t.actions == nil && t.opens == 0
}

// staysOpen reports whether this scan has left an obligation in the slot of r that was there before.
func (r *requirement) staysOpen(before shape) bool {
	return before.phase != phases && r.carried.next < phases
}

// appendActions says what this scan has done to the obligations that were in the slot of r.
func (r *requirement) appendActions(actions []action, member uint8, before, after shape) []action {
	add := func(v verb, reached [3]bool) {
		actions = append(actions, action{verb: v, member: member, reached: reached})
	}
	staysOpen, reacts, none := r.staysOpen(before), before.phase != phases && r.carried.next == reacted, [3]bool{}
	if (staysOpen || reacts) && r.carried.reached != none {
		add(reachMoments, r.carried.reached)
	}
	if before.growing && (reacts || staysOpen && !after.growing) {
		add(stopGrowing, none)
	}
	if reacts {
		add(countReaction, none)
	}
	if r.bounced && r.timed {
		add(noteBounce, none)
	}
	if staysOpen && after.growing && !before.growing {
		add(startGrowing, none)
	}
	return actions
}

func (d *countdown) isStartedBy(opens uint16, actions []action) bool {
	return !d.inCell && opens>>d.member&1 == 1 || slices.ContainsFunc(actions, func(a action) bool {
		if d.inCell {
			return a.verb == startOnDelay && a.since == d.since
		}
		return a.member == d.member && a.reached[d.clock]
	})
}
