package ccsl

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/text/names"
)

type parser struct {
	lexer
	file   *File
	faults []source.Fault

	clocks     map[string]int  // by names.Key
	mentions   []token         // the first of each clock
	signals    map[string]bool // those that are declared, by names.Key
	constants  map[string]bool // by names.Key
	declared   []string        // in VAR blocks
	formulas   map[int][]token // of the Formula lines
	convention token           // the word that chose one, if any

	// About the line being read.
	tokens []token // what is left of it, with its end
	line   Line
	holes  []Hole
	failed bool
}

// Parse reads a file whose lines end in \n, and returns all the faults in it. A hole is not a fault.
func Parse(name, text string) (*File, []source.Fault) {
	p := &parser{
		lexer: lexer{text: text, at: token{pos: formula.Position{File: name, Line: 1, Column: 1}}},
		file:  &File{text: text}, clocks: map[string]int{}, signals: map[string]bool{}, constants: map[string]bool{},
		formulas: map[int][]token{},
	}
	for tokens := p.nextLine(); len(tokens) > 0 && len(p.faults) < maxFaults; tokens = p.nextLine() {
		switch first := tokens[0]; {
		case first.is("VAR", "VAR_INPUT", "VAR_OUTPUT"):
			p.readVariables(tokens)
		case first.is("INTERVAL") && len(tokens) > 1 && tokens[1].is(":="):
			p.file.declarations = append(p.file.declarations, p.piece(tokens))
		case len(tokens) > maxLineTokens:
			p.fault(first, "the line has more than %d words and symbols; split it", maxLineTokens)
		case len(p.file.Lines) == maxLines:
			p.fault(first, "the file has more than %d constraints; split it", maxLines)
			return p.file, p.faults
		default:
			p.readLine(tokens)
		}
	}
	p.resolve()
	return p.file, p.faults
}

func (p *parser) fault(at token, format string, args ...any) {
	p.faults = append(p.faults, source.Fault{Pos: at.pos, Message: fmt.Sprintf(format, args...)})
}

// fail notes the first fault of a line. Later ones would only follow from it.
func (p *parser) fail(at token, format string, args ...any) {
	if !p.failed {
		p.fault(at, format, args...)
	}
	p.failed = true
}

func (p *parser) piece(tokens []token) source.Piece {
	return source.Piece{Text: p.text[tokens[0].offset:tokens[len(tokens)-1].end()], Pos: tokens[0].pos, Copied: true}
}

// readVariables notes the names in a block, and leaves the rest to package edtl.
func (p *parser) readVariables(tokens []token) {
	for more := tokens; !more[len(more)-1].is("END_VAR", ";") || !slices.ContainsFunc(more, func(t token) bool { return t.is("END_VAR") }); {
		if more = p.nextLine(); len(more) == 0 {
			p.fault(tokens[0], "this block never ends; close it with END_VAR at the end of a line")
			return
		}
		tokens = append(tokens, more...)
	}
	p.file.declarations = append(p.file.declarations, p.piece(tokens))
	for i := 1; i+1 < len(tokens); i++ {
		switch t := tokens[i]; {
		case !t.isName() || !tokens[i+1].is(",", ":", "AT") || tokens[i-1].is("%"):
		case tokens[1].is("CONSTANT"):
			p.constants[names.Key(t.name())] = true
		default:
			p.signals[names.Key(t.name())], p.declared = true, append(p.declared, t.name())
		}
	}
}

func (p *parser) start(tokens []token) {
	last := tokens[len(tokens)-1]
	last.pos.Column += len([]rune(last.text))
	p.tokens, p.failed = append(slices.Clip(tokens), token{pos: last.pos}), false
}

func (p *parser) peek(ahead int) token { return p.tokens[min(ahead, len(p.tokens)-1)] }

func (p *parser) next() token {
	t := p.tokens[0]
	if len(p.tokens) > 1 {
		p.tokens = p.tokens[1:]
	}
	return t
}

func (p *parser) accept(texts ...string) bool {
	found := p.peek(0).is(texts...)
	if found {
		p.next()
	}
	return found
}

func (p *parser) readLine(tokens []token) {
	first, last := tokens[0], tokens[len(tokens)-1]
	p.line = Line{ID: "L" + strconv.Itoa(first.pos.Line), Pos: first.pos, Target: None, start: first.offset, end: last.end()}
	if last.is(";") && len(tokens) > 1 {
		tokens = tokens[:len(tokens)-1]
	}
	if colon := slices.IndexFunc(tokens, func(t token) bool { return t.is(":") }); colon > 0 && colon+1 < len(tokens) {
		if p.line.ID, p.line.named = p.piece(tokens[:colon]).Text, true; colon == 1 {
			p.line.ID = first.name()
		}
		tokens = tokens[colon+1:]
	}
	p.line.Text, p.holes = p.piece(tokens).Text, nil
	p.start(tokens)

	switch {
	case p.peek(0).is("clock") && p.peek(1).isName():
		p.next()
		if !p.peek(1).is("=", ":=") {
			p.readSignals()
			return
		}
		p.line.Op, p.line.Target = Formula, p.clock(p.next())
		if p.next(); len(p.tokens) == 1 {
			p.fail(p.peek(0), `expected a formula, as in "clock part = RE sensor"`)
			return
		}
		body := p.tokens[:len(p.tokens)-1]
		p.line.formula, p.formulas[len(p.file.Lines)] = p.piece(body), body
		p.tokens = p.tokens[len(body):]
	case p.peek(0).is("convention") && p.peek(1).isName() && len(tokens) == 2:
		p.readConvention()
		return
	case p.atSafetyFormula():
		p.readSafetyFormula()
	case p.peek(1).is("=", ":=", "≜") && len(tokens) > 3:
		p.readDefinition()
	default:
		p.readRelation()
	}
	if t := p.peek(0); t.text != "" {
		p.fail(t, "expected the end of the line, found %s; write one operator or one G(…) a line, and give each part a name", t)
	}
	if !p.failed {
		p.file.Lines, p.file.Holes = append(p.file.Lines, p.line), append(p.file.Holes, p.holes...)
	}
}

