package opcua

import (
	"context"
	"errors"
	"time"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/traces"
)

// stream is a device that subscribes. It can still be polled.
type stream struct {
	*device
	subscription *subscription
	last         time.Time // of the latest scan
	polled       bool      // the latest scan came from Read
}

func (s *stream) Connect(ctx context.Context) (err error) {
	if err := s.device.Connect(ctx); err != nil {
		return err
	}
	s.last = time.Now()
	if s.subscription, err = subscribe(ctx, s.device); err != nil {
		_ = s.Close() // It cannot fail.
	}
	return err
}

func (s *stream) Read(ctx context.Context, scan *traces.Scan) error {
	s.polled = true
	return s.device.Read(ctx, scan)
}

func (s *stream) Next(ctx context.Context, scan *traces.Scan) (time.Time, error) {
	if s.session == nil {
		return time.Time{}, errNotConnected
	}
	for deadline := time.Now().Add(s.subscription.longestWait()); ; {
		if at, blind, ok := s.subscription.order.next(); ok {
			for i, sample := range s.subscription.order.samples {
				scan.Set(i, sample.value)
			}
			scan.Blind, s.polled = blind, false
			s.last = later(s.last, s.subscription.clock.toLocal(at))
			return s.last, nil
		}
		if time.Now().After(deadline) {
			return time.Time{}, errors.New("the server's messages vouch for no time, so no scan can be made; if it recurs, set opcua: {mode: poll}")
		}
		if err := s.subscription.receive(ctx); err != nil {
			return time.Time{}, err
		}
	}
}

func (s *stream) Describe(signal int) adapters.Reading {
	if s.polled || s.subscription == nil {
		return s.device.Describe(signal)
	}
	return s.describe(signal, s.subscription.order.samples[signal])
}
