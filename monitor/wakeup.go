package monitor

import "time"

// A schedule knows which clusters need a step at the next scan.
type schedule struct {
	awake    set
	anyAwake bool
	// paced are asleep until the spacing of the scans changes.
	paced    set
	anyPaced bool
	spacing  time.Duration

	byTime, byScan agenda
}

func newSchedule(clusters int) schedule {
	words := (clusters + 63) / 64
	return schedule{
		awake: make(set, words), paced: make(set, words),
		byTime: newAgenda(clusters), byScan: newAgenda(clusters),
	}
}

func (s *schedule) wake(id int32) {
	s.awake.add(id)
	s.anyAwake = true
}

// advance moves on to the next scan, and steps the clusters that it concerns.
func (m *Monitor) advance(to time.Duration) {
	m.before, m.now = m.now, Moment{Scan: m.now.Scan + 1, Time: to}
	if m.recent != nil {
		m.noteTimes(1)
	}
	if spacing := to - m.before.Time; spacing != m.spacing {
		m.spacing = spacing
		if m.anyPaced {
			m.paced.moveTo(m.awake)
			m.anyAwake, m.anyPaced = true, false
		}
	}
	if m.byTime.next() <= int64(to) || m.byScan.next() <= m.now.Scan {
		m.wakeDue()
	}
	if !m.anyAwake {
		return
	}
	if m.anyAwake = false; m.anyPaced {
		m.paced.remove(m.awake)
	}
	m.stepAwake()
	if len(m.toReport) > 0 {
		m.reportViolations()
	}
}

func (m *Monitor) wakeDue() {
	for m.byTime.next() <= int64(m.now.Time) {
		c := &m.clusters[m.byTime.pop()]
		c.due.Time, c.input = never, c.input|dueInput
		m.wake(c.id)
	}
	for m.byScan.next() <= m.now.Scan {
		c := &m.clusters[m.byScan.pop()]
		c.due.Scan, c.input = never, c.input|dueInput
		m.wake(c.id)
	}
}

// noteTimes keeps the times of the last n scans, for the timers that are read some scans back.
func (m *Monitor) noteTimes(n int64) {
	size := int64(len(m.recent))
	for back := range min(n, size) {
		m.recent[(m.now.Scan-back)%size] = m.now.Time - time.Duration(back)*m.spacing
	}
}

// A set holds clusters, one bit each.
type set []uint64

func (s set) add(id int32) { s[id>>6] |= 1 << (id & 63) }

func (s set) drop(id int32) { s[id>>6] &^= 1 << (id & 63) }

func (s set) has(id int32) bool { return s[id>>6]&(1<<(id&63)) != 0 }

func (s set) remove(other set) {
	for i, members := range other {
		s[i] &^= members
	}
}

func (s set) moveTo(other set) {
	for i, members := range s {
		other[i] |= members
		s[i] = 0
	}
}
