package alarm

import (
	"time"

	"github.com/plcmon/plcmon/edtl"
)

const (
	// relapseTime is how soon after it cleared an alarm must come back to be a relapse.
	relapseTime = time.Hour
	maxQuiet    = 10 * time.Minute
	// grace is how long an acknowledgement covers further occurrences.
	grace = 5 * time.Minute
)

// record is an alarm with what it takes to decide when it clears.
type record struct {
	Alarm
	// Quiet is how long all must be seen to be well before it clears. It doubles at each relapse.
	Quiet time.Duration `json:"quiet"`
	// Seen is when it was last acknowledged.
	Seen time.Time `json:"seen,omitzero"`
	// IsLoss marks something that is over and cannot be undone. It clears when it is acknowledged.
	IsLoss bool `json:"is_loss,omitzero"`
	// The scans from EvidenceFrom to EvidenceTo show the latest violation.
	EvidenceFrom time.Time `json:"evidence_from,omitzero"`
	EvidenceTo   time.Time `json:"evidence_to,omitzero"`

	quietTime time.Duration // how much of Quiet has gone by
	isBehind  bool          // it has occurred again since it was saved, and waits its turn
	failing   bool          // the cause is there now
}

// occur counts an occurrence of what a describes, and raises the alarm unless it is active and needs no new look.
func (b *Board) occur(a Alarm, quiet time.Duration) {
	r := b.records[a.ID]
	if r == nil {
		r = &record{Alarm: Alarm{ID: a.ID, Kind: a.Kind, PLC: a.PLC, Requirement: a.Requirement}}
		b.records[a.ID] = r
	}
	now := time.Now()
	if !r.inView() || r.Count == 0 {
		r.Count, r.First = 0, now
	}
	r.Description, r.Priority, r.Advice, r.Message, r.ViolationID = a.Description, a.Priority, a.Advice, a.Message, a.ViolationID
	r.Count, r.Latest, r.failing, r.quietTime = r.Count+1, now, true, 0
	switch {
	case r.Active && (!r.Acknowledged || now.Sub(r.Seen) < grace):
		b.markRepeated(r)
		return
	case r.Active:
	case now.Sub(r.Cleared) < relapseTime:
		r.Quiet = min(2*r.Quiet, maxQuiet)
	default:
		r.Quiet = quiet
	}
	r.Active, r.Acknowledged, r.Raised, r.Cleared = true, false, now, time.Time{}
	b.note(r, Raised)
}

// reportLoss raises an alarm that stays until somebody has seen it.
func (b *Board) reportLoss(a Alarm) {
	if r := b.records[a.ID]; r != nil {
		r.Seen = time.Time{} // No acknowledgement covers a further loss.
	}
	b.occur(a, 0)
	b.records[a.ID].IsLoss = true
}

// addQuietTime credits r with a time in which all was seen to be well.
func (b *Board) addQuietTime(r *record, d time.Duration) {
	if r.quietTime += d; r.quietTime >= r.Quiet {
		b.clear(r)
	}
}

func (b *Board) clear(r *record) {
	r.Active, r.failing, r.Cleared = false, false, time.Now()
	b.note(r, Cleared)
}

// retire clears an alarm whose cause can no longer be checked, and says so.
func (b *Board) retire(r *record) {
	r.Message = "This is no longer watched for alarms. Before that: " + r.Message
	b.clear(r)
}

func raisesAlarm(r *edtl.Requirement) bool { return r.Priority > edtl.PriorityLog }
