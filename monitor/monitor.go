// Package monitor checks requirements against scans, one scan at a time.
//
// Check judges a whole trace. For scans that arrive as they happen, make a Monitor with New and call Step.
//
// A step costs time only where a signal has changed or a timer is due. Its memory goes to two things,
// both bounded. Tables remember the steps that have been worked out, in about 4 MB and 2 kB for each requirement.
// Queues hold the obligations that open within a requirement's longest timer: about 140 bytes each,
// or that much for all of a run that is evenly spaced. In a long queue each takes about a byte,
// and all queues share 8 bytes for each scan. Such a queue allocates now and then, even when it no longer grows.
// The exception is a timer whose length is a signal: it could grow, so each open obligation is remembered.
//
// Held scans take a time that does not depend on their number, but for a few formulas, such as COUNT(a) MOD 2 = 0.
// The package does no I/O, reads no clock and starts no goroutine.
package monitor

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/traces"
)

// Options describes the scans that a Monitor will get, and whom it tells of violations.
type Options struct {
	// Header gives the scans' signals, interval and tolerance, and says whether they begin mid-run.
	// Its Signals and Interval default to those of TraceOptions.
	Header traces.Header
	// OnViolation is called at a violation's first scan, from within Step. It must not call the Monitor.
	OnViolation func(Violation)
	// OnViolationEnd is called likewise once a violation's last scan is known.
	OnViolationEnd func(Violation)
	// OnTiming is called likewise with the time of a reaction.
	OnTiming func(Timing)
}

// Monitor checks a Spec against a stream of scans. It is not safe for concurrent use.
type Monitor struct {
	options      Options
	requirements []requirement
	clusters     []cluster
	inputs       []input      // by signal
	watchers     [][]watcher  // by signal
	conditions   []conditions // by signal
	machine
	schedule

	values  *traces.Scan
	changed []int
	blind   bool
	recent  []time.Duration // the times of the last few scans, by scan number in a ring

	toReport []*requirement // whose violations have begun or ended at this scan

	// For the tables.
	room   int // bytes that they may still take
	sketch state
	key    []byte

	pages *pages
	trial *trial // made when a held stretch first needs it

	// About the requirement being stepped.
	firstScan  int64
	failure    Violation // without a Kind if nothing has failed
	wait       wait      // whose trigger is never if nothing has reacted
	followsMet bool      // whether the requirement being stepped had metAtFinal at the scan before
}

// New compiles spec, which must come from package edtl.
func New(spec *edtl.Spec, options Options) (*Monitor, error) {
	if spec == nil {
		return nil, errNoRequirements
	}
	header := &options.Header
	header.Interval = cmp.Or(header.Interval, spec.Interval)
	if header.Signals == nil {
		header.Signals = TraceOptions(spec).Signals
	}
	if min(header.Interval, header.Tolerance) < 0 || max(header.Interval, header.Tolerance) > iec.MaxTime {
		return nil, fmt.Errorf("the interval is %s and the tolerance %s; each must lie between 0 and 100 years", header.Interval, header.Tolerance)
	}
	return build(spec, options, position{now: Never(), midRun: header.MidRun, uncounted: header.MidRun}, &pages{})
}

var errNoRequirements = errors.New("there are no requirements to check; load some with edtl.Load")

// build makes a Monitor whose requirements start at the scan after a position.
func build(spec *edtl.Spec, options Options, at position, times *pages) (*Monitor, error) {
	if spec == nil || len(spec.Requirements) == 0 {
		return nil, errNoRequirements
	}
	header := options.Header
	signals, err := bind(spec, header.Signals)
	if err != nil {
		return nil, err
	}

	width := len(header.Signals)
	m := &Monitor{
		options: options, machine: machine{position: at}, pages: times,
		requirements: make([]requirement, len(spec.Requirements)),
		values:       traces.NewScan(width), changed: make([]int, 0, width),
	}
	c := newCompiler(&m.machine, signals, width)
	for id := range spec.Requirements {
		source, r := &spec.Requirements[id], &m.requirements[id]
		tolerance := *cmp.Or(source.Tolerance, &options.Header.Tolerance)
		if tolerance < 0 || tolerance > iec.MaxTime {
			return nil, fmt.Errorf("the tolerance of requirement %q is %s; it must lie between 0 and 100 years", source.ID, tolerance)
		}
		r.program, r.index, r.formulas = c.compile(source, header.Interval, tolerance), id, source.Formulas()
		r.lastBounce, r.pages = never, times
		r.timed = options.OnTiming != nil && source.Reaction.Find(formula.Passed, formula.PassedScans) == nil
		r.result, r.seen, r.coverage.began = Result{ID: source.ID, FirstSighted: Never()}, at.now, Never()
	}
	if c.maxLag > 0 {
		m.recent = make([]time.Duration, c.maxLag+1)
	}
	m.room = tableRoom + roomPerRequirement*len(m.requirements)
	m.connect(c.conditions, m.formClusters())
	m.schedule = newSchedule(len(m.clusters))
	m.wakeAll()
	return m, nil
}

