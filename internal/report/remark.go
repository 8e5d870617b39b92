package report

import (
	"slices"
	"strings"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/formula"
	"github.com/plcmon/plcmon/internal/names"
	"github.com/plcmon/plcmon/internal/sentence"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

const cannotCompute = "a formula could not be computed (a division by zero or an overflow)"

// remark says why a requirement was not checked, or not throughout.
func (w *witness) remark(d *dossier, result monitor.Result) string {
	text := w.verdictRemark(d, result)
	if d.sighted.Scan > 1 {
		text += " " + names.Printable(result.ID) + " was not checked before " + w.clock(w.first).At(d.sighted) +
			": it could not see the first " + sentence.Count(d.sighted.Scan, "scan") + "."
	}
	return strings.TrimPrefix(text, " ")
}

func (w *witness) verdictRemark(d *dossier, result monitor.Result) string {
	id := names.Printable(result.ID)
	switch {
	case result.Verdict == monitor.Untriggered:
		return id + " is untriggered: " + sentence.Trigger(d.requirement) + " never held, so nothing was checked."
	case result.Verdict == monitor.Inconclusive && result.BlindScans == 0:
		return id + " is inconclusive: " + w.whyNeverSighted(d) + "."
	case result.BlindScans == 0:
		return ""
	}
	text := id + " is inconclusive: "
	if result.Verdict == monitor.Violated {
		text = id + " may have more violations: "
	}
	text += "it could not see " + sentence.Count(result.BlindScans, "scan") + ", as " + w.whyBlind(d, result.BlindScans) + "." + countRemark(d.requirement)
	if result.Dropped > 0 {
		text += " It dropped " + sentence.Count(result.Dropped, "open obligation") + ", which may hide a fault."
	}
	return text
}

func (w *witness) whyNeverSighted(d *dossier) string {
	if w.latest.Scan < 0 {
		return "there were no scans"
	}
	if unseen := w.signalsThat(d, func(signal int) bool { return !w.recorder.Seen(signal) }); len(unseen) > 0 {
		return names.List(unseen) + " never had a value"
	}
	if !canFault(d.requirement) {
		return "at every scan a signal was unknown"
	}
	return "at every scan a signal was unknown, or " + cannotCompute
}

// whyBlind names the causes that are certain. What came before the first sighted scan is none.
func (w *witness) whyBlind(d *dossier, blindScans int64) string {
	var causes []string
	if lost := w.signalsThat(d, func(signal int) bool { return w.recorder.LostAfter(signal, d.sighted.Scan) }); len(lost) > 0 {
		causes = append(causes, names.List(lost)+" became unknown")
	}
	if w.recorder.GapAfter(d.sighted.Scan) {
		causes = append(causes, "the data has a gap")
	}
	unexplained := blindScans > w.recorder.UnknownScans(d.signals, w.latest.Scan+1)-d.unknownBefore
	if len(causes) == 0 || unexplained && len(d.signals) > 0 && countRemark(d.requirement) == "" {
		causes = append(causes, cannotCompute)
	}
	return sentence.List(causes)
}

// countRemark says how a COUNT prolongs blindness, or nothing if r has none.
func countRemark(r *edtl.Requirement) (text string) {
	for _, f := range r.Formulas() {
		for n := range f.All() {
			if n.Op == formula.Count && len(n.Args) == 1 {
				return " After a blind scan its COUNT stays unknown, since it has no reset."
			} else if n.Op == formula.Count {
				text = " After a blind scan its COUNT is unknown until its reset holds."
			}
		}
	}
	return text
}

func canFault(r *edtl.Requirement) bool {
	return slices.ContainsFunc(r.Formulas(), func(f *formula.Node) bool {
		return f.Find(formula.Negate, formula.Abs, formula.Add, formula.Subtract, formula.Multiply,
			formula.Divide, formula.Modulo, formula.ShiftLeft, formula.ShiftRight) != nil
	})
}

// lookOut finds each requirement's first sighted scan, which no verdict tells. That is mostly scan 0.
// Where it may not be, a monitor of probes runs until it is found.
func (w *witness) lookOut(scan *traces.Scan) error {
	if w.previous.Scan < 0 {
		if err := w.postLookout(scan); err != nil {
			return err
		}
	}
	if w.unsighted == 0 {
		w.lookout = nil
		return nil
	}
	return w.lookout.Step(scan)
}

func (w *witness) postLookout(first *traces.Scan) (err error) {
	probes := &edtl.Spec{Signals: w.signals}
	isUnknown := func(signal int) bool { return !first.Value(signal).Known() }
	for i := range w.dossiers {
		if d := &w.dossiers[i]; first.Blind || slices.ContainsFunc(d.signals, isUnknown) || canFault(d.requirement) {
			probes.Requirements = append(probes.Requirements, probe(*d.requirement))
		} else {
			d.sighted = w.latest.Moment
		}
	}
	if w.unsighted = len(probes.Requirements); w.unsighted == 0 {
		return nil
	}
	w.lookout, err = monitor.New(probes, monitor.Options{Header: w.options.Header, OnViolation: func(v monitor.Violation) {
		if d := &w.dossiers[w.indexOf[v.Requirement]]; d.sighted == monitor.Never() {
			d.sighted, d.unknownBefore = v.First, w.recorder.UnknownScans(d.signals, v.First.Scan)
			w.unsighted--
		}
	}})
	return err
}

// probe returns a requirement that is blind where r is, and fails at every other scan.
func probe(r edtl.Requirement) edtl.Requirement {
	join := func(op formula.Op, a, b *formula.Node) *formula.Node {
		return &formula.Node{Op: op, Type: formula.Bool, Args: []*formula.Node{a, b}}
	}
	// The left operand is evaluated, for its faults, and the right one decides.
	r.Trigger.Node = join(formula.Or, r.Trigger.Node, formula.Boolean(true))
	for _, a := range []*edtl.Attribute{&r.Release, &r.Final, &r.Invariant} {
		a.Node = join(formula.And, a.Node, formula.Boolean(false))
	}
	return r
}

// signalsThat names the requirement's signals that pass a test.
func (w *witness) signalsThat(d *dossier, test func(signal int) bool) []string {
	var found []string
	for _, signal := range d.signals {
		if test(signal) {
			found = append(found, w.options.Header.Signals[signal].Name)
		}
	}
	return found
}
