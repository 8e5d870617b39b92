package monitor

import (
	"slices"

	"github.com/plcmon/plcmon/internal/lang/formula"
)

// A condition is a test of signals that are not Boolean, such as level * 0.1 > 80 or status.3, which has no history.
// It is worked out once for all requirements, and to them it is one more Boolean signal.
// So noise on a value wakes nothing until it crosses a limit.
type condition struct {
	register
	was      cell // as the watchers know it
	signals  []register
	watchers []watcher
}

// conditions are those that mention one signal. They share what they have in common.
type conditions struct {
	program []instruction
	results []*condition
}

func isCondition(n *formula.Node) bool {
	isTest := n.Op == formula.Bit || formula.Equal <= n.Op && n.Op <= formula.GreaterEqual
	return isTest && !slices.ContainsFunc(n.Args, isMoreThanArithmetic)
}

func isMoreThanArithmetic(n *formula.Node) bool {
	return n.Type == formula.Bool || n.Op > formula.ShiftRight || slices.ContainsFunc(n.Args, isMoreThanArithmetic)
}

// lowerCondition returns the register of a condition, and adds no instruction to the program in hand.
func (c *compiler) lowerCondition(n *formula.Node) register {
	outer, emitted := c.program, c.emitted
	c.program, c.emitted = &program{}, c.shared
	result := c.lowerPure(n).register
	added := c.program.sense
	c.program, c.emitted = outer, emitted

	for _, in := range added {
		c.signalsOf[in.dst] = union(c.signalsOf[in.a], c.signalsOf[in.b])
		for _, signal := range c.signalsOf[in.dst] {
			c.conditions[signal].program = append(c.conditions[signal].program, in)
		}
	}
	c.machine.run(added)
	if c.tested[result] == nil {
		c.tested[result] = &condition{register: result, signals: c.signalsOf[result]}
		for _, signal := range c.signalsOf[result] {
			c.conditions[signal].results = append(c.conditions[signal].results, c.tested[result])
		}
	}
	c.tested[result].was = c.machine.valueOf(c.tested[result])
	c.canFault = c.canFault || slices.ContainsFunc(n.Args, func(arg *formula.Node) bool { return len(arg.Args) > 0 })
	return result
}

func (c *compiler) lowerPure(n *formula.Node) operand {
	switch len(n.Args) {
	case 0:
		return operand{c.leaf(n), n.Type}
	case 1:
		return operand{c.lowerUnary(n, c.lowerPure(n.Args[0])), n.Type}
	}
	return operand{c.lowerBinary(n, c.lowerPure(n.Args[0]), c.lowerPure(n.Args[1])), n.Type}
}

// test works out the conditions on a signal, and announces those that have changed.
func (m *Monitor) test(on *conditions) {
	m.run(on.program)
	for _, c := range on.results {
		if now := m.cells[c.register]; now != c.was || now.doubt != certain {
			if now = m.valueOf(c); now != c.was {
				c.was = now
				m.announce(c.watchers, now)
			}
		}
	}
}

// valueOf returns a condition that has just been worked out. If that has failed, it first notes why in the cell:
// an unknown signal blinds each requirement that mentions it, but a fault does so only where nothing guards it.
func (m *machine) valueOf(c *condition) cell {
	result := &m.cells[c.register]
	if result.doubt != certain {
		result.word = truth(!m.hasAny(c.signals, unknown()))
	}
	return *result
}
