package evidence

import (
	"iter"
	"slices"
	"time"

	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// How many changes of a signal are remembered. Measurements may change at every scan, so they get more.
// A chart has room for more than a line of text. All are powers of two.
const (
	booleanChanges = 64
	otherChanges   = 256
	timedChanges   = 2048
)

// Recorder remembers the last changes of some signals, in a fixed amount of memory.
type Recorder struct {
	signals   []traces.Signal
	histories []history // by signal; without a ring if the signal is not watched
	current   *traces.Scan
	nothing   *traces.Scan // stands in for a blind scan, whose values mean nothing
	changed   []int
	timed     bool
	inGap     bool
	lost      bool // a watched signal became unknown at the scan recorded last
	lastGap   int64
}

type history struct {
	// ring holds the scan of each change, times four. A Boolean's value is in the two low bits, and any other in values.
	ring    []int64
	values  []traces.Value
	times   []time.Duration // nil unless the Recorder is timed
	changes int             // so far, forgotten ones included
	lostAt  int64           // the last scan, outside a gap, at which it turned out to be unknown

	known        bool
	unknownSince int64
	unknownScans int64 // in stretches that have ended
}

const isKnown, isTrue = 1, 2

func (h *history) scanOf(change int) int64 { return h.ring[change&(len(h.ring)-1)] >> 2 }

func (h *history) valueOf(change int) traces.Value {
	switch at := change & (len(h.ring) - 1); {
	case len(h.values) > 0:
		return h.values[at]
	case h.ring[at]&isKnown != 0:
		return traces.BoolValue(h.ring[at]&isTrue != 0)
	}
	return traces.Value{}
}

func (h *history) add(scan int64, value traces.Value) {
	at := h.changes & (len(h.ring) - 1)
	if h.ring[at] = scan << 2; value.Known() {
		h.ring[at] |= isKnown | value.Int()&1*isTrue
	}
	if len(h.values) > 0 {
		h.values[at] = value
	}
	h.changes++
}

// kept returns the number of the oldest change that is remembered.
func (h *history) kept() int { return max(0, h.changes-len(h.ring)) }

// keepTime notes the time of the next change. A ring that has never wrapped round can still grow.
func (h *history) keepTime(t time.Duration) {
	if n := len(h.ring); h.changes == n && n < timedChanges {
		h.ring, h.values, h.times = slices.Repeat(h.ring, 2), slices.Repeat(h.values, 2), slices.Repeat(h.times, 2)
	}
	h.times[h.changes&(len(h.ring)-1)] = t
}

// NewRecorder returns a Recorder for scans of these signals, which remembers the watched ones.
// A timed one also serves charts: it remembers more changes, and when each came.
func NewRecorder(signals []traces.Signal, watched []int, timed bool) *Recorder {
	r := &Recorder{
		signals:   signals,
		timed:     timed,
		histories: make([]history, len(signals)),
		current:   traces.NewScan(len(signals)),
		nothing:   traces.NewScan(len(signals)),
		changed:   make([]int, 0, len(signals)),
	}
	r.Watch(watched, monitor.Moment{})
	return r
}

// Watch adds to the watched signals. It is given the scan recorded last. What they were before that counts as forgotten.
func (r *Recorder) Watch(signals []int, latest monitor.Moment) {
	for _, signal := range signals {
		h := &r.histories[signal]
		switch {
		case h.ring != nil:
			continue
		case r.signals[signal].Type == traces.Bool:
			h.ring = make([]int64, booleanChanges)
		default:
			h.ring, h.values = make([]int64, otherChanges), make([]traces.Value, otherChanges)
		}
		if r.timed {
			h.times = slices.Repeat([]time.Duration{latest.Time}, len(h.ring))
		}
		value := r.current.Value(signal)
		h.known, h.unknownSince = value.Known(), max(0, latest.Scan)
		for h.known && h.kept() == 0 {
			h.add(latest.Scan, value)
		}
	}
}

// Record notes the scan with this number. Scans that are skipped repeat the one before.
func (r *Recorder) Record(number int64, scan *traces.Scan) {
	blind, now := scan.Blind, scan.Time
	if blind {
		scan, r.lastGap = r.nothing, number
	}
	r.changed, r.lost = r.current.Update(scan, r.changed[:0]), false
	for _, signal := range r.changed {
		h := &r.histories[signal]
		if h.ring == nil {
			continue
		}
		if h.times != nil {
			h.keepTime(now)
		}
		value := scan.Value(signal)
		h.add(number, value)
		switch {
		case !value.Known():
			h.unknownSince, r.lost = number, true
			if !blind {
				h.lostAt = number
			}
		case !h.known:
			h.unknownScans += number - h.unknownSince
		}
		h.known = value.Known()
	}
	if r.inGap && !blind {
		// A signal that does not come back after a gap shows no change.
		for signal := range r.histories {
			if h := &r.histories[signal]; !h.known {
				h.lostAt = number
			}
		}
	}
	r.inGap = blind
}

// Changed reports whether any signal changed at the scan recorded last.
func (r *Recorder) Changed() bool { return len(r.changed) > 0 }

// Lost reports whether a watched signal became unknown at the scan recorded last.
func (r *Recorder) Lost() bool { return r.lost }

// Latest returns a copy of the values recorded last, all unknown if that scan was blind.
func (r *Recorder) Latest() *traces.Scan {
	latest := r.current.Clone()
	latest.Blind = r.inGap
	return latest
}

// Value returns the value of a signal as recorded last.
func (r *Recorder) Value(signal int) traces.Value { return r.current.Value(signal) }

// Changes yields the changes of a watched signal that a timed Recorder remembers, oldest first.
func (r *Recorder) Changes(signal int) iter.Seq2[time.Duration, traces.Value] {
	return func(yield func(time.Duration, traces.Value) bool) {
		h := &r.histories[signal]
		for at := h.kept(); at < h.changes && yield(h.times[at&(len(h.ring)-1)], h.valueOf(at)); {
			at++
		}
	}
}

// Remembered returns the time, no earlier than start, since which a timed Recorder has every change of the watched signals.
func (r *Recorder) Remembered(signals []int, start time.Duration) time.Duration {
	for _, signal := range signals {
		if h := &r.histories[signal]; h.kept() > 0 {
			start = max(start, h.times[h.kept()&(len(h.ring)-1)])
		}
	}
	return start
}

// Seen reports whether a watched signal has ever had a value.
func (r *Recorder) Seen(signal int) bool { return r.histories[signal].changes > 0 }

// LostAfter reports whether a watched signal that was known at a scan has been unknown since, outside a gap.
func (r *Recorder) LostAfter(signal int, scan int64) bool { return r.histories[signal].lostAt > scan }

// GapAfter reports whether a later scan than this has been blind as a whole.
func (r *Recorder) GapAfter(scan int64) bool { return r.lastGap > scan }

// UnknownScans adds up, for each of the watched signals, the scans before end at which it was unknown.
// No signal has become known since end.
func (r *Recorder) UnknownScans(signals []int, end int64) (sum int64) {
	for _, signal := range signals {
		h := &r.histories[signal]
		sum += h.unknownScans
		if !h.known {
			sum += max(0, end-h.unknownSince)
		}
	}
	return sum
}

// LastChange returns the latest scan, up to a given one, at which one of the signals changed.
func (r *Recorder) LastChange(signals []int, upTo int64) int64 {
	last := int64(0)
	for _, signal := range signals {
		h := &r.histories[signal]
		for at := h.changes - 1; at >= h.kept(); at-- {
			if scan := h.scanOf(at); scan <= upTo {
				last = max(last, scan)
				break
			}
		}
	}
	return last
}

// Cut returns watched signals around the marks. The last mark is no later than the scan recorded last.
func (r *Recorder) Cut(signals []int, marks []Mark) Evidence {
	e := Evidence{Scans: windows(marks), Marks: marks, Rows: make([]Row, len(signals))}
	r.Fill(e.Rows, signals, e.Scans)
	return e
}

// Fill gives each row its signal, and its values at the scans. It reuses the room that the rows have.
func (r *Recorder) Fill(rows []Row, signals []int, scans []int64) {
	var room []traces.Value
	for i, signal := range signals {
		row := &rows[i]
		if n := len(scans); len(row.Values) != n {
			if room == nil {
				room = make([]traces.Value, len(signals)*n)
			}
			row.Values = room[i*n : (i+1)*n : (i+1)*n]
		}
		row.Signal = r.signals[signal]
		r.histories[signal].fill(row, scans)
	}
}

func (h *history) fill(row *Row, scans []int64) {
	row.Forgotten = 0
	at, oldest := h.changes-1, h.kept()
	for column, scan := range slices.Backward(scans) {
		for at >= oldest && h.scanOf(at) > scan {
			at--
		}
		if at < oldest {
			if oldest > 0 {
				row.Forgotten = column + 1
			}
			clear(row.Values[:column+1])
			break
		}
		row.Values[column] = h.valueOf(at)
	}
}
