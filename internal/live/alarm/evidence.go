package alarm

import (
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/wording"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/recording/storeindex"
	"github.com/plcmon/plcmon/traces/store"
)

const (
	// evidenceMargin covers the margins of a diagram.
	evidenceMargin = 70 * time.Second
	// maxEvidence bounds the evidence on each side of a violation's first scan, without the margin.
	maxEvidence = time.Hour
)

// evidenceOf returns the time from the start of what led to v, up to the latest at which its end is still kept.
func evidenceOf(r *edtl.Requirement, v store.Violation) store.Window {
	if v.First.Time.IsZero() {
		return store.Window{}
	}
	var lead time.Duration
	if !v.Trigger.Time.IsZero() && !wording.IsPlainInvariant(r) {
		lead = min(max(0, v.First.Time.Sub(v.Trigger.Time)), maxEvidence)
	}
	for n := range formula.Parts(r.Formulas()) {
		if length := n.TimerLength(); n.Op == formula.OnDelay && length.Op == formula.Literal {
			lead += min(max(0, time.Duration(length.Int)), maxEvidence)
		} else if n.Op == formula.OnDelay {
			lead += maxEvidence
		}
	}
	return store.Window{From: v.First.Time.Add(-min(lead, maxEvidence)).Round(0), To: v.First.Time.Add(maxEvidence).Round(0)}
}

// occurAt counts a violation, or a doubtful failure, as the latest occurrence of a.
func (b *Board) occurAt(a Alarm, evidence store.Window) {
	b.occur(a, violationQuiet)
	r := b.records[a.ID]
	r.EvidenceFrom, r.EvidenceTo = evidence.From, evidence.To
}

// endEvidence is told that v has ended.
func (b *Board) endEvidence(r *record, v store.Violation) {
	if r.ViolationID == v.ID && v.Last.Time.Before(r.EvidenceTo) && !v.Last.Time.Before(v.First.Time) {
		r.EvidenceTo = v.Last.Time.Round(0)
		b.markRepeated(r)
	}
}

// Evidence returns the latest violation of each alarm that List has, with the time around it.
func (b *Board) Evidence() (all []storeindex.Evidence) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, r := range b.records {
		if r.ViolationID == "" || !r.inView() {
			continue
		}
		from, to := r.EvidenceFrom, r.EvidenceTo
		if from.IsZero() { // as in version 1
			from, to = r.Latest.Add(-maxEvidence), r.Latest
		}
		all = append(all, storeindex.Evidence{Violation: r.ViolationID, PLC: r.PLC, Window: store.Window{From: from.Add(-evidenceMargin), To: to.Add(evidenceMargin)}})
	}
	return all
}
