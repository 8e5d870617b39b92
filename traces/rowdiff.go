package traces

import (
	"bytes"
	"encoding/binary"
	"math/bits"
	"slices"
	"time"

	"github.com/plcmon/plcmon/traces/internal/bytediff"
)

// rowDiffer is the quick way through a wide table. Most rows are the row above with a few digits changed, and such a
// row has its cells in the same places. So only the bytes that differ are looked at: a digit of the time adds its
// place value, and a cell is parsed only if it has changed. Any other row is read in full, and becomes the model.
type rowDiffer struct {
	// interval is the step at which rows that change no signal become held scans, or 0.
	interval time.Duration

	cells    [][]byte // of the model
	mapped   bool
	roles    []role // by byte of the row
	spans    []span // by column
	signalOf []int  // by column, or -1
	readTime bool   // the time has no place values, and is parsed
	counter  rowCounter

	changed []int // bytes of the row in hand
	// Mapping a model costs as much as reading it. Where that does not pay, it is tried ever more rarely.
	misses, rest int
}

// A role says what a byte of the row belongs to.
type role struct {
	worth  time.Duration // its place value in the time, or 0
	column int32
	use    use
}

type use uint8

const (
	unused   use = iota
	inTime       // with a worth
	asBit        // all of a Boolean's cell
	inCell       // of a signal, or of a time that is parsed
	unlikely     // a change here is left to the full reading
)

type span struct {
	from, to int
}

// newRowDiffer returns nil for a table that must be read in full.
func (w *wideRows) newRowDiffer() *rowDiffer {
	l := &rowDiffer{signalOf: slices.Repeat([]int{-1}, len(w.headings)), spans: make([]span, len(w.headings))}
	for signal, column := range w.columns {
		if column == absent {
			continue
		}
		if l.signalOf[column] >= 0 || column == w.clock.column || column == w.clock.dateColumn {
			return nil
		}
		l.signalOf[column] = signal
	}
	if len(w.qualities) > 0 {
		return nil
	}
	return l
}

// setModel takes the row that has just been read in full.
func (l *rowDiffer) setModel(cells [][]byte) { l.cells, l.mapped = cells, false }

// mapModel gives each byte of the model its role. It reports false if a cell is not there as it reads, as with doubled quotes.
func (w *wideRows) mapModel(row []byte) bool {
	l := w.differ
	l.roles = slices.Grow(l.roles[:0], len(row))[:len(row)]
	l.changed = slices.Grow(l.changed[:0], len(row))
	clear(l.roles)
	for column, cell := range l.cells[:len(l.spans)] {
		from := len(w.sheet.Before(column))
		l.spans[column] = span{from, from + len(cell)}
		r := role{column: int32(column), use: inCell}
		switch signal := l.signalOf[column]; {
		case !bytes.HasPrefix(row[from:], cell):
			return false
		case w.where.reads(column), w.suspects.reads(column):
			r.use = unlikely
		case signal >= 0 && w.Signals[signal].Type == Bool && len(cell) == 1:
			r.use = asBit
		case signal < 0 && column != w.clock.column && column != w.clock.dateColumn:
			continue
		}
		for at := range cell {
			l.roles[from+at] = r
		}
	}
	at := l.spans[w.clock.column]
	l.readTime = w.where.reads(w.clock.column) || !w.setPlaceValues(row[at.from:at.to], l.roles[at.from:at.to])
	l.mapped = true
	return true
}

// setPlaceValues gives the digits of a time their place values, if it is a plain number and those are whole nanoseconds.
func (w *wideRows) setPlaceValues(cell []byte, roles []role) bool {
	const maxWorth = 1e17 // so that no sum overflows
	whole, fraction, hasMark := bytes.Cut(cell, []byte{w.numbers.mark})
	isNumber := len(whole) > 0 && len(bytes.Trim(whole, "0123456789"))+len(bytes.Trim(fraction, "0123456789")) == 0
	counts := w.clock.kind == elapsed || w.clock.kind == epoch && w.clock.zero == 0 && w.TimeZone == nil
	worth := w.clock.unit
	for range fraction {
		if worth%10 != 0 {
			return false
		}
		worth /= 10
	}
	if !isNumber || !counts || worth == 0 {
		return false
	}
	for at := range slices.Backward(cell) {
		switch {
		case hasMark && at == len(whole):
		case worth > maxWorth:
			roles[at].use = unlikely
		default:
			roles[at].use, roles[at].worth = inTime, worth
			worth = min(worth, maxWorth) * 10
		}
	}
	return true
}

// slack is how far beyond a row compare may read.
const slack = 16

