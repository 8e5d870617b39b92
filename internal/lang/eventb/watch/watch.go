// Package watch lowers Event-B patterns to EDTL, so that the pattern that shaped a design also watches the machine.
// It needs no model: a glossary ties the names in the patterns to signals. Package ears reads that, and has the rules.
package watch

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/plcmon/plcmon/internal/lang/ears"
	"github.com/plcmon/plcmon/internal/lang/eventb/pattern"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
)

const (
	maxAgents = 32 // of one pattern
	maxFaults = 200
)

// Note says how a pattern was read, where its author may expect something else.
type Note struct {
	Pos               formula.Position
	ID, Code, Message string
}

type lowering struct {
	*ears.File
	out        *source.Lowering
	notes      []Note
	exclusions []*pattern.Exclusion
	agents     []ears.Agent
	// hasStraySlot is set if a slot belongs to no exclusion. What an agent lacks is then no fault of its own.
	hasStraySlot bool
	// spelled has the first spelling of each phrase that was asked for, by its names.Key.
	spelled map[string]string
}

// Lower returns the text form of a pattern file, with all the faults in it.
func Lower(name, text string, expand ears.Expander) ([]Note, *source.Lowering) {
	file := pattern.Parse(name, text)
	if len(file.Faults) > 0 {
		return nil, &source.Lowering{Faults: file.Faults}
	}
	l := &lowering{spelled: map[string]string{}}
	if l.File, l.out = ears.ReadGlossary(name, file.Rest, expand); len(l.out.Faults) > 0 {
		return nil, l.out
	}
	if len(file.Patterns) == 0 {
		l.fault(formula.Position{File: name, Line: 1, Column: 1}, `there is no pattern in this file; add one, such as "event request precedes each event start"`)
	}
	for _, p := range file.Patterns {
		if p.Exclusion != nil {
			l.exclusions = append(l.exclusions, p.Exclusion)
		}
	}
	l.readAgents()
	for _, p := range file.Patterns {
		s := ears.Statement{File: l.File, Pos: p.Pos, ID: p.Label.Text}
		switch {
		case len(l.out.Faults) >= maxFaults:
		case p.Precedence != nil:
			s.Source = p.Precedence.First.Text + " precedes each " + p.Precedence.Second.Text
			s.Precede(l.event(s, p.Precedence.First), l.event(s, p.Precedence.Second), ears.Meaning{})
		case p.Absence != nil:
			a := p.Absence
			s.Source = fmt.Sprintf("no %s after %s during %s time units", a.Forbidden.Text, a.Trigger.Text, oneLine(a.Duration))
			trigger := l.event(s, a.Trigger)
			forbidden := l.event(s, a.Forbidden)
			start, over := l.window(s, a, trigger)
			s.Forbid(start, forbidden, over)
		default:
			l.exclusion(s, p.Exclusion)
		}
	}
	return l.notes, l.out
}

func (l *lowering) fault(pos formula.Position, format string, args ...any) {
	if len(l.out.Faults) < maxFaults {
		l.out.Fault(pos, format, args...)
	}
}

func oneLine(t pattern.Text) string { return strings.Join(strings.Fields(t.Text), " ") }

func quote(phrase string) string { return formula.Quote(phrase, '"') }

// need returns the meaning of a phrase. If it has none, need proposes a line with the example, once, and returns the stand-in.
func (l *lowering) need(phrase pattern.Text, what, example, standIn string) (m ears.Meaning, isNew bool) {
	text := oneLine(phrase)
	first, asked := l.spelled[names.Key(text)]
	if !asked {
		l.spelled[names.Key(text)] = text
	} else if first != text {
		l.fault(phrase.Pos, "the glossary cannot tell %s from %s, since it ignores letter case; rename one", quote(text), quote(first))
	}
	if m = l.Means(text); m.Formula == "" && !asked {
		line := fmt.Sprintf("add a line such as: %s means %s.", quote(text), example)
		if near := names.Hint(text, l.Phrases(), ""); near != "" {
			line = near + " If not, " + line
		}
		l.fault(phrase.Pos, "the glossary does not say %s; %s", what, line)
	}
	if m.Formula == "" {
		m.Formula = standIn
	}
	return m, !asked
}

