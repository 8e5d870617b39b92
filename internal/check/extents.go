package check

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/evidence"
	"github.com/plcmon/plcmon/internal/check/report"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// patientSteps is how long a violation may wait to be explained and drawn. It is well within what the recorder remembers.
const patientSteps = 256

// extents follows each violation to its end, to say how bad it was and to find the worst.
//
// An engine forgets an obligation when it fails. So a monitor of its own tells when the reaction comes after all:
// it has an invariant for each reaction and each release, which fails when that holds.
type extents struct {
	*explainer
	watcher *monitor.Monitor // nil if no requirement asks for a reaction
	// events has what each invariant of the watcher stands for, and happened those that failed in one step.
	events, happened []event
	watched          []bool      // by requirement
	failing          []*followed // by requirement: a broken invariant that goes on
	// waiting has, by requirement, the reactions that are missing. Earlier ones wait longer, so only the first few can be the worst.
	waiting map[int][]*followed
	// undrawn are the latest violations that may be among the worst, oldest first. Few of them are, so they are explained only when they must be.
	undrawn []*followed
	steps   int
}

type event struct {
	requirement int
	ending      report.Ending
	at          monitor.Moment
}

// followed is a violation whose Extent is not known yet.
type followed struct {
	monitor.Violation
	extent *report.Extent
	state  *requirementState
	source row
	step   int
	// from is where its length counts from.
	from       monitor.Moment
	mayBeWorst bool
	explained  *report.Violation // nil until it is needed
}

func newExtents(e *explainer) (_ *extents, err error) {
	n := len(e.states)
	x := &extents{explainer: e, watched: make([]bool, n), failing: make([]*followed, n), waiting: map[int][]*followed{}}
	spec := *e.spec
	spec.Requirements = nil
	watch := func(index int, ending report.Ending, n *formula.Node) {
		yes, no := edtl.Attribute{Node: formula.Boolean(true)}, edtl.Attribute{Node: formula.Boolean(false)}
		spec.Requirements = append(spec.Requirements, edtl.Requirement{
			ID: strconv.Itoa(len(x.events)), Trigger: yes, Release: no, Final: no, Delay: no, Reaction: yes,
			Invariant: edtl.Attribute{Node: &formula.Node{Op: formula.Not, Type: formula.Bool, Args: []*formula.Node{n}}},
		})
		x.events = append(x.events, event{requirement: index, ending: ending})
	}
	for i := range e.spec.Requirements {
		r := &e.spec.Requirements[i]
		if x.watched[i] = r.AsksForReaction() && !formula.HasTimer(r.Reaction.Node); !x.watched[i] {
			continue
		}
		if response := formula.LapsingReaction(r.Reaction.Node); response != nil {
			watch(i, report.Came, response)
			watch(i, report.Released, r.Reaction.Node)
		} else {
			watch(i, report.Came, r.Reaction.Node)
		}
		if !r.Release.Is(false) && !formula.HasTimer(r.Release.Node) {
			watch(i, report.Released, r.Release.Node)
		}
	}
	if len(x.events) == 0 {
		return x, nil
	}
	header := e.options.Header
	header.Tolerance = 0
	x.watcher, err = monitor.New(&spec, monitor.Options{Header: header, OnViolation: func(v monitor.Violation) {
		number, _ := strconv.Atoi(v.Requirement) // It is one of the ids above.
		if happened := x.events[number]; x.waiting[happened.requirement] != nil {
			happened.at = v.First
			x.happened = append(x.happened, happened)
		}
	}})
	return x, err
}

// follow takes a violation that begins. If it is among the first, it has been explained.
func (x *extents) follow(index int, v monitor.Violation, explained *report.Violation) {
	s := &x.states[index]
	isListed := s.violations <= report.Explained+report.Listed
	isLate := evidence.IsLate(s.requirement, v)
	isBehind := isLate && len(x.waiting[index]) >= report.Explained
	if isBehind && !isListed {
		return
	}
	f := &followed{Violation: v, extent: &report.Extent{Number: s.violations}, state: s, source: x.sourceOf(v), step: x.steps, from: v.First, explained: explained}
	if isListed {
		f.extent.From = x.clock(x.latest).At(v.First)
	}
	if explained != nil {
		explained.Extent = f.extent
	}
	if f.mayBeWorst = !isBehind && x.charts != nil; f.mayBeWorst {
		x.undrawn = append(x.undrawn, f)
	}
	switch {
	case !isLate:
		x.failing[index] = f
		return
	case !x.watched[index]:
		x.settle(index, f, report.NotTimed, v.First)
		return
	case s.tolerance > 0:
		f.from = evidence.Due(s.requirement, v, x.options.Header.Interval)
	}
	x.waiting[index] = append(x.waiting[index], f)
}

