package service

import (
	"errors"
	"slices"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/names"
	"github.com/plcmon/plcmon/internal/report"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// A judge checks the requirements of one file. It has a scan of its own, with just their signals,
// so that it can carry on when other files change what is read.
type judge struct {
	spec    *edtl.Spec
	header  traces.Header
	scan    *traces.Scan
	sources []int // where the PLC's scans hold each signal of the header

	checker *report.Checker
	// ends tells the Observer when violations end, which a Checker does not. It is nil without an Observer.
	ends *monitor.Monitor
	// outcome is set by finish.
	outcome *report.Report
}

func narrow(header traces.Header, spec *edtl.Spec) traces.Header {
	header.Signals = monitor.TraceOptions(spec).Signals
	return header
}

func (w *watch) newJudge(spec *edtl.Spec, header traces.Header) (j *judge, err error) {
	header = narrow(header, spec)
	j = &judge{spec: spec, header: header, scan: traces.NewScan(len(header.Signals))}
	j.checker, err = report.NewChecker(spec, report.Options{Source: w.plc.Name, Header: header, Keep: w.options.Keep, OnViolation: w.announce})
	if err == nil && w.observer != nil {
		j.ends, err = monitor.New(spec, monitor.Options{Header: header, OnViolationEnd: w.observer.ViolationEnded})
	}
	return j, err
}

// checks reports whether j does just what a new judge would.
func (j *judge) checks(spec *edtl.Spec, header traces.Header) bool {
	header = narrow(header, spec)
	return header.Interval == j.header.Interval && slices.EqualFunc(spec.Requirements, j.spec.Requirements, sameRequirement) &&
		len(header.Signals) == len(j.header.Signals) &&
		!slices.ContainsFunc(header.Signals, func(s traces.Signal) bool { return !slices.Contains(j.header.Signals, s) })
}

// bind finds j's signals among those of the PLC.
func (j *judge) bind(header traces.Header) {
	numbers := map[string]int{}
	for number, signal := range header.Signals {
		numbers[names.Key(signal.Name)] = number
	}
	j.sources = j.sources[:0]
	for _, signal := range j.header.Signals {
		j.sources = append(j.sources, numbers[names.Key(signal.Name)])
	}
}

// skip passes over the scans before j began, so that it numbers its own as the run does.
// They are blind, and blind scans before a sighted one count for nothing.
func (j *judge) skip(scans int64, latest time.Duration, origin time.Time) error {
	if scans == 0 {
		return nil
	}
	// Held scans must fit in between, one interval apart.
	j.scan.Time, j.scan.Origin, j.scan.Blind = min(0, latest-time.Duration(scans)*j.header.Interval), origin, true
	if err := j.check(); err != nil || scans == 1 {
		return err
	}
	j.scan.Time, j.scan.Held = latest, scans-2
	return j.check()
}

func (j *judge) step(scan *traces.Scan) error {
	j.scan.Time, j.scan.Origin, j.scan.Held, j.scan.Blind = scan.Time, scan.Origin, 0, scan.Blind
	for signal, source := range j.sources {
		j.scan.Set(signal, scan.Value(source))
	}
	return j.check()
}

func (j *judge) check() error {
	if j.ends == nil {
		return j.checker.Step(j.scan)
	}
	return errors.Join(j.ends.Step(j.scan), j.checker.Step(j.scan))
}

func (j *judge) finish() {
	if j.ends != nil {
		j.ends.Finish()
	}
	j.outcome, j.checker, j.ends = j.checker.Finish(), nil, nil
}
