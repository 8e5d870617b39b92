package alarm

import (
	"cmp"
	"slices"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/live/health"
)

// ObservePeriod is how often Observe should be called.
const ObservePeriod = 500 * time.Millisecond

// How long a problem must last to be an alarm, and be gone for that to clear.
const (
	influxDelay   = 30 * time.Second
	deliveryDelay = time.Minute
	problemQuiet  = 10 * time.Second
)

// observations is what one observation needs to know of those before it.
type observations struct {
	at           time.Time
	problemTimes map[string]problemTime // by the id of the alarm
	blindScans   map[string]int64       // by PLC
	stretches    map[subject]stretches
	incidents    map[string]time.Time // the latest, by the id of the alarm
}

// problemTime adds up a problem that comes and goes, so that a link that is up for moments is still a lost one.
type problemTime struct {
	lasted time.Duration
	seen   time.Time
}

func newObservations() observations {
	return observations{
		problemTimes: map[string]problemTime{}, blindScans: map[string]int64{}, stretches: map[subject]stretches{}, incidents: map[string]time.Time{},
	}
}

// A condition is something that should be well. Its Message says what is wrong with it, if anything.
type condition struct {
	Alarm
	delay time.Duration
	// unknown is true if there is no telling now.
	unknown bool
}

func newCondition(kind Kind, plc string, priority edtl.Priority, description, advice string) condition {
	return condition{Alarm: Alarm{ID: identify(kind, plc, ""), Kind: kind, PLC: plc, Priority: priority, Description: description, Advice: advice}}
}

// Diagnose says what is wrong with a run. A Board that cannot save counts as a failing store.
func (b *Board) Diagnose(h health.State) health.Problems {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.diagnose(h)
}

func (b *Board) diagnose(h health.State) health.Problems {
	h.Store = cmp.Or(h.Store, b.saveProblem)
	return b.health.Diagnose(h)
}

// Observe raises the alarms that are not violations, and clears those of every kind.
// An alarm clears only on what Observe has been shown.
func (b *Board) Observe(h health.State) {
	b.mu.Lock()
	defer b.mu.Unlock()
	now := time.Now()
	// A process that was paused has seen nothing meanwhile.
	elapsed := min(now.Sub(b.observed.at), 2*ObservePeriod)
	b.observed.at = now
	b.observeLosses(h)
	problems := b.diagnose(h)
	sighted := b.sightedRequirements(h.PLCs, problems)
	undoubted := map[string]bool{}
	for _, plc := range h.PLCs {
		undoubted[plc.Name] = problems.PLCs[plc.Name].Link == "" && !slices.ContainsFunc(plc.Requirements, func(r health.Requirement) bool { return r.InDoubt })
	}
	watched, configured := map[string]bool{}, map[string]bool{}
	for _, c := range b.conditions(h.PLCs, problems) {
		watched[c.ID], configured[c.PLC] = true, true
		b.judge(c, elapsed)
	}
	for _, r := range b.records {
		switch isViolation := r.Kind == Violation || r.Kind == Doubtful; {
		case !r.Active:
		case r.IsLoss:
			if r.Acknowledged {
				b.clear(r)
			}
		case r.Kind == Drift && configured[r.PLC] && !watched[r.ID]:
			b.forgetDrift(r)
		case isViolation && !configured[r.PLC], !isViolation && !watched[r.ID]:
			b.retire(r)
		case r.Kind == Violation && !r.failing && sighted[subject{r.PLC, r.Requirement}], r.Kind == Doubtful && undoubted[r.PLC]:
			b.addQuietTime(r, elapsed)
		}
	}
}

type subject struct{ plc, requirement string }

// sightedRequirements says of each requirement with an active alarm whether it can see its PLC.
func (b *Board) sightedRequirements(plcs []health.PLC, problems health.Problems) map[subject]bool {
	sighted := map[subject]bool{}
	for _, r := range b.records {
		if r.Kind == Violation && r.Active {
			sighted[subject{r.PLC, r.Requirement}] = false
		}
	}
	for _, plc := range plcs {
		isUp := problems.PLCs[plc.Name].Link == ""
		for i := range plc.Requirements {
			key := subject{plc.Name, plc.Requirements[i].ID}
			if _, hasAlarm := sighted[key]; hasAlarm {
				sighted[key] = isUp && !plc.Requirements[i].Blind
			}
		}
	}
	return sighted
}

// recovery begins the message of an alarm whose cause has gone.
const recovery = "This is over now. Before that: "

func (b *Board) judge(c condition, elapsed time.Duration) {
	r := b.records[c.ID]
	isActive := r != nil && r.Active
	if c.unknown || c.Message == "" {
		if isActive && !c.unknown {
			if r.failing = false; !r.IsOver() {
				r.Message = recovery + r.Message
				b.markUnsaved(r)
			}
			b.addQuietTime(r, elapsed)
		}
		return
	}
	t := problemTime{seen: b.observed.at}
	if earlier := b.observed.problemTimes[c.ID]; t.seen.Sub(earlier.seen) < problemQuiet {
		t.lasted = earlier.lasted + elapsed
	}
	b.observed.problemTimes[c.ID] = t
	switch {
	case t.lasted < c.delay:
	case !isActive || !r.failing:
		b.occur(c.Alarm, problemQuiet)
	case r.Message != c.Message:
		r.Message = c.Message
		b.markUnsaved(r)
	}
}

func (b *Board) conditions(plcs []health.PLC, problems health.Problems) []condition {
	store := newCondition(Store, "", edtl.PriorityHigh, "The local store is failing", "Check that plcmon may write in the data folder, and the free space and the health of its disk.")
	store.Message = problems.Store
	influx := newCondition(InfluxDB, "", edtl.PriorityMedium, "Data is not reaching InfluxDB", "Check InfluxDB, its token and the network.")
	influx.Message, influx.delay = problems.InfluxDB, influxDelay
	all := []condition{store, influx}

	for _, plc := range plcs {
		link := newCondition(Link, plc.Name, edtl.PriorityHigh, "The PLC is not being monitored", "Check the PLC's power, its run mode and the network.")
		if link.Message = problems.PLCs[plc.Name].Link; plc.Stopped == nil {
			link.delay = health.LinkDelay
		}
		signal := newCondition(Signal, plc.Name, edtl.PriorityMedium, "Some requirements cannot be checked", `Run "plcmon probe" to see the quality of each signal.`)
		signal.Message, signal.delay, signal.unknown = b.observed.blindness(plc), health.LinkDelay, link.Message != ""
		reload := newCondition(Reload, plc.Name, edtl.PriorityMedium, "The new requirements are not in force", "Mend the file, and reload again. The old requirements go on.")
		reload.Message = problems.PLCs[plc.Name].Reload
		gaps := newCondition(Gaps, plc.Name, edtl.PriorityMedium, "Gaps keep some timers from running out",
			`Mend the link or the signal, or raise the tolerance, or capture every scan with "plcmon capture".`)
		gaps.Message, gaps.unknown = b.observed.interruptions(plc), link.Message != ""
		all = append(all, link, signal, gaps, reload)
		all = append(all, b.drifts(plc, link.Message == "" && plc.Scans > 0)...)
	}
	for _, q := range b.queues {
		all = append(all, q.conditions()...)
	}
	return all
}
