package conflicts

import (
	"cmp"
	"time"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/traces"
)

// constant is unknown for a formula that is not one.
func constant(n *formula.Node) traces.Value {
	switch n = formula.Fold(n); {
	case n == nil:
		return traces.Value{}
	case n.Type == formula.Bool:
		return traces.BoolValue(n.Int != 0)
	case n.Type == formula.Real:
		return traces.RealValue(n.Real)
	case n.Type == formula.String:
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
