package supervisor

import (
	"context"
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

func queueLength(header traces.Header) int {
	return max(minQueued, min(int(maxLag/header.Interval), maxQueueSize/(scanOverhead+maxSignalSize*len(header.Signals))))
}

// run is poller.Run for scans with this header, except that the polls do not wait for step.
// Unless step fails, it gets every scan that was polled.
func (q *scanQueue) run(ctx context.Context, poller adapters.Poller, header traces.Header, step func(*traces.Scan) error) error {
	ctx, stop := context.WithCancel(ctx)
	scans := make(chan *traces.Scan, queueLength(header))
	var pollErr error
	go func() {
		defer close(scans)
		pollErr = panics.Catch(func() error {
			return poller.Run(ctx, func(scan *traces.Scan) error {
				q.waiting.Add(1)
				scans <- scan.Clone()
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
	for scan := range scans {
		if err := step(scan); err != nil {
			return err
		}
		q.waiting.Add(-1)
	}
	return pollErr
}
