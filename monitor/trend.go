package monitor

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// A trend is what a cell does over some held scans, while a COUNT runs. Its doubt stays as it is.
// The zero trend is that of a cell that does not change.
type trend struct {
	// slope is what each scan adds, unless the cell wanders. Then only its bounds are known.
	slope     int64
	wanders   bool
	low, high int64
}

// scratchCells follow a trial's other cells, to try an operator on other values.
const scratchCells = 3

// steadyScans returns for how many held scans, up to n and from the present one, all that the obligations of r read stays as it is.
// It leaves the trends of those scans.
func (t *trial) steadyScans(r *requirement, n int64) int64 {
	if !t.canSee(r) {
		t.forgetTrends(&r.program)
		return n
	}
	// Read again at the same scan, these change nothing, and say when they expire.
	t.due = Moment{Scan: never, Time: never}
	for i, in := range r.sense {
		if in.op == opOnDelay && t.history[in.epoch] || in.op == opTimeSinceStart || in.op == opScansSinceStart {
			t.run(r.sense[i : i+1])
		}
	}
	if r.looksBack && !r.blind {
		t.lookBack(r)
	}
	n = min(n, t.due.Scan-t.now.Scan)
	if pace := t.pace(); t.due.Time <= t.now.plus(n-1, pace).Time {
		n = int64((t.due.Time-1-t.now.Time)/pace.Time) + 1
	}
	if n > 0 {
		n = gallop(n, func(scans int64) bool { return t.isSteady(&r.program, scans) })
	}
	if n == 0 || !t.isSteady(&r.program, n-1) {
		return 0
	}
	return n
}

func (t *trial) forgetTrends(p *program) {
	for _, in := range p.sense {
		t.trends[in.dst] = trend{}
	}
}

// followTrends takes what p remembers through more scans.
func (t *trial) followTrends(p *program, scans int64) {
	for _, in := range p.sense {
		switch added := scans * t.trends[in.dst].slope; in.op {
		case opCount:
			t.cells[in.dst].word += added
		case opPrevious:
			t.cells[in.dst+1].word += added
		}
	}
}

// isSteady works out the trends of p over some more scans, and reports whether none reaches its obligations.
func (t *trial) isSteady(p *program, scans int64) bool {
	for i := range p.sense {
		its, ok := t.trendOf(&p.sense[i], scans)
		if !ok {
			return false
		}
		t.trends[p.sense[i].dst] = its
	}
	return !slices.ContainsFunc(p.observed, t.changes)
}

// changes ignores the word of a value that is in doubt, as all but opBound do.
func (t *trial) changes(r register) bool {
	return t.trends[r] != trend{} && t.cells[r].doubt == certain
}

// trendOf reports false if it cannot tell, or if the instruction may come to fault.
func (t *trial) trendOf(in *instruction, scans int64) (trend, bool) {
	a, b, result := t.cells[in.a], t.cells[in.b], t.cells[in.dst]
	steady := !t.changes(in.a) && !t.changes(in.b)
	switch in.op {
	case opCount:
		runs := t.history[insideCount] && a == cell{word: 1} && b == cell{} && result.doubt != maybe
		return trend{slope: truth(runs)}, steady
	case opBound:
		return t.trends[in.a], true
	case opPrevious, opPreviousText:
		return t.trendOfPrevious(in)
	case opOnDelay, opTimeSinceStart, opScansSinceStart:
		return trend{}, steady
	}
	dividesByZero := (in.op == opDivide || in.op == opModulo || in.op == opDivideReal) && !t.changes(in.b) && b.word == 0
	if steady || dividesByZero || in.op >= opEqual && max(a.doubt, b.doubt) != certain {
		return trend{}, true
	}
	if !t.trends[in.a].wanders && !t.trends[in.b].wanders {
		if line, ok := t.lineOf(in, scans); ok {
			return line, true
		}
	}
	return t.boundsOf(in, t.span(in.a, scans), t.span(in.b, scans))
}

// trendOfPrevious is the trend of the operand, if that was already on it at the scan before.
func (t *trial) trendOfPrevious(in *instruction) (trend, bool) {
	now, before, operand := t.cells[in.a], t.cells[in.dst], t.trends[in.a]
	switch {
	case !t.history[in.epoch]:
		return trend{}, true
	case now.doubt != certain || before.doubt != certain:
		return trend{}, now.doubt == before.doubt
	case in.op == opPreviousText:
		return trend{}, t.texts[in.dst] == t.texts[in.a]
	}
	return operand, !operand.wanders && calculate(opAdd, before.word, operand.slope) == now
}

