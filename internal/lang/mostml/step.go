package mostml

import "slices"

// Values holds a value for each of a model's Variables.
type Values []int64

// Initial returns the values before the first step.
func (m *Model) Initial() Values {
	values := make(Values, len(m.Variables))
	for i, v := range m.Variables {
		values[i] = v.Initial
	}
	return values
}

// Inputs returns the signals that a step can have.
func (m *Model) Inputs() []int64 {
	var inputs []int64
	if m.Signal == nil || m.Quiet == Steps {
		inputs = append(inputs, NoSignal)
	}
	for signal := int64(NoSignal + 1); m.Signal != nil && signal <= m.Signal.Max; signal++ {
		inputs = append(inputs, signal)
	}
	return inputs
}

// Step takes one step, as plainly as the manual reads. It also returns the rules that won.
// A value may come out beyond its range. A rule that divides by zero gives 0.
func (m *Model) Step(values Values, signal int64) (next Values, applied []*Rule) {
	next = slices.Clone(values)
	for i, v := range m.Variables {
		for _, rule := range v.Rules {
			if rule.Guard.Holds(values, signal) {
				next[i], _ = rule.Value.Evaluate(values)
				applied = append(applied, rule)
				break
			}
		}
	}
	return next, applied
}

// Apply returns the value that the rule gives, and whether there is one and it is in range.
func (r *Rule) Apply(values Values) (value int64, valid bool) {
	value, ok := r.Value.Evaluate(values)
	return value, ok && r.Target.Min <= value && value <= r.Target.Max
}

// Evaluate is not ok after a division by zero. Values have 32 bits, so nothing overflows.
func (e *Expression) Evaluate(values Values) (value int64, ok bool) {
	a, b := e.Left.in(values), e.Right.in(values)
	switch {
	case e.Operator == 0:
		return a, true
	case e.Operator == '+':
		return a + b, true
	case e.Operator == '-':
		return a - b, true
	case e.Operator == '*':
		return a * b, true
	case b == 0:
		return 0, false
	case e.Operator == '/':
		return a / b, true
	default:
		return a % b, true
	}
}

func (e *Expression) divides() bool { return e.Operator == '/' || e.Operator == '%' }

func (o Operand) in(values Values) int64 {
	if o.Variable == nil {
		return o.Constant
	}
	return values[o.Variable.Index]
}
