package opcua

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/gopcua/opcua/ua"
)

// subscription turns what a server publishes into changes for a sequencer.
//
// Its heartbeat is the subscription's own keep-alive message. Every message, with changes or without,
// bears the time at which it was published, and so vouches that nothing sampled before is still to come.
type subscription struct {
	*device
	id uint32
	// The server publishes changes once a period, and a keep-alive after a silence.
	period, silence time.Duration

	items      map[uint32]*item // by handle
	itemOf     []*item          // by signal; nil if it is not monitored
	lastHandle uint32
	audited    time.Time

	order     *sequencer
	clock     plcClock
	published time.Time // of the latest message
	expected  uint32    // the number of the next message; 0 before the first
	receipts  []*ua.SubscriptionAcknowledgement
}

// warnings logs each message once in the life of a device.
type warnings struct {
	log  *slog.Logger
	said map[string]bool
}

func (w *warnings) once(message string, attributes ...slog.Attr) {
	if w.said == nil {
		w.said = map[string]bool{}
	}
	if !w.said[message] {
		w.said[message] = true
		w.log.LogAttrs(context.Background(), slog.LevelWarn, message, attributes...)
	}
}

func subscribe(ctx context.Context, d *device) (*subscription, error) {
	o := d.options
	period := max(o.Interval, min(o.Tolerance/8, 100*time.Millisecond))
	reply, err := call[*ua.CreateSubscriptionResponse](ctx, d.session, &ua.CreateSubscriptionRequest{
		RequestedPublishingInterval: milliseconds(period),
		RequestedMaxKeepAliveCount:  1,
		RequestedLifetimeCount:      uint32(max(10*time.Second/period, 10)),
		PublishingEnabled:           true,
	})
	if isAny(err, ua.StatusBadServiceUnsupported, ua.StatusBadTooManySubscriptions, ua.StatusBadNotImplemented) {
		return nil, refused("the server gives no subscription (%w); set opcua: {mode: poll}", err)
	} else if err != nil {
		return nil, err
	}
	s := &subscription{
		device: d, id: reply.SubscriptionID,
		period: duration(reply.RevisedPublishingInterval),
		items:  map[uint32]*item{}, itemOf: make([]*item, len(o.Signals)),
		order: newSequencer(len(o.Signals), o.Interval),
		clock: plcClock{slack: o.Tolerance / 2},
	}
	s.silence = s.period * time.Duration(max(reply.RevisedMaxKeepAliveCount, 1))
	if s.silence > 2*o.Tolerance {
		d.warnings.once("the server's heartbeat is too slow to show a short halt of its sampling; raise the tolerance, or poll",
			slog.Duration("heartbeat", s.silence), slog.Duration("tolerance", o.Tolerance))
	}
	return s, s.audit(ctx)
}

func duration(milliseconds float64) time.Duration {
	return time.Duration(milliseconds * float64(time.Millisecond))
}

// lag is how long a change may take to be published. A value gets its source time before it is sampled, and on a gateway well before.
func (s *subscription) lag() time.Duration { return s.order.window + s.options.Tolerance }

// longestWait is more than a sound server needs to vouch for one more scan, even if an item is in doubt.
func (s *subscription) longestWait() time.Duration {
	return s.options.Interval + 6*s.options.Tolerance + 4*(s.silence+s.period) + s.auditPeriod() + time.Second
}

// receive waits for one message. Only one is asked for at a time, so they come in order.
func (s *subscription) receive(ctx context.Context) error {
	if time.Since(s.audited) >= s.auditPeriod() {
		if err := s.audit(ctx); err != nil {
			return err
		}
	}
	reply, err := expect[*ua.PublishResponse](s.session.send(ctx, &ua.PublishRequest{SubscriptionAcknowledgements: s.receipts}, s.silence+s.period))
	if err != nil {
		return err
	}
	arrived, message := time.Now(), reply.NotificationMessage
	if err := s.count(message); err != nil {
		return err
	}
	sent := cmp.Or(reply.ResponseHeader.Timestamp, message.PublishTime)
	published := cmp.Or(message.PublishTime, sent)
	if sent.IsZero() || published.Sub(sent) > s.options.Tolerance {
		return refused("the server does not say when it publishes; set opcua: {mode: poll}")
	}

	steady := s.clock.observe(sent, arrived)
	if !steady {
		if !s.published.IsZero() {
			s.warnings.once("the PLC's clock jumped or a message came late, which makes a blind scan; the report counts any further ones")
		}
	} else if gap := published.Sub(s.published); gap > max(s.options.Tolerance, s.silence+s.period+s.options.Tolerance/2) {
		steady = false // A server that did not publish may not have sampled either.
		s.warnings.once("the heartbeat paused, which makes a blind scan; the report counts any further ones", slog.Duration("gap", gap))
	}
	s.published = published

	for _, data := range message.NotificationData {
		switch n := data.Value.(type) {
		case *ua.DataChangeNotification:
			for _, m := range n.MonitoredItems {
				s.take(m)
			}
		case *ua.StatusChangeNotification:
			return fmt.Errorf("the server ended the subscription: %s", statusName(n.Status))
		default:
			return errors.New("the server sent a notification that could not be read")
		}
	}
	if !steady {
		s.order.restart(published)
		for _, it := range s.items {
			it.confirmed = published // Earlier times may be of another clock, and no scan is made of them.
		}
	}
	if !reply.MoreNotifications {
		s.order.setWatermark(s.review(published.Add(-s.lag())))
	}
	return nil
}

// count checks a message's number. A keep-alive bears that of the next message with changes.
// After a loss any value may be stale for ever, which only a new subscription mends.
func (s *subscription) count(message *ua.NotificationMessage) error {
	number := message.SequenceNumber
	if s.expected != 0 && number != s.expected {
		return fmt.Errorf("a notification was lost: number %d came in place of %d", number, s.expected)
	}
	s.expected, s.receipts = number, nil
	if len(message.NotificationData) > 0 {
		s.expected = max(number+1, 1) // The numbers wrap round to 1.
		s.receipts = []*ua.SubscriptionAcknowledgement{{SubscriptionID: s.id, SequenceNumber: number}}
	}
	return nil
}
