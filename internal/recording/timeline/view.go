package timeline

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"slices"
	"time"

	"github.com/plcmon/plcmon/internal/recording/storeindex"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

// maxFailures is the most that a View lists.
const maxFailures = 500

// View is what happened in the time of a Grid.
type View struct {
	Grid
	Signals []Series
	// Scans is nil if there are too many, or if the columns are too wide.
	Scans []Scan
	Gaps  []Gap
	// Failures are in order of time. If there are too many, there are FailureCounts instead.
	Failures      []storeindex.Failure
	FailureCounts []storeindex.FailureCount
	// LacksRepeats says that there may have been more failures, which a full store has removed.
	LacksRepeats bool
}

// Series is what one signal did. Its type is the latest in the View, but a reload may have changed that.
type Series struct {
	traces.Signal
	// Names are those that a TYPE gives to its values.
	Names  map[int64]string
	Points []Point
}

// View returns what some signals did.
func (p PLC) View(ctx context.Context, grid Grid, signals []string) (v View, err error) {
	v.Grid, v.Signals = grid, make([]Series, len(signals))
	for i, name := range signals {
		if v.Signals[i], err = p.describe(ctx, name, grid.window()); err != nil {
			return v, err
		}
	}
	s, err := p.sweep(ctx, grid, signals, grid.Step%int64(storeindex.SummaryStep) != 0) // The store's summaries have no times of scans.
	if err != nil {
		return v, err
	}
	for i := range s.signals {
		v.Signals[i].Points = s.signals[i].points(s.overlaps)
	}
	v.Scans, v.Gaps = s.scans, s.gaps()
	slices.SortStableFunc(v.Scans, func(a, b Scan) int { return cmp.Compare(a.Time, b.Time) })
	return v, p.addFailures(ctx, &v)
}

// describe leaves a value unnamed if the recordings in the window give it different names.
func (p PLC) describe(ctx context.Context, name string, window store.Window) (s Series, err error) {
	if s.Signal, err = p.Signal(ctx, name); err != nil {
		return s, err
	}
	s.Names = map[int64]string{}
	var disputed []int64
	for _, e := range p.near(window) {
		l, err := p.reader.layout(ctx, e.Recording)
		if errors.Is(err, fs.ErrNotExist) {
			continue
		} else if err != nil {
			return s, err
		}
		if slot := l.slot(name); slot >= 0 {
			s.Type = l.header.Signals[slot].Type
		}
		for value, called := range l.names(name) {
			if known, found := s.Names[value]; found && known != called {
				disputed = append(disputed, value)
			}
			s.Names[value] = called
		}
	}
	for _, value := range disputed {
		delete(s.Names, value)
	}
	return s, nil
}

func (p PLC) addFailures(ctx context.Context, v *View) error {
	window := store.Window{From: time.Unix(0, v.From), To: time.Unix(0, v.To-1)}
	var spellings []string
	for _, e := range p.extents {
		if !slices.Contains(spellings, e.PLC) {
			spellings = append(spellings, e.PLC)
		}
	}
	for _, plc := range spellings {
		found, err := p.reader.index.FailuresDuring(ctx, plc, window, maxFailures+1)
		if err != nil {
			return err
		}
		v.Failures = append(v.Failures, found...)
		if !v.LacksRepeats {
			if v.LacksRepeats, err = p.reader.index.LacksRepeats(ctx, plc, "", window); err != nil {
				return err
			}
		}
	}
	if len(v.Failures) <= maxFailures {
		slices.SortStableFunc(v.Failures, func(a, b storeindex.Failure) int {
			return cmp.Or(a.Window.From.Compare(b.Window.From), cmp.Compare(a.ID, b.ID))
		})
		return nil
	}
	columns := make([]storeindex.FailureCount, v.columns())
	for _, plc := range spellings {
		counts, err := p.reader.index.CountFailures(ctx, plc, window, time.Duration(v.Step))
		if err != nil {
			return err
		}
		for _, c := range counts {
			sum := &columns[c.Column]
			sum.Column, sum.Violations, sum.Doubtful = c.Column, sum.Violations+c.Violations, sum.Doubtful+c.Doubtful
		}
	}
	v.Failures, v.FailureCounts = nil, slices.DeleteFunc(columns, func(c storeindex.FailureCount) bool { return c == storeindex.FailureCount{} })
	return nil
}
