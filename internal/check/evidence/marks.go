package evidence

import (
	"time"

	"github.com/plcmon/plcmon/edtl"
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
	Deadline   = "deadline"
	Failure    = "failure"
	LastChange = "last change"
)

// Marks returns the moments that the obligation behind v went through, in order. The failure is last.
// The deadline is when the reaction was due. A tolerance puts the failure after it.
// If no scan is known to be at that time, it has the number of the failing one.
func Marks(r *edtl.Requirement, v monitor.Violation, interval time.Duration) []Mark {
	marks := []Mark{{v.Trigger, Trigger}}
	if v.Final.Scan >= 0 {
		marks = append(marks, Mark{v.Final, Final})
	}
	if v.Kind == monitor.Reaction && v.Delay.Scan >= 0 {
		due := v.First
		if r.Semantics == edtl.LTL {
			due = v.Delay
		} else if interval > 0 {
			due.Time = min(due.Time, v.Delay.Time+interval) // outputs answer one interval later
		}
		marks = append(marks, Mark{due, Deadline})
	}
	return append(marks, Mark{v.First, Failure})
}
