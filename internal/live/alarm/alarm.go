// Package alarm turns violations and faults into alarms, keeps them, and sees that receivers hear of them.
package alarm

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"
	"time"

	"github.com/plcmon/plcmon/edtl"
)

// Kind says what an alarm is about.
type Kind string

// The kinds. Flood and Test occur only in notifications.
const (
	Violation Kind = "violation"
	Doubtful  Kind = "doubtful"
	Drift     Kind = "drift"
	Link      Kind = "link"
	Signal    Kind = "signal"
	Gaps      Kind = "gaps"
	Reload    Kind = "reload"
	Store     Kind = "store"
	InfluxDB  Kind = "influxdb"
	Internal  Kind = "internal"
	Outbox    Kind = "delivery"
	Flood     Kind = "flood"
	Test      Kind = "test"
)

// Alarm is one thing that needs an operator, however often it happens. Its JSON form is that of the file.
type Alarm struct {
	// ID is the same at each occurrence and after a restart. It is safe in a URL.
	ID   string `json:"id"`
	Kind Kind   `json:"kind"`
	// PLC and Requirement are empty where they do not apply.
	PLC         string        `json:"plc"`
	Requirement string        `json:"requirement"`
	Description string        `json:"description"`
	Priority    edtl.Priority `json:"priority"`
	Advice      string        `json:"advice"`
	// Message and ViolationID are those of the latest occurrence.
	Message     string `json:"message"`
	ViolationID string `json:"violation_id"`
	// Count counts the occurrences since the alarm came into view.
	Count        int64 `json:"count"`
	Active       bool  `json:"active"`
	Acknowledged bool  `json:"acknowledged"`
	// ShelvedUntil is zero unless the alarm is shelved.
	ShelvedUntil time.Time `json:"shelved_until,omitzero"`
	// First is when the first of the counted occurrences was. It is zero if that was stored by version 1.
	First time.Time `json:"first,omitzero"`
	// Raised is when it last asked for attention, and Latest when it last occurred. Cleared is zero while it is active.
	Raised  time.Time `json:"raised"`
	Latest  time.Time `json:"latest"`
	Cleared time.Time `json:"cleared,omitzero"`
}

// Shelved reports whether an operator has put a aside.
func (a Alarm) Shelved() bool { return !a.ShelvedUntil.IsZero() }

// IsOver reports whether a is about a problem, such as a lost link, that was then seen to have gone.
func (a Alarm) IsOver() bool { return strings.HasPrefix(a.Message, recovery) }

func (a Alarm) inView() bool { return a.Active || !a.Acknowledged || a.Shelved() }

// byUrgency puts first what nobody has seen yet, and last what is shelved.
func byUrgency(a, b Alarm) int {
	rank := func(a Alarm) int {
		switch {
		case a.Shelved():
			return 3
		case a.Acknowledged:
			return 2
		case !a.Active:
			return 1
		}
		return 0
	}
	return cmp.Or(cmp.Compare(rank(a), rank(b)), cmp.Compare(b.Priority, a.Priority), b.Raised.Compare(a.Raised), cmp.Compare(a.ID, b.ID))
}

func identify(kind Kind, plc, subject string) string {
	sum := sha256.Sum256(fmt.Appendf(nil, "%s %q %q", kind, plc, subject))
	return hex.EncodeToString(sum[:8])
}

// Change is something that happens to an alarm.
type Change string

// The changes.
const (
	Raised       Change = "raised"
	Cleared      Change = "cleared"
	Acknowledged Change = "acknowledged"
	Shelved      Change = "shelved"
	Unshelved    Change = "unshelved"
)

// Event is a line of the history.
type Event struct {
	// ID grows from one event to the next, and stays below 2^53.
	ID     int64     `json:"id"`
	Time   time.Time `json:"time"`
	Change Change    `json:"change"`
	// Alarm is as the change left it.
	Alarm Alarm `json:"alarm"`
}