// event returns a formula that holds in each scan in which an event happens.
func (l *lowering) event(s ears.Statement, name pattern.Text) ears.Meaning {
	m, isNew := l.need(name, "when the event "+quote(name.Text)+" happens", "RE "+formula.Name(strings.ReplaceAll(name.Text, " ", "_")+"_signal"), "FALSE")
	switch {
	case m.Value != nil && m.Value.Type != formula.Bool:
		if m.Formula = "FALSE"; isNew {
			l.fault(place(m, name), "the event %s needs a formula that is true or false, such as RE start or changes(position)", m.Words)
		}
	case m.Value != nil && !m.IsEvent && isNew:
		l.notes = append(l.notes, Note{place(m, name), s.ID, "level-event", fmt.Sprintf(
			"the event %s is not an edge, so it happens again in each scan in which it is true; write RE before a signal that stays on", m.Words)})
	}
	return m
}

// place is that of a phrase in the glossary, or else that of its use.
func place(m ears.Meaning, use pattern.Text) formula.Position {
	if m.Pos.Line > 0 {
		return m.Pos
	}
	return use.Pos
}

// constant returns the value of a phrase that must be a constant above zero, or else 0.
func (l *lowering) constant(phrase pattern.Text, what string, of formula.Type, example string) int64 {
	m, isNew := l.need(phrase, what, example, "")
	if m.Value != nil {
		if value := formula.Fold(m.Value); value != nil && value.Type == of && value.Int > 0 {
			return value.Int
		}
	}
	if m.Formula != "" && isNew {
		l.fault(place(m, phrase), "%s must be a constant above zero, such as %s", m.Words, example)
	}
	return 0
}

// window returns formulas that hold when the time of an absence starts, and once it has passed.
func (l *lowering) window(s ears.Statement, a *pattern.Absence, trigger ears.Meaning) (start, over ears.Meaning) {
	units, err := strconv.ParseInt(a.Duration.Text, 10, 64)
	if err != nil {
		units = l.constant(a.Duration, "how many time units "+quote(oneLine(a.Duration))+" is", formula.Int, "5")
	} else if units <= 0 {
		l.fault(a.Duration.Pos, "this time forbids nothing, so there is nothing to monitor; make it longer")
	}
	unit, tick := pattern.Text{Text: "time unit", Pos: s.Pos}, l.Means(a.Tick.Text)
	if hasUnit := l.Means(unit.Text).Formula != ""; hasUnit && tick.Pos.Line > 0 {
		l.fault(tick.Pos, `the glossary has both %s and "time unit", which may disagree; remove one`, tick.Words)
	} else if !hasUnit && tick.Formula != "" {
		from, until := ticked(l.event(s, a.Tick).Formula, trigger.Formula, units)
		return ears.Meaning{Formula: from, Words: trigger.Words}, ears.Meaning{Formula: until, Words: names.Count(units, "time unit")}
	}
	length := l.constant(unit, "how long a time unit is, or when the event "+quote(a.Tick.Text)+" happens", formula.Time, "T#1s")
	if length > 0 && units > int64(iec.MaxTime)/length {
		l.fault(a.Duration.Pos, "this is more than 100 years; make it shorter")
		units = 0
	}
	whole := time.Duration(max(units, 0) * length)
	if whole > 0 && whole <= l.Interval() {
		l.fault(a.Duration.Pos, "this is %s, which is over by the next scan, so no trace could break it; check the \"time unit\" and INTERVAL", iec.FormatTime(whole))
	}
	return trigger, ears.Meaning{Formula: "passed(T#" + iec.FormatTime(whole) + ")", Words: iec.FormatTime(whole)}
}

// ticked returns the trigger, and a formula that holds once there were n ticks since an earlier scan with it.
//
// The order within a scan is unknown, so a tick counts in the trigger's scan and in this one too.
// The count is read one scan late, since a new trigger in this scan resets it. That leaves the last two scans to add.
//
// After an unseen past, the trigger's scan is the first that is not blind, and edges are open there.
// So the trigger is read from the count that it resets, and each scan counts unless it surely had no tick.
func ticked(tick, trigger string, n int64) (start, over string) {
	scans := fmt.Sprintf("COUNT(TRUE, %s)", trigger)
	ticks := fmt.Sprintf("PREV(%s - COUNT(NOT PREV(%s), %s))", scans, tick, trigger)
	return "(" + scans + " = 0)", fmt.Sprintf(
		"passed(1 scan) AND (%[1]s >= %[3]d OR %[1]s >= %[4]d AND (PREV(%[2]s) OR %[2]s) OR %[1]s >= %[5]d AND PREV(%[2]s) AND %[2]s)", ticks, tick, n, n-1, n-2)
}