// readSignals reads "clock a, b", which says that a trace has them.
func (p *parser) readSignals() {
	for more := true; more; more = p.accept(",") {
		t := p.next()
		p.clock(t)
		p.signals[names.Key(t.name())] = true
	}
	if t := p.peek(0); t.text != "" {
		p.fail(t, `expected "=" or a comma, found %s; write "clock part = RE sensor", or "clock a, b" for signals`, t)
	}
}

func (p *parser) readRelation() {
	p.operand()
	switch t := p.next(); {
	case t.is("??"):
		p.hole(t, None)
	case t.is("==", "=", "≡"):
		p.line.Op = Coincides
	case t.is("<", "≺"):
		p.line.Op = Precedes
	case t.is("<=", "≤", "≼", "⪯"):
		p.line.Op = Causes
	case t.is("sub", "⊆"):
		p.line.Op = Subclock
	case t.is("#"):
		p.line.Op = Excludes
	case t.is(">", "≥"):
		p.fail(t, `there is no %s; put the earlier clock first, as in "entered < left"`, t)
	default:
		p.fail(t, "expected <, <=, sub, #, == or =, found %s; %s", t, names.Hint(t.text, []string{"sub"}, `write a constraint such as "a < b", "c = a + b" or "G(a -> X b)"`))
	}
	p.operand()
}

func (p *parser) readDefinition() {
	if t := p.next(); t.is("??") {
		p.fail(t, `the clock before "=" cannot be a hole; give it a name such as e, and add the line "e == ??"`)
	} else {
		p.line.Target = p.clock(t)
	}
	p.next()
	p.operand()
	switch t := p.next(); {
	case t.is("??"):
		if p.hole(t, None); p.peek(0).isNumber() && !p.peek(1).is("on") {
			p.line.Number = p.number(0, maxNumber)
			return
		} else if p.peek(0).isNumber() {
			p.line.Number = p.number(1, maxStages)
			p.next()
		}
	case t.is("+"):
		p.line.Op = Union
	case t.is("*"):
		p.line.Op = Intersection
	case t.is("earliest"):
		p.line.Op = Infimum
	case t.is("latest"):
		p.line.Op = Supremum
	case t.is("inf", "∧"):
		p.line.Op, p.line.byConvention = Infimum, t
	case t.is("sup", "∨"):
		p.line.Op, p.line.byConvention = Supremum, t
	case t.is("every", "∝"):
		p.line.Op, p.line.Number = Periodic, p.number(1, maxNumber)
		return
	case t.is("$") && p.peek(1).is("on"):
		p.line.Op, p.line.Number = DelayOn, p.number(1, maxStages)
		p.next()
	case t.is("$"):
		p.line.Op, p.line.Number = Delay, p.number(0, maxNumber)
		return
	default:
		p.fail(t, "expected +, *, earliest, latest, inf, sup, $ or every, found %s; %s", t, names.Hint(t.text, []string{"earliest", "latest", "inf", "sup", "every"}, `start the line with "clock" to make a clock from a formula`))
	}
	p.operand()
}

func (p *parser) number(least, most int) int {
	t := p.next()
	n, err := strconv.Atoi(t.text)
	if t.is("??") {
		p.fail(t, "a hole stands for an operator or a clock; write the number of ticks here")
	} else if err != nil || n < least || n > most {
		p.fail(t, "expected a number of ticks, found %s; write a whole number from %d to %d", t, least, most)
	}
	return n
}

func (p *parser) hole(t token, arg int) {
	p.holes = append(p.holes, Hole{Pos: t.pos, Offset: t.offset, Line: len(p.file.Lines), Arg: arg})
}

func (p *parser) operand() {
	clock := None
	if t := p.next(); t.is("??") {
		p.hole(t, len(p.line.Args))
	} else {
		clock = p.clock(t)
	}
	p.line.Args = append(p.line.Args, clock)
}

func (p *parser) clock(t token) int {
	if !t.isName() {
		p.fail(t, "expected a clock, found %s; write its name, in double quotes if it is a keyword or has other signs", t)
	}
	if p.failed {
		return None
	}
	index, known := p.clocks[names.Key(t.name())]
	if !known {
		index = len(p.file.Clocks)
		p.clocks[names.Key(t.name())], p.mentions = index, append(p.mentions, t)
		p.file.Clocks = append(p.file.Clocks, Clock{Name: t.name(), Definition: None})
	}
	return index
}
