package supervisor

import (
	"cmp"
	"context"
	"log/slog"
	"sync/atomic"
	"time"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/internal/panics"
	"github.com/plcmon/plcmon/traces"
)

// The checks may fall this far behind the polls. Beyond that the polls wait, and what they miss is blind.
const (
	maxLag        = 30 * time.Second
	maxQueueSize  = 32 << 20
	maxSignalSize = 25
	scanOverhead  = 200
	minQueued     = 16
)

// A scanQueue lets the polls go on while a scan is checked, which takes long if thousands of requirements fail at it.
type scanQueue struct {
	waiting atomic.Int64 // scans that are polled, and not yet checked
}

// notableLag is worth a warning.
const notableLag = 5 * time.Second

type queuedScan struct {
	*traces.Scan
	came time.Time
}

func queueLength(header traces.Header) int {
	return max(minQueued, min(int(maxLag/header.Interval), maxQueueSize/(scanOverhead+maxSignalSize*len(header.Signals))))
}

// run is poller.Run for scans with this header, except that the polls do not wait for step.
// Unless step fails, it gets every scan that was polled.
func (q *scanQueue) run(ctx context.Context, poller adapters.Poller, header traces.Header, step func(scan *traces.Scan, came time.Time) error) error {
	ctx, stop := context.WithCancel(ctx)
	scans := make(chan queuedScan, queueLength(header))
	var pollErr error
	go func() {
		defer close(scans)
		pollErr = panics.Catch(func() error {
			return poller.Run(ctx, func(scan *traces.Scan) error {
				q.waiting.Add(1)
				scans <- queuedScan{scan.Clone(), time.Now()}
				return nil
			})
		})
	}()
	defer func() {
		stop()
		for range scans { // This waits for the poller to stop.
		}
		q.waiting.Store(0)
	}()
	var warned time.Time
	for next := range scans {
		if lag := time.Since(next.came); lag > notableLag && time.Since(warned) > time.Hour {
			warned = time.Now()
			cmp.Or(poller.Log, slog.Default()).Warn("the checks are behind the polls, so alarms come late; check the load of this computer", "lag", lag.Round(time.Second))
		}
		if err := step(next.Scan, next.came); err != nil {
			return err
		}
		q.waiting.Add(-1)
	}
	return pollErr
}
