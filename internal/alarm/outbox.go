package alarm

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/plcmon/plcmon/edtl"
)

// SendTimeout is how long a receiver has to take a notification.
const SendTimeout = 10 * time.Second

const (
	maxWaiting   = 10_000
	firstRetry   = time.Second
	longestRetry = 30 * time.Second
	remindPeriod = 30 * time.Second
)

// Delivery is the state of a receiver.
type Delivery struct {
	Name string
	// Waiting counts the notifications that it has yet to take.
	Waiting int
	// Problem says why the latest attempt failed. It is empty if all is well.
	Problem string
}

// queue is one receiver's part of the outbox.
type queue struct {
	Receiver
	knowledge
	unsaved bool // its knowledge has changed, or letters have left
	wake    chan struct{}

	waiting []letter
	saved   int64 // the serial up to which letters are in the file
	problem string
	dropped int // since it was last empty
}

type letter struct {
	serial int64
	Notification
}

func newQueue(r Receiver) *queue {
	return &queue{Receiver: r, wake: make(chan struct{}, 1), knowledge: knowledge{Told: map[string]Notification{}, Held: map[string]bool{}}}
}

// Deliveries returns the state of each receiver.
func (b *Board) Deliveries() []Delivery {
	b.mu.Lock()
	defer b.mu.Unlock()
	var all []Delivery
	for _, q := range b.queues {
		all = append(all, Delivery{Name: q.Name, Waiting: len(q.waiting), Problem: q.problem})
	}
	return all
}

func (b *Board) enqueue(q *queue, n Notification) {
	if len(q.waiting) >= maxWaiting {
		if q.waiting, q.dropped = q.waiting[1:], q.dropped+1; q.dropped%1000 == 1 {
			b.options.Log.Error("the outbox is full, so the oldest notifications are dropped", "receiver", q.Name, "dropped", q.dropped)
		}
	}
	q.waiting, q.unsaved = append(q.waiting, letter{b.nextSerial(), n}), true
	b.signalChange()
	nudge(b.wake)
}

func (q *queue) conditions() []condition {
	const advice = `Check the receiver, and try it with "plcmon alert".`
	down := newCondition(Outbox, "", edtl.PriorityMedium, "Alerts are not reaching "+q.Name, advice)
	down.ID, down.Message, down.delay = identify(Outbox, "down", q.Key), q.problem, deliveryDelay
	full := newCondition(Outbox, "", edtl.PriorityHigh, "Alerts for "+q.Name+" are being lost", advice)
	if full.ID = identify(Outbox, "full", q.Key); q.dropped > 0 {
		full.Message = fmt.Sprintf("Its outbox is full. Oldest notifications dropped: %d.", q.dropped)
	}
	return []condition{down, full}
}

// deliver serves one receiver until ctx ends.
func (b *Board) deliver(ctx context.Context, q *queue) {
	var remind <-chan time.Time
	reminder, forgets := q.Sender.(Reminder)
	if forgets {
		remind = time.After(0)
	}
	for pause := firstRetry; ctx.Err() == nil; {
		next, ok := b.nextLetter(q)
		if !ok {
			select {
			case <-ctx.Done():
			case <-q.wake:
			case <-remind:
				b.remind(ctx, q, reminder)
				remind = time.After(remindPeriod)
			}
			continue
		}
		if b.attempt(ctx, q, func(ctx context.Context) error { return q.Sender.Send(ctx, next.Notification) }) {
			b.delivered(q, next)
			pause = firstRetry
			continue
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
			pause = min(2*pause, longestRetry)
		}
	}
}

func (b *Board) nextLetter(q *queue) (letter, bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(q.waiting) == 0 || q.waiting[0].serial > b.released {
		return letter{}, false
	}
	return q.waiting[0], true
}

// delivered takes l from the queue. The file follows within a tick; a crash before that sends l again.
func (b *Board) delivered(q *queue, l letter) {
	b.mu.Lock()
	defer b.mu.Unlock()
	// It is the first, unless an overflow has dropped it, or older ones have been restored meanwhile.
	switch i := slices.IndexFunc(q.waiting, func(w letter) bool { return w.serial == l.serial }); {
	case i == 0:
		q.waiting = q.waiting[1:]
	case i > 0:
		q.waiting = slices.Delete(q.waiting, i, i+1)
	}
	q.unsaved = true
	if len(q.waiting) == 0 {
		q.dropped = 0
	}
	b.signalChange()
}

func (b *Board) remind(ctx context.Context, q *queue, reminder Reminder) {
	var active []Notification
	b.mu.Lock()
	if len(q.waiting) == 0 { // A reminder must not overtake a letter.
		active = slices.Collect(maps.Values(q.Told))
	}
	b.mu.Unlock()
	if len(active) > 0 {
		b.attempt(ctx, q, func(ctx context.Context) error { return reminder.Remind(ctx, active) })
	}
}

// attempt reports whether send worked, and keeps the receiver's problem up to date.
func (b *Board) attempt(ctx context.Context, q *queue, send func(context.Context) error) bool {
	limited, cancel := context.WithTimeout(ctx, SendTimeout)
	defer cancel()
	err := send(limited)
	if ctx.Err() != nil {
		return err == nil
	}
	var problem string
	if err != nil {
		problem = b.options.Redact(err.Error())
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	switch {
	case problem == q.problem:
		return err == nil
	case err == nil:
		b.options.Log.Info("alerts are delivered again", "receiver", q.Name)
	case q.problem == "":
		b.options.Log.Warn("cannot deliver alerts; they wait, and are tried again", "receiver", q.Name, "error", problem)
	}
	q.problem = problem
	b.signalChange()
	return err == nil
}

func (b *Board) awaitDeliveries() {
	for timeout := time.After(lastDelivery); ; {
		changed := b.Changed()
		if !slices.ContainsFunc(b.Deliveries(), func(d Delivery) bool { return d.Waiting > 0 && d.Problem == "" }) {
			return
		}
		select {
		case <-changed:
		case <-timeout:
			return
		}
	}
}
