// Package supervisor monitors live PLCs, each apart from the others.
package supervisor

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
	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/report"
	"github.com/plcmon/plcmon/internal/live/health"
	"github.com/plcmon/plcmon/internal/panics"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

// Options says where a run speaks. Both outputs are used between two polls, from many goroutines,
// so they must not block: see Console.
type Options struct {
	// Violations gets each violation as it begins, as text.
	Violations io.Writer
	Log        *slog.Logger
	// Keep caps the violations of each requirement that a report lists. 0 keeps all.
	Keep int
	// Reload has every PLC read its requirements again, each time that it delivers. It is nil if they are not in files.
	Reload <-chan os.Signal
	// Store, if set, records every scan and violation, and the reaction times.
	Store *store.Writer
	// Listener, if set, is told what operators may need to hear.
	Listener Listener

	// device, if set, replaces the configured one in tests.
	device func(plc string, signals []traces.Signal) adapters.Device
}

// Listener is called from within the scan loops of all PLCs. It must neither block nor call the Supervisor.
type Listener interface {
	// Requirements comes before a PLC's first scan, and after each change of them.
	Requirements(plc string, spec *edtl.Spec)
	// ViolationBegan comes for a doubtful failure too, which has a Blame.
	ViolationBegan(*edtl.Requirement, store.Violation)
	// ViolationEnded comes for each that began, at the latest when its requirement changes or the run ends.
	ViolationEnded(store.Violation)
}

// Supervisor monitors some stations.
type Supervisor struct {
	monitors []*plcMonitor
	reload   <-chan os.Signal
}

// New compiles the requirements, reads their earlier reaction times from the store, and connects to nothing.
func New(stations []*Station, options Options) (*Supervisor, error) {
	s := &Supervisor{reload: options.Reload}
	for _, station := range stations {
		plc := station.plc
		m := &plcMonitor{plc: plc, options: options, log: options.Log.With("plc", plc.Name), reload: newReloadQueue(), stepped: make(chan struct{})}
		if len(stations) > 1 {
			m.prefix = names.Printable(plc.Name) + ": "
		}
		var err error
		if m.active, err = m.newActiveSpec(station); err != nil {
			return nil, fmt.Errorf("PLC %s: %w", names.Quote(plc.Name), err)
		}
		m.lastState = m.checkerState()
		s.monitors = append(s.monitors, m)
	}
	return s, nil
}

// Run monitors until ctx ends, and returns the stations' reports in order. The caller closes them.
// A station that fails starts again. If it has not by the end, its error is returned beside the reports.
func (s *Supervisor) Run(ctx context.Context) ([]*report.Report, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	reports := make([]*report.Report, len(s.monitors))
	faults := make([]error, len(s.monitors))
	var running sync.WaitGroup
	for i, m := range s.monitors {
		m.active.begin(false)
		running.Go(func() {
			err := panics.Catch(func() error { return m.run(ctx) })
			close(m.reload.ended)
			err = errors.Join(err, panics.Catch(func() error { reports[i] = m.finish(); return nil }))
			if err != nil {
				m.log.Error("monitoring has stopped", "error", err)
				faults[i] = fmt.Errorf("PLC %s was not monitored to the end: %w", names.Quote(m.plc.Name), err)
			}
		})
	}
	go s.relay(ctx)
	running.Wait()
	return slices.DeleteFunc(reports, func(r *report.Report) bool { return r == nil }), errors.Join(faults...)
}

// relay reloads at each request. The outcome is in the log.
func (s *Supervisor) relay(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-s.reload:
			s.askToReload()
		}
	}
}

func (s *Supervisor) askToReload() []*reloadRequest {
	requests := make([]*reloadRequest, len(s.monitors))
	for i, m := range s.monitors {
		requests[i] = m.reload.ask()
	}
	return requests
}

// Reload has every PLC read its requirements again, and returns how each fared. Any goroutine may call it.
// If ctx ends first, the reload goes on, and the PLCs that have not finished are pending.
func (s *Supervisor) Reload(ctx context.Context) []health.Reload {
	outcomes := make([]health.Reload, len(s.monitors))
	for i, request := range s.askToReload() {
		m := s.monitors[i]
		outcomes[i] = m.reload.await(ctx, request)
		outcomes[i].PLC = m.plc.Name
	}
	return outcomes
}

// States returns the state of each PLC. Any goroutine may call it, at any time.
func (s *Supervisor) States() []health.PLC {
	states := make([]health.PLC, len(s.monitors))
	for i, m := range s.monitors {
		states[i] = m.state()
	}
	return states
}
