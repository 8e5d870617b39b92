package syntax

import (
	"strings"

	"github.com/plcmon/plcmon/internal/lang/formula"
)

func (p *parser) variables() *Variables {
	start := p.Rest
	opening := p.Next()
	isModifier := func(word string) bool {
		return p.PeekSecond().Kind != Symbol && !p.PeekSecond().Is("AT") && p.Accept(word)
	}
	v := &Variables{Constant: isModifier("CONSTANT")}
	isModifier("RETAIN")
	for !p.atBoundary() && !p.atForm() {
		if len(v.Declarations) == 0 && p.atAny(counterWords) && p.PeekSecond().Is(":=") {
			v.Counters = append(v.Counters, p.assignment())
		} else {
			v.Declarations = append(v.Declarations, p.declaration(v.Constant))
		}
	}
	p.close(opening, "END_VAR")
	v.Span = p.since(start)
	return v
}

func (p *parser) declaration(constant bool) *Declaration {
	start := p.Rest
	d := &Declaration{}
	for more := true; more && p.atName(); more = p.Accept(",") {
		d.Names = append(d.Names, p.indexedName())
	}
	if p.Accept("AT") {
		if p.Peek().Kind == Address {
			d.Address = p.Next()
		} else {
			p.unexpected(p.Peek(), "an address", "write it as %IX0.0")
		}
	}
	switch {
	case !p.declaredType(d):
		p.skipStatement()
	case p.At(":=") || constant && len(d.Names) > 0:
		d.Value = p.value("declaration")
	case !p.At(";") && !isElementary(d.Type): // what follows may belong to a type that EDTL lacks
		p.semicolon("declaration")
		p.skipStatement()
	default:
		p.semicolon("declaration")
	}
	d.Span = p.since(start)
	return d
}

func isElementary(t Token) bool {
	typ, _ := formula.Declared(strings.ToUpper(t.Text))
	return typ != formula.Invalid
}

// atName reports a fault unless a name that can be declared comes next.
func (p *parser) atName() bool {
	switch t := p.Peek(); {
	case !t.IsName() || t.Text == "" || p.atBoundary():
		p.unexpected(t, "a name", "put it in double quotes if it holds other signs than letters, digits and _")
		return false
	case t.IsReserved():
		p.fault(t.Pos, "%s is an operator or a constant; to use it as a name, put it in double quotes", t)
	}
	return true
}

// indexedName takes a name such as Line.Pusher[i + 1].Work.
func (p *parser) indexedName() Formula {
	start := p.Rest
	p.Next()
	for !p.Peek().Spaced && p.index() {
		if p.At(".") && p.PeekSecond().Kind == Word {
			p.Next()
			p.Next()
		}
	}
	return p.formulaSince(start)
}

func (p *parser) declaredType(d *Declaration) bool {
	hasColon := p.Accept(":")
	if hasColon && p.At("ARRAY") && p.PeekSecond().Is("[") && !p.arrayBounds(d) {
		return false
	}
	if !hasColon || p.Peek().Kind != Word || p.atBoundary() {
		p.unexpected(p.Peek(), "a colon and a type", `write name : BOOL; and put a name with spaces in double quotes`)
		return false
	}
	d.Type = p.Next()
	return true
}

func (p *parser) arrayBounds(d *Declaration) bool {
	const usage = "write ARRAY[1..40] OF BOOL"
	atBound := func() bool { return p.At("..") || p.At("]") || p.At(",") || p.atStatementEnd() }
	p.Next()
	p.Next()
	for more := true; more; more = p.Accept(",") {
		from := p.untilOutside(atBound)
		if !p.expect("..", usage) {
			return false
		}
		d.Bounds = append(d.Bounds, Bounds{from, p.untilOutside(atBound)})
	}
	return p.expect("]", usage) && p.expect("OF", usage)
}

// untilOutside is like Until, but passes over what stands in brackets.
func (p *parser) untilOutside(stop func() bool) Formula {
	depth := 0
	return p.Until(func() bool {
		switch {
		case depth == 0 && stop() || p.atStatementEnd():
			return true
		case p.At("("), p.At("["):
			depth++
		case depth > 0 && (p.At(")") || p.At("]")):
			depth--
		}
		return false
	})
}

func (p *parser) atListEnd() bool { return p.At(",") || p.At(")") }

func (p *parser) macro() *Macro {
	start := p.Rest
	opening := p.Next()
	keyword := strings.ToUpper(opening.Text)
	m := &Macro{}
	// In a file whose keywords are in capitals, req or var is a name.
	name := p.Peek()
	isSmall := opening.Text == keyword && name.Text != strings.ToUpper(name.Text) && p.atBlock()
	if !name.IsName() || name.IsReserved() || p.atBoundary() && !isSmall {
		p.unexpected(name, "a name", "write "+keyword+" name formula END_"+keyword)
		p.skip(p.atBoundary)
	} else {
		m.Name = p.indexedName()
		if opening.Is("MACROS") {
			m.Parameters = p.parameters()
		}
		p.Accept(":=")
		m.Body = p.Until(p.atStatementEnd)
		p.Accept(";")
	}
	p.close(opening, "END_"+keyword)
	m.Span = p.since(start)
	return m
}

// parameters reads "(a, b)", if that comes next.
func (p *parser) parameters() (list []Token) {
	if !p.Accept("(") || p.Accept(")") {
		return nil
	}
	for more := true; more && p.atName(); more = p.Accept(",") {
		list = append(list, p.Next())
	}
	p.expect(")", "close the list of parameters")
	return list
}

func (p *parser) types() *Types {
	start := p.Rest
	opening := p.Next()
	t := &Types{}
	for !p.atBoundary() && !p.atForm() {
		t.Enums = append(t.Enums, p.enum())
	}
	if len(t.Enums) == 0 {
		p.unexpected(p.Peek(), "a name", enumUsage)
	}
	p.close(opening, "END_TYPE")
	t.Span = p.since(start)
	return t
}

const enumUsage = "write TYPE Step : (Idle := 0, Running := 10); END_TYPE"

func (p *parser) enum() *Enum {
	start := p.Rest
	e := &Enum{}
	if p.atName() {
		e.Name = p.Next()
	}
	if e.Name.Kind == End || !p.expect(":", enumUsage) || !p.expect("(", enumUsage) || !p.enumValues(e) {
		p.skip(func() bool { return p.At("END_TYPE") || p.atStatementEnd() })
		p.Accept(";")
	} else if !p.At("END_TYPE") {
		p.semicolon("type")
	}
	e.Span = p.since(start)
	return e
}

func (p *parser) enumValues(e *Enum) bool {
	for more := true; more; more = p.Accept(",") {
		if !p.atName() {
			return false
		}
		start := p.Rest
		a := &Assignment{Name: p.Next()}
		if p.Accept(":=") {
			a.Value = p.untilOutside(func() bool { return p.atListEnd() || p.At("END_TYPE") })
		}
		a.Span = p.since(start)
		e.Values = append(e.Values, a)
	}
	return p.expect(")", "put a comma between two names, and close the list")
}
