package monitor

import "slices"

// A cluster is requirements that are woken and stepped together.
//
// Those that share a few Boolean signals form one, which steps by a table where it can: see table.go.
// Any other requirement is a cluster by itself.
type cluster struct {
	// input has a bit for the value of each signal, and above those the reasons why the table cannot be used.
	input uint32
	id    int32
	state *state      // nil while the members hold their own state
	last  *transition // the scans since seen have been its repeat
	seen  int64
	due   Moment // as in the agendas: no later than its first timer
	slots []slot // by member

	members []*requirement
	signals []register
	table   *table // nil if there can be none
}

const (
	maxSignals = 6
	maxMembers = 16

	unknownShift = 8 // from a signal's bit to the one that says it is unknown
	blindInput   = 1 << 16
	dueInput     = 1 << 17
)

// A watcher is a cluster that mentions a signal, and the signal's bit in its input.
type watcher struct {
	cluster int32
	bit     uint32
}

// read returns the cluster's input with the signal's value in it.
func (w watcher) read(input uint32, value cell) uint32 {
	return input&^(w.bit|w.bit<<unknownShift) | w.bit*(uint32(value.word&1)|uint32(value.doubt/faulty)<<unknownShift)
}

// formClusters returns their watchers, by the register of a signal or a condition.
func (m *Monitor) formClusters() map[register][]watcher {
	latest := map[register]int{} // the last cluster with a table that each signal went into
	for i := range m.requirements {
		r := &m.requirements[i]
		at := len(m.clusters)
		for _, signal := range r.signals {
			if other, found := latest[signal]; found && r.fitsTable && m.clusters[other].hasRoomFor(r) {
				at = min(at, other)
			}
		}
		if at == len(m.clusters) {
			m.clusters = append(m.clusters, cluster{id: int32(at), due: Moment{Scan: never, Time: never}})
		}
		c := &m.clusters[at]
		c.members, c.signals = append(c.members, r), union(c.signals, r.signals)
		if r.fitsTable {
			c.table = &table{}
			for _, signal := range r.signals {
				latest[signal] = at
			}
		}
	}
	watchers := map[register][]watcher{}
	for i := range m.clusters {
		c := &m.clusters[i]
		for position, signal := range c.signals {
			w := watcher{cluster: c.id}
			if c.table != nil {
				w.bit = 1 << position
			}
			watchers[signal] = append(watchers[signal], w)
			c.input = w.read(c.input, m.cells[signal])
		}
		if c.table != nil {
			c.slots = make([]slot, len(c.members))
		}
	}
	return watchers
}

func (c *cluster) hasRoomFor(r *requirement) bool {
	return len(c.members) < maxMembers && len(union(c.signals, r.signals)) <= maxSignals
}

func union(a, b []register) []register {
	all := slices.Concat(a, b)
	slices.Sort(all)
	return slices.Compact(all)
}

// stepSlowly takes a cluster through a scan for which the quick look in its table has found nothing.
func (m *Monitor) stepSlowly(c *cluster) {
	from, key := c.state, event{input: c.input &^ dueInput}
	if from != nil && c.input&dueInput != 0 {
		key.expired = m.review(c)
	}
	c.input &^= dueInput
	if from != nil {
		if t := from.on(key); t != nil {
			m.take(c, t)
			return
		}
		m.unfold(c, m.before)
	}

	restless, paced := false, false
	for _, r := range c.members {
		if c.table == nil && r.isPlain {
			m.stepIfNews(r)
		} else {
			m.step(r)
		}
		m.plan(c, m.due)
		restless, paced = restless || m.restless, paced || r.isPaced()
	}
	switch {
	case c.table != nil && c.input < 1<<maxSignals && m.fold(c):
		if from != nil {
			m.memoize(c, from, key)
		}
		if c.last = &c.state.next[c.input]; !c.last.steady {
			m.wake(c.id)
		}
	case restless:
		m.wake(c.id)
	case paced:
		m.paced.add(c.id)
		m.anyPaced = true
	}
}

// plan makes sure that c is woken by a moment. A wake that turns out to be early costs less than moving it.
func (m *Monitor) plan(c *cluster, due Moment) {
	if due.Time < c.due.Time {
		c.due.Time = due.Time
		m.byTime.set(c.id, int64(due.Time))
	}
	if due.Scan < c.due.Scan {
		c.due.Scan = due.Scan
		m.byScan.set(c.id, due.Scan)
	}
}
