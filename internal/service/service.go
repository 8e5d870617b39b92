// Package service monitors live PLCs, each apart from the others.
package service

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strings"
	"sync"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/internal/names"
	"github.com/plcmon/plcmon/internal/report"
)

// Options says where a run speaks. Both outputs are used between two polls, from many goroutines,
// so they must not block: see Console.
type Options struct {
	// Violations gets each violation as it begins, as text.
	Violations io.Writer
	Log        *slog.Logger
	// Keep caps the violations of each requirement that a report lists. 0 keeps all.
	Keep int
}

// Run monitors the stations until ctx ends, and returns their reports in order. The caller closes them.
// A station that fails does not stop the others: its error is returned beside the reports.
func Run(ctx context.Context, stations []*Station, options Options) ([]*report.Report, error) {
	checkers := make([]*report.Checker, len(stations))
	for i, s := range stations {
		var err error
		if checkers[i], err = s.newChecker(options, len(stations) > 1); err != nil {
			return nil, fmt.Errorf("PLC %s: %w", names.Quote(s.name), err)
		}
	}

	reports := make([]*report.Report, len(stations))
	faults := make([]error, len(stations))
	var running sync.WaitGroup
	for i, s := range stations {
		running.Go(func() {
			log := options.Log.With("plc", s.name)
			var err error
			if reports[i], err = s.watch(ctx, checkers[i], log); err != nil {
				log.Error("monitoring has stopped", "error", err)
				faults[i] = fmt.Errorf("PLC %s was not monitored to the end: %w", names.Quote(s.name), err)
			}
		})
	}
	running.Wait()
	return slices.DeleteFunc(reports, func(r *report.Report) bool { return r == nil }), errors.Join(faults...)
}

func (s *Station) newChecker(options Options, isOneOfMany bool) (*report.Checker, error) {
	prefix := ""
	if isOneOfMany {
		prefix = names.Printable(s.name) + ": "
	}
	return report.NewChecker(s.spec, report.Options{
		Source: s.name,
		Header: s.header,
		Keep:   options.Keep,
		OnViolation: func(v *report.Violation) {
			// One write, so that two PLCs cannot interleave.
			var text strings.Builder
			_ = v.WriteText(&text)
			fmt.Fprintf(options.Violations, "%s%s\n", prefix, text.String())
		},
	})
}

// watch is the scan loop of one PLC.
func (s *Station) watch(ctx context.Context, checker *report.Checker, log *slog.Logger) (r *report.Report, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			r, err = nil, fmt.Errorf("internal error: %v; this is a fault in plcmon, please report it", cause)
		}
	}()
	s.warnOfTiming(log)
	err = adapters.Poller{Device: s.device, Header: s.header, Log: log}.Run(ctx, checker.Step)
	return checker.Finish(), err
}
