package report

import (
	"strings"

	"github.com/plcmon/plcmon/internal/names"
	"github.com/plcmon/plcmon/internal/sentence"
	"github.com/plcmon/plcmon/monitor"
)

const cannotCompute = "a formula could not be computed (a division by zero or an overflow)"

// remark says why a requirement was not checked, or not throughout.
func (w *witness) remark(d *dossier, result monitor.Result) string {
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
	text += "it could not see " + sentence.Count(result.BlindScans, "scan") + ", as " + w.whyBlind(d) + "."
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
	return "at every scan a signal was unknown, or " + cannotCompute
}

func (w *witness) whyBlind(d *dossier) string {
	var causes []string
	if lost := w.signalsThat(d, w.recorder.Lost); len(lost) > 0 {
		causes = append(causes, names.List(lost)+" became unknown")
	}
	if w.recorder.HasGap() {
		causes = append(causes, "the data has a gap")
	}
	if len(causes) == 0 {
		return cannotCompute
	}
	return strings.Join(causes, " and ")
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
