package report

import (
	"fmt"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/evidence"
	"github.com/plcmon/plcmon/internal/check/wording"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// A witness sees each scan just before an engine does, and explains the violations that the engine then finds.
type witness struct {
	options  Options
	recorder *evidence.Recorder
	spool    *spool
	dossiers []dossier
	indexOf  map[string]int // of a dossier, by its requirement's id

	first, previous, latest row
	heldRows                bool // the scans between the last two were rows too
	zones                   []wording.Zone
}

// row is a scan that was read, as opposed to a held one.
type row struct {
	monitor.Moment
	origin time.Time
	line   int
}

// dossier is what is gathered on one requirement.
type dossier struct {
	requirement *edtl.Requirement
	signals     []int
	teller      *wording.Teller // nil until it is needed
	kept        int
	late        bool
	first       []*Violation
	open        *Violation // kept, and not yet ended
}

func newWitness(spec *edtl.Spec, options Options) (*witness, error) {
	w := &witness{options: options, spool: newSpool(len(spec.Requirements)), indexOf: map[string]int{}}
	w.latest.Scan, w.dossiers = -1, make([]dossier, 0, len(spec.Requirements))
	numbers := map[string]int{}
	for number, signal := range options.Header.Signals {
		numbers[names.Key(signal.Name)] = number
	}
	var watched []int
	for i := range spec.Requirements {
		d := dossier{requirement: &spec.Requirements[i]}
		for _, name := range d.requirement.Mentions() {
			number, ok := numbers[names.Key(name)]
			if !ok {
				return nil, fmt.Errorf("the scans have no signal %s", names.Quote(name))
			}
			d.signals = append(d.signals, number)
		}
		watched = append(watched, d.signals...)
		w.dossiers, w.indexOf[d.requirement.ID] = append(w.dossiers, d), i
	}
	w.recorder = evidence.NewRecorder(options.Header.Signals, watched)
	return w, nil
}

func (w *witness) see(scan *traces.Scan) error {
	if want := len(w.options.Header.Signals); scan.Len() != want {
		return fmt.Errorf("a scan has %d signals, but its header has %d", scan.Len(), want)
	}
	// Field by field, since this is done at every scan and copying the whole would wait on the stores before.
	latest, previous := &w.latest, &w.previous
	previous.Scan, previous.Time, previous.line, previous.origin = latest.Scan, latest.Time, latest.line, latest.origin
	latest.Scan, latest.Time, latest.line, latest.origin = latest.Scan+scan.Held+1, scan.Time, scan.Line, scan.Origin
	w.heldRows = scan.HeldRows
	if previous.Scan < 0 {
		w.first = *latest
	}
	if previous.Scan < 0 || latest.origin.Location() != previous.origin.Location() {
		w.noteZone()
	}
	w.recorder.Record(w.latest.Scan, scan)
	return nil
}

// noteZone remembers the last few changes of the offset from UTC.
func (w *witness) noteZone() {
	const mostZones = 64
	origin := w.latest.origin
	if n := len(w.zones); n > 0 {
		last := w.zones[n-1].Location
		if last == origin.Location() || offset(origin.In(last)) == offset(origin) {
			return
		}
	}
	w.zones = append(w.zones[max(0, len(w.zones)-mostZones):], wording.Zone{From: w.latest.Scan, Location: origin.Location()})
}

func offset(t time.Time) int {
	_, seconds := t.Zone()
	return seconds
}

func (w *witness) begin(v monitor.Violation) {
	d := &w.dossiers[w.indexOf[v.Requirement]]
	d.late = d.late || v.Kind == monitor.Reaction
	keep := w.options.Keep <= 0 || d.kept < w.options.Keep
	if !keep && w.options.OnViolation == nil {
		return
	}
	explained := w.explain(d, v)
	if w.options.OnViolation != nil {
		w.options.OnViolation(explained)
	}
	if keep {
		own := *explained // end changes it, while a listener may still read the other
		d.open = &own
		d.kept++
	}
}

func (w *witness) explain(d *dossier, v monitor.Violation) *Violation {
	source, held := w.latest, v.First.Scan < w.latest.Scan
	if held {
		source = w.previous
	}
	if held && w.heldRows {
		source.line, held = w.latest.line-int(w.latest.Scan-v.First.Scan), false
	}
	if d.teller == nil {
		d.teller = wording.NewTeller(d.requirement, w.options.Header.Tolerance)
	}
	cut := w.recorder.Cut(d.signals, w.marks(d, v))
	message := d.teller.Tell(v, wording.Place{Line: source.line, Held: held}, w.clock(source), cut.Rows)
	return &Violation{Violation: v, Origin: source.origin, Line: source.line, Message: message, Evidence: cut}
}

// marks returns the scans that matter in v.
func (w *witness) marks(d *dossier, v monitor.Violation) []evidence.Mark {
	var marks []evidence.Mark
	markIfEarlier := func(scan int64, label string) {
		if scan < v.First.Scan {
			marks = append(marks, evidence.Mark{Scan: scan, Label: label})
		}
	}
	if d.teller.StartMatters() {
		markIfEarlier(v.Trigger.Scan, "trigger")
		if v.Final.Scan > v.Trigger.Scan {
			markIfEarlier(v.Final.Scan, "final")
		}
	} else {
		// A TON runs out while nothing moves, so show where the quiet began.
		markIfEarlier(w.recorder.LastChange(d.signals, v.First.Scan), "last change")
	}
	if v.Kind == monitor.Reaction {
		return append(marks, evidence.Mark{Scan: v.First.Scan, Label: "deadline"})
	}
	return append(marks, evidence.Mark{Scan: v.First.Scan, Label: "failure"})
}

// clock words times by the wall clock as it stood at a row.
func (w *witness) clock(at row) wording.Clock {
	return wording.Clock{
		Origin: at.origin, Interval: w.options.Header.Interval, Today: w.first.origin.Add(w.first.Time),
		Timed: w.first.Time != w.latest.Time, Zones: w.zones,
	}
}

func (w *witness) end(v monitor.Violation) {
	if w.options.OnViolationEnd != nil {
		w.options.OnViolationEnd(v)
	}
	index := w.indexOf[v.Requirement]
	d := &w.dossiers[index]
	if d.open == nil {
		return
	}
	d.open.Last = v.Last
	if len(d.first) < Explained {
		d.first = append(d.first, d.open)
	}
	w.spool.add(index, d.open.json())
	d.open = nil
}

func (w *witness) report(scans int64, results []monitor.Result) *Report {
	r := &Report{
		Source: w.options.Source, Scans: scans, Span: w.span(),
		Interval: w.options.Header.Interval, Tolerance: w.options.Header.Tolerance,
		spools: []*spool{w.spool}, Requirements: make([]Requirement, 0, len(results)),
	}
	for i, result := range results {
		d := &w.dossiers[i]
		r.Requirements = append(r.Requirements, Requirement{
			Result: result, Definition: d.requirement, Remark: w.remark(d, result), First: d.first,
			late: d.late, lists: []*list{&w.spool.lists[i]},
		})
	}
	return r
}

func (w *witness) span() Span {
	if w.first.Time == w.latest.Time {
		return Span{}
	}
	dated := w.clock(w.first)
	dated.Today = time.Time{}
	return Span{From: dated.At(w.first.Moment), To: w.clock(w.latest).At(w.latest.Moment)}
}
