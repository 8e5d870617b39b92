package monitor

import "slices"

// A level trigger with a timer needs a step at each held scan: one obligation opens, and another comes to its end.
// But each of these steps does the same to the next obligation in line. So a copy of the requirement rehearses
// two of them. If both change it alike, then so does each further one, until a timer reaches the end of a batch,
// or a COUNT changes a condition (see trend.go). Like a table, a forecast holds no rule of its own.
const rehearsals = 2

// A trial is a Monitor for rehearsals, which tells nobody of them.
type trial struct {
	Monitor
	trends []trend // beside the cells
}

// A forecast is a requirement after the rehearsals, and what each further scan adds to it.
type forecast struct {
	requirement
	each drift
}

// A drift is the difference that one scan makes to a requirement.
type drift struct {
	batches []batchDrift // in the order of obligations.all
	counts  countsDrift
}

type batchDrift struct {
	first           obligation
	members, weight int64
}

type countsDrift struct{ open, triggers, reactions, blindScans int64 }

func newTrial(m *Monitor) *trial {
	t := &trial{trends: make([]trend, len(m.cells))}
	t.options = Options{Header: m.options.Header, OnTiming: func(Timing) {}}
	t.cells, t.texts = append(slices.Clone(m.cells), make([]cell, scratchCells)...), slices.Clone(m.texts)
	return t
}

// foresee returns how many of the next n held scans are sure to do the same to r. If they are more than the rehearsals, f says what.
func (t *trial) foresee(m *Monitor, r *requirement, n int64, f *forecast) int64 {
	t.position, t.blind, t.spacing, t.recent = m.position, m.blind, m.spacing, append(t.recent[:0], m.recent...)
	for _, signal := range r.signals {
		if t.cells[signal] = m.cells[signal]; int(signal) < len(m.texts) {
			t.texts[signal] = m.texts[signal]
		}
	}
	f.requirement = *r
	t.adopt(&f.requirement, &m.machine, r)
	if !r.blind && m.now.Scan-r.firstScan < int64(len(m.recent)) {
		return 0
	}

	first, ok := t.rehearse(&f.requirement)
	if !ok {
		return 0
	}
	if n = t.steadyScans(&f.requirement, n); n <= rehearsals {
		return 0
	}
	metAtFinal := f.metAtFinal
	if f.each, ok = t.rehearse(&f.requirement); !ok || f.metAtFinal != metAtFinal || f.each.counts != first.counts || !slices.Equal(f.each.batches, first.batches) {
		return 0
	}
	for i, b := range r.all() {
		d := &f.each.batches[i]
		n = gallop(n, func(k int64) bool { return t.isAlikeAfter(k, m.now, r, b, d) })
		if n <= rehearsals {
			return 0
		}
	}
	return n
}

// rehearse steps r, whose queues it copies first, through a held scan.
// It reports false if that would be news to anybody, or if it cannot be repeated.
func (t *trial) rehearse(r *requirement) (d drift, ok bool) {
	before := r.progress
	for phase := range r.queues {
		q := &r.queues[phase]
		q.store = slices.Clone(q.batches)
		q.batches = q.store
	}
	t.before, t.now, t.toReport, t.wait = t.now, t.now.plus(1, t.pace()), t.toReport[:0], wait{never, never}
	t.noteTimes(1)
	t.step(r)
	isTimed := r.timed && !r.failing && t.wait.final < t.now.Time
	if len(t.toReport) > 0 || isTimed || r.history != before.history {
		return d, false
	}
	d.counts = countsDrift{
		r.open - before.open, r.result.Triggers - before.result.Triggers,
		r.result.Reactions - before.result.Reactions, r.result.BlindScans - before.result.BlindScans,
	}
	was, is := before.all(), r.all()
	if len(was) != len(is) {
		return d, false
	}
	for i := range is {
		step, ok := driftBetween(was[i], is[i], t.pace())
		if !ok {
			return d, false
		}
		d.batches = append(d.batches, step)
	}
	return d, true
}

