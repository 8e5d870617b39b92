package syntax

import (
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/text/names"
)

// Parse reads text as it is: offsets count its bytes. The name stands in the positions.
func Parse(name, text string) *File {
	var whole source.Lowering
	whole.Copy(formula.Position{File: name, Line: 1, Column: 1}, text)
	return ParseLowered(&whole)
}

// ParseLowered reads the pieces as one text, and keeps their faults.
func ParseLowered(lowered *source.Lowering) *File { return read(lowered, parse) }

func parse(f *File) *File {
	p := parser{File: f, Cursor: Cursor{f.Tokens}}
	f.Blocks = p.blocks()
	return f
}

type parser struct {
	*File
	Cursor
	open []string // the words that will close the blocks around this place
}

// Attributes names the six formulas of a requirement.
var Attributes = []string{"TRIGGER", "RELEASE", "FINAL", "DELAY", "INVARIANT", "REACTION"}

var (
	annotationWords = []string{"TOLERANCE", "PRIORITY", "ADVICE", "SOURCE"}
	counterWords    = []string{"INPUT_PORTS_COUNTER", "OUTPUT_PORTS_COUNTER"}
	settingWords    = append([]string{"INTERVAL", "SEMANTICS"}, counterWords...)

	// These end a formula that lacks its semicolon.
	blockWords = []string{"REQ", "VAR", "VAR_INPUT", "VAR_OUTPUT", "VAR_INIT", "ABBR", "MACROS"}
	endWords   = []string{"END_REQ", "END_VAR", "END_ABBR", "END_MACROS"}

	// These count only where a statement starts. Anywhere else they are names.
	formWords    = []string{"INCLUDE", "TAGS", "TYPE", "TEMPLATE", "USE", "FOR", "WHILE"}
	formEndWords = []string{"END_TYPE", "END_TEMPLATE", "END_FOR", "END_WHILE"}
)

// blocks reads up to the end of the text, or of a block around them.
func (p *parser) blocks() (list []Node) {
	for !p.AtEnd() && !p.atAny(p.open) {
		if p.Accept(";") {
			continue
		}
		if n := p.block(); n != nil {
			list = append(list, n)
			continue
		}
		t := p.Next()
		remedy := "remove it, or add the block that it closes"
		if !slices.ContainsFunc(formEndWords, t.Is) {
			remedy = p.hint(t, slices.Concat(blockWords, settingWords, formWords, p.open), "start a comment with //")
		}
		p.unexpected(t, "REQ, VAR, ABBR, MACROS or a setting", remedy)
		p.skip(func() bool { return p.atBlock() || p.atForm() && (len(p.open) > 0 || p.atAny(formWords)) })
	}
	return list
}

// block returns nil if none starts here.
func (p *parser) block() Node {
	start := p.Rest
	switch {
	case p.At("REQ"):
		return p.requirement()
	case p.At("VAR"), p.At("VAR_INPUT"), p.At("VAR_OUTPUT"):
		return p.variables()
	case p.Accept("VAR_INIT"):
		p.skip(p.atBoundary)
		p.close(start[0], "END_VAR")
		return &Variables{Span: p.since(start)}
	case p.At("ABBR"), p.At("MACROS"):
		return p.macro()
	case p.atAny(settingWords):
		return p.assignment()
	case p.At("INCLUDE"):
		path := p.path("'cylinder.edtl'")
		return &Include{p.since(start), path}
	case p.At("TAGS"):
		path := p.path("'tags.csv'")
		return &Tags{p.since(start), path}
	case p.At("TYPE"):
		return p.types()
	case p.At("TEMPLATE"):
		return p.template()
	case p.At("USE"):
		return p.use()
	case p.At("FOR"):
		return p.loop()
	case p.At("WHILE"):
		return p.while()
	}
	return nil
}

func (p *parser) unexpected(t Token, expected, remedy string) {
	if t.Kind != Bad {
		p.fault(t.Pos, "expected %s, found %s; %s", expected, t, remedy)
	}
}

// expect takes a keyword or symbol, or reports that it is missing.
func (p *parser) expect(text, remedy string) bool {
	found := p.Accept(text)
	if !found {
		p.unexpected(p.Peek(), text, remedy)
	}
	return found
}

// hint spares the search when no more faults are kept.
func (p *parser) hint(t Token, known []string, otherwise string) string {
	if len(p.Faults) == maxFaults {
		return otherwise
	}
	return names.Hint(t.Text, known, otherwise)
}

func (p *parser) atAny(words []string) bool {
	t := &p.Rest[0]
	return t.Kind == Word && slices.ContainsFunc(words, func(word string) bool {
		return len(t.Text) >= len(word) && t.Text[0]|0x20 == word[0]|0x20 && strings.EqualFold(t.Text, word)
	})
}

// atBlock reports whether a block starts here. A signal that is called req or var does not start one.
func (p *parser) atBlock() bool { return p.atAny(blockWords) && !p.atSignal() }

