package service

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"strings"
	"sync"
	"time"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/internal/names"
	"github.com/plcmon/plcmon/internal/report"
	"github.com/plcmon/plcmon/internal/sentence"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// A watch is the monitoring of one PLC, from the start of a run to its end.
type watch struct {
	plc      configs.PLC
	options  Options
	log      *slog.Logger
	prefix   string // of each violation that is printed
	observer Observer
	reload   chan struct{}
	link     link

	// mu lets the requirements change only between two scans.
	mu              sync.Mutex
	station         *Station
	judges, retired []*judge
	scans           int64
	began           time.Time // by the wall clock
	// The latest scan's time and origin, and the clock's time when it came.
	time         time.Duration
	origin, seen time.Time
}

func newWatch(plc configs.PLC, options Options, isOneOfMany bool) *watch {
	w := &watch{plc: plc, options: options, log: options.Log.With("plc", plc.Name), reload: make(chan struct{}, 1)}
	if isOneOfMany {
		w.prefix = names.Printable(plc.Name) + ": "
	}
	if options.Observe != nil {
		w.observer = options.Observe(plc.Name, w.link.status)
	}
	return w
}

// run monitors until ctx ends.
func (w *watch) run(ctx context.Context, station *Station) error {
	reloaded := make(chan *Station)
	go w.reloadOnRequest(ctx, reloaded) // It is not waited for, since a file can block for ever.
	for station != nil {
		if err := w.adopt(station); err != nil {
			return err
		}
		var err error
		if station, err = w.follow(ctx, reloaded); err != nil {
			return err
		}
		if station != nil {
			w.log.Info("connecting again, since the new requirements change how signals are read")
			if err := w.markHole(); err != nil {
				return err
			}
		}
	}
	return nil
}

// follow polls until ctx ends, or until new requirements need another plan. It returns those.
func (w *watch) follow(ctx context.Context, reloaded <-chan *Station) (next *Station, err error) {
	plan := w.station.plan
	device, err := w.options.newDevice(w.plc, plan.signals, w.log)
	if err != nil {
		return nil, err
	}
	poller := adapters.Poller{Device: device, Header: plan.header, Counter: plan.counter, Health: w.link.renew(), Log: w.log}
	poller.Header.Interval = w.plc.Poll

	// Each poller counts time from its own start.
	var shift time.Duration
	if w.scans > 0 {
		shift = w.time + time.Since(w.seen)
	}
	var shifted traces.Scan
	emit := func(scan *traces.Scan) error {
		shifted = *scan
		shifted.Time, shifted.Origin = scan.Time+shift, scan.Origin.Add(-shift)
		return w.step(&shifted)
	}

	ctx, stop := context.WithCancel(ctx)
	var pollErr error
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		pollErr = guarded(func() error { return poller.Run(ctx, emit) })
	}()
	defer func() {
		stop()
		<-stopped
		err = errors.Join(err, pollErr)
	}()
	for {
		select {
		case <-stopped:
			return nil, nil
		case station := <-reloaded:
			if !plan.same(station.plan) {
				return station, nil
			}
			if err := w.adopt(station); err != nil {
				return nil, err
			}
		}
	}
}

// step is the way of every scan.
func (w *watch) step(scan *traces.Scan) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.observer != nil {
		w.observer.Scan(w.scans, scan)
	}
	if w.scans == 0 {
		w.began = scan.Origin.Add(scan.Time)
	}
	w.scans, w.time, w.origin, w.seen = w.scans+1, scan.Time, scan.Origin, time.Now()
	for _, j := range w.judges {
		if err := j.step(scan); err != nil {
			return err
		}
	}
	return nil
}

// markHole makes a blind scan of the time since the poller stopped.
func (w *watch) markHole() error {
	if w.scans == 0 {
		return nil
	}
	hole := traces.NewScan(len(w.station.plan.header.Signals))
	hole.Time, hole.Origin, hole.Blind = w.time+time.Since(w.seen), w.origin, true
	return w.step(hole)
}

func (w *watch) announce(v *report.Violation) {
	// One write, so that two PLCs cannot interleave.
	var text strings.Builder
	_ = v.WriteText(&text)
	fmt.Fprintf(w.options.Violations, "%s%s\n", w.prefix, text.String())
	if w.observer != nil {
		w.observer.ViolationBegan(v)
	}
}

// finish ends the checks, once run has returned.
func (w *watch) finish() *Report {
	for _, j := range w.judges {
		j.finish()
	}
	status := w.link.status()
	link := &report.Link{Samples: status.Samples, Outages: status.Outages, BlindTime: status.BlindTime}
	if w.plc.ScanCounter != nil {
		link.MissedScans = &status.MissedScans
	}
	return newReport(w.judges, w.retired, w.span(), link)
}

// span says when the scans began and ended.
func (w *watch) span() string {
	if w.scans < 2 {
		return ""
	}
	first := sentence.Clock{Origin: w.began, Interval: w.plc.Poll}
	last := sentence.Clock{Origin: w.origin, Interval: w.plc.Poll, Today: w.began}
	return "from " + first.At(monitor.Moment{}) + " to " + last.At(monitor.Moment{Scan: w.scans - 1, Time: w.time})
}

// link adds up the figures of one poller after another.
type link struct {
	mu      sync.Mutex
	health  *adapters.Health
	earlier adapters.Status
}

func (l *link) status() adapters.Status {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.total()
}

// renew returns the Health for the next poller.
func (l *link) renew() *adapters.Health {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.earlier, l.health = l.total(), &adapters.Health{}
	return l.health
}

func (l *link) total() (s adapters.Status) {
	if l.health != nil {
		s = l.health.Status()
	}
	s.Samples += l.earlier.Samples
	s.Outages += l.earlier.Outages
	s.MissedScans += l.earlier.MissedScans
	s.BlindTime += l.earlier.BlindTime
	return s
}
