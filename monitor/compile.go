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
	maxLag    int64

	conditions []conditions // by signal
	// shared is to the conditions what emitted is to a requirement.
	shared map[instruction]register
	// signalsOf has the signals that each of their registers depends on.
	signalsOf map[register][]register
	tested    map[register]*condition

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
	atStart   bool // each timer is read as if it started at this scan
	clock     clock
	shift     time.Duration
	lag       int64
	epoch     epoch
}

type reading struct {
	node *formula.Node
	view view
}

func newCompiler(m *machine, signals map[string]register, width int) *compiler {
	c := &compiler{
		machine: m, signals: signals, constants: map[constant]register{},
		conditions: make([]conditions, width), shared: map[instruction]register{}, signalsOf: map[register][]register{},
		tested:  map[register]*condition{},
		emitted: map[instruction]register{}, lowered: map[reading]register{}, hasTimer: map[*formula.Node]bool{}, timed: map[register]bool{},
	}
	c.allocate(width)
	c.makeRoomForTexts()
	for signal := range width {
		m.cells[signal], c.signalsOf[register(signal)] = unknown(), []register{register(signal)}
	}
	return c
}

func (c *compiler) compile(r *edtl.Requirement, interval, tolerance time.Duration) program {
	p := &program{ltl: r.Semantics == edtl.LTL, whenMet: released, tolerance: tolerance, grace: interval}
	if r.AsksForReaction() {
		p.whenMet = reacted
	}
	if tolerance > 0 {
		p.grace += tolerance + time.Nanosecond
	}
	c.program, c.canFault = p, false
	clear(c.emitted)
	clear(c.lowered)
	clear(c.hasTimer)
	clear(c.timed)

	waiting, reacting, release := view{clock: sinceTrigger}, view{clock: sinceFinal}, view{inRelease: true}
	p.trigger = c.read(r.Trigger, view{inTrigger: true}, 0)
	p.released = c.either(c.read(r.Release, release, 0), c.read(r.Release, release, tolerance))
	if answer := formula.TimelyAnswer(r.Release.Node); answer != nil {
		p.released = c.either(p.released, c.read(edtl.Attribute{Node: answer}, release, -tolerance))
	}
	p.final = c.read(r.Final, waiting, 0)
	p.mayWait, p.mayGoOn = c.invariant(r, waiting), c.invariant(r, reacting)
	met, metAhead := c.met(r, reacting)
	finalAhead := c.read(r.Final, waiting, tolerance)
	p.met, p.metEarly = met, c.both(finalAhead, metAhead)
	p.delayPassed = c.read(r.Delay, reacting, 0)
	p.premises = [2]register{sinceTrigger: c.premise(r, waiting), sinceFinal: c.premise(r, reacting)}
	if p.looksBack = tolerance > 0 && r.AsksForReaction() && r.Trigger.Find(formula.OnDelay) != nil; p.looksBack {
		p.metNow, _ = c.met(r, view{atStart: true})
		p.metBefore = c.allocate(1)
		c.timed[p.metBefore] = true
		p.metEarly = c.either(p.metEarly, c.both(c.either(p.final, finalAhead), p.metBefore))
	}

	if !c.canFault {
		p.faults = nil
	}
	p.signals, p.faults = union(p.signals, nil), union(slices.DeleteFunc(p.faults, c.isConstant), nil)
	p.observed = c.observed(p)
	p.isPlain = !p.looksBack && !slices.ContainsFunc(p.timers, func(t timer) bool { return t.lag > 0 })
	p.fitsTable = p.isPlain && len(p.signals) <= maxSignals && !slices.ContainsFunc(r.Formulas(), needsNumbers) &&
		r.Trigger.Find(formula.Passed, formula.PassedScans) == nil
	return *p
}

func (c *compiler) observed(p *program) []register {
	read := []register{p.trigger, p.released, p.metEarly, p.final, p.mayWait, p.met, p.mayGoOn, p.delayPassed, p.premises[0], p.premises[1]}
	if p.looksBack {
		read = append(read, p.metNow)
	}
	for _, in := range p.judge {
		read = append(read, in.a, in.b)
	}
	for _, t := range p.timers {
		read = append(read, t.length)
	}
	return union(slices.DeleteFunc(read, func(r register) bool { return c.timed[r] || c.isConstant(r) }), nil)
}

// read lowers an attribute with its timers shifted.
func (c *compiler) read(a edtl.Attribute, v view, shift time.Duration) register {
	v.shift = shift
	root := c.lower(a.Node, v)
	if !v.atStart {
		c.program.faults = append(c.program.faults, root)
	}
	if c.canFault && (c.timed[root] || v.atStart) {
		// A fault that an open value hid when the scan was sighted may show once the timers are known.
		return c.apply(opExcuse, root, root)
	}
	return root
}

func (c *compiler) invariant(r *edtl.Requirement, v view) register {
	tolerance := c.program.tolerance
	return c.either(c.read(r.Invariant, v, 0), c.either(c.read(r.Invariant, v, tolerance), c.read(r.Invariant, v, -tolerance)))
}

// met returns whether a reacting obligation is met, and whether it is so with its timers further on.
func (c *compiler) met(r *edtl.Requirement, v view) (met, ahead register) {
	with := func(invariant register, shift time.Duration) register {
		switch {
		case !r.AsksForReaction():
			return invariant
		case c.program.ltl:
			return c.both(invariant, c.reaction(r, v, shift))
		}
		return c.reaction(r, v, shift)
	}
	ahead = with(c.read(r.Invariant, v, c.program.tolerance), c.program.tolerance)
	return c.either(with(c.invariant(r, v), 0), ahead), ahead
}

// reaction is open where it lapses. That ends an obligation, but does not count as a reaction.
func (c *compiler) reaction(r *edtl.Requirement, v view, shift time.Duration) register {
	reaction := c.read(r.Reaction, v, shift)
	response := formula.LapsingReaction(r.Reaction.Node)
	if response == nil {
		return reaction
	}
	perhaps := c.allocate(1)
	c.machine.cells[perhaps].doubt = open
	return c.both(reaction, c.either(c.read(edtl.Attribute{Node: response}, v, shift), perhaps))
}

// premise returns whether checking the invariant tests anything. Reaching the final does so even without an invariant.
func (c *compiler) premise(r *edtl.Requirement, v view) register {
	if r.Invariant.Op == formula.Implies {
		return c.lower(r.Invariant.Args[0], v)
	}
	return c.integer(truth(v.clock == sinceFinal || !r.Invariant.Is(true)))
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
	switch op {
	case opPrevious, opPreviousText:
		return 2
	case opOnDelay:
		return 3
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
	return c.apply(opOr, a, b)
}

func (c *compiler) both(a, b register) register {
	if a == b {
		return a
	}
	return c.apply(opAnd, a, b)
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
