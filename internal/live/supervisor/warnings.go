package supervisor

import (
	"cmp"
	"log/slog"
	"slices"
	"time"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/lint"
	"github.com/plcmon/plcmon/internal/lang/ccsl"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/mostml"
	"github.com/plcmon/plcmon/internal/text/names"
)

// warn says what this poll and tolerance cannot check.
func (s *Station) warn(log *slog.Logger) {
	poll, tolerance := s.plc.Poll, s.plc.Tolerance
	for _, warning := range lint.Timing(s.spec, poll, tolerance) {
		log.Warn(warning.Message)
	}
	for _, warning := range lint.Toothless(s.spec) {
		log.Warn(warning.Message)
	}
	// With a step counter, each of a model's requirements has the release that blinds it.
	if at := slices.IndexFunc(s.spec.Requirements, func(r edtl.Requirement) bool {
		return mostml.IsModel(r.Pos.File) && r.Release.Text != mostml.MissedSteps
	}); at >= 0 {
		log.Warn("the model has no step counter, so a poll that repeats or misses a scan can accuse a correct PLC; let the PLC count its steps, and "+mostml.AddCounter,
			"model", s.spec.Requirements[at].Pos.File)
	}
	for _, path := range s.plc.Requirements {
		s.warnOfClocks(log, path)
	}
	if timeout := modbusTimeout(s.plc); !s.plc.IsOPCUA() && timeout > tolerance && s.hasSeveralUnits() {
		log.Warn("several units share the link, so each try of a silent one makes a blind scan for all; set the timeout below the tolerance",
			"timeout", timeout, "tolerance", tolerance)
	}
	for _, name := range s.plan.untyped {
		log.Warn(`the signal is not read, since no requirement uses it and it has no "type"; give it one`, "signal", name)
	}
	for i := range s.spec.Requirements {
		r := &s.spec.Requirements[i]
		t := timersOf(r, s.plan.header.Interval)
		if t.shortest > 0 && t.shortest < 2*poll {
			log.Warn("the requirement has a time below two polls, which is too short to see; poll faster, or lengthen it",
				"requirement", r.ID, "timer", t.shortest, "poll", poll)
		}
		switch counter := s.plan.counter; {
		case !t.countsScans:
		case counter == nil:
			log.Warn("the requirement counts scans, but without a scan_counter a scan is a poll; add one, or write a time",
				"requirement", r.ID, "poll", poll)
		case poll > counter.Cycle:
			log.Warn("the requirement counts scans, but the poll is too slow to see each one; poll faster, or write a time",
				"requirement", r.ID, "poll", poll, "cycle", counter.Cycle)
		}
	}
}

// warnOfClocks says where clock constraints could accuse a correct PLC, or leave a signal unchecked.
func (s *Station) warnOfClocks(log *slog.Logger, path string) {
	if !ccsl.IsFile(path) {
		return
	}
	file, err := ccsl.Load(path)
	if err != nil { // it has changed since it was loaded, and the next reload says how
		return
	}
	for _, line := range file.Names() {
		name := names.Key(file.Clocks[line.Target].Name)
		if slices.ContainsFunc(s.plc.Signals, func(signal configs.Signal) bool { return names.Key(signal.Name) == name }) {
			log.Warn(file.Unread(line, "the PLC"))
		}
	}
	counter := s.plan.counter
	for _, i := range file.Constraints() {
		line := file.Lines[i]
		if file.Counts(i) {
			log.Warn("the constraint counts from 0 at the first poll, so it can accuse a machine that is already at work, and it sees nothing after a blind scan; start plcmon while the machine is empty",
				"requirement", line.ID)
		}
		if line.LooksAhead() && (counter == nil || s.plc.Poll > counter.Cycle) {
			log.Warn("X means the next poll here, not the PLC's next scan, so it can accuse a correct PLC; add a scan_counter and poll within its cycle, or write a time in EDTL",
				"requirement", line.ID, "poll", s.plc.Poll)
		}
	}
}

func (s *Station) hasSeveralUnits() bool {
	units := map[uint8]bool{}
	for _, signal := range s.plan.signals {
		units[*cmp.Or(signal.Unit, &s.plc.Modbus.Unit)] = true
	}
	return len(units) > 1
}

// timers sums up how a requirement measures time.
type timers struct {
	shortest    time.Duration // of its fixed timers, or 0
	countsScans bool
}

// timersOf leaves out a DELAY within the interval, which is only the grace that every reaction has.
func timersOf(r *edtl.Requirement, interval time.Duration) (t timers) {
	for _, f := range r.Formulas() {
		for node := range f.All() {
			switch length := node.TimerLength(); {
			case node.Op == formula.PassedScans:
				t.countsScans = true
			case node.Op == formula.Count:
				// An edge is counted once at any pace, but a level once for each scan.
				counted := node.Args[0]
				t.countsScans = t.countsScans || counted.Find(formula.Rise, formula.Fall, formula.Changes, formula.Increases, formula.Decreases) == nil
			case length != nil && length.Op == formula.Literal && length.Int > 0:
				d := time.Duration(length.Int)
				if isGrace := f == r.Delay.Node && d <= interval; !isGrace && (t.shortest == 0 || d < t.shortest) {
					t.shortest = d
				}
			}
		}
	}
	return t
}
