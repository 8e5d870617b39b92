package recheck

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/lint"
	"github.com/plcmon/plcmon/internal/check/report"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

const maxWarmUp = 24 * time.Hour

// TraceWithWarmUp is a Trace that begins with a warm-up: the scans before its window that timers and edges need.
// Nothing fails in the warm-up, as each requirement has a gate: the first scan at which it opens obligations.
type TraceWithWarmUp struct {
	Trace
	// Warnings name the requirements for which the warm-up may be too short.
	Warnings []lint.Warning

	spec  *edtl.Spec
	scans int64 // of the warm-up
	gates []int64
}

// WarmUp prepares t, which has its signals, for a check of spec.
func (t Trace) WarmUp(ctx context.Context, spec *edtl.Spec, override Override) (TraceWithWarmUp, error) {
	cold := TraceWithWarmUp{Trace: t, spec: spec, gates: make([]int64, len(spec.Requirements))}
	from := t.Window.From
	if from.IsZero() {
		return cold, nil
	}
	var lookbacks []lookback
	var lead time.Duration
	for i := range spec.Requirements {
		c := lookbackOf(&spec.Requirements[i], t.Header)
		lookbacks, lead = append(lookbacks, c), min(max(lead, c.life+c.memory), maxWarmUp)
	}
	w := cold
	w.Window.From, w.gates = from.Add(-lead), slices.Clone(cold.gates)
	if err := w.reachBack(ctx, override); err != nil {
		return cold, err
	}
	number, err := w.firstNumber(ctx)
	if err != nil {
		return cold, err
	}
	var first time.Time
	err = w.each(ctx, func(scan *traces.Scan) (bool, error) {
		at := scan.Origin.Add(scan.Time)
		if first.IsZero() {
			first = at
		}
		if !at.Before(from) {
			return false, nil
		}
		w.scans++
		for i, c := range lookbacks {
			if at.Before(from.Add(-c.life)) {
				w.gates[i] = w.scans
			}
		}
		return true, nil
	})
	if errors.Is(err, io.EOF) { // The window has no scan, and the warm-up must not pass for it.
		return cold, nil
	}
	if err != nil {
		return cold, err
	}
	if number > 0 || w.scans > 0 {
		w.warn(lookbacks, from.Sub(first), number == 0)
	}
	return w, w.closeGates(ctx)
}

// reachBack adds the recordings of the warm-up that lead without a break to the first of the window.
func (w *TraceWithWarmUp) reachBack(ctx context.Context, override Override) error {
	earlier, err := w.Source.Recordings(ctx, "", w.Window)
	for _, r := range slices.Backward(earlier) {
		if next := w.Recordings[0]; r.ID == next.Continues && len(History{Recordings: []store.Recording{r, next}}.Split(override)) == 1 {
			w.Recordings = append([]store.Recording{r}, w.Recordings...)
		}
	}
	return err
}

// warn is given the length of the warm-up, and whether that begins with its recording.
func (w *TraceWithWarmUp) warn(lookbacks []lookback, length time.Duration, isWhole bool) {
	step := max(w.Header.Interval, w.Header.Tolerance, time.Millisecond)
	for i, c := range lookbacks {
		why := c.unbounded
		switch {
		case isWhole && (why == "" || w.gates[i] == 0):
			continue
		case why == "" && length+step >= c.life+c.memory:
			continue
		case why == "":
			why = "its timers and edges reach back to"
		}
		r := &w.spec.Requirements[i]
		w.Warnings = append(w.Warnings, lint.Warning{Pos: r.Pos, Requirement: r.ID, Message: fmt.Sprintf(
			"%s may be judged wrongly: %s before the warm-up that precedes --from; to be sure, check from the start of the run", names.Quote(r.ID), why)})
	}
}

// closeGates moves each gate on just far enough for nothing to fail before the window. It searches by halves, for all at once.
func (w *TraceWithWarmUp) closeGates(ctx context.Context) error {
	low, high := slices.Clone(w.gates), slices.Repeat([]int64{w.scans}, len(w.gates))
	for !slices.Equal(low, high) {
		m, err := monitor.New(w.Gated(), monitor.Options{Header: w.Header})
		if err != nil {
			return err
		}
		if err := w.each(ctx, func(scan *traces.Scan) (bool, error) { err := m.Step(scan); return m.Scans() < w.scans, err }); err != nil {
			return err
		}
		for i, result := range m.Results() {
			if result.Violations > 0 {
				low[i] = min(w.gates[i]+1, high[i])
			} else {
				high[i] = w.gates[i]
			}
			w.gates[i] = (low[i] + high[i]) / 2
		}
	}
	return nil
}

// each hands visit the scans until it wants no more. It returns io.EOF if they end before that.
func (t Trace) each(ctx context.Context, visit func(*traces.Scan) (more bool, _ error)) error {
	r := t.Open(ctx)
	defer r.Close()
	for {
		scan, err := r.Read()
		if err != nil {
			return err
		}
		if more, err := visit(scan); !more || err != nil {
			return err
		}
	}
}

// Gated returns the requirements with their gates in their triggers.
func (w TraceWithWarmUp) Gated() *edtl.Spec {
	spec := *w.spec
	spec.Requirements = slices.Clone(spec.Requirements)
	for i, gate := range w.gates {
		if trigger := &spec.Requirements[i].Trigger; gate > 0 {
			scans := &formula.Node{Op: formula.Literal, Type: formula.Int, Int: gate}
			open := &formula.Node{Op: formula.PassedScans, Type: formula.Bool, Args: []*formula.Node{scans}}
			trigger.Node = &formula.Node{Op: formula.And, Type: formula.Bool, Args: []*formula.Node{trigger.Node, open}}
		}
	}
	return &spec
}

// Annotate says in a report of w that it counts a warm-up too.
func (w TraceWithWarmUp) Annotate(r *report.Report) {
	if w.scans > 0 && r.Span != (report.Span{}) {
		r.Span.To += " (with a warm-up of " + names.Count(w.scans, "scan") + " before --from)"
	}
}
