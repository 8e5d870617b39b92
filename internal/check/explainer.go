package check

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/doubt"
	"github.com/plcmon/plcmon/internal/check/evidence"
	"github.com/plcmon/plcmon/internal/check/report"
	"github.com/plcmon/plcmon/internal/check/wear"
	"github.com/plcmon/plcmon/internal/check/wording"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// An explainer sees each scan just before an engine does, and explains the violations that the engine then finds.
type explainer struct {
	spec     *edtl.Spec
	enums    evidence.Enums
	options  Options
	recorder *evidence.Recorder
	report   *report.Report
	// These two are nil unless they are asked for.
	charts  *charts
	extents *extents
	wear    *wear.Tracker
	states  []requirementState
	indexOf map[string]int // of a requirementState, by its requirement's id
	doubts
	// What reloads have left: the outcome of each requirement that went, and the reports that were replaced.
	removed, replaced []*report.Report

	first, previous, latest row
	heldRows                bool // the scans between the last two were rows too
	zones                   []wording.Zone

	// recent is a ring of the last rows, to find a deadline that a tolerance puts before its failure. It is nil without one.
	recent []monitor.Moment
	rows   int
}

const recentRows = 4096

// row is a scan that was read, as opposed to a held one.
type row struct {
	monitor.Moment
	origin time.Time
	line   int
}

// requirementState is what is gathered on one requirement.
type requirementState struct {
	requirement *edtl.Requirement
	signals     []int
	describer   *wording.Describer // nil until it is needed
	uses        evidence.Uses      // set with the describer
	brief       *report.Violation  // reused by explainBriefly; nil with a new describer
	tolerance   time.Duration
	drawn       bool // it has a chart
	// These count the violations and the doubtful failures.
	violations, doubtful int64
	failure              monitor.Violation // the latest of either kind
	open                 *report.Violation // kept, and not yet ended

	// home is the report that keeps its violations, under the index slot. That is the one in which it started, after this scan.
	home  *report.Report
	slot  int
	after monitor.Moment
	// earlier is the outcome of the versions that reloads have changed, or nil.
	earlier *report.Report
}

func newExplainer(spec *edtl.Spec, options Options) (*explainer, error) {
	e := &explainer{options: options, recorder: evidence.NewRecorder(options.Header.Signals, nil, options.Charts)}
	e.wear = wear.New(spec, options.Header, options.Wear)
	if e.latest.Scan = -1; options.Charts {
		e.recorder.Watch(overviewSignals(options.Header), e.latest.Moment)
		e.charts = &charts{header: options.Header, recorder: e.recorder, first: &e.first, latest: &e.latest}
	}
	err := e.load(spec)
	if err == nil && (options.Charts || options.Extents) {
		e.extents, err = newExtents(e)
	}
	return e, err
}

// load starts each requirement of spec afresh, in a new report.
func (e *explainer) load(spec *edtl.Spec) error {
	header := &e.options.Header
	e.spec, e.report = spec, report.New(spec, e.options.Source, *header)
	if e.enums = evidence.EnumsOf(spec); e.charts != nil {
		e.charts.enums = e.enums
	}
	e.states, e.indexOf = make([]requirementState, len(spec.Requirements)), map[string]int{}
	numbers := map[string]int{}
	for number, signal := range header.Signals {
		numbers[names.Key(signal.Name)] = number
	}
	for i := range spec.Requirements {
		q, s := &spec.Requirements[i], &e.states[i]
		*s = requirementState{requirement: q, tolerance: *cmp.Or(q.Tolerance, &header.Tolerance), home: e.report, slot: i, after: e.latest.Moment}
		if e.indexOf[q.ID] = i; s.tolerance > 0 && e.recent == nil {
			e.recent = make([]monitor.Moment, recentRows)
		}
		for _, name := range q.Mentions() {
			number, ok := numbers[names.Key(name)]
			if !ok {
				return fmt.Errorf("the scans have no signal %s", names.Quote(name))
			}
			s.signals = append(s.signals, number)
		}
		e.recorder.Watch(s.signals, e.latest.Moment)
	}
	return nil
}

