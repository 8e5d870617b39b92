// Package report holds the outcome of a check, and writes it as text, JSON, JUnit XML or HTML.
package report

import (
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/chart"
	"github.com/plcmon/plcmon/internal/check/evidence"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// Explained is how many violations of each requirement a Report holds in full.
const Explained = 3

// Report is the outcome of one trace or PLC. It may own a temporary file, so it must be closed.
type Report struct {
	Source string
	// Checksum is that of its file, if one was asked for.
	Checksum string
	// Lacks names the signals that its file does not have.
	Lacks []string
	// Scans counts the scans, held ones included.
	Scans               int64
	Interval, Tolerance time.Duration
	Span                Span
	// Duration is the time from the first scan to the last.
	Duration     time.Duration
	Requirements []Requirement
	// Link is nil unless the scans came from a live PLC.
	Link *Link
	Demands
	// Overview shows the whole trace, if it was checked with charts.
	Overview Figure

	spools []*spool
}

// New returns a Report without results. Its caller keeps violations in it as they end, and fills in the rest.
func New(spec *edtl.Spec, source string, header traces.Header) *Report {
	s := newSpool(2 * len(spec.Requirements))
	r := &Report{Source: source, Interval: header.Interval, Tolerance: header.Tolerance, spools: []*spool{s}}
	r.Requirements = make([]Requirement, len(spec.Requirements))
	for i := range r.Requirements {
		r.Requirements[i] = Requirement{Definition: &spec.Requirements[i], lists: []*list{&s.lists[2*i]}, doubtfulLists: []*list{&s.lists[2*i+1]}}
	}
	return r
}

// Keep lists a violation, or a doubtful failure, of the requirement with this index.
func (r *Report) Keep(requirement int, v *Violation) {
	q := &r.Requirements[requirement]
	first, lists := &q.First, q.lists
	if v.Blame != "" {
		first, lists = &q.FirstDoubtful, q.doubtfulLists
	}
	if len(*first) < Explained {
		*first = append(*first, v)
	}
	r.spools[0].add(lists[len(lists)-1], v)
}

// Figure is a chart with its caption.
type Figure struct {
	Chart   *chart.Chart
	Caption string
}

// Span says in words when the scans began and ended. It is zero if they have no times.
type Span struct {
	From, To string
	// Zone is that of its times of day, if it has any and they do not each name their own.
	Zone string
}

func (s Span) String() string { return "from " + s.From + " to " + s.To }

// Requirement is the outcome of one requirement.
type Requirement struct {
	monitor.Result
	Definition *edtl.Requirement
	// Remark says in words what could not be checked and why. It is empty if there is nothing to say.
	Remark string
	// First holds the first violations, Explained of them at most. FirstDoubtful does so for the doubtful failures.
	First, FirstDoubtful []*Violation
	// Late says that a reaction missed its deadline.
	Late bool
	// Times are those of its reactions, and Drifts the last few that were found in them.
	Times  traces.ReactionTimes
	Drifts []Drift

	lists, doubtfulLists []*list // all that were kept, as JSON
	// These are set by Measured. worst has the worst first, and latest is the reaction that was missing for longest.
	worst  []*Violation
	listed []*Extent
	latest *Extent
	// scans and duration are how long it was in force. They are zero until Follow sets them.
	scans    int64
	duration time.Duration
}

// Violation is a violation with what explains it.
type Violation struct {
	monitor.Violation
	// ID is what the store calls it, or empty.
	ID string
	// Origin is the wall-clock moment of time 0, or zero in a trace without dates.
	Origin time.Time
	// Line is that of the row whose values the failing scan has, or 0 if there is no file.
	Line int
	// Message is one sentence that says what went wrong.
	Message string
	// From is what the function of that name says of its requirement.
	From string
	// Blame, if set, makes this a doubtful failure and no violation. It names the fleeting signal that could explain it.
	Blame string
	// ColdStart says that it may rest on taking the first scan for a cold start.
	ColdStart bool
	Evidence  evidence.Evidence
	// Extent and Chart are nil unless the trace was checked with charts. A doubtful failure has no Extent.
	Extent *Extent
	Chart  *chart.Chart
}

// Close frees what r holds on disk. WriteJSON does not work afterwards.
func (r *Report) Close() {
	for _, s := range r.spools {
		s.close()
	}
}
