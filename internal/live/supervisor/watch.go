package supervisor

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/internal/check/report"
	"github.com/plcmon/plcmon/internal/panics"
	"github.com/plcmon/plcmon/traces"
)

// A watch is the monitoring of one PLC, from the start of a run to its end.
type watch struct {
	plc     configs.PLC
	options Options
	log     *slog.Logger
	prefix  string // of each violation that is printed
	reload  chan struct{}
	link    link

	// mu lets the requirements change, and their state be read, only between two scans.
	mu            sync.Mutex
	stint         *stint
	report        *report.Report // of the stints that have ended
	seen          time.Time      // when the latest scan came
	stopped       error
	reloadProblem error
}

// run monitors until ctx ends.
func (w *watch) run(ctx context.Context) error {
	w.stint.warn(w.log)
	reloaded := make(chan *stint)
	go w.reloadOnRequest(ctx, w.stint.text, reloaded) // It is not waited for, since a file can block for ever.
	for {
		next, err := w.follow(ctx, reloaded)
		if err != nil || next == nil {
			return err
		}
		w.log.Info("connecting again, since the new requirements change how signals are read")
		if err := w.markHole(); err != nil {
			return err
		}
		w.adopt(next)
	}
}

// follow polls until ctx ends, or until new requirements need the PLC read in another way. It returns those.
func (w *watch) follow(ctx context.Context, reloaded <-chan *stint) (_ *stint, err error) {
	spec := w.stint.spec
	poller, err := w.plc.Poller(spec, w.log)
	if err != nil {
		return nil, err
	}
	if poller.Health = w.link.renew(); w.options.device != nil {
		poller.Device = w.options.device(w.plc.Name, poller.Header.Signals)
	}

	ctx, stop := context.WithCancel(ctx)
	var pollErr error
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		pollErr = panics.Catch(func() error { return poller.Run(ctx, w.step) })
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
		case next := <-reloaded:
			if !w.plc.ReadsAlike(spec, next.spec) {
				return next, nil
			}
			w.adopt(next)
		}
	}
}

// step is the way of every scan.
func (w *watch) step(scan *traces.Scan) error {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.seen = time.Now()
	return w.stint.step(scan)
}

// markHole makes a blind scan of the time since the poller stopped.
func (w *watch) markHole() error {
	latest := w.stint.checker.Latest()
	if latest.Origin.IsZero() {
		return nil
	}
	hole := traces.NewScan(latest.Len())
	hole.Time, hole.Origin, hole.Blind = latest.Time+time.Since(w.seen), latest.Origin, true
	return w.step(hole)
}

func (w *watch) endStint() {
	latest := w.stint.finish()
	if w.report != nil {
		latest.Follow(w.report)
	}
	w.report = latest
}

// finish ends the checks, once run has returned err.
func (w *watch) finish(err error) *report.Report {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.stopped = err
	w.endStint()
	status := w.link.status()
	w.report.Link = &report.Link{Samples: status.Samples, Outages: status.Outages, BlindTime: status.BlindTime}
	if w.plc.ScanCounter != nil {
		w.report.Link.MissedScans = &status.MissedScans
	}
	return w.report
}