func (e *explainer) see(scan *traces.Scan) error {
	if want := len(e.options.Header.Signals); scan.Len() != want {
		return fmt.Errorf("a scan has %d signals, but its header has %d", scan.Len(), want)
	}
	// Field by field, since this is done at every scan and copying the whole would wait on the stores before.
	latest, previous := &e.latest, &e.previous
	previous.Scan, previous.Time, previous.line, previous.origin = latest.Scan, latest.Time, latest.line, latest.origin
	latest.Scan, latest.Time, latest.line, latest.origin = latest.Scan+scan.Held+1, scan.Time, scan.Line, scan.Origin
	if e.heldRows = scan.HeldRows; e.recent != nil {
		e.recent[e.rows%recentRows], e.rows = latest.Moment, e.rows+1
	}
	if previous.Scan < 0 {
		e.first = *latest
	}
	if previous.Scan < 0 || latest.origin.Location() != previous.origin.Location() {
		e.noteZone()
	}
	if e.recorder.Record(e.latest.Scan, scan); e.charts != nil {
		e.charts.advance()
	}
	switch {
	case e.judge == nil && !scan.Missed && len(e.options.Header.Fleeting.Seen) == 0:
	case e.judge == nil || scan.Held > 0 || e.recorder.Changed() || len(e.doubted) > 0 || !e.judge.Skip(latest.Moment, scan.Missed):
		e.expect(scan)
	}
	return nil
}

// noteZone remembers the last few changes of the offset from UTC.
func (e *explainer) noteZone() {
	const maxZones = 64
	origin := e.latest.origin
	if n := len(e.zones); n > 0 {
		last := e.zones[n-1].Location
		if last == origin.Location() || offset(origin.In(last)) == offset(origin) {
			return
		}
	}
	e.zones = append(e.zones[max(0, len(e.zones)-maxZones):], wording.Zone{From: e.latest.Scan, Location: origin.Location()})
}

func offset(t time.Time) int {
	_, seconds := t.Zone()
	return seconds
}

// open reports a violation or, if there is a cause, a doubtful failure.
func (e *explainer) open(index int, v monitor.Violation, cause *doubt.Cause) {
	s := &e.states[index]
	count := &s.violations
	if cause != nil {
		count = &s.doubtful
	} else if v.Kind == monitor.Reaction {
		s.home.Requirements[s.slot].Late = true
		e.reach(v.First.Time)
		e.wear.AddLate(index)
	}
	*count++
	s.failure = v
	keep := e.options.Keep == 0 || *count <= int64(e.options.Keep)
	if keep || e.options.OnViolation != nil {
		e.tell(s, v, cause, keep)
	}
	if e.charts != nil && keep && *count <= report.Explained {
		s.open.Chart = e.charts.violation(s.open, s, nil)
	}
	if e.extents != nil && cause == nil {
		e.extents.follow(index, v, s.open)
	}
}

// tell explains a failure to the listener, and keeps it open for the report if it is to be kept.
func (e *explainer) tell(s *requirementState, v monitor.Violation, cause *doubt.Cause, keep bool) {
	first := s.home.Requirements[s.slot].First
	if cause == nil && len(first) == report.Explained && e.options.OnViolation == nil && e.extents == nil && s.describer != nil {
		s.open = e.explainBriefly(s, v, e.sourceOf(v))
		return
	}
	explained := e.explain(s, v, e.sourceOf(v))
	if cause != nil {
		e.blame(explained, cause)
	}
	if e.options.OnViolation != nil {
		e.options.OnViolation(explained)
	}
	if keep {
		own := *explained // end changes it, while a listener may still read the other
		s.open = &own
	}
}

// sourceOf returns the row that has the values of a failure that has just been found.
func (e *explainer) sourceOf(v monitor.Violation) row {
	switch {
	case v.First.Scan == e.latest.Scan:
		return e.latest
	case e.heldRows:
		return row{v.First, e.previous.origin, e.latest.line - int(e.latest.Scan-v.First.Scan)}
	}
	return e.previous
}

func (e *explainer) explain(s *requirementState, v monitor.Violation, source row) *report.Violation {
	if s.describer == nil {
		s.describer, s.uses, s.brief = wording.NewDescriber(s.requirement, s.tolerance), evidence.UsesOf(s.requirement), nil
	}
	cut := e.recorder.Cut(s.signals, e.marks(s, v))
	for i, row := range cut.Rows {
		cut.Rows[i].Enum, cut.Rows[i].Use = e.enums.Of(row.Signal.Name), s.uses.Of(row.Signal.Name)
	}
	message := e.sentence(s, v, source, cut.Rows)
	return &report.Violation{Violation: v, Origin: source.origin, Line: source.line, Message: message, From: report.From(s.requirement), Evidence: cut}
}

// explainBriefly is for a violation that the report only lists, as it may millions. It has no diagram, and is valid until the next.
func (e *explainer) explainBriefly(s *requirementState, v monitor.Violation, source row) *report.Violation {
	if s.brief == nil {
		s.brief = e.explain(s, v, source)
		s.brief.Evidence.Marks = nil
	}
	b, cut := s.brief, &s.brief.Evidence
	cut.Scans = cut.Scans[:0]
	for scan := max(0, v.First.Scan-1); scan <= v.First.Scan; scan++ { // A sentence may tell of the scan before.
		cut.Scans = append(cut.Scans, scan)
	}
	e.recorder.Fill(cut.Rows, s.signals, cut.Scans)
	b.Violation, b.Origin, b.Line, b.Message = v, source.origin, source.line, e.sentence(s, v, source, cut.Rows)
	return b
}

