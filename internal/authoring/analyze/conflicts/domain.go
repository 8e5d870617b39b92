package conflicts

import (
	"fmt"
	"maps"
	"math"
	"math/bits"
	"slices"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts/internal/bdd"
	"github.com/plcmon/plcmon/internal/check/operand"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/traces"
)

// domain is a signal's values, as finitely many cases that its variables number, or bit by bit.
type domain struct {
	edtl.Signal
	index int // among the used signals
	typ   formula.Type
	width uint8 // of an unsigned word, else 0
	input bool

	constants []traces.Value // that it is compared with
	ordered   bool           // some formula asks whether it is below or above one
	bitwise   bool           // some formula takes it apart
	past      int            // how many scans back a formula looks at it
	peers     *peers         // nil unless it is compared with another signal
	cases     []traces.Value // nil if bitwise
}

// domains finds a signal's domain by names.Key.
type domains map[string]*domain

func newDomains(spec *edtl.Spec) domains {
	all := domains{}
	for i, signal := range spec.UsedSignals() {
		d := &domain{Signal: signal, index: i, input: signal.Direction == edtl.Input}
		d.typ, d.width = formula.Declared(signal.Type)
		all[names.Key(signal.Name)] = d
	}
	for i := range spec.Requirements {
		for n := range formula.Parts(spec.Requirements[i].Formulas()) {
			all.noteUse(n)
		}
	}
	for _, d := range all {
		if d.peers != nil && d.peers.members[0] == d {
			d.peers.shareCases()
		}
	}
	for _, d := range all {
		if d.cases == nil {
			d.chooseCases(1 + min(d.past, 1))
		}
	}
	return all
}

// withOutputs returns the domains with some signals as outputs.
func (all domains) withOutputs(signals []*domain) domains {
	if len(signals) > 0 {
		all = maps.Clone(all)
	}
	for _, d := range signals {
		output := *d
		output.input, all[names.Key(d.Name)] = false, &output
	}
	return all
}

// of returns the domain of a signal or of its earlier value, or nil if n is something else.
func (all domains) of(n *formula.Node) *domain {
	switch n.Op {
	case formula.Previous:
		return all.of(n.Args[0])
	case formula.Signal:
		return all[names.Key(n.Text)]
	}
	return nil
}

func (all domains) noteUse(n *formula.Node) {
	for k, arg := range n.Args {
		switch d := all.of(arg); {
		case d == nil:
		case n.Op >= formula.Complement && n.Op <= formula.Bit:
			d.bitwise = true
		case n.Op == formula.Changes:
			d.past = max(d.past, scansBack(arg)+1)
		case isComparison(n.Op):
			other := n.Args[1-k]
			if c := constant(other); c.Known() {
				d.constants, d.ordered = append(d.constants, c), d.ordered || !isEquality(n.Op)
			} else if e := all.of(other); e != nil && isEquality(n.Op) && d.typ != formula.Bool {
				if d.past = max(d.past, scansBack(arg)); !isChange(n) {
					link(d, e)
				}
			}
		}
	}
}

// chooseCases keeps some values from each class that the constants tell apart.
// One is enough, unless the signal can be seen to change within a class, or to differ from another.
func (d *domain) chooseCases(perClass int) {
	if d.bitwise {
		return
	}
	if d.typ == formula.Bool {
		d.cases = []traces.Value{traces.BoolValue(false), traces.BoolValue(true)}
		return
	}
	slices.SortFunc(d.constants, operand.Compare)
	d.constants = slices.Compact(d.constants)
	classes := map[string]int{}
	for _, v := range d.candidates(max(perClass, 2)) {
		class := make([]byte, len(d.constants))
		for k, c := range d.constants {
			if class[k] = byte(operand.Compare(v, c)); !d.ordered {
				class[k] &= 1 // equal or not
			}
		}
		taken := classes[string(class)]
		if taken < perClass && !slices.ContainsFunc(d.cases, func(c traces.Value) bool { return operand.Compare(c, v) == 0 }) {
			classes[string(class)], d.cases = taken+1, append(d.cases, v)
		}
	}
}

