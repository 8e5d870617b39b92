// Package check judges scans against requirements, and explains each violation.
package check

import (
	"cmp"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/report"
	"github.com/plcmon/plcmon/internal/check/wear"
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
	// OnViolation is called inside Step when a violation or a doubtful failure begins. It may set its ID, and keep it.
	OnViolation func(*report.Violation)
	// OnViolationEnd is called inside Step or Finish, once its last scan is known.
	OnViolationEnd func(monitor.Violation)
	// OnFleeting is called inside Step when a condition is first seen to be fleeting. It is as in Header.Fleeting.Seen.
	OnFleeting func(condition string)
	// Wear says where periods of reaction times come from and go. Its functions are called inside New, Step, Reload and Finish.
	Wear wear.Options
	// Keep caps the violations kept for each requirement, and apart from them its doubtful failures.
	// The rest are only counted. 0 keeps all, and -1 none.
	Keep int
	// Extents follows each violation to its end, to say how late a reaction was. That adds work to every scan. It does not go with Reload.
	Extents bool
	// Charts gathers what HTML shows: the Extents, and charts of the first violations, the worst and the whole trace.
	Charts bool
	// Engine, if set, gives Trace its verdicts in place of the monitor.
	Engine Engine
	// Timings goes with Engine, and gives the times of the reactions in the order of their scans. Without it there are none.
	Timings func(*edtl.Spec, traces.Reader) ([]monitor.Timing, error)
}

// Checker is a monitor that gathers the evidence to explain its violations.
// A scan without a violation costs it no allocation, unless a level trigger keeps a long queue of obligations.
type Checker struct {
	monitor   *monitor.Monitor
	explainer *explainer
}

// New returns a Checker for scans with the header in options.
func New(spec *edtl.Spec, options Options) (*Checker, error) {
	c := &Checker{}
	var err error
	c.monitor, err = monitor.New(cmp.Or(options.Judged, spec), monitor.Options{
		Header:         options.Header,
		OnViolation:    func(v monitor.Violation) { c.explainer.begin(v) },
		OnViolationEnd: func(v monitor.Violation) { c.explainer.end(v) },
		OnTiming:       func(t monitor.Timing) { c.explainer.time(t) },
	})
	if err != nil {
		return nil, err
	}
	if c.explainer, err = newExplainer(spec, options); err != nil {
		return nil, err
	}
	return c, nil
}

// Step checks the next scan. After an error, only Finish may be called.
func (c *Checker) Step(scan *traces.Scan) error {
	if err := c.explainer.see(scan); err != nil {
		return err
	}
	if err := c.monitor.Step(scan); err != nil {
		return err
	}
	if c.explainer.conclude(); c.explainer.extents != nil {
		return c.explainer.extents.step(scan)
	}
	return nil
}

// Scans returns the number of scans so far.
func (c *Checker) Scans() int64 { return c.monitor.Scans() }

// Latest returns a copy of the latest scan. All its values are unknown if it was blind, or if there was none.
func (c *Checker) Latest() *traces.Scan {
	scan := c.explainer.recorder.Latest()
	scan.Time, scan.Origin = c.explainer.latest.Time, c.Origin()
	return scan
}

// Origin returns that of the latest scan. Unlike other methods, it may be called while Step reports a violation.
func (c *Checker) Origin() time.Time { return c.explainer.latest.origin }

// Results returns the state of each requirement so far.
func (c *Checker) Results() []monitor.Result { return c.explainer.amend(c.monitor.Results()) }

// Wear returns each requirement's reaction times so far, and its drifts. A changed requirement counts from its reload.
// The histograms are not copied, so clone those that must outlast the next Step.
func (c *Checker) Wear() []wear.State {
	states := make([]wear.State, len(c.explainer.states))
	for i := range states {
		states[i] = c.explainer.wear.State(i)
	}
	return states
}

// Reload replaces the requirements between two scans, as [monitor.Monitor.Reload] does. Those that kept names keep their
// evidence and their failures too, and nothing that was learnt is lost. Results then count a changed requirement from here,
// while the report of Finish covers the whole run. Options.Judged no longer applies. On an error nothing changes.
func (c *Checker) Reload(spec *edtl.Spec) (kept []bool, err error) {
	results := c.Results()
	if kept, err = c.monitor.Reload(spec); err != nil {
		return nil, err
	}
	return kept, c.explainer.reload(spec, kept, results)
}

// Finish ends the check and returns its report.
func (c *Checker) Finish() *report.Report {
	c.monitor.Finish()
	return c.explainer.finish(c.monitor.Scans(), c.monitor.Results())
}
