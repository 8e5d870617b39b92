package bounded

import (
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/traces"
)

// value is what a formula gives: a known value, a fault, or neither, which reads as "maybe".
type value struct {
	traces.Value
	fault bool
}

func boolean(b bool) value { return value{Value: traces.BoolValue(b)} }

func fault() value { return value{fault: true} }

func (v value) is(b bool) bool { return v.Known() && v.Bool() == b }

// anyStart stands for every obligation at once. Under it, passed is "maybe".
const anyStart = -1

// clock is how a formula reads time.
type clock struct {
	start   int           // the scan at which passed starts
	shift   time.Duration // added to the elapsed time of every timer
	inCount bool
}

// inside returns the clock for the arguments of n.
func (c clock) inside(n *formula.Node) clock {
	c.inCount = c.inCount || n.Op == formula.Count
	return c
}

func (c clock) reaches(elapsed, length time.Duration) bool {
	shifted := elapsed + c.shift
	overflows := c.shift > 0 && shifted < elapsed
	return overflows || shifted >= length
}

// holds evaluates an attribute at a sighted scan, where it is always true or false.
func (v *view) holds(a edtl.Attribute, i int, c clock) bool {
	clear(v.edges)
	return v.eval(a.Node, i, c).is(true)
}

func (v *view) eval(n *formula.Node, i int, c clock) value {
	switch n.Op {
	case formula.Literal:
		return literal(n)
	case formula.Signal:
		return value{Value: v.signals[n.Text].values[v.scans[i].row]}
	case formula.And, formula.Or, formula.Implies:
		return v.connective(n, i, c)
	case formula.Previous:
		if !v.isFirst(i, c) {
			i--
		}
		return v.eval(n.Args[0], i, c)
	case formula.Rise, formula.Fall, formula.High, formula.Low, formula.Changes, formula.Increases, formula.Decreases:
		key := useAt{use{n, c}, i}
		result, known := v.edges[key]
		if !known {
			result = v.twoScans(n, i, c)
			v.edges[key] = result
		}
		return result
	case formula.Passed, formula.PassedScans:
		return v.passed(n, i, c)
	case formula.OnDelay, formula.Count:
		return v.tally(n, i, c)
	}
	a := v.eval(n.Args[0], i, c)
	b := a
	if len(n.Args) > 1 {
		b = v.eval(n.Args[1], i, c)
	}
	if !a.Known() || !b.Known() {
		return value{fault: a.fault || b.fault}
	}
	return apply(n, a.Value, b.Value)
}

func literal(n *formula.Node) value {
	switch n.Type {
	case formula.Bool:
		return boolean(n.Int != 0)
	case formula.Real:
		return realNumber(n.Real)
	case formula.String:
		return value{Value: traces.StringValue(n.Text)}
	}
	return whole(n.Type, n.Int)
}

// connective is Kleene's AND, OR or implication, from left to right.
func (v *view) connective(n *formula.Node, i int, c clock) value {
	decided := n.Op != formula.And // the result, if either operand decides it
	a := v.eval(n.Args[0], i, c)
	switch {
	case a.fault:
		return a
	case a.is(n.Op == formula.Or):
		return boolean(decided)
	}
	b := v.eval(n.Args[1], i, c)
	if a.Known() || b.fault || b.is(decided) {
		return b
	}
	return value{}
}

func (v *view) twoScans(n *formula.Node, i int, c clock) value {
	now := v.eval(n.Args[0], i, c)
	switch {
	case now.fault:
		return now
	case v.isFirst(i, c):
		return boolean(false)
	}
	before := v.eval(n.Args[0], i-1, c)
	if !now.Known() || !before.Known() {
		return value{fault: before.fault}
	}
	switch n.Op {
	case formula.Rise:
		return boolean(!before.Bool() && now.Bool())
	case formula.Fall:
		return boolean(before.Bool() && !now.Bool())
	case formula.High:
		return boolean(before.Bool() && now.Bool())
	case formula.Low:
		return boolean(!before.Bool() && !now.Bool())
	case formula.Increases:
		return boolean(compare(now.Value, before.Value) > 0)
	case formula.Decreases:
		return boolean(compare(now.Value, before.Value) < 0)
	}
	return boolean(compare(now.Value, before.Value) != 0)
}

func (v *view) passed(n *formula.Node, i int, c clock) value {
	length := v.eval(n.Args[0], i, c)
	if !length.Known() || c.start == anyStart {
		return value{fault: length.fault}
	}
	if n.Op == formula.PassedScans {
		return boolean(int64(i-c.start) >= length.Int())
	}
	return boolean(c.reaches(v.elapsed(c.start, i), length.Time()))
}
