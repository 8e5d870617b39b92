// Package monitor checks requirements against scans, one scan at a time.
//
// Check judges a whole trace. For scans that arrive as they happen, make a Monitor with New and call Step.
//
// A step costs time only for the requirements whose signals have changed or whose timers are due. It allocates
// only while a queue of obligations grows, and that is bounded by those that open within a requirement's longest
// timer: about 100 bytes each, or that much for all of a run that is evenly spaced.
// The exception is a timer whose length is a signal: it could grow, so each open obligation is remembered.
// The package does no I/O, reads no clock and starts no goroutine.
package monitor

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/iectime"
	"github.com/plcmon/plcmon/traces"
)

// Options describes the scans that a Monitor will get, and whom it tells of violations.
type Options struct {
	// Header gives the scans' signals, interval and tolerance.
	// Its Signals and Interval default to those of TraceOptions.
	Header traces.Header
	// OnViolation is called at a violation's first scan, from within Step. It must not call the Monitor.
	OnViolation func(Violation)
	// OnViolationEnd is called likewise once a violation's last scan is known.
	OnViolationEnd func(Violation)
}

// Monitor checks a Spec against a stream of scans. It is not safe for concurrent use.
type Monitor struct {
	options      Options
	requirements []requirement
	watchers     [][]int32     // the requirements that mention each signal
	grace        time.Duration // from an obligation's delay until it is late
	machine
	schedule

	values  *traces.Scan
	changed []int
	blind   bool
	before  Moment
	recent  []time.Duration // the times of the last few scans, by scan number in a ring

	// About the requirement being stepped.
	firstScan int64
	failure   Violation // without a Kind if nothing has failed
}

// New compiles spec, which must come from package edtl.
func New(spec *edtl.Spec, options Options) (*Monitor, error) {
	if spec == nil || len(spec.Requirements) == 0 {
		return nil, errors.New("there are no requirements to check; load some with edtl.Load")
	}
	header := &options.Header
	header.Interval = cmp.Or(header.Interval, spec.Interval)
	if header.Signals == nil {
		header.Signals = TraceOptions(spec).Signals
	}
	if min(header.Interval, header.Tolerance) < 0 || max(header.Interval, header.Tolerance) > iectime.Longest {
		return nil, fmt.Errorf("the interval is %s and the tolerance %s; each must lie between 0 and 100 years", header.Interval, header.Tolerance)
	}
	signals, err := bind(spec, header.Signals)
	if err != nil {
		return nil, err
	}

	width := len(header.Signals)
	m := &Monitor{
		options: options, grace: header.Interval, schedule: newSchedule(len(spec.Requirements)),
		requirements: make([]requirement, len(spec.Requirements)), watchers: make([][]int32, width),
		values: traces.NewScan(width), changed: make([]int, 0, width),
	}
	if header.Tolerance > 0 {
		m.grace += header.Tolerance + time.Nanosecond
	}
	m.now = Never()
	c := compiler{machine: &m.machine, signals: signals, constants: map[constant]register{}, tolerance: header.Tolerance}
	for signal := range width {
		c.allocate(1)
		m.cells[signal].doubt = faulty
	}
	for id := range spec.Requirements {
		r := &spec.Requirements[id]
		m.requirements[id] = requirement{program: c.compile(r), result: Result{ID: r.ID, FirstSighted: Never()}, seen: Never()}
		for _, signal := range m.requirements[id].signals {
			m.watchers[signal] = append(m.watchers[signal], int32(id))
		}
	}
	if c.mostLag > 0 {
		m.recent = make([]time.Duration, c.mostLag+1)
	}
	m.wakeAll()
	return m, nil
}

// Step checks a scan, after the scans that it says were held.
//
// A scan that cannot follow the last one is refused with an error, and changes nothing.
// A value of the wrong type gives an error too, but its scan is checked, with that value unknown.
func (m *Monitor) Step(scan *traces.Scan) error {
	if err := m.admit(scan); err != nil {
		return err
	}
	if m.now.Scan < 0 {
		m.start, m.now.Time = scan.Time, scan.Time
	}
	m.hold(scan.Held)
	err := m.load(scan)
	m.advance(scan.Time)
	return err
}

func (m *Monitor) admit(scan *traces.Scan) error {
	interval, first := m.options.Header.Interval, m.now.Scan < 0
	// Within these bounds no sum of a time, a tolerance and an interval overflows.
	const mostTime = math.MaxInt64 - iectime.Longest
	switch {
	case scan.Len() != m.values.Len():
		return fmt.Errorf("scan %d has %d signals, but the header has %d", m.Scans(), scan.Len(), m.values.Len())
	case !first && scan.Time < m.now.Time:
		return fmt.Errorf("scan %d: time goes backwards, from %s to %s", m.Scans(), m.now.Time, scan.Time)
	case scan.Time > mostTime || scan.Time < -mostTime || !first && scan.Time-iectime.Longest > m.start:
		return fmt.Errorf("scan %d: the time %s is out of range; a trace may span 100 years", m.Scans(), scan.Time)
	case scan.Held != 0 && (scan.Held < 0 || first || interval == 0 || scan.Held > int64((scan.Time-m.now.Time)/interval)):
		return fmt.Errorf("scan %d: there is no room before it for %d held scans at an interval of %s", m.Scans(), scan.Held, interval)
	}
	return nil
}

// load copies the values that have changed into the machine, and wakes the requirements that mention them.
func (m *Monitor) load(scan *traces.Scan) (err error) {
	if scan.Blind != m.blind {
		m.blind = scan.Blind
		m.wakeAll()
	}
	m.changed = m.values.Update(scan, m.changed[:0])
	for _, signal := range m.changed {
		value, declared := scan.Value(signal), &m.options.Header.Signals[signal]
		switch value.Type() {
		case 0:
			m.cells[signal] = cell{doubt: faulty}
		case declared.Type:
			m.cells[signal] = cell{word: wordOf(value)}
			if declared.Type == traces.String {
				m.texts[signal] = value.String()
			}
		default:
			m.cells[signal] = cell{doubt: faulty}
			m.values.Set(signal, traces.Value{})
			err = fmt.Errorf("scan %d: %q is %s, but its value is %s", m.Scans(), declared.Name, declared.Type, value.Type())
		}
		for _, id := range m.watchers[signal] {
			m.wake(id)
		}
	}
	return err
}

func wordOf(v traces.Value) int64 {
	if v.Type() == traces.Real {
		return int64(math.Float64bits(v.Real()))
	}
	return v.Int()
}

// Scans returns the number of scans so far, held ones included.
func (m *Monitor) Scans() int64 { return m.now.Scan + 1 }

// Results returns the state of each requirement after the scans so far, in the order of the Spec.
func (m *Monitor) Results() []Result {
	results := make([]Result, len(m.requirements))
	for id := range m.requirements {
		r := &m.requirements[id]
		r.catchUp(m.now)
		results[id] = r.result
		results[id].Verdict, results[id].Pending, results[id].Blind = r.verdict(), r.open > 0, r.blind
	}
	return results
}

// Finish ends the violations that still go on, as the end of a trace does.
func (m *Monitor) Finish() {
	for id := range m.requirements {
		if r := &m.requirements[id]; r.failing {
			m.endViolation(r, m.now)
			m.wake(int32(id))
		}
	}
}