// driftBetween reports false unless each moment of a batch either stays or keeps pace with the scans.
func driftBetween(was, is placed, pace Moment) (d batchDrift, ok bool) {
	if was.phase == is.phase && was.ripe == is.ripe && *was.batch == *is.batch {
		return d, true
	}
	d.members, d.weight = is.members-was.members, is.weight-was.weight
	for c := range d.first {
		d.first[c] = is.first[c].minus(was.first[c])
	}
	return d, was.phase == is.phase && was.ripe == is.ripe && was.lead == is.lead && (d.weight == 0 || is.ripe) &&
		d.first.keepsPace(pace) && was.isPaced(pace) && is.isPaced(pace) && (was.stride == is.stride || was.members == 1 && is.members == 1)
}

// keepsPace reports whether each of these differences is pace or nothing.
func (o obligation) keepsPace(pace Moment) bool {
	return !slices.ContainsFunc(o[:], func(d Moment) bool { return d != pace && d != Moment{} })
}

func (b *batch) isPaced(pace Moment) bool {
	return b.pack == nil && (b.members == 1 || b.stride.keepsPace(pace))
}

// isAlikeAfter reports whether the timers divide b at the next scan after now as they divide it k scans later, when it has drifted.
func (t *trial) isAlikeAfter(k int64, now Moment, r *requirement, b placed, d *batchDrift) bool {
	pace, later := t.pace(), *b.batch
	if later.drift(k, d); later.members < 1 {
		return false
	}
	timers := r.timersOf[b.phase]
	// Being late is one more timer.
	for i := range len(timers) + int(truth(b.phase == overdue)) {
		expired := func(of *batch, after int64) int64 {
			return gallop(of.members, func(member int64) bool {
				if i == len(timers) {
					return now.plus(after, pace).Time-of.member(member)[sinceDelay].Time >= r.grace
				}
				return t.hasExpiredAt(now.plus(after-timers[i].lag, pace), &timers[i], of.member(member))
			})
		}
		// In a batch that keeps pace, all timers move on by one member at each scan. There it matters only when they reach an end.
		atFirst, atLast := expired(b.batch, 1), expired(&later, 1+k)
		if (atFirst == 0) != (atLast == 0) || (atFirst == b.members) != (atLast == later.members) || atFirst != atLast && !b.isPaced(pace) {
			return false
		}
	}
	return true
}

func (b *batch) drift(scans int64, d *batchDrift) {
	for c := range b.first {
		b.first[c] = b.first[c].plus(scans, d.first[c])
	}
	b.members, b.weight = b.members+scans*d.members, b.weight+scans*d.weight
}

// fulfil takes the requirement of f through more scans.
func (t *trial) fulfil(f *forecast, scans int64) {
	for i, b := range f.all() {
		b.drift(scans, &f.each.batches[i])
	}
	d := f.each.counts
	f.open += scans * d.open
	f.result.Triggers += scans * d.triggers
	f.result.Reactions += scans * d.reactions
	f.result.BlindScans += scans * d.blindScans
	if f.seen = f.seen.plus(scans, t.pace()); f.bounced {
		f.lastBounce = f.seen.Time
	}
	t.followTrends(&f.program, scans)
}

// A placed is a batch, and where it is kept.
type placed struct {
	*batch
	phase nextPhase
	ripe  bool
}

func (o *obligations) all() (all []placed) {
	for phase := range phases {
		if o.ripe[phase].members > 0 {
			all = append(all, placed{&o.ripe[phase], phase, true})
		}
		for i := range o.queues[phase].batches {
			all = append(all, placed{&o.queues[phase].batches[i], phase, false})
		}
	}
	return all
}

func (o *obligations) batches() int {
	return len(o.queues[waiting].batches) + len(o.queues[reacting].batches) + len(o.queues[overdue].batches)
}
