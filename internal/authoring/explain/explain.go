// Package explain says what a requirement checks, and shows a run that passes it and one that fails.
//
// The examples come from a seeded search of bounded length. Each is shown only as the monitor has judged it.
package explain

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/evidence"
	"github.com/plcmon/plcmon/internal/check/meaning"
	"github.com/plcmon/plcmon/internal/check/wording"
	"github.com/plcmon/plcmon/internal/lang/notation"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// assumedInterval is the scan period of the examples for a Spec that gives none.
const assumedInterval = 10 * time.Millisecond

// Explanation is one requirement in words and examples.
type Explanation struct {
	Requirement *edtl.Requirement
	Sentence    string
	// Interval is the time between the scans of the examples.
	Interval time.Duration
	// Passing and Failing are nil if the search found none, which does not prove that there is none.
	Passing, Failing *Example
}

// Example is a short trace.
type Example struct {
	Signals []traces.Signal
	// Scans has the first scan, each at which a value changes, and the last.
	Scans   []*traces.Scan
	Diagram string
	// Message is what check says of a failing example.
	Message string
}

// Explain explains one of the requirements of spec.
func Explain(spec *edtl.Spec, r *edtl.Requirement) (Explanation, error) {
	e := Explanation{Requirement: r, Sentence: meaning.SentenceIn(spec, r), Interval: cmp.Or(spec.Interval, assumedInterval)}
	if r.Tolerance != nil {
		e.Sentence += toleranceWords(*r.Tolerance)
	}
	exact := *r
	exact.Tolerance = nil
	if !hasOwnWords(spec, r) {
		exact.Source = ""
	}
	s := newSearcher(spec, &exact, e.Interval)
	passing, failing, err := s.search(true)
	if err == nil && (passing == nil || failing == nil) && slices.ContainsFunc(s.spec.Signals, func(s edtl.Signal) bool { return s.Enum != nil }) {
		// A requirement may be about just the values that have no name.
		var anyPassing, anyFailing *outcome
		anyPassing, anyFailing, err = newSearcher(spec, &exact, e.Interval).search(false)
		passing, failing = cmp.Or(passing, anyPassing), cmp.Or(failing, anyFailing)
	}
	if err != nil {
		return e, err
	}
	if passing != nil && !s.standing {
		passing.rows = cut(passing.rows, s.first(passing.rows, s.completes)+1)
	}
	if e.Passing, err = s.example(passing); err != nil {
		return e, err
	}
	e.Failing, err = s.example(failing)
	return e, err
}

func toleranceWords(tolerance time.Duration) string {
	if tolerance == 0 {
		return " It allows no error in timing, whatever the tolerance of the trace."
	}
	return " It allows an error of " + iec.FormatTime(tolerance) + " in timing, which these times and the examples leave out."
}

// example has the monitor judge the trace once more, just as it is shown.
func (s *searcher) example(found *outcome) (*Example, error) {
	if found == nil {
		return nil, nil //nolint:nilnil // no example is not an error
	}
	o, err := s.run(found.rows, func(*outcome) bool { return false })
	if err != nil {
		return nil, err
	}
	if found.violation != nil && o.violation == nil || found.violation == nil && !s.passes(o) {
		return nil, fmt.Errorf("internal error: the monitor does not confirm an example of %s; please report it with this requirement", s.ID)
	}
	shown := s.evidence(o.rows, s.marks(o))
	e := &Example{Signals: s.signals, Scans: s.scans(o.rows), Diagram: shown.Diagram()}
	if o.violation != nil {
		e.Message = wording.NewDescriber(s.Requirement, 0).Describe(*o.violation, wording.Place{}, wording.Clock{}, shown.Rows)
		e.Message = strings.Replace(e.Message, wording.Reads(s.Requirement)+" ", "", 1) // the explanation has already quoted it
	}
	return e, nil
}

// hasOwnWords reports whether r's formulas would mean nothing to its author, so that a message must not go by them.
func hasOwnWords(spec *edtl.Spec, r *edtl.Requirement) bool {
	return wording.IsSentence(r) || slices.ContainsFunc(notation.Files(spec), func(file notation.File) bool {
		_, found := file.Clocks.Remembering(r.ID)
		return found
	})
}

