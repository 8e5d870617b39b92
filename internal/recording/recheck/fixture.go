package recheck

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/wording"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

// marginScans is how many scans a fixture has on each side of what matters.
const marginScans = 5

// Fixture returns a requirement's signals over the scans around one of its violations,
// and reports whether checking just those finds the violation again.
func Fixture(ctx context.Context, source Source, id string) (t Trace, reproduces bool, err error) {
	v, err := source.Violation(ctx, id)
	if err != nil {
		return t, false, err
	}
	recording, err := source.Recording(ctx, v.Recording)
	if err != nil {
		return t, false, err
	}
	spec, err := Requirements(recording)
	if err != nil {
		return t, false, err
	}
	spec.Requirements = slices.DeleteFunc(spec.Requirements, func(r edtl.Requirement) bool { return names.Key(r.ID) != names.Key(v.Requirement) })
	if len(spec.Requirements) == 0 {
		return t, false, fmt.Errorf("the recording of violation %s has no requirement %s; dump the time around %s with --from and --to",
			names.Quote(id), names.Quote(v.Requirement), stamp(v.First.Time))
	}
	t = Trace{History: History{Source: source, PLC: recording.PLC, Recordings: []store.Recording{recording}}, Header: recording.Header}
	if t.Header.Signals, err = t.Signals(spec); err != nil {
		return t, false, err
	}

	if !wording.NewDescriber(&spec.Requirements[0], t.Header.Tolerance).StartMatters() {
		v.Trigger.Scan = -1 // for a standing rule that is the recording's first scan, maybe weeks back
	}
	core := extent(v)
	interval := max(t.Header.Interval, time.Millisecond)
	lead := marginScans * interval
	for _, f := range spec.Requirements[0].Formulas() {
		lead = max(lead, marginScans*interval+memory(f, interval, t.Header.Tolerance))
	}
	t.Window = store.Window{From: core.From.Add(-lead), To: core.To.Add(marginScans * interval)}
	// A COUNT, a timer in the trigger or a slow poll can need more.
	for wider, tried := t, int64(-1); tried != 0 && lead <= iec.MaxTime; lead *= 2 {
		wider.Window.From = core.From.Add(-lead)
		start, err := wider.firstNumber(ctx)
		if err == nil && start != tried {
			reproduces, err = wider.shows(ctx, spec, v, start)
		}
		if reproduces || err != nil {
			return wider, reproduces, err
		}
		tried = start
	}
	return t, false, nil
}

// firstNumber returns the number in its recording of t's first scan, or -1 if t has none.
func (t Trace) firstNumber(ctx context.Context) (int64, error) {
	scans, err := t.Source.Scans(ctx, t.Recordings[0], t.Window)
	if err != nil {
		return 0, err
	}
	defer scans.Close()
	if _, err = scans.Read(); errors.Is(err, io.EOF) {
		return -1, nil
	}
	return scans.Number(), err
}

// extent returns the wall-clock times that a violation covers, its trigger included.
func extent(v store.Violation) store.Window {
	times := []time.Time{v.First.Time}
	for _, m := range []store.Moment{v.Trigger, v.Last} {
		if m.Scan >= 0 && !m.Time.IsZero() {
			times = append(times, m.Time)
		}
	}
	return store.Window{From: slices.MinFunc(times, time.Time.Compare), To: slices.MaxFunc(times, time.Time.Compare)}
}

// shows reports whether checking t, which is one recording from scan number offset on, finds want.
func (t Trace) shows(ctx context.Context, spec *edtl.Spec, want store.Violation, offset int64) (found bool, err error) {
	m, err := monitor.New(spec, monitor.Options{Header: t.Header, OnViolationEnd: func(v monitor.Violation) {
		found = found || string(v.Kind) == want.Kind && v.First.Scan+offset == want.First.Scan &&
			(want.Trigger.Scan < 0 || v.Trigger.Scan+offset == want.Trigger.Scan) && (!want.Ended || v.Last.Scan+offset == want.Last.Scan)
	}})
	if err != nil {
		return false, err
	}
	err = t.each(ctx, func(scan *traces.Scan) (bool, error) { return true, m.Step(scan) })
	if !errors.Is(err, io.EOF) {
		return false, err
	}
	m.Finish()
	return found, nil
}
