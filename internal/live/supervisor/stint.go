package supervisor

import (
	"fmt"
	"strings"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check"
	"github.com/plcmon/plcmon/internal/check/report"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

// A stint is the time for which one set of requirements is in force at a PLC.
// It is checked and recorded from its own scan 0, so that a re-check of its recording finds what it found.
type stint struct {
	*Station
	watch    *watch
	checker  *check.Checker
	recorder *store.Recorder // nil without a store, and until the stint begins

	requirements map[string]*edtl.Requirement // by id
	failing      map[string]store.Violation   // likewise
}

func (w *watch) newStint(station *Station) (*stint, error) {
	header := station.header
	s := &stint{
		Station: station, watch: w,
		requirements: map[string]*edtl.Requirement{}, failing: map[string]store.Violation{},
	}
	for i, r := range station.spec.Requirements {
		s.requirements[r.ID] = &station.spec.Requirements[i]
	}
	var err error
	s.checker, err = check.New(station.spec, check.Options{
		Source: station.plc.Name, Header: header, Keep: w.options.Keep, OnViolation: s.violationBegan, OnViolationEnd: s.violationEnded,
	})
	return s, err
}

func (s *stint) begin() {
	options := s.watch.options
	if options.Store != nil {
		record := options.Store.Record
		if s.watch.report != nil { // a reload: it misses no scan, or has marked the hole
			record = options.Store.Continue
		}
		s.recorder = record(s.plc.Name, s.header, s.text)
	}
	if options.Listener != nil {
		options.Listener.Requirements(s.plc.Name, s.spec)
	}
}

func (s *stint) step(scan *traces.Scan) error {
	if s.recorder != nil {
		s.recorder.Scan(scan)
	}
	return s.checker.Step(scan)
}

func (s *stint) violationBegan(v *report.Violation) {
	found := store.Violation{
		PLC: s.plc.Name, Requirement: v.Requirement, Kind: string(v.Kind), Message: v.Message,
		First: s.moment(v.First), Last: s.moment(v.Last), Trigger: s.moment(v.Trigger), Final: s.moment(v.Final), Delay: s.moment(v.Delay),
	}
	if s.recorder != nil {
		found = s.recorder.Violation(found)
	}
	v.ID, s.failing[v.Requirement] = found.ID, found
	options := s.watch.options
	if options.Listener != nil {
		options.Listener.ViolationBegan(s.requirements[v.Requirement], found)
	}
	// One write, so that two PLCs cannot interleave.
	var text strings.Builder
	_ = v.WriteText(&text)
	fmt.Fprintf(options.Violations, "%s%s\n", s.watch.prefix, text.String())
}

func (s *stint) violationEnded(v monitor.Violation) {
	found := s.failing[v.Requirement]
	delete(s.failing, v.Requirement)
	found.Last, found.Ended = s.moment(v.Last), true
	if s.recorder != nil {
		s.recorder.Violation(found)
	}
	if listener := s.watch.options.Listener; listener != nil {
		listener.ViolationEnded(found)
	}
}

func (s *stint) moment(m monitor.Moment) store.Moment {
	var at time.Time
	if m != monitor.Never() {
		at = s.checker.Origin().Add(m.Time)
	}
	return store.Moment{Scan: m.Scan, Time: at}
}

func (s *stint) finish() *report.Report {
	r := s.checker.Finish()
	if s.recorder != nil {
		s.recorder.Close()
	}
	return r
}
