package monitor

import (
	"slices"

	"github.com/plcmon/plcmon/internal/lang/formula"
)

// A condition is a test of signals that are not Boolean, such as level > 80 or status.3, which has no history
// and cannot fault. It is worked out once for all requirements, and to them it is one more Boolean signal.
// So noise on a value wakes nothing until it crosses a limit.
type condition struct {
	program []instruction
	result  register
}

type conditionKey struct {
	op       formula.Op
	bit      int64
	operands [2]operand
}

func isCondition(n *formula.Node) bool {
	isTest := n.Op == formula.Bit || formula.Equal <= n.Op && n.Op <= formula.GreaterEqual
	return isTest && n.Args[0].Type != formula.Bool && !slices.ContainsFunc(n.Args, func(arg *formula.Node) bool { return len(arg.Args) > 0 })
}

// lowerCondition returns the register of a condition, and leaves the program in hand as it is.
func (c *compiler) lowerCondition(n *formula.Node) register {
	key := conditionKey{op: n.Op, bit: n.Int}
	for i, arg := range n.Args {
		key.operands[i] = operand{c.leaf(arg), arg.Type}
	}
	result, known := c.conditionOf[key]
	if known {
		return result
	}
	outer, emitted := c.program, c.emitted
	c.program, c.emitted = &program{}, map[instruction]register{}
	if n.Op == formula.Bit {
		result = c.lowerUnary(n, key.operands[0])
	} else {
		result = c.lowerBinary(n, key.operands[0], key.operands[1])
	}
	made := condition{program: c.program.sense, result: result}
	c.program, c.emitted, c.conditionOf[key] = outer, emitted, result

	c.machine.test(made)
	for i, arg := range n.Args {
		if arg.Op == formula.Signal {
			signal := key.operands[i].register
			c.conditions[signal] = append(c.conditions[signal], made)
		}
	}
	return result
}

// test works a condition out, and reports whether it has changed.
func (m *machine) test(c condition) bool {
	result := &m.cells[c.result]
	before := *result
	if m.run(c.program); result.doubt != certain {
		result.word = 0
	}
	return *result != before
}
