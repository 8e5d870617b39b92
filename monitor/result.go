package monitor

import "time"

// Verdict sums up a requirement over a trace.
type Verdict string

// The verdicts. The first that applies is given.
const (
	// Violated means that there is a violation.
	Violated Verdict = "violated"
	// Inconclusive means that some scan was blind for the requirement, or that none was sighted.
	Inconclusive Verdict = "inconclusive"
	// Untriggered means that the trigger never held.
	Untriggered Verdict = "untriggered"
	// Holds means that the requirement was triggered, and seen never to fail.
	Holds Verdict = "holds"
)

// Kind says how an obligation failed.
type Kind string

// The kinds of failure.
const (
	// Invariant means that the invariant was false while it had to hold.
	Invariant Kind = "invariant"
	// Reaction means that the reaction did not come in time.
	Reaction Kind = "reaction"
)

// Moment is a scan's number, counted from 0, and its time.
type Moment struct {
	Scan int64
	Time time.Duration
}

// Never is the Moment of something that did not happen.
func Never() Moment { return Moment{Scan: -1} }

func (m Moment) plus(n int64, stride Moment) Moment {
	return Moment{Scan: m.Scan + n*stride.Scan, Time: m.Time + time.Duration(n)*stride.Time}
}

func (m Moment) minus(other Moment) Moment { return m.plus(-1, other) }

// earlier is when the first of two timers expires, by time or by scans.
func (m Moment) earlier(other Moment) Moment {
	return Moment{Scan: min(m.Scan, other.Scan), Time: min(m.Time, other.Time)}
}

// Violation is a longest run of consecutive scans at which a requirement fails.
// Its Kind, Trigger, Final and Delay are those of the earliest-triggered obligation that failed at First.
type Violation struct {
	// Requirement is the requirement's id.
	Requirement string
	Kind        Kind
	// First and Last are the ends of the run.
	First, Last Moment
	// Trigger is when the obligation opened.
	Trigger Moment
	// Final is when it began to react, or Never.
	Final Moment
	// Delay is when its delay first held, or Never.
	Delay Moment
}

// Result is the state of one requirement.
type Result struct {
	ID      string
	Verdict Verdict
	// Triggers counts the obligations opened, those released at once included.
	Triggers int64
	// Violations counts the violations, one that still goes on included.
	Violations int64
	// BlindScans counts the scans that the requirement could not see, after the first that it could.
	BlindScans int64
	// Dropped counts the obligations that were open when a blind scan came.
	Dropped int64
	// Gaps counts the runs of those blind scans.
	Gaps int64
	// Doubtful counts the failures that an unseen fleeting value could explain. They are not among the Violations.
	// Only package checker tells the two apart.
	Doubtful int64
	// Exercised is true if something was put to the test.
	Exercised bool
	// Seen is the share of the trace's time in which the requirement was sighted, from 0 to 1.
	Seen float64
	// Pending is true if an obligation is open.
	Pending bool
	// Blind is true if the requirement could not see the latest scan.
	Blind bool
	// FirstSighted is the first scan that it could see, or Never.
	FirstSighted Moment
	// Reactions counts the obligations that were met by their reaction.
	// SlowestReaction is the longest that one of those took, from its final.
	Reactions       int64
	SlowestReaction time.Duration
}

// Report is the outcome of a whole trace.
type Report struct {
	// Scans counts the scans, held ones included.
	Scans int64
	// Results are in the order of the requirements.
	Results []Result
	// Violations are in the order of their first scan, then of the requirements.
	Violations []Violation
}