// candidates has that many values of each class, or all that it has, with those that read best first.
func (d *domain) candidates(perClass int) []traces.Value {
	var values []traces.Value
	switch d.typ {
	case formula.String:
		values = append(slices.Clone(d.constants), traces.StringValue("other"))
		for k := range len(d.constants) + perClass {
			values = append(values, traces.StringValue(fmt.Sprint("other", k+2)))
		}
	case formula.Real:
		for k := range perClass {
			values = append(values, traces.RealValue(float64(k)))
		}
		for k, c := range d.constants {
			x, next := operand.Real(c), operand.Real(d.constants[min(k+1, len(d.constants)-1)])
			values = append(values, traces.RealValue(x))
			for step := 1.0; step <= float64(perClass); step++ {
				values = append(values, traces.RealValue(x-step), traces.RealValue(x+step))
			}
			values = append(values, traces.RealValue(x/2+next/2))
			above, below := x, x
			for range perClass {
				above, below = math.Nextafter(above, math.Inf(1)), math.Nextafter(below, math.Inf(-1))
				values = append(values, traces.RealValue(above), traces.RealValue(below))
			}
		}
	default:
		for _, c := range append([]traces.Value{traces.IntValue(0)}, d.constants...) {
			near := c.Int()
			if c.Type() == traces.Real {
				near = int64(max(-maxExactReal, min(c.Real(), maxExactReal)))
			}
			for step := range int64(perClass) + 1 {
				for _, v := range []int64{near + step, near - step} {
					if v&formula.Mask(d.width) == v {
						values = append(values, operand.Whole(d.typ, v))
					}
				}
			}
		}
	}
	return slices.DeleteFunc(values, func(v traces.Value) bool { return !v.Known() })
}

// Up to maxExactReal, no two integers are the same real number.
const maxExactReal = 1 << 52

const varsPerSignal = 64

// size returns the number of variables.
func (d *domain) size() int {
	if d.bitwise {
		return bits.Len64(uint64(formula.Mask(d.width)))
	}
	return bits.Len(uint(len(d.cases) - 1))
}

// variable returns the variable of a bit, or of a bit of the case's number. High bits come first.
func (d *domain) variable(bit int) bdd.Var {
	first := outputVars
	if d.input {
		first = inputVars
	}
	return first + bdd.Var(varsPerSignal*(d.index+1)-1-bit)
}

// caseNumbered gives spare numbers to the last case, so that any values of the variables mean something.
func (d *domain) caseNumbered(code int) traces.Value { return d.cases[min(code, len(d.cases)-1)] }

func (d *domain) value(c bdd.Cube) traces.Value {
	var code int64
	for bit := range d.size() {
		if c[d.variable(bit)] {
			code |= 1 << bit
		}
	}
	if d.bitwise {
		return traces.IntValue(code)
	}
	return d.caseNumbered(int(code))
}

// where returns the values of the variables for whose case test is true.
func (d *domain) where(t *bdd.Table, test func(traces.Value) bool) bdd.Node {
	var build func(bit, code int) bdd.Node
	build = func(bit, code int) bdd.Node {
		if bit < 0 {
			return truth(test(d.caseNumbered(code)))
		}
		return t.If(t.Var(d.variable(bit)), build(bit-1, code|1<<bit), build(bit-1, code))
	}
	return build(d.size()-1, 0)
}

func truth(b bool) bdd.Node {
	if b {
		return bdd.True
	}
	return bdd.False
}

// scansIn returns after how many scans a time has passed.
func scansIn(length, interval time.Duration) int64 {
	if length%interval > 0 {
		return int64(length/interval) + 1
	}
	return int64(length / interval)
}
