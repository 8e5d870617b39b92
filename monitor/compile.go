package monitor

import (
	"slices"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/formula"
)

// A compiler lays out the machine's cells, and turns requirements into programs over them.
type compiler struct {
	machine   *machine
	signals   map[string]register // by name as the requirements spell it
	constants map[constant]register
	tolerance time.Duration
	maxLag    int64

	conditions  [][]condition // by signal
	conditionOf map[conditionKey]register

	// The rest is about the requirement in hand.
	program  *program
	emitted  map[instruction]register
	lowered  map[reading]register
	hasTimer map[*formula.Node]bool
	timed    map[register]bool
	canFault bool
}

type constant struct {
	word int64
	text string
}

// A view says how a formula's timers and history are read.
type view struct {
	inTrigger bool
	inRelease bool
	clock     clock
	shift     time.Duration
	lag       int64
	epoch     epoch
}

type reading struct {
	node *formula.Node
	view view
}

func newCompiler(m *machine, signals map[string]register, width int, tolerance time.Duration) *compiler {
	c := &compiler{
		machine: m, signals: signals, tolerance: tolerance, constants: map[constant]register{},
		conditions: make([][]condition, width), conditionOf: map[conditionKey]register{},
		emitted: map[instruction]register{}, lowered: map[reading]register{}, hasTimer: map[*formula.Node]bool{}, timed: map[register]bool{},
	}
	c.allocate(width)
	c.makeRoomForTexts()
	for signal := range width {
		m.cells[signal].doubt = faulty
	}
	return c
}

func (c *compiler) compile(r *edtl.Requirement) program {
	p := &program{ltl: r.Semantics == edtl.LTL, whenMet: released}
	if r.AsksForReaction() {
		p.whenMet = reacted
	}
	c.program, c.canFault = p, false
	clear(c.emitted)
	clear(c.lowered)
	clear(c.hasTimer)
	clear(c.timed)

	ahead, behind := c.tolerance, -c.tolerance
	read := func(a edtl.Attribute, v view, shift time.Duration) register {
		v.shift = shift
		root := c.lower(a.Node, v)
		p.faults = append(p.faults, root)
		return root
	}
	waiting, reacting, release := view{clock: sinceTrigger}, view{clock: sinceFinal}, view{inRelease: true}
	invariant := func(v view) register {
		return c.either(read(r.Invariant, v, 0), c.either(read(r.Invariant, v, ahead), read(r.Invariant, v, behind)))
	}
	fulfilled := func(invariant register, shift time.Duration) register {
		switch {
		case !r.AsksForReaction():
			return invariant
		case p.ltl:
			return c.both(invariant, read(r.Reaction, reacting, shift))
		}
		return read(r.Reaction, reacting, shift)
	}

	p.trigger = read(r.Trigger, view{inTrigger: true}, 0)
	p.released = c.either(read(r.Release, release, 0), read(r.Release, release, ahead))
	p.final = read(r.Final, waiting, 0)
	p.mayWait, p.mayGoOn = invariant(waiting), invariant(reacting)
	fulfilledEarly := fulfilled(read(r.Invariant, reacting, ahead), ahead)
	p.metEarly = c.both(read(r.Final, waiting, ahead), fulfilledEarly)
	p.met = c.either(fulfilled(p.mayGoOn, 0), fulfilledEarly)
	p.delayPassed = read(r.Delay, reacting, 0)

	if !c.canFault {
		p.faults = nil
	}
	slices.Sort(p.signals)
	p.signals = slices.Compact(p.signals)
	p.fitsTable = len(p.signals) <= maxSignals && !slices.ContainsFunc(r.Formulas(), needsNumbers) &&
		r.Trigger.Find(formula.Passed, formula.PassedScans) == nil && !slices.ContainsFunc(p.timers, func(t timer) bool { return t.lag > 0 })
	return *p
}

// needsNumbers reports whether n has anything but Booleans, conditions and the fixed lengths of timers.
func needsNumbers(n *formula.Node) bool {
	return !isCondition(n) && (n.Type != formula.Bool && n.Op != formula.Literal || slices.ContainsFunc(n.Args, needsNumbers))
}

// allocate returns the first of n new cells.
func (c *compiler) allocate(n int) register {
	m := c.machine
	first := register(len(m.cells))
	m.cells = append(m.cells, make([]cell, n)...)
	return first
}

// makeRoomForTexts gives each cell so far a text beside it. Most requirements need none.
func (c *compiler) makeRoomForTexts() {
	m := c.machine
	m.texts = append(m.texts, make([]string, len(m.cells)-len(m.texts))...)
}

func (c *compiler) constant(k constant) register {
	r, known := c.constants[k]
	if !known {
		r = c.allocate(1)
		c.machine.cells[r].word = k.word
		if k.text != "" {
			c.makeRoomForTexts()
			c.machine.texts[r] = k.text
		}
		c.constants[k] = r
	}
	return r
}

func (c *compiler) isConstant(r register) bool {
	known, found := c.constants[constant{word: c.machine.cells[r].word}]
	return found && known == r
}

func (c *compiler) integer(n int64) register { return c.constant(constant{word: n}) }

// emit adds an instruction, unless the requirement has it already.
func (c *compiler) emit(in instruction) register {
	if dst, known := c.emitted[in]; known {
		return dst
	}
	key, p := in, c.program
	in.dst = c.allocate(in.op.cells())
	c.emitted[key] = in.dst
	if in.op == opEqualText || in.op == opPreviousText {
		c.makeRoomForTexts()
	}
	c.canFault = c.canFault || in.op.canFault()
	if c.timed[in.a] || c.timed[in.b] {
		c.timed[in.dst] = true
		p.judge = append(p.judge, in)
	} else {
		p.sense = append(p.sense, in)
	}
	if in.op == opOnDelay || in.op == opCount {
		p.faults = append(p.faults, in.a, in.b)
	}
	if in.op.cells() > 1 {
		p.remembering = append(p.remembering, in)
	}
	if in.op == opCount {
		p.counts = append(p.counts, in.dst)
	}
	return in.dst
}

func (op opcode) cells() int {
	if op == opPrevious || op == opPreviousText || op == opOnDelay {
		return 2
	}
	return 1
}

func (op opcode) canFault() bool {
	return opAdd <= op && op <= opShiftRight || opAddReal <= op
}

func (c *compiler) apply(op opcode, a, b register) register {
	return c.emit(instruction{op: op, a: a, b: b})
}

func (c *compiler) not(a register) register { return c.apply(opBitXor, a, c.integer(1)) }

func (c *compiler) either(a, b register) register {
	if a == b {
		return a
	}
	return c.apply(opBitOr, a, b)
}

func (c *compiler) both(a, b register) register {
	if a == b {
		return a
	}
	return c.apply(opBitAnd, a, b)
}

// addTimer returns the cell that holds t for the obligation being judged.
func (c *compiler) addTimer(t timer, inRelease bool) register {
	p := c.program
	at := slices.IndexFunc(p.timers, func(other timer) bool {
		other.dst = t.dst
		return other == t
	})
	if at >= 0 {
		t = p.timers[at]
	} else {
		t.dst = c.allocate(1)
		c.timed[t.dst] = true
		c.maxLag = max(c.maxLag, t.lag)
		p.timers = append(p.timers, t)
	}
	for phase := range phases {
		matters := inRelease || (t.clock == sinceTrigger) == (phase == waiting)
		if matters && !slices.Contains(p.timersOf[phase], t) {
			p.timersOf[phase] = append(p.timersOf[phase], t)
		}
	}
	return t.dst
}
