package monitor

// A glance is what the obligations of a requirement read at their last step. Noise on a number wakes a requirement
// at every scan, but seldom changes that. The obligations then sleep on, and only sense runs.
type glance struct {
	glanced bool
	saw     []cell // beside observed
	until   Moment // when their first timer expires
}

// stepIfNews is step, for a plain requirement that has no table.
func (m *Monitor) stepIfNews(r *requirement) {
	history, g := m.look(r), &r.glance
	if g.glanced && history == r.history && m.now.Time < g.until.Time && m.now.Scan < g.until.Scan && m.seesAgain(r) {
		m.due = m.due.earlier(g.until)
		return
	}
	m.conclude(r, history)
	g.glanced, g.until, g.saw = !r.blind && !r.failing && !r.isPaced(), m.due, g.saw[:0]
	for _, at := range r.observed {
		g.saw = append(g.saw, m.cells[at])
	}
}

func (m *Monitor) seesAgain(r *requirement) bool {
	for i, at := range r.observed {
		if m.cells[at] != r.saw[i] {
			return false
		}
	}
	return true
}
