package monitor

import (
	"slices"
	"time"

	"github.com/plcmon/plcmon/internal/lang/formula"
)

// A requirement is a program with its state.
//
// It sleeps while each scan would only repeat the last one that it stepped, and accounts for those when it wakes.
type requirement struct {
	program
	progress
	glance
	index    int             // in the Spec
	formulas []*formula.Node // to know it again in another Spec
	timed    bool            // whether its reactions go to OnTiming
	pages    *pages          // the Monitor's
}

// A progress is all that a requirement remembers, but for its cells.
type progress struct {
	obligations
	result   Result
	coverage coverage
	early    earlyReaction

	history   [2]bool // whether each epoch goes on at the next scan
	firstScan int64   // since the last blind one
	timedFrom int64   // the first scan at which a wait can be seen to begin
	// lastBounce is the time of the latest final that lacked the reaction one scan after a final that had it, or never.
	lastBounce time.Duration
	failing    bool
	violation  Violation // the latest

	// The last scan accounted for, and what happened at it.
	seen       Moment
	blind      bool
	triggered  bool
	metAtFinal bool    // an obligation found its reaction there at its final
	bounced    bool    // it set lastBounce
	fresh      outcome // of the obligation that opened
	carried    outcome // of the last of the others that was judged
}

func (r *requirement) sighted() bool { return r.result.FirstSighted.Scan >= 0 }

// step takes r through the present scan. It leaves in the machine when r needs its next step.
func (m *Monitor) step(r *requirement) { m.conclude(r, m.look(r)) }

// conclude is the part of a step that follows the look.
func (m *Monitor) conclude(r *requirement, history [2]bool) {
	r.catchUp(m.before)
	m.followsMet, m.failure.Kind = r.metAtFinal, ""
	r.seen, r.triggered, r.metAtFinal, r.bounced = m.now, false, false, false
	if !r.history[outsideCount] || !history[outsideCount] {
		m.restless = m.restless || history != r.history || m.isCold()
		m.noteSight(r, history[outsideCount])
	}
	r.history, r.blind = history, !history[outsideCount]
	if r.blind {
		r.result.BlindScans += truth(r.sighted())
		r.result.Dropped += r.open
		r.clear()
	} else {
		m.firstScan = r.firstScan
		m.stepSighted(r)
	}

	switch failing := m.failure.Kind != ""; {
	case failing && !r.failing:
		r.failing, r.violation = true, m.failure
		r.result.Violations++
		m.toReport = append(m.toReport, r)
	case !failing && r.failing:
		m.endViolation(r, m.before)
	}
	m.restless = m.restless || r.failing && (!r.triggered || r.fresh.next <= reacted)
}

// look evaluates all that does not depend on an obligation, and returns which epochs have seen this scan.
func (m *Monitor) look(r *requirement) (seen [2]bool) {
	m.restless, m.due = false, Moment{Scan: never, Time: never}
	if !m.canSee(r) {
		return seen
	}
	m.history, m.wasSighted = r.history, r.sighted()
	m.run(r.sense)
	if len(r.faults) > 0 {
		// Whether a scan is blind must not depend on which obligations happen to be open.
		for _, t := range r.timers {
			m.cells[t.dst] = cell{doubt: max(maybe, m.cells[t.length].doubt)}
		}
		m.run(r.judge)
		if m.hasDoubt(r.faults, faulty) {
			return seen
		}
	}
	return [2]bool{outsideCount: !m.hasDoubt(r.counts, maybe), insideCount: true}
}

// canSee reports whether all the signals of r are known.
func (m *Monitor) canSee(r *requirement) bool { return !m.blind && !m.hasAny(r.signals, unknown()) }

func (m *Monitor) stepSighted(r *requirement) {
	if r.open > 0 {
		m.wait = wait{never, never}
		if m.stepOpen(r); m.wait.trigger != never {
			m.noteReaction(r, m.wait)
		}
	}
	if r.looksBack {
		m.cells[r.metBefore] = m.lookBack(r)
	}
	if r.triggered = m.holds(r.trigger); r.triggered {
		r.result.Triggers++
		r.open++
		opened := batch{first: obligation{m.now, Never(), Never()}, members: 1, weight: 1}
		r.fresh = m.judge(r, waiting, opened.first)
		m.settle(r, opened, r.fresh)
	}
	if r.looksBack {
		m.cells[r.metBefore] = cell{} // it counts only for an obligation that opens
	}
	// A timer that is read before its start sees how far apart the scans are, and that changes unannounced.
	for i := range r.timers {
		if t := &r.timers[i]; t.lag > 0 && m.cells[t.length].word <= int64(t.shift) {
			m.restless = true
		}
	}
}

// isPaced reports whether r queues an obligation at each scan that it sleeps through.
// It can work out their times only if those scans are evenly spaced.
func (r *requirement) isPaced() bool { return r.triggered && r.fresh.next < phases && !r.fresh.ripe }

// catchUp accounts for the scans that r has slept through.
func (r *requirement) catchUp(to Moment) {
	slept, from := to.Scan-r.seen.Scan, r.seen
	if slept == 0 {
		return
	}
	r.seen, r.metAtFinal = to, r.triggered && r.fresh.next == reacted
	if r.blind && r.sighted() {
		r.result.BlindScans += slept
	}
	if !r.triggered {
		return
	}
	r.result.Triggers += slept
	r.open += slept
	stride := Moment{Scan: 1, Time: (to.Time - from.Time) / time.Duration(slept)}
	opened := batch{members: slept, weight: 1}
	for c, reached := range r.fresh.reached {
		opened.first[c] = Never()
		if reached || clock(c) == sinceTrigger {
			opened.first[c], opened.stride[c] = Moment{Scan: from.Scan + 1, Time: from.Time + stride.Time}, stride
		}
	}
	r.file(&opened, r.fresh)
}

func (m *Monitor) endViolation(r *requirement, last Moment) {
	r.failing, r.violation.Last, r.timedFrom = false, last, last.Scan+1
	m.toReport = append(m.toReport, r)
}

// reportViolations reports the violations that have begun or ended at this scan, in the order of their requirements.
func (m *Monitor) reportViolations() {
	slices.SortFunc(m.toReport, func(a, b *requirement) int { return a.index - b.index })
	for _, r := range m.toReport {
		listener := m.options.OnViolationEnd
		if r.failing {
			listener = m.options.OnViolation
		}
		if listener != nil {
			listener(r.violation)
		}
	}
	m.toReport = m.toReport[:0]
}

func (r *requirement) verdict() Verdict {
	switch {
	case r.result.Violations > 0:
		return Violated
	case r.result.BlindScans > 0 || !r.sighted():
		return Inconclusive
	case r.result.Triggers == 0:
		return Untriggered
	}
	return Holds
}
