package clocks

import "github.com/plcmon/plcmon/internal/lang/ccsl"

// A wire is the index of the gate that drives it. Gates read only earlier wires.
type wire int

type gateKind uint8

const (
	inputGate gateKind = iota
	trueGate
	notGate
	andGate
	atLeastGate // cell a held at least b before this step
)

type gate struct {
	kind gateKind
	a, b wire
}

// A cell remembers a number from step to step. It starts at 0.
type cell struct {
	up, down wire
	latch    bool  // it takes the value of up
	most     int32 // if above 0, where it stops
	period   int32 // if above 0, where it starts again
}

// A circuit is some constraints as logic over the ticks of one step, and the cells that hold all they need of the past.
type circuit struct {
	file  *ccsl.File
	gates []gate
	cells []cell
	// inputs are the clocks that a schedule chooses.
	inputs   []int
	clocks   map[int]wire
	before   map[wire]wire
	memories map[*ccsl.Memory]wire
	// met is true if the step meets the constraints.
	met wire
	// ticked is true if some clock of the file ticks. Only requireTick sets it.
	ticked wire
}

const always wire = 0

func newCircuit(f *ccsl.File, constraints []int) *circuit {
	c := &circuit{file: f, gates: []gate{{kind: trueGate}}, clocks: map[int]wire{}, before: map[wire]wire{}, memories: map[*ccsl.Memory]wire{}}
	for _, line := range constraints {
		c.met = c.and(c.met, c.rule(f.Lines[line]))
	}
	return c
}

// requireTick rules out more than so many rests in a row. Clocks made by operators tick only with others.
func (c *circuit) requireTick(rests int) {
	c.ticked = c.not(always)
	for i := range c.file.Clocks {
		if isPrimary(c.file, i) {
			c.ticked = c.or(c.ticked, c.clock(i))
		}
	}
	rest := c.not(c.ticked)
	tooMany := rest
	for age := range rests {
		tooMany = c.and(tooMany, c.ago(rest, age+1))
	}
	c.met = c.and(c.met, c.not(tooMany))
}

func isPrimary(f *ccsl.File, clock int) bool {
	c := f.Clocks[clock]
	if c.Definition == ccsl.None {
		return !c.Beneath
	}
	line := f.Lines[c.Definition]
	return line.Op == ccsl.Formula && (line.Body == nil || line.Body.Kind != ccsl.True)
}

func (c *circuit) add(kind gateKind, a, b wire) wire {
	c.gates = append(c.gates, gate{kind, a, b})
	return wire(len(c.gates) - 1)
}

func (c *circuit) not(a wire) wire    { return c.add(notGate, a, a) }
func (c *circuit) and(a, b wire) wire { return c.add(andGate, a, b) }
func (c *circuit) or(a, b wire) wire  { return c.not(c.and(c.not(a), c.not(b))) }
func (c *circuit) same(a, b wire) wire {
	return c.or(c.and(a, b), c.not(c.or(a, b)))
}

func (c *circuit) atLeast(cell, n int) wire { return c.add(atLeastGate, wire(cell), wire(n)) }

func (c *circuit) remember(cell cell) int {
	c.cells = append(c.cells, cell)
	return len(c.cells) - 1
}

// latch returns a wire that starts false, and then has the value that next gave a step ago.
func (c *circuit) latch(next func(held wire) wire) wire {
	index := c.remember(cell{latch: true})
	held := c.atLeast(index, 1)
	up := next(held)
	c.cells[index].up = up
	return held
}

func (c *circuit) ago(w wire, steps int) wire {
	for range steps {
		if _, known := c.before[w]; !known {
			c.before[w] = c.latch(func(wire) wire { return w })
		}
		w = c.before[w]
	}
	return w
}

func (c *circuit) clock(index int) wire {
	w, known := c.clocks[index]
	if known {
		return w
	}
	switch definition := c.file.Clocks[index].Definition; {
	case definition == ccsl.None, c.file.Lines[definition].Op == ccsl.Formula && c.file.Lines[definition].Body == nil:
		w, c.inputs = c.add(inputGate, 0, 0), append(c.inputs, index)
	default:
		w = c.ticks(c.file.Lines[definition])
	}
	c.clocks[index] = w
	return w
}

