package alarm

import (
	"cmp"
	"fmt"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/names"
	"github.com/plcmon/plcmon/internal/service"
)

// ObservePeriod is how often Observe should be called.
const ObservePeriod = 500 * time.Millisecond

// How long a problem must last to be an alarm, and be gone for that to clear.
const (
	plcDelay      = 5 * time.Second
	influxDelay   = 30 * time.Second
	deliveryDelay = time.Minute
	problemQuiet  = 10 * time.Second
)

// Health is the state of a run at one moment.
type Health struct {
	PLCs            []service.State
	Store, InfluxDB error
}

// watch is what one observation needs to know of those before it.
type watch struct {
	at         time.Time
	troubles   map[string]trouble  // by the id of the alarm
	progress   map[string]progress // by PLC
	blindScans map[string]int64    // likewise
}

// trouble adds up a problem that comes and goes, so that a link that is up for moments is still a lost one.
type trouble struct {
	lasted time.Duration
	seen   time.Time
}

// progress is a count of scans, and when it was first seen.
type progress struct {
	scans int64
	at    time.Time
}

func newWatch() watch {
	return watch{troubles: map[string]trouble{}, progress: map[string]progress{}, blindScans: map[string]int64{}}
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

// Observe raises the alarms that are not violations, and clears those of every kind.
// An alarm clears only on what Observe has been shown.
func (b *Board) Observe(h Health) {
	b.mu.Lock()
	defer b.mu.Unlock()
	now := time.Now()
	// A process that was paused has seen nothing meanwhile.
	elapsed := min(now.Sub(b.watch.at), 2*ObservePeriod)
	b.watch.at = now
	sighted := b.watch.follow(h.PLCs)
	watched, configured := map[string]bool{}, map[string]bool{}
	for _, c := range b.conditions(h) {
		watched[c.ID], configured[c.PLC] = true, true
		b.judge(c, elapsed)
	}
	for _, r := range b.records {
		switch isViolation := r.Kind == Violation; {
		case !r.Active:
		case isViolation && !configured[r.PLC], !isViolation && !watched[r.ID]:
			b.retire(r)
		case isViolation && !r.failing && sighted[subject{r.PLC, r.Requirement}]:
			b.soothe(r, elapsed)
		}
	}
}

type subject struct{ plc, requirement string }

// follow notes which PLCs have moved on, and returns the requirements that can see theirs.
func (w *watch) follow(plcs []service.State) map[subject]bool {
	sighted := map[subject]bool{}
	for _, plc := range plcs {
		if w.progress[plc.Name].scans != plc.Scans {
			w.progress[plc.Name] = progress{plc.Scans, w.at}
		}
		isUp := w.linkProblem(plc) == ""
		for _, r := range plc.Requirements {
			sighted[subject{plc.Name, r.ID}] = isUp && !r.Blind
		}
	}
	return sighted
}

func (b *Board) judge(c condition, elapsed time.Duration) {
	r := b.records[c.ID]
	isActive := r != nil && r.Active
	if c.unknown || c.Message == "" {
		if isActive && !c.unknown {
			r.failing = false
			b.soothe(r, elapsed)
		}
		return
	}
	c.Message = b.options.Redact(c.Message)
	t := trouble{seen: b.watch.at}
	if earlier := b.watch.troubles[c.ID]; t.seen.Sub(earlier.seen) < problemQuiet {
		t.lasted = earlier.lasted + elapsed
	}
	b.watch.troubles[c.ID] = t
	switch {
	case t.lasted < c.delay:
	case !isActive || !r.failing:
		b.occur(c.Alarm, problemQuiet)
	case r.Message != c.Message:
		r.Message = c.Message
		b.touch(r)
	}
}

func (b *Board) conditions(h Health) []condition {
	store := newCondition(Store, "", edtl.PriorityHigh, "The local store is failing", "Check the free space and the health of the data folder's disk.")
	if err := cmp.Or(h.Store, b.saveProblem); err != nil {
		store.Message = err.Error()
	}
	influx := newCondition(InfluxDB, "", edtl.PriorityMedium, "Data is not reaching InfluxDB", "Check InfluxDB, its token and the network.")
	if influx.delay = influxDelay; h.InfluxDB != nil {
		influx.Message = h.InfluxDB.Error()
	}
	all := []condition{store, influx}

	for _, plc := range h.PLCs {
		link := newCondition(Link, plc.Name, edtl.PriorityHigh, "The PLC is not being monitored", "Check the PLC's power, its run mode and the network.")
		if link.Message = b.watch.linkProblem(plc); plc.Stopped == nil { // Monitoring that has stopped does not come back.
			link.delay = plcDelay
		}
		signal := newCondition(Signal, plc.Name, edtl.PriorityMedium, "Some requirements cannot be checked", `Run "plcmon probe" to see the quality of each signal.`)
		signal.Message, signal.delay, signal.unknown = b.watch.blindness(plc), plcDelay, link.Message != ""
		all = append(all, link, signal)
	}
	for _, q := range b.queues {
		all = append(all, q.conditions()...)
	}
	return all
}

func (w *watch) linkProblem(plc service.State) string {
	switch {
	case plc.Stopped != nil:
		return "Monitoring has stopped, so restart plcmon: " + plc.Stopped.Error()
	case !plc.Link.Connected:
		return "There is no link: " + cmp.Or(plc.Link.Problem, "the PLC has not answered yet")
	case plc.Scans > 0 && plc.Latest.Blind:
		return "The PLC answers, but gives no new scans. It may be in STOP."
	case w.at.Sub(w.progress[plc.Name].at) > 2*plc.Header.Interval+plc.Header.Tolerance+plcDelay: // A subscription gives its scans in bursts.
		return "The link is open, but the PLC does not answer."
	}
	return ""
}

// blindness says which requirements cannot see a PLC whose link is up.
func (w *watch) blindness(plc service.State) string {
	var blind []string
	var scans int64
	for _, r := range plc.Requirements {
		if scans += r.BlindScans; r.Blind {
			blind = append(blind, r.ID)
		}
	}
	before := w.blindScans[plc.Name]
	w.blindScans[plc.Name] = scans
	if len(blind) == 0 {
		if scans > before {
			return "Blind scans keep coming: a signal comes and goes, or replies take longer than the tolerance."
		}
		return ""
	}
	var unknown []string
	for i, signal := range plc.Header.Signals {
		if !plc.Latest.Value(i).Known() {
			unknown = append(unknown, signal.Name)
		}
	}
	if len(unknown) == 0 {
		return fmt.Sprintf("Blind: %s. A formula divides by zero or overflows, or a COUNT waits for its reset.", names.List(blind))
	}
	return fmt.Sprintf("Blind: %s. Signals without a good value: %s.", names.List(blind), names.List(unknown))
}