func (s *searcher) scans(rows []row) []*traces.Scan {
	var scans []*traces.Scan
	var number, held int64
	for _, r := range slices.Concat(rows, []row{{values: rows[len(rows)-1].values}}) {
		if r.scans == 0 { // the last scan, unless it has a row already
			if number, held = number-1, held-1; held < 0 {
				break
			}
		}
		scan := traces.NewScan(len(r.values))
		for column, v := range r.values {
			scan.Set(column, v)
		}
		scan.Time, scan.Held = time.Duration(number)*s.interval, held
		scans, number, held = append(scans, scan), number+r.scans, r.scans-1
	}
	return scans
}

// marks names the scans that matter, with their times, since a diagram leaves long holds out.
func (s *searcher) marks(o *outcome) []evidence.Mark {
	labels := map[int64]string{}
	if slices.ContainsFunc(s.signals, func(s traces.Signal) bool { return s.Type != traces.Bool && s.Type != traces.String }) {
		labels[0] = "start" // a diagram gives numbers only at its marks
	}
	var start int64
	for _, r := range o.rows[:len(o.rows)-1] {
		start += r.scans
		labels[start] = "change"
	}
	last, ending := length(o.rows)-1, wording.Either(s.standing, "still holds", "met")
	trigger := s.first(o.rows, func(o *outcome) bool { return o.result.Triggers > 0 })
	if v := o.violation; v != nil {
		trigger, ending = v.Trigger.Scan, wording.Either(evidence.IsLate(s.Requirement, *v), "overdue", "fails")
		if v.Final != monitor.Never() && s.AsksForReaction() && v.Final != v.Trigger {
			labels[v.Final.Scan] = "wait ends"
		}
	}
	if !s.Trigger.Is(true) {
		labels[trigger] = "trigger"
	}
	labels[last] = wording.Either(labels[last] == "trigger", "trigger and ", "") + ending

	var marks []evidence.Mark
	for scan, label := range labels {
		marks = append(marks, evidence.Mark{Moment: monitor.Moment{Scan: scan}, Label: label + " at " + iec.FormatTime(time.Duration(scan)*s.interval)})
	}
	slices.SortFunc(marks, func(a, b evidence.Mark) int { return cmp.Compare(a.Scan, b.Scan) })
	return marks
}

// evidence has the scans around each mark.
func (s *searcher) evidence(rows []row, marks []evidence.Mark) evidence.Evidence {
	const reach, maxBridged = 2, 3
	e := evidence.Evidence{Marks: marks}
	var next int64
	for _, mark := range marks {
		if from := mark.Scan - reach; from-next > maxBridged {
			next = from
		}
		for ; next <= min(mark.Scan+reach, length(rows)-1); next++ {
			e.Scans = append(e.Scans, next)
		}
	}
	for column, signal := range s.signals {
		shown := evidence.Row{Signal: signal, Enum: s.spec.Signals[column].Enum}
		for _, scan := range e.Scans {
			upTo := cut(rows, scan+1)
			shown.Values = append(shown.Values, upTo[len(upTo)-1].values[column])
		}
		e.Rows = append(e.Rows, shown)
	}
	return e
}

// Named returns the requirements with these ids, or all if there are none.
// S1 also names S1.early, if both come from one source. Clamp names all of that USE, and Pusher names Pusher[7] too.
func Named(spec *edtl.Spec, ids []string) ([]*edtl.Requirement, error) {
	var chosen []*edtl.Requirement
	var known []string
	isID := map[string]bool{}
	for i := range spec.Requirements {
		isID[names.Key(spec.Requirements[i].ID)] = true
	}
	isNamed := func(r *edtl.Requirement, id string) bool {
		rest, found := strings.CutPrefix(names.Key(r.ID), names.Key(id))
		hasParts := r.Source != "" || len(r.Uses()) > 0
		return found && (rest == "" || rest[0] == '.' && hasParts || rest[0] == '[' && !isID[names.Key(id)])
	}
	for i := range spec.Requirements {
		r := &spec.Requirements[i]
		if known = append(known, r.ID); len(ids) == 0 || slices.ContainsFunc(ids, func(id string) bool { return isNamed(r, id) }) {
			chosen = append(chosen, r)
		}
	}
	for _, id := range ids {
		if !slices.ContainsFunc(chosen, func(r *edtl.Requirement) bool { return isNamed(r, id) }) {
			return nil, fmt.Errorf("there is no requirement %s; %s", names.Quote(id), names.Hint(id, known, "choose from "+names.List(known)))
		}
	}
	return chosen, nil
}
