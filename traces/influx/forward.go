package influx

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/plcmon/plcmon/traces/store"
)

const (
	pollPeriod   = 500 * time.Millisecond
	maxPause     = 10 * time.Second
	writeTimeout = 30 * time.Second
	// rejectionPeriod is how long a loss stays a Problem, and how often it is logged while it goes on.
	rejectionPeriod = 5 * time.Minute
)

// Forward sends what w records until ctx ends. While InfluxDB cannot take it, it waits in the store.
func (c *Client) Forward(ctx context.Context, w *store.Writer) {
	for pause := pollPeriod; ; {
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
		sent, err := c.sendNext(ctx, w)
		if err != nil && ctx.Err() != nil {
			return fmt.Errorf("sending to InfluxDB was cut short, and the rest waits in the local store: %w", ctx.Err())
		}
		if c.noteOutage(err); !sent {
			return err
		}
	}
}

func (c *Client) sendNext(ctx context.Context, w *store.Writer) (sent bool, _ error) {
	c.sending.Lock()
	defer c.sending.Unlock()
	changed, err := w.SendTo(ctx, fmt.Sprintf("%s %q %q", c.options.URL, c.options.Org, c.options.Bucket))
	if err != nil {
		return false, fmt.Errorf("cannot note in the local store which InfluxDB is fed: %w", err)
	}
	if changed {
		c.options.Log.Info("the url, org or bucket of InfluxDB has changed, so it gets all that the local store retains", "bucket", c.options.Bucket)
	}
	batch, err := w.Unsent(ctx)
	if err != nil {
		return false, fmt.Errorf("cannot read the local store to feed InfluxDB: %w", err)
	}
	if batch == nil {
		return false, nil
	}
	if batch.Scans != nil {
		defer batch.Scans.Close()
	}
	e := encoder{send: func(body string) error { return c.write(ctx, body) }}
	if err := e.batch(batch); err != nil {
		return false, err
	}
	if err := w.MarkSent(ctx, batch); err != nil {
		return false, fmt.Errorf("cannot note in the local store what InfluxDB has: %w", err)
	}
	return true, nil
}

// write returns an error only if the request should be made again.
func (c *Client) write(ctx context.Context, body string) error {
	ctx, cancel := context.WithTimeout(ctx, writeTimeout)
	defer cancel()
	err := c.writer.WriteRecord(ctx, body)
	if r, ok := errors.AsType[*refusal](err); ok && r.isFinal() {
		c.noteRejection(c.explain(err))
	} else if err != nil {
		return c.explain(err)
	}
	return nil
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
