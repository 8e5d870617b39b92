package alarm

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/text/names"
)

// SendTimeout is how long a receiver has to take a notification.
const SendTimeout = 10 * time.Second

const (
	maxWaiting   = 10_000
	firstRetry   = time.Second
	maxRetry     = 30 * time.Second
	remindPeriod = 30 * time.Second
	// maxCommitWait is how long a notification waits to be saved before it goes all the same.
	maxCommitWait = time.Second
	maxRefusals   = 3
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
	toldState
	unsaved bool // its knowledge has changed, or letters have left
	wake    chan struct{}

	waiting []queuedNotification
	saved   int64 // the serial up to which letters are in the file
	problem string
	dropped int // since it was last empty
}

type queuedNotification struct {
	serial int64
	Notification
}

func newQueue(r Receiver) *queue {
	return &queue{Receiver: r, wake: make(chan struct{}, 1), toldState: toldState{Told: map[string]Notification{}, Budgets: map[string]*floodBudget{}}}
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
	q.waiting, q.unsaved = append(q.waiting, queuedNotification{b.nextSerial(), n}), true
	wakeUp(b.wake)
	wakeUp(q.wake)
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
	for ctx.Err() == nil {
		next, exists, mayGo := b.nextLetter(q)
		if mayGo {
			b.post(ctx, q, next)
			continue
		}
		var overdue <-chan time.Time
		if exists {
			overdue = time.After(maxCommitWait)
		}
		select {
		case <-ctx.Done():
		case <-q.wake:
		case <-overdue:
		case <-remind:
			b.remind(ctx, q, reminder)
			remind = time.After(remindPeriod)
		}
	}
}

// nextLetter lets a letter go once it is saved. A file that is failing or slow does not hold it up.
func (b *Board) nextLetter(q *queue) (l queuedNotification, exists, mayGo bool) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(q.waiting) == 0 {
		return l, false, false
	}
	l = q.waiting[0]
	return l, true, l.serial <= b.released || b.saveProblem != nil || time.Since(l.Time) >= maxCommitWait
}

// post sends l until it is taken or refused for good, or ctx ends.
func (b *Board) post(ctx context.Context, q *queue, l queuedNotification) {
	for pause, refusals := firstRetry, 0; ctx.Err() == nil; pause = min(2*pause, maxRetry) {
		err := b.attempt(ctx, q, func(ctx context.Context) error { return q.Sender.Send(ctx, l.Notification) })
		if errors.Is(err, ErrRefused) {
			refusals++
		}
		if refusals == maxRefusals {
			b.giveUp(q, l.Notification)
		}
		if err == nil || refusals == maxRefusals {
			b.remove(q, l)
			return
		}
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		}
	}
}

// giveUp puts a notification into the log and into an alarm, so that those behind it can go.
func (b *Board) giveUp(q *queue, n Notification) {
	b.mu.Lock()
	defer b.mu.Unlock()
	reason := q.problem
	q.problem = ""
	b.options.Log.Error("a receiver refuses a notification, so it is set aside", "receiver", q.Name, "error", reason,
		"id", n.ID, "state", n.State, "kind", n.Kind, "plc", n.PLC, "requirement", n.Requirement, "message", n.Message)
	if n.Kind == Outbox { // Else this alarm would feed on itself.
		return
	}
	about := strings.Join(strings.Fields(fmt.Sprint(n.Kind, " ", n.PLC, " ", n.Requirement)), " ")
	b.reportLoss(Alarm{
		ID: identify(Outbox, "refused", q.Key), Kind: Outbox, Priority: edtl.PriorityHigh, Description: "An alert was refused by " + q.Name,
		Message: fmt.Sprintf("It was not told that %s is %s: %s.", names.Quote(about), n.State, reason),
		Advice:  "Pass the alarm on by hand. plcmon's log has each refused alert.",
	})
}

// remove takes l from the queue. The file follows within a tick; a crash before that sends l again.
func (b *Board) remove(q *queue, l queuedNotification) {
	b.mu.Lock()
	defer b.mu.Unlock()
	// It is the first, unless an overflow has dropped it, or older ones have been restored meanwhile.
	switch i := slices.IndexFunc(q.waiting, func(w queuedNotification) bool { return w.serial == l.serial }); {
	case i == 0:
		q.waiting = q.waiting[1:]
	case i > 0:
		q.waiting = slices.Delete(q.waiting, i, i+1)
	}
	q.unsaved = true
	if len(q.waiting) == 0 {
		q.dropped = 0
	}
	wakeUp(b.progress)
}

func (b *Board) remind(ctx context.Context, q *queue, reminder Reminder) {
	var active []Notification
	b.mu.Lock()
	if len(q.waiting) == 0 { // A reminder must not overtake a letter.
		for id, n := range q.Told {
			if r := b.records[id]; r != nil {
				n.Message, n.ViolationID, n.Count = r.Message, r.ViolationID, r.Count
			}
			active = append(active, n)
		}
	}
	b.mu.Unlock()
	if len(active) > 0 {
		_ = b.attempt(ctx, q, func(ctx context.Context) error { return reminder.Remind(ctx, active) }) // The next one makes up for it.
	}
}

// attempt calls send, and keeps the receiver's problem up to date.
func (b *Board) attempt(ctx context.Context, q *queue, send func(context.Context) error) error {
	limited, cancel := context.WithTimeout(ctx, SendTimeout)
	defer cancel()
	err := send(limited)
	if ctx.Err() != nil {
		return err
	}
	var problem string
	if err != nil {
		problem = b.options.Redact(err.Error())
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	switch {
	case problem == q.problem:
		return err
	case err == nil:
		b.options.Log.Info("alerts are delivered again", "receiver", q.Name)
	case q.problem == "":
		b.options.Log.Warn("cannot deliver alerts; they wait, and are tried again", "receiver", q.Name, "error", problem)
	}
	q.problem = problem
	wakeUp(b.progress)
	return err
}

func (b *Board) awaitDeliveries() {
	for timeout := time.After(lastDelivery); ; {
		if !slices.ContainsFunc(b.Deliveries(), func(d Delivery) bool { return d.Waiting > 0 && d.Problem == "" }) {
			return
		}
		select {
		case <-b.progress:
		case <-timeout:
			return
		}
	}
}
