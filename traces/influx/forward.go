package influx

import (
	"context"
	"errors"
	"fmt"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/plcmon/plcmon/traces/store"
)

const (
	pollPeriod   = 500 * time.Millisecond
	maxPause     = 10 * time.Second
	writeTimeout = 30 * time.Second
	// rejectionPeriod is how long a loss stays a Problem, and how often it is logged while it goes on.
	rejectionPeriod = 5 * time.Minute

	// smallRequest stays below the 1 MB at which web proxies usually refuse a request.
	smallRequest = 512 << 10
	// largeRequest is for InfluxDB 3, where each write takes up to a second and may have 10 MB.
	largeRequest = 4 << 20
	// A round takes no further batch after roundRequests, so that violations do not wait for a backlog of scans.
	// Nor does it after roundBatches, each of which stays in memory until the round is over.
	roundRequests, roundBatches = 3, 250
)

// Forward sends what w records until ctx ends. While InfluxDB cannot take it, it waits in the store.
// It logs what CheckVersion finds lacking, as soon as the server answers.
func (c *Client) Forward(ctx context.Context, w *store.Writer) {
	for pause, hasAnswered := pollPeriod, false; ; {
		if !hasAnswered {
			hasAnswered = c.logVersion(ctx)
		}
		if c.sendAll(ctx, w) != nil {
			pause = min(2*pause, maxPause)
		} else {
			pause = pollPeriod
		}
		select {
		case <-ctx.Done():
			return
		case <-time.After(pause):
		}
	}
}

// Drain sends all that w has recorded, for a clean stop. It gives up at the first failure; the rest stays in the store.
func (c *Client) Drain(ctx context.Context, w *store.Writer) error {
	return errors.Join(w.Flush(), c.sendAll(ctx, w))
}

// Problem returns why nothing can be sent, or that InfluxDB has lately rejected points for good; or else nil.
func (c *Client) Problem() error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.outage == nil && c.rejection != nil && time.Since(c.rejectedAt) < rejectionPeriod {
		return c.rejection
	}
	return c.outage
}

func (c *Client) sendAll(ctx context.Context, w *store.Writer) error {
	for {
		sent, err := c.sendRound(ctx, w)
		if err != nil && ctx.Err() != nil {
			return fmt.Errorf("sending to InfluxDB was cut short, and the rest waits in the local store: %w", ctx.Err())
		}
		w.Suspect(err)
		if c.noteOutage(err); !sent {
			return err
		}
	}
}

// sendRound sends what waits, of all PLCs together.
func (c *Client) sendRound(ctx context.Context, w *store.Writer) (sent bool, _ error) {
	c.sending.Lock()
	defer c.sending.Unlock()
	changed, err := w.SendTo(ctx, fmt.Sprintf("%s %q %q", c.options.URL, c.options.Org, c.options.Bucket))
	if err != nil {
		return false, fmt.Errorf("cannot note in the local store which InfluxDB is fed: %w", err)
	}
	if changed {
		c.options.Log.Info("the url, org or bucket of InfluxDB has changed, so it gets all that the local store retains", "bucket", c.options.Bucket)
	}
	e := encoder{requestSize: smallRequest, send: func(body string) error { return c.write(ctx, body) }}
	if c.isVersion3.Load() && !c.needsSmallRequests {
		e.requestSize = largeRequest
	}
	var batches []*store.Batch
	for batch, err := range w.AllUnsent(ctx) {
		if err != nil {
			return false, fmt.Errorf("cannot read the local store to feed InfluxDB: %w", err)
		}
		if err := e.batch(batch); err != nil {
			return false, err
		}
		if batches = append(batches, batch); batch.Scans == nil {
			continue // Each round has scans too, however many violations wait.
		}
		batch.Scans = nil // This frees its data.
		if e.requests >= roundRequests || len(batches) >= roundBatches {
			break
		}
	}
	if len(batches) == 0 {
		return false, nil
	}
	if e.requests == 0 { // The backlog is gone, and the next may find a better link.
		c.needsSmallRequests = false
	}
	if err := e.finish(); err != nil {
		return false, err
	}
	if err := w.MarkAllSent(ctx, batches); err != nil {
		return false, fmt.Errorf("cannot note in the local store what InfluxDB has: %w", err)
	}
	return true, nil
}

// write returns an error only if the request should be made again.
func (c *Client) write(ctx context.Context, body string) error {
	limited, cancel := context.WithTimeout(ctx, writeTimeout)
	defer cancel()
	err := c.writer.WriteRecord(limited, body)
	if err == nil {
		return nil
	}
	r, ok := errors.AsType[*refusal](err)
	if !ok || !r.isFinal() {
		if len(body) > smallRequest && ctx.Err() == nil && mayBeTooLarge(err) {
			c.needsSmallRequests = true
		}
		return c.explain(err)
	}
	c.noteRejection(c.explain(err))
	// A conflict in one measurement must not take the points of the others with it.
	if parts := byMeasurement(body); r.dropsAll() && len(parts) > 1 {
		for _, part := range parts {
			if err := c.write(ctx, part); err != nil {
				return err
			}
		}
	}
	return nil
}

// mayBeTooLarge reports whether a smaller request might have got through.
// A proxy may refuse a large one, or just hang up, and a slow link runs out of time.
func mayBeTooLarge(err error) bool {
	if failed, ok := errors.AsType[*net.OpError](err); ok && failed.Op == "dial" {
		return false
	}
	return statusOf(err) == 0 || statusOf(err) == http.StatusRequestEntityTooLarge
}

func byMeasurement(body string) (parts []string) {
	var order []string
	points := map[string][]string{}
	for line := range strings.Lines(body) {
		measurement, _, _ := strings.Cut(line, ",")
		if points[measurement] == nil {
			order = append(order, measurement)
		}
		points[measurement] = append(points[measurement], line)
	}
	for _, measurement := range order {
		parts = append(parts, strings.Join(points[measurement], ""))
	}
	return parts
}

func (c *Client) noteOutage(err error) {
	c.mu.Lock()
	before := c.outage
	c.outage = err
	c.mu.Unlock()
	switch {
	case err == nil && before != nil:
		c.options.Log.Info("InfluxDB takes data again, and gets what has waited")
	// A server that comes back only to refuse the token is news; one more way of being unreachable is not.
	case err != nil && (before == nil || statusOf(err) != statusOf(before) && statusOf(err)/100 == 4):
		c.options.Log.Error("cannot send to InfluxDB; the data waits in the local store", "error", err)
	}
}

func (c *Client) noteRejection(cause error) {
	const loss = "points are lost to InfluxDB, and their scans read back from it as blind"
	c.mu.Lock()
	c.rejection, c.rejectedAt = fmt.Errorf("%s: %w", loss, cause), time.Now()
	isNews := time.Since(c.rejectedLog) >= rejectionPeriod
	if isNews {
		c.rejectedLog = c.rejectedAt
	}
	c.mu.Unlock()
	if isNews {
		c.options.Log.Error(loss+"; the local store still has them", "error", cause)
	}
}
