package deadlocks

import (
	"slices"
	"time"

	"github.com/plcmon/plcmon/internal/authoring/process"
)

// timedRun is a path with the earliest times that fit it. Its instants are the start, each move, and then its end.
type timedRun struct {
	// path has the node that each instant but the last leads to.
	path  []*node
	times []time.Duration
	// started has, for each node of the path, the instant at which each of its clocks was reset.
	started [][]int
	gaps    []gap
}

// gap says that one instant comes at least some time after another. The time may be negative.
type gap struct {
	from, to int
	least    time.Duration
}

// schedule gives times to the way to a node. If there is a deadlock, the run ends in it.
func (s *search) schedule(last *node, d *deadlock) *timedRun {
	r := &timedRun{}
	for n := last; n != nil; n = n.parent {
		r.path = append(r.path, n)
	}
	slices.Reverse(r.path)
	for i, n := range r.path {
		started := make([]int, len(n.clocks))
		for k, clock := range n.clocks {
			if started[k] = i; n.continues(clock) {
				started[k] = r.resetOf(i, clock)
			}
		}
		r.started = append(r.started, started)
		s.constrain(r, i+1)
	}
	if end := len(r.path); d != nil {
		r.bound(end, d.limit.Clock, d.limit.Most, d.limit.Most)
		for _, e := range last.edges {
			if w := e.Window; w != nil {
				r.bound(end, w.Clock, 0, w.Least-s.Unit)
			}
		}
	}
	// The zones have shown that the gaps can all be met, so this ends.
	r.times = make([]time.Duration, len(r.path)+1)
	for moved := true; moved; {
		moved = false
		for _, g := range r.gaps {
			if earliest := r.times[g.from] + g.least; r.times[g.to] < earliest {
				r.times[g.to], moved = earliest, true
			}
		}
	}
	return r
}

// constrain adds what the location before an instant, and the move at it, ask of its time.
func (s *search) constrain(r *timedRun, instant int) {
	before := r.path[instant-1]
	r.gaps = append(r.gaps, gap{instant - 1, instant, 0})
	if before.urgent {
		r.gaps = append(r.gaps, gap{instant, instant - 1, 0})
	}
	var margin time.Duration
	if instant < len(r.path) {
		if e := r.path[instant].move.edges[0]; e.Window != nil {
			r.bound(instant, e.Window.Clock, e.Window.Least, e.Window.Most)
		} else if e.External {
			margin = s.Unit
		}
	}
	for _, limit := range before.limits {
		r.bound(instant, limit.Clock, 0, limit.Most-margin)
	}
}

// resetOf returns the instant from which a clock has run until another.
func (r *timedRun) resetOf(instant int, clock process.Clock) int {
	return r.started[instant-1][r.path[instant-1].index(clock)-1]
}

func (r *timedRun) bound(instant int, clock process.Clock, least, most time.Duration) {
	reset := r.resetOf(instant, clock)
	r.gaps = append(r.gaps, gap{reset, instant, least}, gap{instant, reset, -most})
}

// opens returns the time at which the window of a step at some instant opens.
func (r *timedRun) opens(instant int, w *process.Window) time.Duration {
	return r.times[r.resetOf(instant, w.Clock)] + w.Least
}
