package alarm

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/text/names"
)

// More than floodAlarms of one budget within floodTime are a flood.
const (
	floodAlarms = 10
	floodTime   = 10 * time.Minute
	// A summary is sent again, if there is more to say, after a time that doubles from this up to floodTime.
	firstSummaryGap = time.Minute
)

// maxRepeatsSaved is how many alarms that only occurred again are saved at each tick.
// Saving thousands each second would take the disk from their violations.
const maxRepeatsSaved = 1000

// markRepeated is markUnsaved for a change that no operator or receiver is told of.
func (b *Board) markRepeated(r *record) {
	if r.isBehind = len(b.records) > maxRepeatsSaved; !r.isBehind {
		b.markUnsaved(r)
	}
}

// catchUp has up to most of the alarms saved that markRepeated has put off. The map's order gives each its turn.
func (b *Board) catchUp(most int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, r := range b.records {
		if r.isBehind && most > 0 {
			r.isBehind, most = false, most-1
			b.markUnsaved(r)
		}
	}
}

// A floodBudget is one receiver's flood budget for one class of alarms, so that no class can hold back another.
type floodBudget struct {
	// Recent holds when the latest few alarms came.
	Recent []time.Time `json:"recent"`
	// Held holds the active alarms that a flood has kept back.
	Held map[string]bool `json:"held"`
	// Summary is nil unless there is a flood.
	Summary *summary `json:"summary"`
}

// summary stands for the alarms that a flood holds back.
type summary struct {
	Raised   time.Time     `json:"raised"`
	Count    int64         `json:"count"`
	Priority edtl.Priority `json:"priority"`
	// New names the first few of those since the summary was last sent.
	New []string      `json:"new"`
	Gap time.Duration `json:"gap"`
}

func budgetOf(a Alarm) string { return fmt.Sprint(a.Priority, " ", a.Kind) }

func floodID(budget string) string { return identify(Flood, "", budget) }

func (l *floodBudget) flooded() bool {
	return len(l.Recent) > floodAlarms && time.Since(l.Recent[0]) < floodTime
}

func (l *floodBudget) clone() *floodBudget {
	c := &floodBudget{Recent: slices.Clone(l.Recent), Held: maps.Clone(l.Held)}
	if l.Summary != nil {
		c.Summary = new(*l.Summary)
		c.Summary.New = slices.Clone(l.Summary.New)
	}
	return c
}

// keepHolding reports whether a flood still holds a back. It lets go if a is no longer due, or has changed budgets.
func (q *queue) keepHolding(a Alarm, isDue bool) bool {
	for name, l := range q.Budgets {
		if !l.Held[a.ID] {
			continue
		}
		if isDue && name == budgetOf(a) {
			return true
		}
		delete(l.Held, a.ID)
		q.unsaved = true
	}
	return false
}

// announceRaised tells of an alarm that has been raised, by itself or as part of a flood.
func (b *Board) announceRaised(q *queue, a Alarm) {
	name := budgetOf(a)
	if q.Budgets[name] == nil {
		q.Budgets[name] = &floodBudget{Held: map[string]bool{}}
	}
	l := q.Budgets[name]
	l.Recent, q.unsaved = append(l.Recent[max(0, len(l.Recent)-floodAlarms):], time.Now()), true
	if !l.flooded() {
		delete(l.Held, a.ID)
		b.tell(q, a, StateActive)
		return
	}
	isFirst := l.Summary == nil
	if isFirst {
		l.Summary = &summary{Raised: time.Now(), Priority: a.Priority, Gap: firstSummaryGap}
	}
	s := l.Summary
	l.Held[a.ID] = true
	if s.Count++; len(s.New) < floodAlarms {
		s.New = append(s.New, names.Quote(strings.TrimSpace(a.PLC+" "+cmp.Or(a.Requirement, string(a.Kind)))))
	}
	if isFirst {
		b.summarise(q, name, StateActive)
	}
}

// reviewFloods sends the summaries that are due, and ends the floods that are over.
func (b *Board) reviewFloods(q *queue) {
	for name, l := range q.Budgets {
		switch s := l.Summary; {
		case s == nil:
		case !l.flooded() && len(l.Held) <= floodAlarms:
			for id := range l.Held {
				if r := b.records[id]; r != nil && r.Active && !r.Shelved() {
					b.tell(q, r.Alarm, StateActive)
				}
			}
			clear(l.Held)
			b.summarise(q, name, StateCleared)
			l.Summary = nil
		case len(s.New) > 0 && time.Since(q.Told[floodID(name)].Time) >= s.Gap:
			s.Gap = min(2*s.Gap, floodTime)
			b.summarise(q, name, StateActive)
		}
	}
}

func (b *Board) summarise(q *queue, name string, state State) {
	l := q.Budgets[name]
	s := l.Summary
	a := Alarm{
		ID: floodID(name), Kind: Flood, Priority: s.Priority, Count: s.Count, Raised: s.Raised,
		Description: "Too many " + name + " alarms to send one by one", Advice: "Open the alarm list.",
		Message: fmt.Sprintf("Alarms held back in this flood: %d. Still active: %d.", s.Count, len(l.Held)),
	}
	if len(s.New) > 0 {
		a.Message += " Among the new ones: " + strings.Join(s.New, ", ") + "."
	}
	s.New = nil
	b.tell(q, a, state)
}