func (x *extents) explained(f *followed) *report.Violation {
	if f.explained == nil {
		f.explained = x.explain(f.state, f.Violation, f.source)
		f.explained.Extent = f.extent
	}
	return f.explained
}

// drawOld draws the violations that still go on, before their scans are forgotten.
func (x *extents) drawOld() {
	for x.steps++; len(x.undrawn) > 0 && x.undrawn[0].step+patientSteps < x.steps; x.undrawn = x.undrawn[1:] {
		if f := x.undrawn[0]; f.mayBeWorst && x.explained(f).Chart == nil {
			f.explained.Chart = x.charts.violation(f.explained, f.state, nil)
		}
	}
}

// stop takes the last failing scan of a violation.
func (x *extents) stop(index int, last monitor.Moment) {
	f := x.failing[index]
	if x.failing[index] = nil; f == nil {
		return
	}
	ending := report.Recovered
	if last.Scan == x.latest.Scan {
		ending = report.FailsAtEnd
	} else if last.Scan+1 == x.latest.Scan && x.isBlind(index) {
		ending = report.LostSight
	}
	f.from.Scan, f.from.Time = f.from.Scan-1, f.from.Time-x.options.Header.Interval // the first scan counts too
	x.settle(index, f, ending, last)
}

// step shows the watcher the latest scan, once an engine has said all about it.
func (x *extents) step(scan *traces.Scan) error {
	if x.drawOld(); x.watcher == nil {
		return nil
	}
	x.happened = x.happened[:0]
	if err := x.watcher.Step(scan); err != nil {
		return err
	}
	slices.SortFunc(x.happened, func(a, b event) int {
		return cmp.Or(cmp.Compare(a.at.Scan, b.at.Scan), cmp.Compare(a.ending, b.ending))
	})
	for _, e := range x.happened {
		x.stopWaiting(e.requirement, e.ending, e.at)
	}
	if !x.recorder.Lost() {
		return nil
	}
	for index := range x.waiting {
		if x.isBlind(index) {
			x.stopWaiting(index, report.NotSeen, x.momentOf(x.latest.Scan-1))
		}
	}
	return nil
}

func (x *extents) isBlind(index int) bool {
	return slices.ContainsFunc(x.states[index].signals, func(signal int) bool { return !x.recorder.Value(signal).Known() })
}

// stopWaiting settles the missing reactions that had failed by then.
func (x *extents) stopWaiting(index int, ending report.Ending, at monitor.Moment) {
	queue := x.waiting[index]
	for ; len(queue) > 0 && queue[0].First.Scan <= at.Scan; queue = queue[1:] {
		x.settle(index, queue[0], ending, at)
	}
	if x.waiting[index] = queue; len(queue) == 0 {
		delete(x.waiting, index)
	}
}

func (x *extents) settle(index int, f *followed, ending report.Ending, at monitor.Moment) {
	s, extent, clock := &x.states[index], f.extent, x.clock(x.latest)
	extent.Ending, extent.Length, extent.Scans = ending, clock.Between(f.from.Time, at.Time), at.Scan-f.from.Scan
	q := &s.home.Requirements[s.slot]
	q.Measured(extent)
	isWorst := f.mayBeWorst && q.IsAmongWorst(extent)
	if f.mayBeWorst = false; isWorst {
		q.AddWorst(x.explained(f))
	} else if f.explained == nil || extent.Number > report.Explained {
		return
	}
	if extent.Until = clock.At(at); x.charts == nil {
		return
	}
	end := at.Time
	if ending == report.Recovered && extent.Scans > 1 {
		end += f.First.Time - f.from.Time
	}
	x.charts.settle(f.explained, s, end)
}

// finish settles the reactions that are still missing.
func (x *extents) finish() {
	for index := range x.states {
		x.stopWaiting(index, report.NeverCame, x.latest.Moment)
	}
}
