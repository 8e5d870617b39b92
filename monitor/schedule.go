package monitor

import (
	"math/bits"
	"time"
)

// A schedule knows which requirements need a step at the next scan.
type schedule struct {
	awake    set
	anyAwake bool
	// paced are asleep until the spacing of the scans changes.
	paced    set
	anyPaced bool
	spacing  time.Duration

	byTime, byScan agenda
}

func newSchedule(requirements int) schedule {
	words := (requirements + 63) / 64
	return schedule{
		awake: make(set, words), paced: make(set, words),
		byTime: newAgenda(requirements), byScan: newAgenda(requirements),
	}
}

func (s *schedule) wake(id int32) {
	s.awake.add(id)
	s.anyAwake = true
}

func (s *schedule) wakeAll() {
	for id := range s.byTime.slots {
		s.wake(int32(id))
	}
}

// advance moves on to the next scan, and steps the requirements that it concerns.
func (m *Monitor) advance(to time.Duration) {
	m.before, m.now = m.now, Moment{Scan: m.now.Scan + 1, Time: to}
	m.noteTimes(1)
	if spacing := to - m.before.Time; spacing != m.spacing {
		m.spacing = spacing
		if m.anyPaced {
			m.paced.moveTo(m.awake)
			m.anyAwake, m.anyPaced = true, false
		}
	}
	for m.byTime.next() <= int64(to) {
		m.wake(m.byTime.pop())
	}
	for m.byScan.next() <= m.now.Scan {
		m.wake(m.byScan.pop())
	}
	if !m.anyAwake {
		return
	}
	m.anyAwake = false
	for word, members := range m.awake {
		m.awake[word] = 0
		m.paced[word] &^= members
		for ; members != 0; members &= members - 1 {
			id := int32(word*64 + bits.TrailingZeros64(members))
			m.step(&m.requirements[id])
			m.reschedule(id)
		}
	}
}

func (m *Monitor) reschedule(id int32) {
	if m.restless || m.due.Time <= m.now.Time+m.spacing || m.due.Scan <= m.now.Scan+1 {
		m.wake(id)
		return
	}
	m.byTime.set(id, int64(m.due.Time))
	m.byScan.set(id, m.due.Scan)
	if m.requirements[id].isPaced() {
		m.paced.add(id)
		m.anyPaced = true
	}
}

// hold repeats the last scan n times, and skips the repeats that concern no requirement.
func (m *Monitor) hold(n int64) {
	interval := m.options.Header.Interval
	for n > 0 {
		m.advance(m.now.Time + interval)
		n--
		if m.anyAwake {
			continue
		}
		horizon := min(time.Duration(m.byTime.next()-1), m.now.Time+time.Duration(n)*interval)
		quiet := min(int64((horizon-m.now.Time)/interval), m.byScan.next()-1-m.now.Scan)
		m.now = Moment{Scan: m.now.Scan + quiet, Time: m.now.Time + time.Duration(quiet)*interval}
		m.noteTimes(quiet)
		n -= quiet
	}
}

// noteTimes keeps the times of the last n scans, for the timers that are read some scans back.
func (m *Monitor) noteTimes(n int64) {
	size := int64(len(m.recent))
	for back := range min(n, size) {
		m.recent[(m.now.Scan-back)%size] = m.now.Time - time.Duration(back)*m.spacing
	}
}

// A set holds requirements, one bit each.
type set []uint64

func (s set) add(id int32) { s[id/64] |= 1 << (id % 64) }

func (s set) moveTo(other set) {
	for i, members := range s {
		other[i] |= members
		s[i] = 0
	}
}
