package monitor

import (
	"slices"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/formula"
)

// Reload replaces the requirements between two scans. The header stays, and scans go on being numbered as before.
//
// A requirement with the same id, formulas, semantics and tolerance keeps all of its state: its history, timers,
// open obligations and counts, and a violation that goes on. kept says which did, in the order of spec.
// Any other starts at the next scan with an unseen past, and its Result counts from there.
// If a requirement that has changed or gone was being violated, Reload ends that violation and calls OnViolationEnd.
//
// On an error nothing changes.
func (m *Monitor) Reload(spec *edtl.Spec) (kept []bool, err error) {
	next, err := build(spec, m.options, m.position, m.pages)
	if err != nil {
		return nil, err
	}
	// Held scans may come next, and they repeat these values.
	m.values.Blind = m.blind
	if err := next.load(m.values); err != nil {
		return nil, err
	}
	for back := range min(int64(len(m.recent)), int64(len(next.recent)), m.Scans()) {
		scan := m.now.Scan - back
		next.recent[scan%int64(len(next.recent))] = m.recent[scan%int64(len(m.recent))]
	}

	m.catchUp()
	byID := make(map[string]*requirement, len(m.requirements))
	for id := range m.requirements {
		byID[m.requirements[id].result.ID] = &m.requirements[id]
	}
	kept = make([]bool, len(next.requirements))
	for id := range next.requirements {
		r := &next.requirements[id]
		old := byID[r.result.ID]
		if kept[id] = old != nil && old.meansTheSame(r); kept[id] {
			next.adopt(r, &m.machine, old)
			old.failing = false
			delete(byID, r.result.ID)
		}
	}
	m.Finish()
	*m = *next
	return kept, nil
}

func (r *requirement) meansTheSame(other *requirement) bool {
	return r.ltl == other.ltl && r.tolerance == other.tolerance && slices.EqualFunc(r.formulas, other.formulas, (*formula.Node).Same)
}

// adopt gives r the state that old has in another machine. Their programs differ only in the numbers of their cells.
func (m *machine) adopt(r *requirement, from *machine, old *requirement) {
	r.progress = old.progress
	for i, in := range r.sense {
		source := old.sense[i].dst
		copy(m.cells[in.dst:][:in.op.cells()], from.cells[source:])
		if in.op == opPreviousText {
			m.texts[in.dst+1] = from.texts[source+1]
		}
	}
}
