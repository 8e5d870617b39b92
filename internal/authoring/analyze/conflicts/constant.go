package conflicts

import (
	"cmp"
	"math"
	"math/big"
	"time"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/traces"
)

// constant returns the value of a literal, or of plain arithmetic on literals.
// It is unknown for any other formula, and for one that faults.
func constant(n *formula.Node) traces.Value {
	switch n.Op {
	case formula.Literal:
		return literal(n)
	case formula.Negate:
		return arithmetic(formula.Subtract, n.Type, traces.IntValue(0), constant(n.Args[0]))
	case formula.Add, formula.Subtract, formula.Multiply, formula.Divide:
		return arithmetic(n.Op, n.Type, constant(n.Args[0]), constant(n.Args[1]))
	case formula.Complement:
		if a := constant(n.Args[0]); a.Known() {
			return traces.IntValue(^a.Int() & mask(n.Width))
		}
	}
	return traces.Value{}
}

// mask has the bits of a word. Width 0 is a signed integer.
func mask(width uint8) int64 {
	if width == 0 {
		return -1
	}
	return 1<<width - 1
}

func literal(n *formula.Node) traces.Value {
	switch n.Type {
	case formula.Bool:
		return traces.BoolValue(n.Int != 0)
	case formula.Real:
		return traces.RealValue(n.Real)
	case formula.String:
		return traces.StringValue(n.Text)
	}
	return whole(n.Type, n.Int)
}

func whole(typ formula.Type, n int64) traces.Value {
	if typ == formula.Time {
		return traces.TimeValue(time.Duration(n))
	}
	return traces.IntValue(n)
}

func arithmetic(op formula.Op, typ formula.Type, a, b traces.Value) traces.Value {
	if !a.Known() || !b.Known() || op == formula.Divide && toReal(b) == 0 {
		return traces.Value{}
	}
	if a.Type() == traces.Real || b.Type() == traces.Real {
		x, y := toReal(a), toReal(b)
		z := map[formula.Op]float64{formula.Add: x + y, formula.Subtract: x - y, formula.Multiply: x * y, formula.Divide: x / y}[op]
		switch {
		case typ != formula.Time:
			return traces.RealValue(z)
		case math.Abs(z) < 0x1p62:
			return whole(typ, int64(math.Round(z)))
		}
		return traces.Value{}
	}
	x, y := big.NewInt(a.Int()), big.NewInt(b.Int())
	map[formula.Op]func(x, y *big.Int) *big.Int{formula.Add: x.Add, formula.Subtract: x.Sub, formula.Multiply: x.Mul, formula.Divide: x.Quo}[op](x, y)
	if !x.IsInt64() {
		return traces.Value{}
	}
	return whole(typ, x.Int64())
}

func toReal(v traces.Value) float64 {
	if v.Type() == traces.Real {
		return v.Real()
	}
	return float64(v.Int())
}

func compare(a, b traces.Value) int {
	switch {
	case a.Type() == traces.String:
		return cmp.Compare(a.String(), b.String())
	case a.Type() == traces.Real || b.Type() == traces.Real:
		return cmp.Compare(toReal(a), toReal(b))
	}
	return cmp.Compare(a.Int(), b.Int())
}

// accepts reports whether a comparison holds of operands whose order is -1, 0 or 1.
func accepts(op formula.Op, order int) bool {
	switch {
	case order < 0:
		return op == formula.Less || op == formula.LessEqual || op == formula.NotEqual
	case order > 0:
		return op == formula.Greater || op == formula.GreaterEqual || op == formula.NotEqual
	}
	return op == formula.Equal || op == formula.LessEqual || op == formula.GreaterEqual
}

func isComparison(op formula.Op) bool { return op >= formula.Equal && op <= formula.GreaterEqual }
