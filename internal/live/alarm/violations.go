package alarm

import (
	"fmt"
	"slices"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/traces/store"
)

// violationQuiet is how long a requirement must be seen to hold before its alarm clears.
const violationQuiet = time.Minute

// Requirements clears the alarms of requirements that are gone, and brings the others up to date.
func (b *Board) Requirements(plc string, spec *edtl.Spec) {
	current := map[string]*edtl.Requirement{}
	for i, r := range spec.Requirements {
		current[r.ID] = &spec.Requirements[i]
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, r := range b.records {
		if r.Kind != Violation || r.PLC != plc || !r.Active {
			continue
		}
		if now := current[r.Requirement]; now == nil || !raisesAlarm(now) {
			b.retire(r)
		} else {
			r.Description, r.Priority, r.Advice = now.Description, now.Priority, now.Advice
			b.markUnsaved(r)
			b.announce(r, "")
		}
	}
}

// ViolationBegan raises the requirement's alarm, or adds to its count. For a doubtful failure, that is the PLC's alarm.
func (b *Board) ViolationBegan(r *edtl.Requirement, v store.Violation) {
	if !raisesAlarm(r) {
		return
	}
	evidence := evidenceOf(r, v)
	if v.Blame != "" {
		b.doubt(v, evidence)
		return
	}
	a := Alarm{
		ID: identify(Violation, v.PLC, r.ID), Kind: Violation, PLC: v.PLC, Requirement: r.ID,
		Description: r.Description, Priority: r.Priority, Advice: r.Advice, Message: v.Message, ViolationID: v.ID,
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.occurAt(a, evidence)
}

// doubt raises the one alarm for all of a PLC's doubtful failures, which names each signal blamed so far.
func (b *Board) doubt(v store.Violation, evidence store.Window) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if !slices.Contains(b.blamed[v.PLC], v.Blame) {
		b.blamed[v.PLC] = append(b.blamed[v.PLC], v.Blame)
	}
	b.occurAt(Alarm{
		ID: identify(Doubtful, v.PLC, ""), Kind: Doubtful, PLC: v.PLC, Priority: edtl.PriorityLow, ViolationID: v.ID,
		Description: "Some failures may be only values that the polls missed",
		Message:     fmt.Sprintf("Too short to poll: %s. %s", names.List(b.blamed[v.PLC]), v.Message),
		Advice:      `Capture every scan with "plcmon capture", or poll within the PLC's cycle with a scan counter, or make these values last two polls in the PLC.`,
	}, evidence)
}

// ViolationEnded lets the alarm's quiet time begin.
func (b *Board) ViolationEnded(v store.Violation) {
	id := identify(Violation, v.PLC, v.Requirement)
	if v.Blame != "" {
		id = identify(Doubtful, v.PLC, "")
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	if r := b.records[id]; r != nil {
		r.failing = r.failing && v.Blame != ""
		b.endEvidence(r, v)
	}
}