func (c *circuit) expr(e *ccsl.Expr) wire {
	w := always
	switch e.Kind {
	case ccsl.And:
		return c.and(c.expr(e.Left), c.expr(e.Right))
	case ccsl.Or:
		return c.or(c.expr(e.Left), c.expr(e.Right))
	case ccsl.Tick:
		w = c.clock(e.Clock)
	case ccsl.Remembered:
		w = c.memory(e.Memory)
	}
	if w = c.ago(w, e.Lag); e.Negated {
		return c.not(w)
	}
	return w
}

func (c *circuit) memory(m *ccsl.Memory) wire {
	if _, known := c.memories[m]; !known {
		set, keep := c.expr(m.Set), c.expr(m.Keep)
		c.latch(func(held wire) wire {
			c.memories[m] = c.or(set, c.and(keep, held))
			return c.memories[m]
		})
	}
	return c.memories[m]
}

// rule may take it that the constraint has held at every earlier step.
func (c *circuit) rule(line ccsl.Line) wire {
	if line.Op == ccsl.Always {
		return c.expr(line.Body.Past())
	}
	if line.Target != ccsl.None {
		return c.same(c.clock(line.Target), c.ticks(line))
	}
	a, b := c.clock(line.Args[0]), c.clock(line.Args[1])
	switch line.Op {
	case ccsl.Coincides:
		return c.same(a, b)
	case ccsl.Subclock:
		return c.or(c.not(a), b)
	case ccsl.Excludes:
		return c.not(c.and(a, b))
	}
	inOrder := c.or(c.not(b), c.atLeast(c.remember(cell{up: a, down: b}), 1))
	if line.Op == ccsl.Causes {
		return c.or(inOrder, a)
	}
	return inOrder
}

func (c *circuit) ticks(line ccsl.Line) wire {
	if line.Op == ccsl.Formula {
		return c.expr(line.Body)
	}
	a, b, n := c.clock(line.Args[0]), c.clock(line.Args[len(line.Args)-1]), line.Number
	switch line.Op {
	case ccsl.Union:
		return c.or(a, b)
	case ccsl.Intersection:
		return c.and(a, b)
	case ccsl.Delay:
		return c.and(a, c.atLeast(c.remember(cell{up: a, down: c.not(always), most: int32(max(n, 1))}), n))
	case ccsl.Periodic:
		return c.and(a, c.atLeast(c.remember(cell{up: a, down: c.not(always), period: int32(n)}), n-1))
	case ccsl.DelayOn:
		for range n {
			a = c.and(b, c.latch(func(held wire) wire { return c.or(a, c.and(held, c.not(b))) }))
		}
		return a
	}
	lead := c.remember(cell{up: a, down: b})
	aLeads, bLeads := c.atLeast(lead, 1), c.not(c.atLeast(lead, 0))
	if line.Op == ccsl.Infimum {
		return c.or(c.and(a, c.not(bLeads)), c.and(b, c.not(aLeads)))
	}
	return c.or(c.and(a, b), c.or(c.and(a, bLeads), c.and(b, aLeads)))
}

// A level is false, undecided or true, in that order, so that AND is the minimum.
type level uint8

const (
	low level = iota
	undecided
	high
)

// settle works out every wire from the inputs that are set in levels.
func (c *circuit) settle(state []int32, levels []level) {
	for i, g := range c.gates {
		switch g.kind {
		case trueGate:
			levels[i] = high
		case notGate:
			levels[i] = high - levels[g.a]
		case andGate:
			levels[i] = min(levels[g.a], levels[g.b])
		case atLeastGate:
			if levels[i] = low; state[g.a] >= int32(g.b) {
				levels[i] = high
			}
		}
	}
}

// after returns the state that follows a step whose wires are all decided.
func (c *circuit) after(state []int32, levels []level) []int32 {
	next := make([]int32, len(state))
	for i, cell := range c.cells {
		n := int32(levels[cell.up] / high)
		if !cell.latch {
			n += state[i] - int32(levels[cell.down]/high)
		}
		if cell.most > 0 {
			n = min(n, cell.most)
		}
		if cell.period > 0 {
			n %= cell.period
		}
		next[i] = n
	}
	return next
}
