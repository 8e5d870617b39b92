package evidence

import (
	"strings"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/monitor"
)

// Mark names a moment that matters in a violation.
type Mark struct {
	monitor.Moment
	Label string
}

// The labels of marks.
const (
	Trigger    = "trigger"
	Final      = "final"
	WaitEnds   = "wait ends" // Final, for an author who wrote in another notation
	Deadline   = "deadline"
	Failure    = "failure"
	LastChange = "last change"
)

// Marks returns the moments that the obligation behind v went through, in order. The failure is last.
// The deadline is when the reaction was due. A tolerance puts the failure after it.
// If no scan is known to be at that time, it has the number of the failing one.
func Marks(r *edtl.Requirement, v monitor.Violation, interval time.Duration) []Mark {
	marks := []Mark{{v.Trigger, Trigger}}
	switch {
	case v.Final.Scan < 0:
	case r.Source == "":
		marks = append(marks, Mark{v.Final, Final})
	case v.Final.Time != v.Trigger.Time && v.Final.Time != v.First.Time:
		marks = append(marks, Mark{v.Final, WaitEnds})
	}
	if IsLate(r, v) && v.Delay.Scan >= 0 {
		marks = append(marks, Mark{Due(r, v, interval), Deadline})
	}
	return append(marks, Mark{v.First, Failure})
}

// OnlyWaits reports whether r is a part of a sentence whose reaction is no response, but only the end of a time.
// The sentence's phrases are then in another attribute.
func OnlyWaits(r *edtl.Requirement) bool {
	return r.Source != "" && r.AsksForReaction() && r.Reaction.Text == "" && (strings.Contains(r.Delay.Text, `"`) || strings.Contains(r.Invariant.Text, `"`))
}

// IsLate reports whether v is a reaction that did not come in time.
func IsLate(r *edtl.Requirement, v monitor.Violation) bool {
	return v.Kind == monitor.Reaction && !OnlyWaits(r)
}

// Due returns the deadline of a missing reaction, as Marks does. For any other violation it is the failure.
func Due(r *edtl.Requirement, v monitor.Violation, interval time.Duration) monitor.Moment {
	due := v.First
	switch {
	case v.Kind != monitor.Reaction || v.Delay.Scan < 0:
	case r.Semantics == edtl.LTL:
		due = v.Delay
	case interval > 0:
		due.Time = min(due.Time, v.Delay.Time+interval) // outputs answer one interval later
	}
	return due
}

// Expired returns the length of a TON that has run out whenever r's invariant is false, or 0 if its text names none.
func Expired(r *edtl.Requirement) time.Duration { return expired(r.Invariant.Node, false) }

func expired(n *formula.Node, value bool) time.Duration {
	switch {
	case n.Op == formula.Not:
		return expired(n.Args[0], !value)
	case n.Op == formula.And && value, n.Op == formula.Or && !value:
		return max(expired(n.Args[0], value), expired(n.Args[1], value))
	case n.Op == formula.Implies && !value:
		return max(expired(n.Args[0], true), expired(n.Args[1], false))
	case n.Op == formula.OnDelay && value:
		if length := formula.Fold(n.TimerLength()); length != nil {
			return time.Duration(max(0, length.Int))
		}
	}
	return 0
}