// atForm is like atBlock for the formWords and their ends. It is sure only where a statement starts.
func (p *parser) atForm() bool {
	return p.atAny(formWords) && !p.atSignal() || p.atAny(formEndWords) && (!p.atSignal() || p.PeekSecond().Is(";"))
}

// atSignal reports whether what follows the next word makes that a name.
func (p *parser) atSignal() bool {
	after := p.PeekSecond()
	_, isInfix := after.Infix()
	return after.Kind == Symbol || isInfix || after.Is("AT") || after.Is("END_ABBR") || after.Is("END_MACROS")
}

func (p *parser) atBoundary() bool { return p.AtEnd() || p.atBlock() || p.atAny(endWords) }

func (p *parser) atStatementEnd() bool { return p.At(";") || p.atBoundary() }

func (p *parser) close(opening Token, closing string) {
	if p.Accept(closing) {
		return
	}
	p.fault(opening.Pos, "this %s is not closed; add %s before %s on line %d", strings.ToUpper(opening.Text), closing, p.Peek(), p.Peek().Pos.Line)
	if p.atAny(endWords) {
		p.Next()
	}
}

func (p *parser) skipStatement() {
	p.skip(p.atStatementEnd)
	p.Accept(";")
}

func (p *parser) semicolon(after string) {
	if !p.Accept(";") {
		p.unexpected(p.Peek(), "a semicolon", "end the "+after+" before it with ;")
	}
}

func (p *parser) assignment() *Assignment {
	start := p.Rest
	name := p.Next()
	value := p.value(name.Text)
	return &Assignment{p.since(start), name, value}
}

// value reads ":= tokens ;". It returns nil if there is no ":=".
func (p *parser) value(of string) Formula {
	if !p.Accept(":=") {
		p.unexpected(p.Peek(), ":=", "write "+of+" := …;")
		p.skipStatement()
		return nil
	}
	value := p.Until(func() bool {
		return p.atStatementEnd() || p.Rest[0].Kind == Word && p.Rest[1].Kind == Symbol && (p.Rest[1].Text == ":=" || p.Rest[1].Text == ":")
	})
	if p.At(";") || len(value) == 1 || value[len(value)-2].Kind != Bad {
		p.semicolon(of)
	}
	return value
}

func (p *parser) requirement() *Requirement {
	start := p.Rest
	opening := p.Next()
	r := &Requirement{ID: p.id(), Attributes: make([]*Assignment, 0, len(Attributes))}
	if r.ID == nil {
		p.fault(opening.Pos, "this requirement has no id; write one after REQ, such as R1")
	}
	if p.Peek().IsText() {
		r.Description = p.Next()
	}
	for !p.atBoundary() && !p.atForm() {
		switch {
		case p.atAny(Attributes), p.atAny(annotationWords), p.At("SEMANTICS"):
			r.Attributes = append(r.Attributes, p.assignment())
		case p.At("NL"):
			r.Attributes = append(r.Attributes, p.wording())
		case p.At(";"), p.Peek().Kind == Bad:
			p.Next()
		default:
			t := p.Next()
			p.unexpected(t, "an attribute", p.hint(t, slices.Concat(Attributes, annotationWords, []string{"END_REQ"}), "use one of "+strings.Join(Attributes, ", ")))
			p.skipStatement()
		}
	}
	p.close(opening, "END_REQ")
	r.Span = p.since(start)
	return r
}

// id takes all that is written without a space, so that is an id. An index may hold spaces.
func (p *parser) id() Formula {
	start := p.Rest
	if p.Peek().Kind == Quoted {
		if p.Next().Text == "" {
			return nil
		}
		return p.formulaSince(start)
	}
	for first := true; !p.At("END_REQ") && !p.PeekSecond().Is(":=") && (first || !p.Peek().Spaced); first = false {
		if kind := p.Peek().Kind; kind == Word || kind == Number || p.At("-") || p.At(".") || p.At("/") {
			p.Next()
		} else if first || !p.index() {
			break
		}
	}
	if len(p.Rest) == len(start) {
		return nil
	}
	return p.formulaSince(start)
}

// index takes "[…]", if that comes next.
func (p *parser) index() bool {
	opening := p.Peek()
	if !p.Accept("[") {
		return false
	}
	p.skip(func() bool { return p.At("]") || p.At(":") || p.PeekSecond().Is(":=") || p.atStatementEnd() })
	if !p.Accept("]") {
		p.fault(opening.Pos, "this [ is never closed; add its ]")
	}
	return true
}

func (p *parser) wording() *Assignment {
	start := p.Rest
	a := &Assignment{Name: p.Next()}
	if !p.Accept(":") && !p.Accept(":=") || !p.Peek().IsText() {
		p.unexpected(p.Peek(), "a text in quotes", `write NL: "the hands leave";`)
		p.skipStatement()
	} else {
		text := p.Rest
		p.Next()
		a.Value = p.formulaSince(text)
		p.Accept(";")
	}
	a.Span = p.since(start)
	return a
}
