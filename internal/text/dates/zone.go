package dates

import "time"

// Zone finds the offsets from UTC at which a place's clocks show a time. It is fast for times that lie close together.
type Zone struct {
	Location *time.Location

	from, to int64 // seconds of wall time, between which offset is the only one
	offset   int
}

// Offsets returns the seconds east of UTC of the first and the last moment at which the clocks show wall,
// which is given as if in UTC. They differ in an hour that is repeated. For one that is skipped, ok is false.
func (z *Zone) Offsets(wall time.Time) (first, last int, ok bool) {
	if seconds := wall.Unix(); z.from <= seconds && seconds < z.to {
		return z.offset, z.offset, true
	}
	const day = 24 * time.Hour
	offsetAt := func(t time.Time) int {
		_, offset := t.In(z.Location).Zone()
		return offset
	}
	fits := func(offset int) bool { return offsetAt(wall.Add(-time.Duration(offset)*time.Second)) == offset }
	before, after := offsetAt(wall.Add(-day)), offsetAt(wall.Add(day))
	switch {
	case before == after:
		z.from, z.to, z.offset = wall.Unix()-3600, wall.Unix()+3600, before
		return before, before, true
	case !fits(before):
		return after, after, fits(after)
	case !fits(after):
		return before, before, true
	}
	return before, after, true
}
