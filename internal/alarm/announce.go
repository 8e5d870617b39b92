package alarm

import (
	"cmp"
	"crypto/rand"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/names"
)

// More than floodAlarms within floodTime are a flood.
const (
	floodAlarms = 10
	floodTime   = 10 * time.Minute
	// A summary is sent again, if there is more to say, after a time that doubles from this up to floodTime.
	firstSummaryGap = time.Minute
)

// knowledge is what one receiver has been told, counting what still waits for it.
type knowledge struct {
	// Told holds the notification of each alarm that it takes to be active.
	Told map[string]Notification `json:"told"`
	// Held holds the active alarms that a flood has kept from it.
	Held map[string]bool `json:"held"`
	// Recent holds when the latest few alarms came, and LastHigh when one of high priority last cut through a flood.
	Recent   []time.Time `json:"recent"`
	LastHigh time.Time   `json:"last_high,omitzero"`
	// Summary is nil unless there is a flood.
	Summary *summary `json:"summary"`
}

// summary stands for the alarms that a flood holds back.
type summary struct {
	Raised   time.Time     `json:"raised"`
	Count    int64         `json:"count"`
	Priority edtl.Priority `json:"priority"`
	// Urgent is the most urgent few of those since the summary was last sent.
	Urgent []Alarm       `json:"urgent"`
	Gap    time.Duration `json:"gap"`
}

func floodID() string { return identify(Flood, "", "") }

func (k *knowledge) flooded() bool {
	return len(k.Recent) > floodAlarms && time.Since(k.Recent[0]) < floodTime
}

// announce tells each receiver what it does not know yet of r.
func (b *Board) announce(r *record) {
	for _, q := range b.queues {
		_, isTold := q.Told[r.ID]
		switch {
		case r.Active && !r.Shelved():
			if !isTold && !q.Held[r.ID] && r.Priority >= q.MinPriority {
				b.introduce(q, r.Alarm)
			}
		case isTold && r.Active:
			b.tell(q, r.Alarm, StateShelved)
		case isTold:
			b.tell(q, r.Alarm, StateCleared)
		case q.Held[r.ID]:
			delete(q.Held, r.ID)
			q.unsaved = true
		}
	}
}

// endForgotten tells a receiver that was out of the configuration for a time of the alarms that have gone meanwhile.
func (b *Board) endForgotten(q *queue) {
	maps.DeleteFunc(q.Held, func(id string, _ bool) bool { return b.records[id] == nil })
	for id, n := range q.Told {
		if b.records[id] == nil && n.Kind != Flood {
			n.ID, n.State, n.Time = rand.Text(), StateCleared, time.Now().UTC()
			delete(q.Told, id)
			b.enqueue(q, n)
		}
	}
}

// introduce tells of a new alarm, by itself or as part of a flood.
func (b *Board) introduce(q *queue, a Alarm) {
	now := time.Now()
	q.Recent = append(q.Recent[max(0, len(q.Recent)-floodAlarms):], now)
	switch {
	case !q.flooded():
		b.tell(q, a, StateActive)
	case a.Priority == edtl.PriorityHigh && now.Sub(q.LastHigh) >= floodTime:
		q.LastHigh = now
		b.tell(q, a, StateActive)
	default:
		b.hold(q, a)
	}
}

func (b *Board) hold(q *queue, a Alarm) {
	isFirst := q.Summary == nil
	if isFirst {
		q.Summary = &summary{Raised: time.Now(), Priority: a.Priority, Gap: firstSummaryGap}
	}
	s := q.Summary
	q.Held[a.ID], q.unsaved = true, true
	s.Count, s.Priority, s.Urgent = s.Count+1, max(s.Priority, a.Priority), append(s.Urgent, a)
	slices.SortStableFunc(s.Urgent, func(a, b Alarm) int { return cmp.Compare(b.Priority, a.Priority) })
	s.Urgent = s.Urgent[:min(len(s.Urgent), floodAlarms)]
	if isFirst {
		b.summarise(q, StateActive)
	}
}

// reviewFlood sends a summary that is due, and ends a flood that is over.
func (b *Board) reviewFlood(q *queue) {
	switch s := q.Summary; {
	case s == nil:
	case !q.flooded() && len(q.Held) <= floodAlarms:
		for id := range q.Held {
			if r := b.records[id]; r != nil && r.Active && !r.Shelved() {
				b.tell(q, r.Alarm, StateActive)
			}
		}
		clear(q.Held)
		b.summarise(q, StateCleared)
		q.Summary = nil
	case len(s.Urgent) > 0 && time.Since(q.Told[floodID()].Time) >= s.Gap:
		s.Gap = min(2*s.Gap, floodTime)
		b.summarise(q, StateActive)
	}
}

func (b *Board) summarise(q *queue, state State) {
	s := q.Summary
	a := Alarm{
		ID: floodID(), Kind: Flood, Priority: s.Priority, Count: s.Count, Raised: s.Raised,
		Description: "Too many alarms to send one by one", Advice: "Open the alarm list.",
		Message: fmt.Sprintf("Alarms held back in this flood: %d. Still active: %d.", s.Count, len(q.Held)),
	}
	var urgent []string
	for _, held := range s.Urgent {
		subject := strings.TrimSpace(held.PLC + " " + cmp.Or(held.Requirement, string(held.Kind)))
		urgent = append(urgent, fmt.Sprintf("%s (%s)", names.Quote(subject), held.Priority))
	}
	if s.Urgent = nil; len(urgent) > 0 {
		a.Message += " The most urgent new ones: " + strings.Join(urgent, ", ") + "."
	}
	if told, ok := q.Told[a.ID]; ok && state == StateActive && told.Priority != a.Priority {
		b.tell(q, a, StateCleared) // To a receiver that routes by priority, it is another alert from here on.
	}
	b.tell(q, a, state)
}

func (b *Board) tell(q *queue, a Alarm, state State) {
	n := newNotification(a, state)
	if state == StateActive {
		q.Told[a.ID] = n
	} else {
		n.Priority = q.Told[a.ID].Priority // The end must take the way that the beginning took.
		delete(q.Told, a.ID)
	}
	b.enqueue(q, n)
}