// lineOf is exact where it applies. So two counts that run side by side keep their difference and their order.
func (t *trial) lineOf(in *instruction, scans int64) (line trend, ok bool) {
	a, b, slopeA, slopeB := t.cells[in.a].word, t.cells[in.b].word, t.trends[in.a].slope, t.trends[in.b].slope
	lastA, lastB := a+scans*slopeA, b+scans*slopeB
	keepsOrder := cmp.Compare(a, b) == cmp.Compare(lastA, lastB)
	switch in.op {
	case opEqual, opLess:
		return line, keepsOrder
	case opMin, opMax:
		if line.slope = slopeA; (a < b) == (in.op == opMax) {
			line.slope = slopeB
		}
		return line, keepsOrder
	case opAdd:
		line.slope, ok = slopeA+slopeB, true
	case opSubtract:
		line.slope, ok = slopeA-slopeB, true
	case opMultiply:
		line.slope, ok = slopeA*b+a*slopeB, slopeA == 0 || slopeB == 0
	case opModulo:
		line.slope, ok = slopeA, slopeB == 0 && a/b == lastA/b
	}
	return line, ok && t.cells[in.dst].doubt == certain && calculate(in.op, lastA, lastB).doubt == certain
}

// span returns the least and the greatest that a cell can be.
func (t *trial) span(r register, scans int64) [2]cell {
	low, high, its := t.cells[r], t.cells[r], t.trends[r]
	switch {
	case !t.changes(r):
	case its.wanders:
		low.word, high.word = its.low, its.high
	default:
		last := low.word + scans*its.slope
		low.word, high.word = min(low.word, last), max(low.word, last)
	}
	return [2]cell{low, high}
}

// boundsOf tries an operator on the ends of its operands' spans. Most operators have their extremes there.
func (t *trial) boundsOf(in *instruction, a, b [2]cell) (trend, bool) {
	result, order := t.cells[in.dst], cmp.Compare[int64]
	givesReal := in.op == opToReal || opMinReal <= in.op && in.op <= opDivideReal
	if givesReal {
		order = compareReals
	}
	var words []int64
	for corner := range 4 {
		value := t.try(in.op, a[corner/2], b[corner%2])
		if value.doubt != result.doubt || value.doubt == faulty && in.op >= opEqual || givesReal && math.IsInf(realOf(value.word), 0) {
			return trend{}, false
		}
		words = append(words, value.word)
	}
	between, ok := extremesWithin(in.op, [2]int64{a[0].word, a[1].word}, [2]int64{b[0].word, b[1].word})
	words = append(words, between...)
	bounds := trend{wanders: true, low: slices.MinFunc(words, order), high: slices.MaxFunc(words, order)}
	if bounds.low == bounds.high {
		return trend{}, ok
	}
	return bounds, ok
}

// extremesWithin returns the extremes that an operator may have between the ends of its operands' spans. It reports false if it may fault there.
func extremesWithin(op opcode, a, b [2]int64) (words []int64, ok bool) {
	if op < opEqualReal && uint64(a[1]-a[0]) <= 1 && uint64(b[1]-b[0]) <= 1 {
		return nil, true // nothing lies between, as with Booleans
	}
	switch op {
	case opEqual:
		return []int64{0, truth(a[0] <= b[1] && b[0] <= a[1])}, true
	case opEqualReal:
		return []int64{0, truth(realOf(a[0]) <= realOf(b[1]) && realOf(b[0]) <= realOf(a[1]))}, true
	case opDivide:
		return nil, b[0] > 0 || b[1] < 0
	case opDivideReal:
		return nil, realOf(b[0]) > 0 || realOf(b[1]) < 0
	case opModulo:
		if a[0] >= 0 && a[1] < b[0] {
			return nil, true
		}
		return []int64{truth(a[0] < 0) * (1 - b[1]), b[1] - 1}, b[0] > 0
	case opBitAnd:
		if mask := b[0]; mask == b[1] && mask >= 0 {
			if unread := bits.TrailingZeros64(uint64(mask)); a[0]>>unread == a[1]>>unread {
				return nil, true
			}
			return []int64{0, mask}, true
		}
		fallthrough
	case opBitOr, opBitXor, opShiftWordLeft:
		if op != opShiftWordLeft && min(a[0], b[0]) >= 0 {
			return []int64{0, 1<<bits.Len64(uint64(a[1]|b[1])) - 1}, true
		}
		return []int64{math.MinInt64, math.MaxInt64}, true
	}
	return nil, true
}

func (t *trial) try(op opcode, a, b cell) cell {
	at := register(len(t.cells) - scratchCells)
	t.cells[at], t.cells[at+1] = a, b
	t.run([]instruction{{op: op, a: at, b: at + 1, dst: at + 2}})
	return t.cells[at+2]
}

func compareReals(a, b int64) int { return cmp.Compare(realOf(a), realOf(b)) }
