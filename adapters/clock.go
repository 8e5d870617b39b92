package adapters

import "time"

// clock ties monotonic time to the wall clock.
type clock struct {
	start  time.Time // with a monotonic reading
	origin time.Time // without one
}

func newClock() clock {
	now := time.Now()
	return clock{start: now, origin: now.Round(0)}
}

// originAt returns the Origin of a scan. It moves only when the wall clock has been set or has drifted.
func (c *clock) originAt(elapsed time.Duration, wall time.Time) time.Time {
	const noise = 5 * time.Millisecond // the two clocks are not read at one instant
	if origin := wall.Add(-elapsed); origin.Sub(c.origin).Abs() > noise {
		c.origin = origin
	}
	return c.origin
}
