package evidence

import (
	"slices"

	"github.com/plcmon/plcmon/traces"
)

// How many changes of a signal are remembered. Measurements may change at every scan, so they get more.
// Both are powers of two.
const (
	booleanChanges = 64
	otherChanges   = 256
)

// Recorder remembers the last changes of some signals, in a fixed amount of memory.
type Recorder struct {
	signals   []traces.Signal
	histories []history // by signal; without a ring if the signal is not watched
	current   *traces.Scan
	nothing   *traces.Scan // stands in for a blind scan, whose values mean nothing
	changed   []int
	inGap     bool
	lastGap   int64
}

type history struct {
	// ring holds the scan of each change, times four. A Boolean's value is in the two low bits, and any other in values.
	ring    []int64
	values  []traces.Value
	changes int   // so far, forgotten ones included
	lostAt  int64 // the last scan, outside a gap, at which it turned out to be unknown

	known        bool
	unknownSince int64
	unknownScans int64 // in stretches that have ended
}

const isKnown, isTrue = 1, 2

func (h *history) scanOf(change int) int64 { return h.ring[change&(len(h.ring)-1)] >> 2 }

func (h *history) valueOf(change int) traces.Value {
	switch at := change & (len(h.ring) - 1); {
	case h.values != nil:
		return h.values[at]
	case h.ring[at]&isKnown != 0:
		return traces.BoolValue(h.ring[at]&isTrue != 0)
	}
	return traces.Value{}
}

// NewRecorder returns a Recorder for scans of these signals, which remembers the watched ones.
func NewRecorder(signals []traces.Signal, watched []int) *Recorder {
	r := &Recorder{
		signals:   signals,
		histories: make([]history, len(signals)),
		current:   traces.NewScan(len(signals)),
		nothing:   traces.NewScan(len(signals)),
		changed:   make([]int, 0, len(signals)),
	}
	for _, signal := range watched {
		switch h := &r.histories[signal]; {
		case h.ring != nil:
		case signals[signal].Type == traces.Bool:
			h.ring = make([]int64, booleanChanges)
		default:
			h.ring, h.values = make([]int64, otherChanges), make([]traces.Value, otherChanges)
		}
	}
	return r
}

// Record notes the scan with this number. Scans that are skipped repeat the one before.
func (r *Recorder) Record(number int64, scan *traces.Scan) {
	blind := scan.Blind
	if blind {
		scan, r.lastGap = r.nothing, number
	}
	r.changed = r.current.Update(scan, r.changed[:0])
	for _, signal := range r.changed {
		h := &r.histories[signal]
		if h.ring == nil {
			continue
		}
		value, at := scan.Value(signal), h.changes&(len(h.ring)-1)
		if h.ring[at] = number << 2; value.Known() {
			h.ring[at] |= isKnown | value.Int()&1*isTrue
		}
		if h.values != nil {
			h.values[at] = value
		}
		h.changes++
		switch {
		case !value.Known():
			h.unknownSince = number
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
		for at := h.changes - 1; at >= max(0, h.changes-len(h.ring)); at-- {
			if scan := h.scanOf(at); scan <= upTo {
				last = max(last, scan)
				break
			}
		}
	}
	return last
}

// Cut returns watched signals around the marks. The last mark is the scan recorded last, or one skipped just before it.
func (r *Recorder) Cut(signals []int, marks []Mark) Evidence {
	e := Evidence{Scans: windows(marks), Marks: marks, Rows: make([]Row, len(signals))}
	for i, signal := range signals {
		e.Rows[i] = r.histories[signal].row(e.Scans)
		e.Rows[i].Signal = r.signals[signal]
	}
	return e
}

func (h *history) row(scans []int64) Row {
	row := Row{Values: make([]traces.Value, len(scans))}
	at, oldest := h.changes-1, max(0, h.changes-len(h.ring))
	for column, scan := range slices.Backward(scans) {
		for at >= oldest && h.scanOf(at) > scan {
			at--
		}
		if at < oldest {
			if oldest > 0 {
				row.Forgotten = column + 1
			}
			break
		}
		row.Values[column] = h.valueOf(at)
	}
	return row
}
