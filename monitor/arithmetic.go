package monitor

import "math"

// calculate does the operations that can be without a result, and those on reals.
func calculate(op opcode, a, b int64) cell {
	var word int64
	var ok bool
	if op >= opEqualReal {
		word, ok = calculateReal(op, realOf(a), realOf(b))
	} else {
		word, ok = calculateInteger(op, a, b)
	}
	if !ok {
		return cell{doubt: faulty}
	}
	return cell{word: word}
}

func calculateInteger(op opcode, a, b int64) (int64, bool) {
	switch op {
	case opMin:
		return min(a, b), true
	case opMax:
		return max(a, b), true
	case opToReal:
		return realWord(float64(a))
	case opAdd:
		return a + b, (a+b > a) == (b > 0)
	case opSubtract:
		return a - b, (a-b < a) == (b > 0)
	case opMultiply:
		return a * b, b == 0 || a*b/b == a && (a != math.MinInt64 || b != -1)
	case opDivide:
		if b == 0 || a == math.MinInt64 && b == -1 {
			return 0, false
		}
		return a / b, true
	case opModulo:
		if b == 0 {
			return 0, false
		}
		return a % b, true
	}
	switch {
	case b < 0 || b > 63:
		return 0, false
	case op == opShiftRight:
		return a >> b, true
	}
	return a << b, op == opShiftWordLeft || a<<b>>b == a
}

func calculateReal(op opcode, a, b float64) (int64, bool) {
	switch op {
	case opEqualReal:
		return truth(a == b), true
	case opMinReal:
		return realWord(min(a, b))
	case opMaxReal:
		return realWord(max(a, b))
	case opAddReal:
		return realWord(a + b)
	case opSubtractReal:
		return realWord(a - b)
	case opMultiplyReal:
		return realWord(a * b)
	case opDivideReal:
		word, ok := realWord(a / b)
		return word, ok && b != 0
	}
	rounded := math.Round(a)
	return int64(rounded), -(1<<63) <= rounded && rounded < 1<<63
}

func realOf(word int64) float64 { return math.Float64frombits(uint64(word)) }

func realWord(x float64) (int64, bool) { return int64(math.Float64bits(x)), !math.IsNaN(x) }
