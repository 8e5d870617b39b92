package ccsl

import (
	"slices"

	"github.com/plcmon/plcmon/internal/text/names"
)

// resolve decides which clocks are signals and which are defined, and finds the faults that span lines.
func (p *parser) resolve() {
	f, whole := p.file, len(p.faults) == 0
	written := len(f.Clocks)
	for i := range f.Lines {
		if f.Lines[i].Op == Formula {
			p.readClockFormula(i)
		}
	}
	for i := written; i < len(f.Clocks); i++ {
		f.Clocks[i].Beneath = true
	}
	p.define()
	p.applyConvention()
	p.warnOfGluedOperators()

	ids := map[string]int{}
	for i, line := range f.Lines {
		at := token{pos: line.Pos}
		if earlier, taken := ids[names.Key(line.ID)]; taken {
			p.fault(at, "line %d has the id %s too; give one of them another", earlier, names.Quote(line.ID))
		}
		ids[names.Key(line.ID)] = line.Pos.Line
		if f.Defines(i) && (token{text: f.Clocks[line.Target].Name}).is("COUNT", "PREV", "MIN", "MAX") {
			p.fault(at, "%s is a function, which a defined clock would hide; give the clock another name", names.Quote(f.Clocks[line.Target].Name))
		}
		if f.Defines(i) && f.isCircular(i) {
			name := f.Clocks[line.Target].Name
			p.fault(at, `%s is defined by way of itself; rename it, or add "clock %s" if it is a signal`, names.Quote(name), names.Printable(spell(name)))
		}
	}
	for i, c := range f.Clocks[:written] {
		if p.constants[names.Key(c.Name)] {
			p.fault(p.mentions[i], `%s is a constant; make a clock of it, as in "clock c = %s"`, names.Quote(c.Name), names.Printable(spell(c.Name)))
			whole = false
		}
	}
	if len(p.declared) == 0 || !whole { // a faulty line may have been a definition
		return
	}
	known := slices.Clone(p.declared)
	for _, c := range f.Clocks {
		if c.Definition != None {
			known = append(known, c.Name)
		}
	}
	for i, c := range f.Clocks[:written] {
		if c.Definition == None && !p.signals[names.Key(c.Name)] && len(p.faults) < maxFaults {
			p.fault(p.mentions[i], "unknown clock %s; %s", names.Quote(c.Name), names.Hint(c.Name, known, "declare it as BOOL, or define it"))
		}
	}
}

// define gives each clock that is not a declared signal its first definition. Any further one is a constraint.
func (p *parser) define() {
	f, used := p.file, map[int]bool{}
	for i, line := range f.Lines {
		for _, clock := range line.Args {
			used[clock] = used[clock] || clock != None || line.Target == None // a hole in a relation may take any clock
		}
		if line.Op != Formula {
			continue
		}
		c := &f.Clocks[line.Target]
		if c.Definition != None || p.signals[names.Key(c.Name)] {
			p.fault(token{pos: line.Pos}, "%s is a signal or a clock already; give this clock another name", names.Quote(c.Name))
		}
		c.Definition = i
	}
	// If nothing uses what the file defines, its definitions can only be meant as checks of signals.
	hasOperator := func(line Line) bool { return line.Target != None && line.Op != Formula }
	if len(p.signals) == 0 && !used[None] && !slices.ContainsFunc(f.Lines, func(line Line) bool { return hasOperator(line) && used[line.Target] }) {
		return
	}
	targets := map[int]int{}
	for _, line := range f.Lines {
		targets[line.Target]++
	}
	for i, line := range f.Lines {
		if hasOperator(line) && f.Clocks[line.Target].Definition == None && !p.signals[names.Key(f.Clocks[line.Target].Name)] {
			f.Clocks[line.Target].Definition = i
			f.Lines[i].reported = line.named || !used[line.Target] && targets[line.Target] == 1
		}
	}
}

func (f *File) isCircular(line int) bool {
	cone, sound := f.Cone(line)
	return !sound && slices.ContainsFunc(cone, func(other int) bool { return slices.Contains(f.reads(other), f.Lines[line].Target) })
}

// readClockFormula understands a clock's formula if it is only logic and edges. Package edtl judges it either way.
func (p *parser) readClockFormula(index int) {
	f, tokens := p.file, p.formulas[index]
	faults, clocks := len(p.faults), len(f.Clocks)
	p.start(tokens)
	p.line = f.Lines[index]
	body := p.implication()
	if !p.failed && p.peek(0).text == "" {
		p.line.Body, p.line.history = body, body.reach(+1)
		f.Lines[index] = p.line
		return
	}
	for _, c := range f.Clocks[clocks:] {
		delete(p.clocks, names.Key(c.Name))
	}
	p.faults, p.mentions, f.Clocks = p.faults[:faults], p.mentions[:clocks], f.Clocks[:clocks]
	line := &f.Lines[index]
	for _, t := range tokens {
		if clock, known := p.clocks[names.Key(t.name())]; known {
			line.Args = append(line.Args, clock)
		}
		if t.is("RE", "FE", "HIGH", "LOW", "PREV", "changes", "increases", "decreases", "/", `\`, "~", "_") {
			line.history = 1
		}
		if t.is("??") {
			p.fault(t, `a hole cannot stand in a clock's formula; fill it in, since "plcmon learn" finds only operators and clocks here`)
		} else if t.is("passed", "TAU") {
			p.fault(t, "a clock has no trigger for %s to start from; use TON", t)
		}
	}
}
