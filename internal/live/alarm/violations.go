package alarm

import (
	"time"

	"github.com/plcmon/plcmon/edtl"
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

// ViolationBegan raises the requirement's alarm, or adds to its count.
func (b *Board) ViolationBegan(r *edtl.Requirement, v store.Violation) {
	if !raisesAlarm(r) {
		return
	}
	a := Alarm{
		ID: identify(Violation, v.PLC, r.ID), Kind: Violation, PLC: v.PLC, Requirement: r.ID,
		Description: r.Description, Priority: r.Priority, Advice: r.Advice, Message: v.Message, ViolationID: v.ID,
	}
	b.mu.Lock()
	defer b.mu.Unlock()
	b.occur(a, violationQuiet)
}

// ViolationEnded lets the alarm's quiet time begin.
func (b *Board) ViolationEnded(v store.Violation) {
	id := identify(Violation, v.PLC, v.Requirement)
	b.mu.Lock()
	defer b.mu.Unlock()
	if r := b.records[id]; r != nil {
		r.failing = false
	}
}
