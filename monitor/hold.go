package monitor

import (
	"slices"
	"time"
)

// patience is how many held scans in a row are stepped before the first try to leap. It doubles after each try.
const patience = 4

// hold repeats the last scan n times. It skips the repeats that concern no requirement,
// and a cluster that every repeat concerns leaps over those that it can foresee.
func (m *Monitor) hold(n int64) {
	pace := m.pace()
	for busy := int64(0); n > 0; {
		m.advance(m.now.Time + pace.Time)
		if n--; n == 0 {
			return
		}
		if busy++; busy >= patience && busy&(busy-1) == 0 && n > rehearsals {
			m.leapAll(busy, n)
		}
		if m.anyAwake {
			continue
		}
		quiet := min(n, m.byScan.next()-1-m.now.Scan)
		if due := time.Duration(m.byTime.next()); due <= m.now.plus(quiet, pace).Time {
			quiet = int64((due - 1 - m.now.Time) / pace.Time)
		}
		if quiet > 0 {
			m.now, n, busy = m.now.plus(quiet, pace), n-quiet, 0
			m.noteTimes(quiet)
		}
	}
}

// pace is the way from one held scan to the next.
func (m *Monitor) pace() Moment { return Moment{Scan: 1, Time: m.options.Header.Interval} }

// leapAll lets each cluster leap that the next scan concerns. The last busy scans were held, and so are the next n.
func (m *Monitor) leapAll(busy, n int64) {
	if busy < int64(len(m.recent)) {
		return // a timer may still read a scan from before the held ones
	}
	next := m.now.plus(1, m.pace())
	// A try costs time for each batch, so it waits until the steps have cost as much.
	isCostly := func(r *requirement) bool { return int64(r.batches()) > patience*busy }
	for i := range m.clusters {
		c := &m.clusters[i]
		if (m.awake.has(c.id) || c.due.Time <= next.Time || c.due.Scan <= next.Scan) && !slices.ContainsFunc(c.members, isCostly) {
			m.leap(c, n)
		}
	}
	m.anyAwake = slices.Max(m.awake) != 0
}

// leap takes the members of c through some of the next n scans at once, if it can. The cluster then sleeps until the Monitor is there too.
func (m *Monitor) leap(c *cluster, n int64) {
	if c.state != nil {
		m.unfold(c, m.now)
		m.wake(c.id)
	}
	if m.trial == nil {
		m.trial = newTrial(m)
	}
	forecasts := make([]forecast, len(c.members))
	for i, r := range c.members {
		r.catchUp(m.now)
		if n = m.trial.foresee(m, r, n, &forecasts[i]); n <= rehearsals {
			return
		}
	}
	// The last of the scans gets a real step, which notes the slowest reaction and plans the next wake.
	for i, r := range c.members {
		m.trial.fulfil(&forecasts[i], n-1-rehearsals)
		m.adopt(r, &m.trial.machine, &forecasts[i].requirement)
		r.glanced = false
	}
	m.awake.drop(c.id)
	m.paced.drop(c.id)
	c.due = Moment{Scan: m.now.Scan + n, Time: never}
	m.byScan.set(c.id, c.due.Scan)
	m.byTime.set(c.id, never)
}
