package check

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
func (e *explainer) remark(s *requirementState, result monitor.Result) string {
	text := e.verdictRemark(s, result)
	if sighted := result.FirstSighted; sighted.Scan > 1 {
		text += " " + names.Printable(result.ID) + " was not checked before " + e.clock(e.first).At(sighted) +
			": it could not see the first " + names.Count(sighted.Scan, "scan") + "."
	}
	return strings.TrimPrefix(text, " ")
}

func (e *explainer) verdictRemark(s *requirementState, result monitor.Result) string {
	id := names.Printable(result.ID)
	switch {
	case result.Verdict == monitor.Untriggered && s.requirement.Source != "":
		return id + " is untriggered: it never applied, so nothing was checked. " + wording.Reads(s.requirement)
	case result.Verdict == monitor.Untriggered:
		return id + " is untriggered: " + wording.Trigger(s.requirement) + " never held, so nothing was checked."
	case result.Verdict == monitor.Inconclusive && result.FirstSighted == monitor.Never():
		return id + " is inconclusive: " + e.whyNeverSighted(s) + "."
	case result.BlindScans == 0:
		return ""
	}
	text := id + " is inconclusive: "
	if result.Verdict == monitor.Violated {
		text = id + " may have more violations: "
	}
	text += "it could not see " + names.Count(result.BlindScans, "scan") + ", as " + e.whyBlind(s, result) + "." + countRemark(s.requirement)
	if result.Dropped > 0 && !wording.IsPlainInvariant(s.requirement) {
		text += " It dropped " + names.Count(result.Dropped, "open obligation") + ", which may hide a fault."
	}
	return text
}

func (e *explainer) whyNeverSighted(s *requirementState) string {
	if e.latest.Scan < 0 {
		return "there were no scans"
	}
	if unseen := e.signalsThat(s, func(signal int) bool { return !e.recorder.Seen(signal) }); len(unseen) > 0 {
		return names.List(unseen) + " never had a value"
	}
	cause := "a signal was unknown"
	if canFault(s.requirement) {
		cause += ", or " + whyFaulted(s.requirement)
	}
	switch unknown := unknownCount(s.requirement); {
	case unknown == "":
		return "at every scan " + cause
	case wording.IsSentence(s.requirement):
		return "it depends on what happened earlier, and that was not seen"
	case e.options.Header.MidRun:
		return "the trace begins mid-run, and its COUNT " + unknown
	default:
		return "at the first scan " + cause + ", and after a blind scan its COUNT " + unknown
	}
}

// whyBlind names the causes that are certain. What came before the first sighted scan is none.
func (e *explainer) whyBlind(s *requirementState, result monitor.Result) string {
	sighted := result.FirstSighted.Scan
	var causes []string
	if lost := e.signalsThat(s, func(signal int) bool { return e.recorder.LostAfter(signal, sighted) }); len(lost) > 0 {
		causes = append(causes, names.List(lost)+" became unknown")
	}
	if e.recorder.GapAfter(sighted) {
		causes = append(causes, "the data has a gap")
	}
	unexplained := result.BlindScans > e.recorder.UnknownScans(s.signals, e.latest.Scan+1)
	if len(causes) == 0 || unexplained && len(s.signals) > 0 && countRemark(s.requirement) == "" {
		causes = append(causes, whyFaulted(s.requirement))
	}
	return names.Join(causes)
}

// whyFaulted words a fault in r's formulas. The monitor of a model faults on purpose when steps are missed.
func whyFaulted(r *edtl.Requirement) string {
	switch {
	case !mostml.WatchesSteps(r.Release.Node):
		return cannotCompute
	case r.Invariant.Find(formula.Divide, formula.Modulo, formula.Multiply) != nil:
		return mostml.MissedSteps + ", or " + cannotCompute
	}
	return mostml.MissedSteps
}

// countRemark says how a COUNT prolongs blindness, or nothing if r has none.
func countRemark(r *edtl.Requirement) string {
	if unknown := unknownCount(r); unknown != "" && wording.IsSentence(r) {
		return " It depends on what happened earlier, so it stays blind after a blind scan until it knows that again."
	} else if unknown != "" {
		return " After a blind scan its COUNT " + unknown + "."
	}
	return ""
}

// unknownCount says for how long a COUNT of r is unknown, or nothing if r has none.
func unknownCount(r *edtl.Requirement) (text string) {
	for n := range formula.Parts(r.Formulas()) {
		if n.Op == formula.Count && (len(n.Args) == 1 || n.Args[1].Is(false)) {
			return "stays unknown, since it has no reset"
		} else if n.Op == formula.Count {
			text = "is unknown until its reset holds"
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
func (e *explainer) signalsThat(s *requirementState, test func(signal int) bool) []string {
	var found []string
	for _, signal := range s.signals {
		if test(signal) {
			found = append(found, e.options.Header.Signals[signal].Name)
		}
	}
	return found
}