// compare returns how much later than the row above a row is, and lists in l.changed the other bytes that matter.
// It reports false if the row is not like that one.
func (l *rowDiffer) compare(above, below []byte) (step time.Duration, isAlike bool) {
	roles, changed := l.roles, l.changed[:0]
	for block := 0; block < len(roles); block += bytediff.Block {
		var mask uint64
		if rest := len(roles) - block; rest > slack {
			mask = bytediff.Mask(above[block:len(roles)], below[block:])
		} else { // A narrow row is worth the saving of a call.
			x, y := (*[slack]byte)(above[block:]), (*[slack]byte)(below[block:])
			mask = (bytediff.Gather(binary.LittleEndian.Uint64(x[:])^binary.LittleEndian.Uint64(y[:])) |
				bytediff.Gather(binary.LittleEndian.Uint64(x[8:])^binary.LittleEndian.Uint64(y[8:]))<<8) & (1<<(rest&31) - 1)
		}
		for ; mask != 0; mask &= mask - 1 {
			at := block + bits.TrailingZeros64(mask)
			was, is, r := above[at]-'0', below[at]-'0', &roles[at]
			if was > 9 || is > 9 || r.use == unlikely {
				return 0, false
			}
			if step += (time.Duration(is) - time.Duration(was)) * r.worth; r.use > inTime {
				changed = changed[:len(changed)+1]
				changed[len(changed)-1] = at
			}
		}
	}
	l.changed = l.changed[:len(changed)]
	return step, true
}

// nextAlike reads on while rows are like the model, up to one that changes a signal or the pace.
// It reports false if the very next row must be read in full.
func (w *wideRows) nextAlike(row *Scan) (bool, error) {
	l := w.differ
	text, length := w.sheet.Window()
	if l.cells == nil || length == 0 || len(text) < 2*length+slack || text[2*length-1] != '\n' {
		return false, nil
	}
	isNew := !l.mapped
	if isNew && l.rest > 0 {
		l.rest--
		return false, nil
	}
	if isNew && !w.mapModel(text[:length]) {
		return l.miss(), nil
	}
	if isNew || l.counter.interval != l.interval {
		l.counter = newRowCounter(l.roles, l.spans[w.clock.column], w.numbers.mark, l.interval)
	}

	rows := 0
	if l.counter.isSet {
		var changes uint64
		rows, changes = l.counter.count(text, length)
		text = text[rows*length:]
		if changes != 0 && changes&^l.counter.booleans == 0 && !w.watchRepeats && l.takeBooleans(row, text[length:], changes) {
			l.misses = 0
			w.passRows(row, rows+1, time.Duration(rows+1)*l.interval)
			return true, nil
		}
	}
	elapsed := time.Duration(rows) * l.interval
	for l.changed = l.changed[:0]; len(text) >= 2*length+slack; text = text[length:] {
		step, isAlike := l.compare(text, text[length:])
		isRegular := step == l.interval && step > 0
		if !isAlike || rows > 0 && !isRegular {
			l.changed = l.changed[:0]
			break
		}
		if rows, elapsed = rows+1, elapsed+step; len(l.changed) > 0 || !isRegular {
			text = text[length:]
			break
		}
	}
	if rows == 0 {
		return isNew && l.miss(), nil
	}
	if l.misses = 0; w.watchRepeats {
		w.repeats, w.watch.isStale = false, true
		if rows > 1 || len(l.changed) == 0 || l.readTime { // else a signal has changed
			w.repeats = w.anyRepeats(rows)
		}
	}
	w.passRows(row, rows, elapsed)
	return true, w.takeChanges(row, text)
}

// passRows moves on by some rows, of which all but the last are held scans.
func (w *wideRows) passRows(row *Scan, rows int, elapsed time.Duration) {
	w.sheet.Pass(rows)
	row.Time, row.Line, row.Held, row.HeldRows = row.Time+elapsed, w.sheet.Line, int64(rows-1), rows > 1
}

// takeBooleans sets the signals of the bytes that changes names. It does nothing, and reports false, unless all are 0 or 1.
func (l *rowDiffer) takeBooleans(row *Scan, text []byte, changes uint64) bool {
	for rest := changes; rest != 0; rest &= rest - 1 {
		if text[bits.TrailingZeros64(rest)]|1 != '1' {
			return false
		}
	}
	for ; changes != 0; changes &= changes - 1 {
		at := bits.TrailingZeros64(changes)
		row.SetBool(l.signalOf[l.roles[at].column], text[at] == '1')
	}
	return true
}

func (l *rowDiffer) miss() bool {
	const maxRest = 8
	l.misses = min(l.misses+1, maxRest)
	l.rest = 1<<l.misses - 2
	return false
}

func (w *wideRows) takeChanges(row *Scan, text []byte) error {
	l, parsed := w.differ, int32(-1)
	for _, at := range l.changed {
		r := l.roles[at]
		switch signal := l.signalOf[r.column]; {
		case r.use == asBit && text[at]|1 == '1':
			row.SetBool(signal, text[at] == '1')
		case r.column != parsed && signal >= 0:
			parsed = r.column
			if err := w.parser.set(row, signal, l.cell(text, int(r.column)), row.Line); err != nil {
				return err
			}
		}
	}
	if !l.readTime {
		return nil
	}
	l.cells[w.clock.column] = l.cell(text, w.clock.column)
	if column := w.clock.dateColumn; column >= 0 {
		l.cells[column] = l.cell(text, column)
	}
	when, err := w.clock.read(l.cells)
	w.timeline.stamp(row, when)
	return err
}

func (l *rowDiffer) cell(text []byte, column int) []byte {
	return text[l.spans[column].from:l.spans[column].to]
}
