package alarm

import (
	"crypto/rand"
	"maps"
	"time"
)

// toldState is what one receiver has been told, counting what still waits for it.
type toldState struct {
	// Told holds the notification of each alarm that it takes to be active.
	Told map[string]Notification `json:"told"`
	// Budgets holds the flood budgets that have been drawn on, by budgetOf.
	Budgets map[string]*floodBudget `json:"lanes"`
}

func (k toldState) isWhole() bool {
	for _, l := range k.Budgets {
		if l == nil || l.Held == nil {
			return false
		}
	}
	return k.Told != nil && k.Budgets != nil
}

func (k toldState) clone() toldState {
	c := toldState{Told: maps.Clone(k.Told), Budgets: map[string]*floodBudget{}}
	for name, l := range k.Budgets {
		c.Budgets[name] = l.clone()
	}
	return c
}

// announce tells each receiver what it does not know yet of r. The change is empty if there has been none.
func (b *Board) announce(r *record, change Change) {
	for _, q := range b.queues {
		told, isTold := q.Told[r.ID]
		isDue := r.Active && !r.Shelved()
		isHeld := q.keepHolding(r.Alarm, isDue)
		switch {
		case !isDue && isTold && r.Active:
			b.tell(q, r.Alarm, StateShelved)
		case !isDue && isTold:
			b.tell(q, r.Alarm, StateCleared)
		case !isDue, !isTold && r.Priority < q.MinPriority:
		case change == Unshelved: // The operator's doing, so no part of a flood.
			b.tell(q, r.Alarm, StateActive)
		case isTold && (told.Priority != r.Priority || told.Advice != r.Advice || told.Description != r.Description):
			b.tell(q, r.Alarm, StateActive)
		case change == Raised, !isTold && !isHeld:
			b.announceRaised(q, r.Alarm)
		}
	}
}

// endForgotten tells a receiver that was out of the configuration for a time of the alarms that have gone meanwhile.
func (b *Board) endForgotten(q *queue) {
	for _, l := range q.Budgets {
		maps.DeleteFunc(l.Held, func(id string, _ bool) bool { return b.records[id] == nil })
	}
	for id, n := range q.Told {
		if b.records[id] == nil && n.Kind != Flood {
			n.ID, n.State, n.Time = rand.Text(), StateCleared, time.Now().UTC()
			delete(q.Told, id)
			b.enqueue(q, n)
		}
	}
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
