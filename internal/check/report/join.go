package report

import (
	"cmp"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/wording"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/monitor"
)

// Follow adds to r what was found before a reload of the requirements, and takes over closing that report.
// An id has one entry, which adds up its versions. Ids that the reload removed come last.
func (r *Report) Follow(earlier *Report) { r.follow(earlier, "at a reload") }

// FollowFault is Follow for a check that began again because the earlier one failed.
func (r *Report) FollowFault(earlier *Report) { r.follow(earlier, "after a fault in plcmon") }

func (r *Report) follow(earlier *Report, when string) {
	r.noteExtent()
	earlier.noteExtent()
	r.Scans += earlier.Scans
	r.Duration += earlier.Duration
	r.Span = Span{From: cmp.Or(earlier.Span.From, r.Span.From), To: cmp.Or(r.Span.To, earlier.Span.To), Zone: cmp.Or(r.Span.Zone, earlier.Span.Zone)}
	r.spools = append(r.spools, earlier.spools...)
	indexOf := map[string]int{}
	for i, q := range r.Requirements {
		indexOf[names.Key(q.ID)] = i
	}
	for _, old := range earlier.Requirements {
		if old.Pending {
			old.Pending = false
			old.Dropped++
		}
		if i, found := indexOf[names.Key(old.ID)]; found {
			r.Requirements[i].follow(old, when)
			continue
		}
		if removed := names.Printable(old.ID) + " was removed by a reload."; !strings.HasPrefix(old.Remark, removed) {
			old.Remark = strings.TrimSpace(removed + " " + old.Remark)
		}
		r.Requirements = append(r.Requirements, old)
	}
}

// noteExtent tells each requirement how long it was in force, before r grows to cover more.
func (r *Report) noteExtent() {
	for i := range r.Requirements {
		if q := &r.Requirements[i]; q.scans == 0 {
			q.scans, q.duration = r.Scans, r.Duration
		}
	}
}

// joinSeen weighs each share by its time, or by its scans where no time passed.
func (q *Requirement) joinSeen(old Requirement) {
	weight, oldWeight := float64(q.duration), float64(old.duration)
	if weight+oldWeight == 0 {
		weight, oldWeight = float64(q.scans), float64(old.scans)
	}
	if weight+oldWeight > 0 {
		q.Seen = (q.Seen*weight + old.Seen*oldWeight) / (weight + oldWeight)
	}
	q.scans, q.duration = q.scans+old.scans, q.duration+old.duration
}

func (q *Requirement) follow(old Requirement, when string) {
	isSame := sameMeaning(q.Definition, old.Definition)
	q.joinSeen(old)
	q.Exercised = q.Exercised || old.Exercised && isSame
	q.Triggers += old.Triggers
	q.Violations += old.Violations
	q.BlindScans += old.BlindScans
	q.Dropped += old.Dropped
	q.Gaps += old.Gaps
	q.Doubtful += old.Doubtful
	q.Reactions += old.Reactions
	q.SlowestReaction = max(q.SlowestReaction, old.SlowestReaction)
	q.Times.Merge(old.Times)
	q.Late = q.Late || old.Late
	q.lists = slices.Concat(old.lists, q.lists)
	q.doubtfulLists = slices.Concat(old.doubtfulLists, q.doubtfulLists)
	q.First, q.FirstDoubtful = firstOf(old.First, q.First), firstOf(old.FirstDoubtful, q.FirstDoubtful)
	switch {
	case q.Violations > 0:
		q.Verdict = monitor.Violated
	case q.BlindScans > 0 || q.Doubtful > 0:
		q.Verdict = monitor.Inconclusive
	case q.Verdict == monitor.Untriggered && old.Verdict == monitor.Holds && isSame:
		q.Verdict, q.Remark = monitor.Holds, ""
	}
	text := names.Printable(q.ID) + " started afresh " + when + "; its figures cover the whole run."
	if q.Remark != "" {
		text += " Since then: " + q.Remark
	}
	q.Remark = text
}

func firstOf(earlier, later []*Violation) []*Violation {
	all := slices.Concat(earlier, later)
	return all[:min(len(all), Explained)]
}

func sameMeaning(a, b *edtl.Requirement) bool {
	const unset = -1
	return a.Semantics == b.Semantics && wording.Tolerance(a, unset) == wording.Tolerance(b, unset) &&
		slices.EqualFunc(a.Formulas(), b.Formulas(), (*formula.Node).Same)
}