func (e *explainer) sentence(s *requirementState, v monitor.Violation, source row, rows []evidence.Row) string {
	return s.describer.Describe(v, wording.Place{Line: source.line, Held: source.Scan < v.First.Scan}, e.clock(source), rows)
}

// marks returns the scans that a diagram of v points to, with one label each.
func (e *explainer) marks(s *requirementState, v monitor.Violation) (marks []evidence.Mark) {
	all := evidence.Marks(s.requirement, v, e.options.Header.Interval)
	if !s.describer.StartMatters() {
		// A TON runs out while nothing moves, so show where the quiet began.
		quiet := monitor.Moment{Scan: e.recorder.LastChange(s.signals, v.First.Scan)}
		all = []evidence.Mark{{Moment: quiet, Label: evidence.LastChange}, all[len(all)-1]}
	}
	// Of two marks at one scan, the one that is earlier here says more.
	rank := []string{evidence.Deadline, evidence.Failure, evidence.Trigger, evidence.Final, evidence.LastChange}
	for _, mark := range all {
		if mark.Label == evidence.Deadline && mark.Scan == v.First.Scan && mark.Time < v.First.Time {
			if mark.Moment = e.deadline(s, v, mark.Time); mark.Scan < 0 {
				continue
			}
		}
		switch last := len(marks) - 1; {
		case last < 0 || marks[last].Scan < mark.Scan:
			marks = append(marks, mark)
		case slices.Index(rank, mark.Label) < slices.Index(rank, marks[last].Label):
			marks[last] = mark
		}
	}
	return marks
}

// deadline returns due with the first scan that is not before it, or Never if that is too far back to tell.
func (e *explainer) deadline(s *requirementState, v monitor.Violation, due time.Duration) monitor.Moment {
	if s.tolerance == 0 { // that scan fails
		return v.First
	}
	for back := range min(e.rows, recentRows) {
		if row := e.recent[(e.rows-1-back)%recentRows]; row.Time < due {
			return monitor.Moment{Scan: max(row.Scan, v.Delay.Scan) + 1, Time: due} // the delay may have passed at a held scan
		}
	}
	return monitor.Never()
}

// clock words times by the wall clock as it stood at a row.
func (e *explainer) clock(at row) wording.Clock {
	return wording.Clock{
		Origin: at.origin, Interval: e.options.Header.Interval, Today: e.first.origin.Add(e.first.Time),
		Timed: e.first.Time != e.latest.Time, Zones: e.zones,
	}
}

// close ends what open began.
func (e *explainer) close(index int, last monitor.Moment) {
	s := &e.states[index]
	if s.failure.Last = last; e.options.OnViolationEnd != nil {
		e.options.OnViolationEnd(s.failure)
	}
	if e.extents != nil {
		e.extents.stop(index, last)
	}
	if s.open == nil {
		return
	}
	s.open.Last = last
	s.home.Keep(s.slot, s.open)
	s.open = nil
}

func (e *explainer) finish(scans int64, results []monitor.Result) *report.Report {
	r := e.report
	if e.wear.Finish(); e.extents != nil {
		e.extents.finish()
	}
	for i, result := range e.amend(results) {
		r.Requirements[i] = e.outcome(&e.states[i], result, e.wear.State(i)).Requirements[0]
	}
	for _, replaced := range e.replaced {
		replaced.Requirements = nil // r only takes over their files
	}
	for _, earlier := range slices.Concat(e.removed, e.replaced) {
		r.Follow(earlier)
	}
	e.removed, e.replaced = nil, nil
	r.Scans, r.Span, r.Duration = scans, e.span(), e.latest.Time-e.first.Time
	if e.charts != nil {
		r.Overview = e.charts.overview()
	}
	return r
}

func (e *explainer) span() report.Span {
	if e.first.Time == e.latest.Time {
		return report.Span{}
	}
	dated := e.clock(e.first)
	dated.Today = time.Time{}
	span := report.Span{From: dated.At(e.first.Moment), To: e.clock(e.latest).At(e.latest.Moment)}
	if !e.first.origin.IsZero() && len(e.zones) == 1 { // with several, each time names its own
		span.Zone = wording.ZoneOf(e.first.origin.Add(e.first.Time))
		if last := wording.ZoneOf(e.latest.origin.Add(e.latest.Time)); last != span.Zone {
			span.Zone += " and later " + last
		}
	}
	return span
}
