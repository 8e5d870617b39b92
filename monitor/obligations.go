package monitor

// A nextPhase is where a scan leaves an obligation: in a phase, or at an end.
type nextPhase uint8

const (
	waiting nextPhase = iota
	reacting
	overdue  // reacting, and its delay has held
	released // or met without a reaction: none is asked for, or an open value may be one
	reacted
	failedInvariant
	failedReaction

	phases = overdue + 1
)

// An outcome is what one scan does to an obligation.
type outcome struct {
	next nextPhase
	// reached says which of its moments is this scan.
	reached [3]bool
	// ripe is set if all the timers that matter to it have expired for good, so that its moments no longer do.
	ripe bool
}

// obligations are the open obligations of a requirement.
type obligations struct {
	queues [phases]queue
	ripe   [phases]batch
	open   int64
}

func (o *obligations) clear() {
	for phase := range phases {
		o.queues[phase].clear()
		o.ripe[phase] = batch{}
	}
	o.open = 0
}

// stepOpen steps every open obligation. Later phases go first, so that none is stepped twice.
func (m *Monitor) stepOpen(r *requirement) {
	for _, phase := range [...]nextPhase{overdue, reacting, waiting} {
		if ripe := &r.ripe[phase]; ripe.members > 0 {
			if r.carried = m.judge(r, phase, ripe.first); r.carried.next != phase {
				m.settle(r, *ripe, r.carried)
				*ripe = batch{}
			}
		}
		// Obligations whose timers read alike share an outcome, and stand together in the queue.
		q := &r.queues[phase]
		for at := (place{}); at.batch < len(q.batches); {
			oldest := q.batches[at.batch].member(at.member)
			out := m.judge(r, phase, oldest)
			r.carried = out
			late := phase == overdue && m.isLate(&r.program, oldest)
			end := q.endOfGroup(at, func(o obligation) bool {
				return (!late || m.isLate(&r.program, o)) && m.hasExpiredAlike(r.timersOf[phase], o)
			})
			if out.next == phase && !out.ripe {
				at = end
			} else {
				at = q.remove(at, end, func(b batch) { m.settle(r, b, out) })
			}
		}
	}
}

// judge returns the outcome of this scan for an obligation, and asks to be woken when that may change.
func (m *Monitor) judge(r *requirement, phase nextPhase, o obligation) outcome {
	if phase == waiting {
		o[sinceFinal] = m.now
	}
	if phase != overdue {
		o[sinceDelay] = m.now
	}
	for i := range r.timers {
		t := &r.timers[i]
		m.cells[t.dst] = cell{word: truth(m.hasExpired(t, o)), doubt: m.cells[t.length].doubt}
	}
	m.run(r.judge)

	out := m.lookUp(&r.program, phase, o)
	r.result.Exercised = r.result.Exercised || m.isTest(&r.program, out)
	if out.next >= phases {
		return out
	}
	out.ripe = out.next != overdue
	if out.next == overdue {
		m.wakeAt(o[sinceDelay].Time, int64(r.grace), 0)
	}
	for i := range r.timersOf[out.next] {
		t := &r.timersOf[out.next][i]
		out.ripe = out.ripe && t.constant && m.holds(t.dst)
		switch length := m.cells[t.length].word; {
		case m.holds(t.dst):
		case t.countsScans:
			m.wakeAtScan(o[t.clock].Scan, length)
		default:
			m.wakeAt(o[t.clock].Time, length, t.shift)
		}
	}
	return out
}

