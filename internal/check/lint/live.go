package lint

import (
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/wording"
	"github.com/plcmon/plcmon/internal/lang/ccsl"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/mostml"
	"github.com/plcmon/plcmon/internal/lang/notation"
	"github.com/plcmon/plcmon/internal/text/names"
)

// polling is how a live PLC is read.
type polling struct {
	// interval is that of the monitor. cycle is that of the scan counter, or 0 without one.
	poll, interval, cycle time.Duration
	// seesAll is true of a captured PLC. Its poll does not matter, and counts as 0.
	seesAll bool
	log     *slog.Logger
}

// Live logs what poller cannot check of spec, and what could accuse a correct PLC.
// It is given the interval of the monitor, and the names of all signals that the PLC has.
func Live(spec *edtl.Spec, poller adapters.Poller, interval time.Duration, signals []string, log *slog.Logger) {
	p := polling{poll: poller.Header.Interval, interval: interval, log: log}
	if poller.Counter != nil {
		p.cycle = poller.Counter.Cycle
	}
	if _, p.seesAll = poller.Device.(adapters.Ring); p.seesAll {
		p.poll = 0
	}
	for _, warning := range slices.Concat(Timing(spec, p.poll, poller.Header.Tolerance), Vacuous(spec)) {
		log.Warn(warning.Message)
	}
	for _, file := range notation.Files(spec) {
		switch {
		case file.Clocks != nil:
			p.warnOfClocks(file.Clocks, signals)
		case file.Model != nil && file.Model.Counter == "" && !p.seesAll:
			log.Warn("the model has no step counter, so a poll that repeats or misses a scan can accuse a correct PLC; let the PLC count its steps, and "+mostml.AddCounter,
				"model", file.Name)
		}
	}
	for i := range spec.Requirements {
		p.warnOfTimers(&spec.Requirements[i])
	}
}

func (p polling) warnOfClocks(file *ccsl.File, signals []string) {
	for _, warning := range file.Hidden("the PLC", func(name string) bool {
		return slices.ContainsFunc(signals, func(s string) bool { return names.Key(s) == names.Key(name) })
	}) {
		p.log.Warn(warning)
	}
	for _, w := range file.Warnings {
		p.log.Warn(w.Message, "requirement", w.ID)
	}
	for _, i := range file.Constraints() {
		line := file.Lines[i]
		if line.Anchored {
			p.log.Warn("the formula speaks of the machine's first scan, which a live run has not seen, so it stays inconclusive; put all of it inside G(…)",
				"requirement", line.ID)
		} else if file.Counts(i) {
			p.log.Warn("the constraint counts ticks from the machine's start, which a live run has not seen, so it stays inconclusive; count with COUNT(x, reset) in a clock",
				"requirement", line.ID)
		}
		if line.LooksAhead() && p.poll > p.cycle {
			p.log.Warn("X means the next poll here, not the PLC's next scan, so it can accuse a correct PLC; add a scan_counter and poll within its cycle, or write a time in EDTL",
				"requirement", line.ID, "poll", p.poll)
		}
	}
}

func (p polling) warnOfTimers(r *edtl.Requirement) {
	shortest, countsScans := timersOf(r, p.interval)
	if wording.IsSentence(r) { // A lowering counts scans of its own, for which any poll will do.
		countsScans = countsScans && strings.Contains(strings.ToLower(r.Source), "scan")
	}
	if shortest > 0 && shortest < 2*p.poll {
		p.log.Warn("the requirement has a time below two polls, which is too short to see; poll faster, or lengthen it",
			"requirement", r.ID, "timer", shortest, "poll", p.poll)
	}
	switch {
	case !countsScans || p.seesAll:
	case p.cycle == 0:
		p.log.Warn("the requirement counts scans, but without a scan_counter a scan is a poll; add one, or write a time",
			"requirement", r.ID, "poll", p.poll)
	case p.poll > p.cycle:
		p.log.Warn("the requirement counts scans, but the poll is too slow to see each one; poll faster, or write a time",
			"requirement", r.ID, "poll", p.poll, "cycle", p.cycle)
	}
}

// timersOf returns the shortest fixed timer of r, or 0, and whether r counts scans.
// It leaves out a DELAY within the interval, which is only the grace that every reaction has.
func timersOf(r *edtl.Requirement, interval time.Duration) (shortest time.Duration, countsScans bool) {
	for _, f := range r.Formulas() {
		for node := range f.All() {
			switch length := node.TimerLength(); {
			case node.Op == formula.PassedScans:
				countsScans = true
			case node.Op == formula.Count:
				// An edge is counted once at any pace, but a level once for each scan.
				counted := node.Args[0]
				countsScans = countsScans || counted.Find(formula.Rise, formula.Fall, formula.Changes, formula.Increases, formula.Decreases) == nil
			case length != nil && length.Op == formula.Literal && length.Int > 0:
				d := time.Duration(length.Int)
				if isGrace := f == r.Delay.Node && d <= interval; !isGrace && (shortest == 0 || d < shortest) {
					shortest = d
				}
			}
		}
	}
	return shortest, countsScans
}
