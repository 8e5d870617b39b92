package adapters

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"time"

	"github.com/plcmon/plcmon/traces"
)

// The wait before a new connection doubles from the first of these to the second.
const (
	firstBackoff   = 50 * time.Millisecond
	longestBackoff = 2 * time.Second
)

// Poller samples a Device.
type Poller struct {
	Device Device
	// Header gives the device's signals, the poll period as Interval, and the Tolerance. Both times are above 0.
	Header traces.Header
	// Log is told of the link's state. If it is nil, the default logger is.
	Log *slog.Logger
}

// Run polls until ctx ends, when it returns nil, or until emit returns an error.
// A link that is lost, or never came up, is tried again for ever.
//
// Each sample is one scan, timed at its arrival on the monotonic clock. A blind scan comes before it if that
// is more than the tolerance after the previous request was sent. While the link is down, each poll is a blind scan.
//
// The scan is valid until emit returns. The next poll waits for emit, and polls that fall due meanwhile are skipped.
func (p Poller) Run(ctx context.Context, emit func(*traces.Scan) error) error {
	if p.Header.Interval <= 0 || p.Header.Tolerance <= 0 {
		return errors.New("the poll period and the tolerance must be above 0")
	}
	r := &run{
		device:    p.Device,
		tolerance: p.Header.Tolerance,
		emit:      emit,
		journal:   journal{log: cmp.Or(p.Log, slog.Default())},
		clock:     newClock(),
		ticker:    time.NewTicker(p.Header.Interval),
		sample:    traces.NewScan(len(p.Header.Signals)),
		hole:      traces.NewScan(len(p.Header.Signals)),
	}
	defer r.ticker.Stop()
	r.hole.Blind = true

	for r.running(ctx) {
		err := r.connect(ctx)
		if err == nil {
			err = r.poll(ctx)
			_ = r.device.Close() // The link is given up either way.
		}
		if r.running(ctx) {
			r.journal.down(err)
			r.emitBlind(time.Now())
			r.backoff = min(max(2*r.backoff, firstBackoff), longestBackoff)
		}
	}
	// A link that stalled just before the end has not timed out yet, but was not seen either.
	if now := time.Now(); r.overdue(now) {
		r.emitBlind(now)
	}
	return r.err
}

// run is the state of one call of Run.
type run struct {
	device    Device
	tolerance time.Duration
	emit      func(*traces.Scan) error
	journal   journal
	clock     clock
	ticker    *time.Ticker

	sample, hole *traces.Scan
	lastSent     time.Time // when the latest scan was asked for; zero if that scan is blind
	backoff      time.Duration
	err          error // from emit
}

func (r *run) running(ctx context.Context) bool { return r.err == nil && ctx.Err() == nil }

// connect waits out the back-off and opens the link. If the link was lost, blind scans go on meanwhile.
func (r *run) connect(ctx context.Context) error {
	if r.backoff == 0 {
		return r.device.Connect(ctx)
	}
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	done := make(chan error)
	go func() {
		select {
		case <-time.After(r.backoff):
			done <- r.device.Connect(ctx)
		case <-ctx.Done():
			done <- ctx.Err()
		}
	}()
	for {
		select {
		case err := <-done:
			return err
		case <-r.ticker.C:
			if r.emitBlind(time.Now()); r.err != nil {
				cancel()
			}
		}
	}
}

// poll samples until the link fails or the run ends.
func (r *run) poll(ctx context.Context) error {
	for r.running(ctx) {
		sent := time.Now()
		if err := r.device.Read(ctx, r.sample); err != nil {
			return err
		}
		arrived := time.Now()
		r.journal.up()
		r.journal.roundTrip(arrived.Sub(sent), r.tolerance)
		if r.overdue(arrived) {
			r.journal.gap(arrived.Sub(r.lastSent), r.tolerance)
			r.emitBlind(arrived)
		}
		r.emitAt(r.sample, arrived)
		r.lastSent, r.backoff = sent, 0

		select {
		case <-r.ticker.C:
		case <-ctx.Done():
		}
	}
	return nil
}

// overdue measures from the request, because the PLC may have been read at any moment of the round trip.
func (r *run) overdue(now time.Time) bool {
	return !r.lastSent.IsZero() && now.Sub(r.lastSent) > r.tolerance
}

func (r *run) emitBlind(now time.Time) {
	r.lastSent = time.Time{}
	r.emitAt(r.hole, now)
}

func (r *run) emitAt(scan *traces.Scan, now time.Time) {
	if r.err == nil {
		scan.Time = now.Sub(r.clock.start)
		scan.Origin = r.clock.originAt(scan.Time, now.Round(0))
		r.err = r.emit(scan)
	}
}
