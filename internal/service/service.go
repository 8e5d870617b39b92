// Package service monitors live PLCs, each apart from the others.
package service

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"slices"
	"sync"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/names"
	"github.com/plcmon/plcmon/internal/report"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// Options says where a run speaks. Both outputs are used between two polls, from many goroutines,
// so they must not block: see Console.
type Options struct {
	// Violations gets each violation as it begins, as text.
	Violations io.Writer
	Log        *slog.Logger
	// Keep caps the violations of each requirement that a report lists. 0 keeps all.
	Keep int
	// Reload has every PLC read its requirements again, each time that it delivers.
	Reload <-chan os.Signal
	// Observe, if set, is asked once for each PLC's Observer. Any goroutine may call link, at any time.
	Observe func(plc string, link func() adapters.Status) Observer

	// newDevice replaces NewDevice in tests.
	newDevice func(configs.PLC, []Wanted, *slog.Logger) (adapters.Device, error)
}

// Observer follows the scan loop of one PLC. It is called from within that loop, one call at a time, and must not block.
// Scans are numbered and timed from the start of the run, across reloads and reconnections.
type Observer interface {
	// Requirements comes before the first scan and after each change. The header describes the scans that follow.
	Requirements(spec *edtl.Spec, header traces.Header)
	// Scan comes before the violations that it begins or ends. The scan is valid until it returns.
	Scan(number int64, scan *traces.Scan)
	ViolationBegan(*report.Violation)
	// ViolationEnded comes for each that began, at the latest when its requirement is replaced or the run ends.
	ViolationEnded(monitor.Violation)
}

// Run monitors the stations until ctx ends, and returns their reports in order. The caller closes them.
// A station that fails does not stop the others: its error is returned beside the reports.
func Run(ctx context.Context, stations []*Station, options Options) ([]*Report, error) {
	if options.newDevice == nil {
		options.newDevice = NewDevice
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()

	watches := make([]*watch, len(stations))
	reports := make([]*Report, len(stations))
	faults := make([]error, len(stations))
	var running sync.WaitGroup
	for i, s := range stations {
		w := newWatch(s.plc, options, len(stations) > 1)
		watches[i] = w
		running.Go(func() {
			err := guarded(func() error { return w.run(ctx, s) })
			if err != nil {
				_ = guarded(w.markHole) // The rest of the run goes unseen. If this fails too, err says why.
			}
			err = errors.Join(err, guarded(func() error { reports[i] = w.finish(); return nil }))
			if err != nil {
				w.log.Error("monitoring has stopped", "error", err)
				faults[i] = fmt.Errorf("PLC %s was not monitored to the end: %w", names.Quote(s.plc.Name), err)
			}
		})
	}
	go relay(ctx, options.Reload, watches)
	running.Wait()
	return slices.DeleteFunc(reports, func(r *Report) bool { return r == nil }), errors.Join(faults...)
}

// relay passes each request to reload on to every watch. One that is still waiting covers the next.
func relay(ctx context.Context, requests <-chan os.Signal, watches []*watch) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-requests:
		}
		for _, w := range watches {
			select {
			case w.reload <- struct{}{}:
			default:
			}
		}
	}
}

// guarded keeps a panic in one PLC's work from ending the others.
func guarded(work func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v; this is a fault in plcmon, please report it", cause)
		}
	}()
	return work()
}
