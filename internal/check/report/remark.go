package report

import (
	"slices"
	"strings"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/wording"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/mostml"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/monitor"
)

const cannotCompute = "a formula could not be computed (a division by zero or an overflow)"

// remark says why a requirement was not checked, or not throughout.
func (w *witness) remark(d *dossier, result monitor.Result) string {
	text := w.verdictRemark(d, result)
	if sighted := result.FirstSighted; sighted.Scan > 1 {
		text += " " + names.Printable(result.ID) + " was not checked before " + w.clock(w.first).At(sighted) +
			": it could not see the first " + wording.Count(sighted.Scan, "scan") + "."
	}
	return strings.TrimPrefix(text, " ")
}

func (w *witness) verdictRemark(d *dossier, result monitor.Result) string {
	id := names.Printable(result.ID)
	switch {
	case result.Verdict == monitor.Untriggered && d.requirement.Source != "":
		return id + " is untriggered: it never applied, so nothing was checked. " + wording.Reads(d.requirement)
	case result.Verdict == monitor.Untriggered:
		return id + " is untriggered: " + wording.Trigger(d.requirement) + " never held, so nothing was checked."
	case result.Verdict == monitor.Inconclusive && result.BlindScans == 0:
		return id + " is inconclusive: " + w.whyNeverSighted(d) + "."
	case result.BlindScans == 0:
		return ""
	}
	text := id + " is inconclusive: "
	if result.Verdict == monitor.Violated {
		text = id + " may have more violations: "
	}
	text += "it could not see " + wording.Count(result.BlindScans, "scan") + ", as " + w.whyBlind(d, result) + "." + countRemark(d.requirement)
	if result.Dropped > 0 {
		text += " It dropped " + wording.Count(result.Dropped, "open obligation") + ", which may hide a fault."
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
	return "at every scan a signal was unknown, or " + whyFaulted(d.requirement)
}

// whyBlind names the causes that are certain. What came before the first sighted scan is none.
func (w *witness) whyBlind(d *dossier, result monitor.Result) string {
	sighted := result.FirstSighted.Scan
	var causes []string
	if lost := w.signalsThat(d, func(signal int) bool { return w.recorder.LostAfter(signal, sighted) }); len(lost) > 0 {
		causes = append(causes, names.List(lost)+" became unknown")
	}
	if w.recorder.GapAfter(sighted) {
		causes = append(causes, "the data has a gap")
	}
	unexplained := result.BlindScans > w.recorder.UnknownScans(d.signals, w.latest.Scan+1)
	if len(causes) == 0 || unexplained && len(d.signals) > 0 && countRemark(d.requirement) == "" {
		causes = append(causes, whyFaulted(d.requirement))
	}
	return wording.List(causes)
}

// whyFaulted words a fault in r's formulas. The monitor of a model faults on purpose when steps are missed.
func whyFaulted(r *edtl.Requirement) string {
	switch {
	case r.Release.Text != mostml.MissedSteps:
		return cannotCompute
	case r.Invariant.Find(formula.Divide, formula.Modulo, formula.Multiply) != nil:
		return mostml.MissedSteps + ", or " + cannotCompute
	}
	return mostml.MissedSteps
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
