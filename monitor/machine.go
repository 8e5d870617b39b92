package monitor

import (
	"math"
	"slices"
	"time"
)

// A cell holds a Boolean as 0 or 1, an integer, a time in nanoseconds, or the bits of a real.
type cell struct {
	word  int64
	doubt doubt
}

// doubt spreads from operands to results, the worse one winning.
type doubt uint8

const (
	certain doubt = iota
	maybe         // an unknown COUNT, or a timer while no obligation is in view
	open          // a value that rests on the unseen past
	faulty        // an unknown signal, or an operation without a result
)

// unknown is the cell of a signal without a value, and of the conditions on it.
func unknown() cell { return cell{doubt: faulty} }

func truth(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

const never = math.MaxInt64

// A position is how far a trace has come.
type position struct {
	now, before Moment
	start       time.Duration // of scan 0
	// midRun is set if the PLC ran before scan 0, and uncounted if it may have run more scans than are numbered.
	midRun, uncounted bool
}

// isCold reports whether this scan is the PLC's first. Any other scan without history has an unseen past.
func (p *position) isCold() bool { return p.now.Scan == 0 && !p.midRun }

// A machine runs programs. All requirements share one.
type machine struct {
	cells []cell
	texts []string // beside the cells, for strings
	position

	// What a requirement tells a run.
	history    [2]bool // whether each epoch has a scan before this one
	wasSighted bool    // at any earlier scan

	// What a run tells the requirement: when the same signals would next give other values.
	restless bool // at the next scan
	due      Moment
}

// holds reads an open value as false, and mayHold reads it as true.
func (m *machine) holds(r register) bool   { return m.cells[r] == cell{word: 1} }
func (m *machine) mayHold(r register) bool { return m.cells[r] != cell{} }

func (m *machine) hasAny(among []register, value cell) bool {
	for _, r := range among {
		if m.cells[r] == value {
			return true
		}
	}
	return false
}

func (m *machine) hasDoubt(among []register, d doubt) bool {
	return slices.ContainsFunc(among, func(r register) bool { return m.cells[r].doubt == d })
}

func (m *machine) wakeAt(from time.Duration, length int64, shift time.Duration) {
	due := int64(from-shift) + length
	if length > 0 && due < int64(from-shift) {
		due = never
	}
	m.due.Time = min(m.due.Time, time.Duration(due))
}

func (m *machine) wakeAtScan(from, length int64) {
	if length < never-from {
		m.due.Scan = min(m.due.Scan, from+length)
	}
}

func (m *machine) run(program []instruction) {
	cells := m.cells
	for i := range program {
		in := &program[i]
		a, b := cells[in.a], cells[in.b]
		result := cell{doubt: max(a.doubt, b.doubt)}
		switch in.op {
		case opAnd:
			result = decide(a, b, 0)
		case opOr:
			result = decide(a, b, 1)
		case opRise:
			result = rise(a, b)
		case opIfSeen:
			if result = a; b.doubt == open {
				result = b
			}
		case opExcuse:
			result = cell{word: a.word, doubt: min(a.doubt, open)}
		case opBound:
			if result = a; a.doubt == open {
				result.doubt = certain
			}
		case opEqual:
			result.word = truth(a.word == b.word)
		case opLess:
			result.word = truth(a.word < b.word)
		case opLessReal:
			result.word = truth(realOf(a.word) < realOf(b.word))
		case opBitAnd:
			result.word = a.word & b.word
		case opBitOr:
			result.word = a.word | b.word
		case opBitXor:
			result.word = a.word ^ b.word
		case opEqualText:
			result.word = truth(m.texts[in.a] == m.texts[in.b])
		case opHasHistory:
			if result.word = 1; !m.history[in.epoch] {
				result = m.withoutHistory(cell{})
			}
		case opPrevious:
			result = m.previous(in, a)
		case opPreviousText:
			result = m.previous(in, a)
			m.previousText(in)
		case opOnDelay:
			result = m.onDelay(in, a, b)
		case opCount:
			result = m.count(in, a, b)
		case opTimeSinceStart:
			result = sinceStart(m.hasLasted(int64(m.start), a.word, 0), a, m.midRun)
		case opScansSinceStart:
			if result = sinceStart(m.now.Scan >= a.word, a, m.uncounted); m.now.Scan < a.word {
				m.wakeAtScan(0, a.word)
			}
		default:
			if result.doubt == certain {
				result = calculate(in.op, a.word, b.word)
			}
		}
		cells[in.dst] = result
	}
}

// decide is AND if the deciding value is 0, and OR if it is 1.
func decide(a, b cell, deciding int64) cell {
	switch decides := (cell{word: deciding}); {
	case a == decides, a.doubt == faulty:
		return a
	case a.doubt == certain, b == decides:
		return b
	case a.doubt == open:
		// It may guard a fault. If that blinded the scan, the next scan's past would be unseen too, and so on for ever.
		return a
	}
	return cell{doubt: max(a.doubt, b.doubt)}
}
