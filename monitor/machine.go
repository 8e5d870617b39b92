package monitor

import (
	"math"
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
	faulty        // an unknown signal, or an operation without a result
)

func truth(b bool) int64 {
	if b {
		return 1
	}
	return 0
}

const never = math.MaxInt64

// A machine runs programs. All requirements share one.
type machine struct {
	cells []cell
	texts []string // beside the cells, for strings
	now   Moment
	start time.Duration // of scan 0

	// What a requirement tells a run.
	history    [2]bool // whether each epoch has a scan before this one
	countsLost bool    // whether a COUNT without history is unknown, rather than 0

	// What a run tells the requirement: when the same signals would next give other values.
	restless bool // at the next scan
	due      Moment
}

func (m *machine) holds(r register) bool { return m.cells[r].word != 0 }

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
		case opEqual:
			result.word = truth(a.word == b.word)
		case opLess:
			result.word = truth(a.word < b.word)
		case opBitAnd:
			result.word = a.word & b.word
		case opBitOr:
			result.word = a.word | b.word
		case opBitXor:
			result.word = a.word ^ b.word
		case opEqualText:
			result.word = truth(m.texts[in.a] == m.texts[in.b])
		case opHasHistory:
			result.word = truth(m.history[in.epoch])
		case opPrevious:
			result = m.previous(in, a)
		case opPreviousText:
			m.previousText(in)
		case opOnDelay:
			result.word = truth(m.onDelay(in, a, b))
		case opCount:
			result = m.count(cells[in.dst], a, b)
		case opTimeSinceStart:
			if result.word = truth(int64(m.now.Time-m.start) >= a.word); result.word == 0 {
				m.wakeAt(m.start, a.word, 0)
			}
		case opScansSinceStart:
			if result.word = truth(m.now.Scan >= a.word); result.word == 0 {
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
	case a.doubt == certain, b == decides, b.doubt == faulty:
		return b
	}
	return a
}

func (m *machine) previous(in *instruction, now cell) cell {
	before := now
	if m.history[in.epoch] {
		before = m.cells[in.dst+1]
	}
	m.cells[in.dst+1] = now
	m.restless = m.restless || before != now
	return before
}

func (m *machine) previousText(in *instruction) {
	now := m.texts[in.a]
	before := now
	if m.history[in.epoch] {
		before = m.texts[in.dst+1]
	}
	m.texts[in.dst], m.texts[in.dst+1] = before, now
	m.restless = m.restless || before != now
}

// onDelay remembers since when x has been true. That is in doubt while x is not.
func (m *machine) onDelay(in *instruction, x, length cell) bool {
	since := &m.cells[in.dst+1]
	if x != (cell{word: 1}) {
		since.doubt = maybe
		return false
	}
	if since.doubt != certain || !m.history[in.epoch] {
		*since = cell{word: int64(m.now.Time)}
	}
	shift := m.cells[in.c].word
	if int64(m.now.Time)-since.word+shift >= length.word {
		return true
	}
	m.wakeAt(time.Duration(since.word), length.word, time.Duration(shift))
	return false
}

func (m *machine) count(count, x, reset cell) cell {
	if !m.history[insideCount] {
		count = cell{}
		if m.countsLost {
			count.doubt = maybe
		}
	}
	switch {
	case reset == cell{word: 1}:
		return cell{}
	case max(count.doubt, x.doubt, reset.doubt) != certain:
		return cell{doubt: maybe}
	}
	m.restless = m.restless || x.word != 0
	return cell{word: count.word + x.word}
}
