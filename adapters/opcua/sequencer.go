package opcua

import (
	"slices"
	"time"
)

// change is a signal's new sample, at a time of the PLC's clock.
type change struct {
	at     time.Time
	signal int
	sample
}

// sequencer puts changes back into the order in which they happened, and makes scans of them.
// It knows only the PLC's clock, and only from what it is told.
//
// A server reports item by item, and may split one PLC scan across messages. So changes wait behind a
// watermark, the time up to which all have come. Items are also sampled a little apart, which can stamp
// an effect before its cause. So changes that follow one another within a window make one scan.
type sequencer struct {
	interval time.Duration // between scans while nothing changes
	window   time.Duration

	samples   []sample    // as of the latest scan
	latest    []time.Time // of each signal's newest change
	pending   []change    // by time
	watermark time.Time
	cursor    time.Time // of the latest scan
	broken    bool      // a blind scan is due
	blind     bool      // the latest scan was blind, or there was none
}

func newSequencer(signals int, interval time.Duration) *sequencer {
	return &sequencer{interval: interval, samples: make([]sample, signals), latest: make([]time.Time, signals), blind: true}
}

// tooLate reports whether scans may have been given out that a change at this time belongs in.
func (q *sequencer) tooLate(at time.Time) bool { return at.Before(q.watermark) }

func (q *sequencer) add(c change) {
	// Whatever their stamps, the changes of one signal come in order.
	c.at = later(c.at, later(q.latest[c.signal], q.cursor))
	q.latest[c.signal] = c.at
	i := len(q.pending)
	for i > 0 && q.pending[i-1].at.After(c.at) {
		i--
	}
	q.pending = slices.Insert(q.pending, i, c)
}

// forget makes a signal unknown as soon after its newest change as scans have not been given out.
func (q *sequencer) forget(signal int, problem error) {
	q.add(change{signal: signal, sample: sample{problem: problem}})
}

// retract is like forget, but takes back the newest change too, if no scan has it yet.
func (q *sequencer) retract(signal int, problem error) {
	for i, c := range slices.Backward(q.pending) {
		if c.signal == signal {
			q.pending[i].sample = sample{problem: problem}
			return
		}
	}
	q.forget(signal, problem)
}

// setWatermark says that every change before the watermark has been added.
func (q *sequencer) setWatermark(watermark time.Time) { q.watermark = later(q.watermark, watermark) }

// restart gives up the order of all that is pending, but keeps its outcome. After a blind scan, scans resume at now.
func (q *sequencer) restart(now time.Time) {
	q.apply(len(q.pending))
	clear(q.latest)
	q.broken, q.blind = !q.cursor.IsZero(), true // The very first message breaks nothing.
	q.cursor, q.watermark = now, time.Time{}
}

// next moves the samples on to the next scan, if that is certain yet.
func (q *sequencer) next() (at time.Time, blind, ok bool) {
	if q.broken {
		q.broken = false
		return q.cursor, true, true
	}
	at = q.cursor.Add(q.interval)
	if q.blind {
		at = at.Add(q.window) // The rest of a PLC scan that the restart cut in two comes first.
	}
	changes := len(q.pending) > 0 && q.pending[0].at.Before(at.Add(q.interval/2))
	if changes {
		at = q.pending[0].at
	}
	// A group lasts up to two windows, and it takes another to see that it has ended.
	if !at.Add(3 * q.window).Before(q.watermark) {
		return time.Time{}, false, false
	}
	if changes {
		q.apply(q.group())
	}
	q.cursor, q.blind = at, false
	return at, false, true
}

// group counts the pending changes that make the next scan. Where busy signals leave
// no pause of a window, it cuts at the longest pause, which is likeliest to lie between PLC scans.
func (q *sequencer) group() int {
	cut, longest := 1, time.Duration(-1)
	seen := map[int]bool{q.pending[0].signal: true}
	for i := 1; i < len(q.pending); i++ {
		c := q.pending[i]
		if pause := c.at.Sub(q.pending[i-1].at); pause > q.window {
			return i
		} else if pause >= longest {
			cut, longest = i, pause
		}
		if seen[c.signal] || c.at.Sub(q.pending[0].at) > 2*q.window {
			return cut
		}
		seen[c.signal] = true
	}
	return len(q.pending)
}

func (q *sequencer) apply(n int) {
	for _, c := range q.pending[:n] {
		q.samples[c.signal] = c.sample
	}
	q.pending = q.pending[n:]
}

func later(a, b time.Time) time.Time {
	if b.After(a) {
		return b
	}
	return a
}