// Step checks a scan, after the scans that it says were held.
//
// A scan that cannot follow the last one is refused with an error, and changes nothing.
// A value of the wrong type gives an error too, but its scan is checked, with that value unknown.
func (m *Monitor) Step(scan *traces.Scan) error {
	if err := m.validate(scan); err != nil {
		return err
	}
	if m.now.Scan < 0 {
		m.start, m.now.Time = scan.Time, scan.Time
	}
	if scan.Held > 0 {
		m.hold(scan.Held)
	}
	err := m.load(scan)
	m.advance(scan.Time)
	return err
}

func (m *Monitor) validate(scan *traces.Scan) error {
	interval, first := m.options.Header.Interval, m.now.Scan < 0
	// Within these bounds no sum of a time, a tolerance and an interval overflows.
	const maxTime = math.MaxInt64 - iec.MaxTime
	switch {
	case scan.Len() != m.values.Len():
		return fmt.Errorf("scan %d has %d signals, but the header has %d", m.Scans(), scan.Len(), m.values.Len())
	case !first && scan.Time < m.now.Time:
		return fmt.Errorf("scan %d: time goes backwards, from %s to %s", m.Scans(), m.now.Time, scan.Time)
	case scan.Time > maxTime || scan.Time < -maxTime || !first && scan.Time-iec.MaxTime > m.start:
		return fmt.Errorf("scan %d: the time %s is out of range; a trace may span 100 years", m.Scans(), scan.Time)
	case scan.Held != 0 && (scan.Held < 0 || first || interval == 0 || !fits(scan.Held, interval, scan.Time-m.now.Time)):
		return fmt.Errorf("scan %d: there is no room before it for %d held scans at an interval of %s", m.Scans(), scan.Held, interval)
	}
	return nil
}

func fits(scans int64, interval, room time.Duration) bool {
	overflow, length := bits.Mul64(uint64(scans), uint64(interval))
	return overflow == 0 && length <= uint64(room)
}

func (m *Monitor) wakeAll() {
	for i := range m.clusters {
		c := &m.clusters[i]
		c.input = c.input&^blindInput | uint32(truth(m.blind))*blindInput
		m.wake(c.id)
	}
}

// Scans returns the number of scans so far, held ones included.
func (m *Monitor) Scans() int64 { return m.now.Scan + 1 }

// Results returns the state of each requirement after the scans so far, in the order of the Spec.
func (m *Monitor) Results() []Result {
	m.catchUp()
	results := make([]Result, len(m.requirements))
	for id := range m.requirements {
		r := &m.requirements[id]
		results[id] = r.result
		results[id].Verdict, results[id].Pending, results[id].Blind = r.verdict(), r.open > 0, r.blind
		results[id].Seen = r.shareSeen()
	}
	return results
}

// catchUp brings each requirement's own state up to the last scan.
func (m *Monitor) catchUp() {
	for i := range m.clusters {
		if c := &m.clusters[i]; c.table != nil {
			if c.state != nil {
				m.unfold(c, m.now)
				m.wake(c.id)
			}
			c.tally()
		}
	}
	for id := range m.requirements {
		m.requirements[id].catchUp(m.now)
	}
}

// Finish ends the violations that still go on, as the end of a trace does.
func (m *Monitor) Finish() {
	for id := range m.requirements {
		if r := &m.requirements[id]; r.failing {
			m.endViolation(r, m.now)
		}
	}
	m.reportViolations()
	m.wakeAll()
}
