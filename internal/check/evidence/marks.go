package evidence

import (
	"math"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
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
func Marks(r *edtl.Requirement, v monitor.Violation, header traces.Header) []Mark {
	marks := []Mark{{v.Trigger, Trigger}}
	if v.Final.Scan >= 0 {
		marks = append(marks, Mark{v.Final, Final})
	}
	if v.Kind == monitor.Reaction && v.Delay.Scan >= 0 {
		marks = append(marks, Mark{due(r, v, header), Deadline})
	}
	return append(marks, Mark{v.First, Failure})
}

// due returns the time at which the reaction was due, and the scan that stands for that time.
func due(r *edtl.Requirement, v monitor.Violation, header traces.Header) monitor.Moment {
	at := monitor.Moment{Scan: v.First.Scan, Time: v.Delay.Time + header.Interval} // outputs answer one interval later
	switch {
	case r.Semantics == edtl.LTL:
		return v.Delay
	case header.Interval == 0 || at.Time >= v.First.Time:
		return v.First
	case header.Tolerance > 0: // The times of the scans in between are not kept, so take them to be evenly spaced.
		scans := float64(v.First.Scan-v.Delay.Scan) * float64(header.Interval) / float64(v.First.Time-v.Delay.Time)
		at.Scan = v.Delay.Scan + max(1, int64(math.Round(scans)))
	}
	return at
}
