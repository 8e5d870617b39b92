package evidence

import (
	"slices"

	"github.com/plcmon/plcmon/traces"
)

// How many changes of a signal are remembered. Measurements may change at every scan, so they get more.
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
	begun     bool // a scan was not blind
	inGap     bool
	hasGap    bool
}

type history struct {
	ring    []change
	changes int // so far, forgotten ones included
	seen    bool
	lost    bool
}

type change struct {
	scan  int64
	value traces.Value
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
		size := otherChanges
		if signals[signal].Type == traces.Bool {
			size = booleanChanges
		}
		if h := &r.histories[signal]; h.ring == nil {
			h.ring = make([]change, size)
		}
	}
	return r
}

// Record notes the scan with this number. Scans that are skipped repeat the one before.
func (r *Recorder) Record(number int64, scan *traces.Scan) {
	blind := scan.Blind
	if blind {
		scan, r.hasGap = r.nothing, r.begun
	} else {
		r.begun = true
	}
	r.changed = r.current.Update(scan, r.changed[:0])
	for _, signal := range r.changed {
		h := &r.histories[signal]
		if h.ring == nil {
			continue
		}
		value := scan.Value(signal)
		h.ring[h.changes%len(h.ring)] = change{number, value}
		h.changes++
		h.seen = true // a signal starts unknown, so its first change is to a value
		h.lost = h.lost || !blind && !value.Known()
	}
	if r.inGap && !blind {
		// A signal that does not come back after a gap shows no change.
		for signal := range r.histories {
			h := &r.histories[signal]
			h.lost = h.lost || h.seen && !scan.Value(signal).Known()
		}
	}
	r.inGap = blind
}

// Seen reports whether a watched signal has ever had a value.
func (r *Recorder) Seen(signal int) bool { return r.histories[signal].seen }

// Lost reports whether a watched signal has been unknown after it had a value, outside a gap.
func (r *Recorder) Lost(signal int) bool { return r.histories[signal].lost }

// HasGap reports whether a scan has been blind as a whole, after one that was not.
func (r *Recorder) HasGap() bool { return r.hasGap }

// LastChange returns the latest scan, up to a given one, at which one of the signals changed.
func (r *Recorder) LastChange(signals []int, upTo int64) int64 {
	last := int64(0)
	for _, signal := range signals {
		h := &r.histories[signal]
		for at := h.changes - 1; at >= max(0, h.changes-len(h.ring)); at-- {
			if scan := h.ring[at%len(h.ring)].scan; scan <= upTo {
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
		for at >= oldest && h.ring[at%len(h.ring)].scan > scan {
			at--
		}
		if at < oldest {
			if oldest > 0 {
				row.Forgotten = column + 1
			}
			break
		}
		row.Values[column] = h.ring[at%len(h.ring)].value
	}
	return row
}
