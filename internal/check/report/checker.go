package report

import (
	"cmp"
	"errors"
	"io"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// Options says what is checked, and what to do with violations.
type Options struct {
	// Source names the trace or the PLC.
	Source string
	Header traces.Header
	// Judged, if set, is what the engine checks: the same requirements, with something added that a report should not show.
	Judged *edtl.Spec
	// OnViolation is called inside Step when a violation begins. It may set its ID, and keep it.
	OnViolation func(*Violation)
	// OnViolationEnd is called inside Step or Finish, once its last scan is known.
	OnViolationEnd func(monitor.Violation)
	// Keep caps the violations kept for each requirement; the rest are only counted. 0 keeps all.
	Keep int
}

// Checker is a monitor that gathers the evidence to explain its violations.
// A scan without a violation costs it no allocation.
type Checker struct {
	monitor *monitor.Monitor
	witness *witness
}

// NewChecker returns a Checker for scans with the header in options.
func NewChecker(spec *edtl.Spec, options Options) (*Checker, error) {
	c := &Checker{}
	var err error
	c.monitor, err = monitor.New(cmp.Or(options.Judged, spec), monitor.Options{
		Header:         options.Header,
		OnViolation:    func(v monitor.Violation) { c.witness.begin(v) },
		OnViolationEnd: func(v monitor.Violation) { c.witness.end(v) },
	})
	if err != nil {
		return nil, err
	}
	if c.witness, err = newWitness(spec, options); err != nil {
		return nil, err
	}
	return c, nil
}

// Step checks the next scan. After an error, only Finish may be called.
func (c *Checker) Step(scan *traces.Scan) error {
	if err := c.witness.see(scan); err != nil {
		return err
	}
	return c.monitor.Step(scan)
}

// Scans returns the number of scans so far.
func (c *Checker) Scans() int64 { return c.monitor.Scans() }

// Results returns the state of each requirement so far.
func (c *Checker) Results() []monitor.Result { return c.monitor.Results() }

// Finish ends the check and returns its report.
func (c *Checker) Finish() *Report {
	c.monitor.Finish()
	return c.witness.report(c.monitor.Scans(), c.monitor.Results())
}

// Check checks a whole trace as it is read. The header is the trace's own.
func Check(spec *edtl.Spec, trace traces.Reader, options Options) (*Report, error) {
	options.Header = trace.Header()
	c, err := NewChecker(spec, options)
	if err != nil {
		return nil, err
	}
	for {
		scan, err := trace.Read()
		if err == nil {
			err = c.Step(scan)
		} else if errors.Is(err, io.EOF) {
			return c.Finish(), nil
		}
		if err != nil {
			c.Finish().Close()
			return nil, err
		}
	}
}
