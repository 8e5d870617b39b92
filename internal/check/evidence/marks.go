package evidence

import (
	"math"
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
func Marks(r *edtl.Requirement, v monitor.Violation, interval time.Duration) []Mark {
	marks := []Mark{{v.Trigger, Trigger}}
	if v.Final.Scan >= 0 {
		marks = append(marks, Mark{v.Final, Final})
	}
	if v.Kind == monitor.Reaction && v.Delay.Scan >= 0 {
		marks = append(marks, Mark{due(r, v, interval), Deadline})
	}
	return append(marks, Mark{v.First, Failure})
}

func due(r *edtl.Requirement, v monitor.Violation, interval time.Duration) monitor.Moment {
	waited := v.First.Time - v.Delay.Time
	switch {
	case r.Semantics == edtl.LTL:
		return v.Delay
	case interval == 0 || waited <= interval:
		return v.First
	}
	// Outputs answer one interval later. That is several scans if the poll is faster than the PLC.
	scans := math.Round(float64(v.First.Scan-v.Delay.Scan) * float64(interval) / float64(waited))
	return monitor.Moment{Scan: v.Delay.Scan + max(1, int64(scans)), Time: v.Delay.Time + interval}
}
