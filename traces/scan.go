package traces

import (
	"math/bits"
	"slices"
	"time"

	"github.com/plcmon/plcmon/traces/internal/bytediff"
)

// Scan is the values of a PLC's signals at one moment. Signals are numbered as in the Header.
type Scan struct {
	// Time is when the scan happened, counted from Origin. It never goes backwards within a trace.
	Time time.Duration
	// Origin is the wall-clock moment at which Time is 0, or the zero time in a trace without dates.
	// It moves when a wall clock is set, and affects no verdict.
	Origin time.Time
	// Line is where the scan stands in its file, or 0.
	Line int
	// Held is the number of scans that come between the previous Scan and this one.
	// They repeat the previous Scan, one interval apart.
	Held int64
	// HeldRows says that the held scans are rows of the file too, on the lines just before Line.
	HeldRows bool
	// Blind marks a hole in the trace. No requirement sees this scan, whatever its values.
	Blind bool
	// Missed says that the PLC may have run scans that nobody saw, between the previous Scan and this one.
	Missed bool

	// A mark is a value's type, or isTrue. So Booleans, the bulk of a PLC, take a byte each.
	marks []uint8
	words []int64  // nil until a number or a time is set
	texts []string // nil until a string is set
}

const isTrue = 0x80 | uint8(Bool)

// NewScan returns a scan of that many signals, all unknown.
func NewScan(signals int) *Scan { return &Scan{marks: make([]uint8, signals)} }

// Len returns the number of signals.
func (s *Scan) Len() int { return len(s.marks) }

// SetBool is Set for a Boolean, and faster.
func (s *Scan) SetBool(signal int, b bool) {
	var bit uint8
	if b { // In this form it compiles without a branch, which a busy signal would defeat.
		bit = 1
	}
	s.marks[signal] = bit<<7 | uint8(Bool)
}

// Set gives a signal its value.
func (s *Scan) Set(signal int, v Value) {
	switch v.typ {
	case Bool:
		s.SetBool(signal, v.Bool())
		return
	case Int, Real, Time:
		if s.words == nil {
			s.words = make([]int64, len(s.marks))
		}
		s.words[signal] = v.word
	case String:
		if s.texts == nil {
			s.texts = make([]string, len(s.marks))
		}
		s.texts[signal] = v.text
	}
	s.marks[signal] = uint8(v.typ)
}

// Value returns a signal's value.
func (s *Scan) Value(signal int) Value {
	switch mark := s.marks[signal]; {
	case mark&^isTrue == 0: // unknown, or a Boolean
		return Value{typ: Type(mark & 1), word: int64(mark >> 7)}
	case mark == uint8(String):
		return Value{typ: String, text: s.texts[signal]}
	default:
		return Value{typ: Type(mark), word: s.words[signal]}
	}
}

// Clone returns a copy that shares nothing with s.
func (s *Scan) Clone() *Scan {
	c := *s
	c.marks, c.words, c.texts = slices.Clone(s.marks), slices.Clone(s.words), slices.Clone(s.texts)
	return &c
}

// Update gives s the values of from, which has as many signals, and appends to changed
// each signal whose value differed. The exported fields of s stay as they are.
func (s *Scan) Update(from *Scan, changed []int) []int {
	if n := len(changed); len(s.marks) < 8 && from.words == nil && from.texts == nil && cap(changed)-n >= len(s.marks) {
		// For so few Booleans, a call or a branch costs more than writing them all.
		ours, room := s.marks, changed[:cap(changed)]
		for signal, mark := range from.marks[:len(ours)] {
			room[n] = signal
			n += (int(mark^ours[signal]) + 0xFF) >> 8
			ours[signal] = mark
		}
		return room[:n]
	}
	return s.updateMany(from, changed)
}

func (s *Scan) updateMany(from *Scan, changed []int) []int {
	first := len(changed)
	for block := 0; block < len(s.marks); block += bytediff.Block {
		for mask := bytediff.Mask(s.marks[block:], from.marks[block:]); mask != 0; mask &= mask - 1 {
			changed = append(changed, block+bits.TrailingZeros64(mask))
		}
	}
	if from.words == nil && from.texts == nil {
		for _, signal := range changed[first:] {
			s.marks[signal] = from.marks[signal]
		}
		return changed
	}
	for _, signal := range changed[first:] {
		s.Set(signal, from.Value(signal))
	}
	if s.words != nil && from.words != nil {
		for signal, word := range from.words {
			if s.words[signal] != word && s.hasWord(signal) {
				s.words[signal], changed = word, append(changed, signal)
			}
		}
	}
	if s.texts != nil && from.texts != nil {
		for signal, mark := range s.marks {
			if mark == uint8(String) && s.texts[signal] != from.texts[signal] {
				s.texts[signal], changed = from.texts[signal], append(changed, signal)
			}
		}
	}
	return changed
}

func (s *Scan) hasWord(signal int) bool {
	typ := Type(s.marks[signal])
	return typ == Int || typ == Real || typ == Time
}