// lookUp is the table of docs/language.md: the first line that applies decides.
func (m *Monitor) lookUp(p *program, phase nextPhase, o obligation) outcome {
	out := outcome{next: phase}
	switch {
	case m.mayHold(p.released):
		return outcome{next: released}
	case phase != waiting:
	case m.holds(p.metEarly):
		out.next, out.reached[sinceFinal] = p.whenMet, true
		return out
	case m.mayHold(p.metEarly), m.cells[p.final].doubt == open:
		return outcome{next: released}
	case m.holds(p.final):
		out.next, out.reached[sinceFinal] = reacting, true
	case m.mayHold(p.mayWait):
		return out
	default:
		return outcome{next: failedInvariant}
	}

	if phase != overdue && m.holds(p.delayPassed) {
		out.next, out.reached[sinceDelay] = overdue, true
	}
	late := phase == overdue && m.isLate(p, o) || out.next == overdue && p.ltl && p.tolerance == 0
	switch {
	case m.holds(p.met):
		out.next = p.whenMet
	case m.mayHold(p.met):
		out.next = released
	case late && !p.ltl:
		out.next = failedReaction
	case !m.mayHold(p.mayGoOn):
		out.next = failedInvariant
	case late:
		out.next = failedReaction
	}
	return out
}

// isTest reports whether the obligation just judged has exercised its requirement.
// The flag never falls, so a sleep or a table, which only repeats a step, has nothing to add.
func (m *Monitor) isTest(p *program, out outcome) bool {
	switch {
	case out.next >= reacted || p.whenMet == reacted:
		return out.next >= reacted
	case out.next == waiting:
		return m.holds(p.mayWait) && m.holds(p.premises[sinceTrigger])
	}
	return out.reached[sinceFinal] && m.holds(p.mayGoOn) && m.holds(p.premises[sinceFinal])
}

func (m *Monitor) isLate(p *program, o obligation) bool {
	return m.now.Time-o[sinceDelay].Time >= p.grace
}

func (m *Monitor) hasExpired(t *timer, o obligation) bool {
	at := m.now
	if t.lag > 0 {
		at.Scan = max(at.Scan-t.lag, m.firstScan)
		at.Time = m.recent[at.Scan%int64(len(m.recent))]
	}
	return m.hasExpiredAt(at, t, o)
}

func (m *machine) hasExpiredAt(at Moment, t *timer, o obligation) bool {
	if t.countsScans {
		return at.Scan-o[t.clock].Scan >= m.cells[t.length].word
	}
	return int64(at.Time-o[t.clock].Time+t.shift) >= m.cells[t.length].word
}

// hasExpiredAlike reports whether each timer that has expired for the obligation just judged has for o too.
func (m *Monitor) hasExpiredAlike(timers []timer, o obligation) bool {
	for i := range timers {
		if t := &timers[i]; m.cells[t.dst].word != 0 && !m.hasExpired(t, o) {
			return false
		}
	}
	return true
}

// settle takes a batch to its next phase, or to its end.
func (m *Monitor) settle(r *requirement, b batch, out outcome) {
	for c, reached := range out.reached {
		if reached {
			b.first[c], b.stride[c], b.packed[c] = m.now, Moment{}, false
		}
	}
	if out.reached[sinceFinal] {
		b.lead = 0
		m.noteFinal(r, out.next)
	}
	if out.next == reacted {
		m.wait = wait{min(m.wait.trigger, b.first[sinceTrigger].Scan), min(m.wait.final, b.earliestFinal())}
	}
	r.file(&b, out)
	if out.next > reacted && (m.failure.Kind == "" || b.first[sinceTrigger].Scan < m.failure.Trigger.Scan) {
		m.failure = Violation{
			Requirement: r.result.ID, Kind: Invariant, First: m.now, Last: m.now,
			Trigger: b.first[sinceTrigger], Final: b.first[sinceFinal], Delay: b.first[sinceDelay],
		}
		if out.next == failedReaction {
			m.failure.Kind = Reaction
		}
	}
}

func (r *requirement) file(b *batch, out outcome) {
	switch {
	case out.next >= phases:
		r.open -= b.count()
		r.result.Reactions += truth(out.next == reacted) * b.count()
	case out.ripe:
		r.ripe[out.next].absorb(b)
	default:
		r.queues[out.next].push(b, r.pages)
	}
}
