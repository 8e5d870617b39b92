package alarm

import (
	"context"
	"crypto/rand"
	"errors"
	"time"

	"github.com/plcmon/plcmon/edtl"
)

// State is what a notification says of its alarm.
type State string

// The states.
const (
	StateActive  State = "active"
	StateCleared State = "cleared"
	StateShelved State = "shelved"
	StateTest    State = "test"
)

// Notification is a message to a receiver. Its JSON form is what webhooks and MQTT get; see docs/alarms.md.
type Notification struct {
	// ID is the same each time that this notification is sent.
	ID          string        `json:"id"`
	State       State         `json:"state"`
	Time        time.Time     `json:"time"`
	AlarmID     string        `json:"alarm_id"`
	Kind        Kind          `json:"kind"`
	PLC         string        `json:"plc"`
	Requirement string        `json:"requirement"`
	Priority    edtl.Priority `json:"priority"`
	Description string        `json:"description"`
	Message     string        `json:"message"`
	Advice      string        `json:"advice"`
	ViolationID string        `json:"violation_id"`
	Count       int64         `json:"count"`
	Raised      time.Time     `json:"raised"`
}

func newNotification(a Alarm, state State) Notification {
	return Notification{
		ID: rand.Text(), State: state, Time: time.Now().UTC(), AlarmID: a.ID, Kind: a.Kind, PLC: a.PLC, Requirement: a.Requirement,
		Priority: a.Priority, Description: a.Description, Message: a.Message, Advice: a.Advice,
		ViolationID: a.ViolationID, Count: a.Count, Raised: a.Raised.UTC(),
	}
}

// Trial returns a notification that only shows that a receiver can be reached.
func Trial(priority edtl.Priority) Notification {
	return newNotification(Alarm{
		ID: identify(Test, "", ""), Kind: Test, Priority: priority, Count: 1, Raised: time.Now(),
		Description: "Test alert", Message: "This is a test of plcmon's alerts. Nothing is wrong.",
	}, StateTest)
}

// Receiver is somewhere that notifications go.
type Receiver struct {
	// Key finds its queue again after a restart. Name is for people. Neither holds a secret.
	Key, Name   string
	MinPriority edtl.Priority
	Sender      Sender
}

// ErrRefused marks the error of a receiver that objects to a notification itself, so that it would never take it.
var ErrRefused = errors.New("the notification is refused")

// A Sender speaks a receiver's protocol. One goroutine calls it.
type Sender interface {
	// Send returns nil only once the receiver has taken n. It returns when ctx ends.
	Send(ctx context.Context, n Notification) error
}

// A Reminder is a Sender whose receiver forgets an active alarm unless it hears of it again.
type Reminder interface {
	Remind(ctx context.Context, active []Notification) error
}
