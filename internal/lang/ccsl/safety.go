package ccsl

import (
	"strings"

	"github.com/plcmon/plcmon/internal/text/names"
)

// These words are operators only where a clock could not stand, so a clock may be called g or r.
var temporalInfixes = []string{"U", "W", "R"}

func (t token) startsOperand() bool {
	return t.isName() || t.is("(", "NOT", "!", "¬", "□", "◇", "TRUE", "FALSE", "??")
}

// atOperand reports whether an operand starts so many tokens ahead. In "g U b" the U does not start one.
func (p *parser) atOperand(ahead int) bool {
	t := p.peek(ahead)
	return t.startsOperand() && (p.line.Op == Formula || !t.is(temporalInfixes...) || !p.atOperand(ahead+1))
}

// atSafetyFormula reports whether the line is a formula with an operator that reaches over any number of scans.
func (p *parser) atSafetyFormula() bool {
	if p.peek(1).is("=", ":=", "≜", "??") {
		return false
	}
	for i, t := range p.tokens {
		if t.is("G", "F", "□", "◇") && p.atOperand(i+1) || i > 0 && t.is(temporalInfixes...) && p.peek(i+1).startsOperand() {
			return true
		}
	}
	return false
}

// readSafetyFormula gives a line the Body that must hold at every scan. What is not inside a G holds at the first.
func (p *parser) readSafetyFormula() {
	start := p.peek(0)
	p.line.Op = Always
	whole := p.bounded(p.implication())
	p.refuseLiveness(whole)
	for _, part := range whole.operands(And) {
		if part.isAlways() {
			part = part.Second
		} else if part.Kind != True {
			part, p.line.Anchored = join(Or, seen(1), part), true
		}
		if p.line.Body == nil {
			p.line.Body = part
		} else {
			p.line.Body = both(p.line.Body, part)
		}
	}
	switch body := p.line.Body; {
	case p.failed:
	case body.reach(-1) > maxAhead:
		p.fail(start, `the formula looks more than %d scans ahead; use a delay, as in "c = a $ 20 on b"`, maxAhead)
	case body.remembers() && body.spoiled().size > maxFormulaSize:
		p.fail(start, "the formula nests or joins too many of G, F, U, W, R and X; split it into several lines")
	}
}

func (e *Expr) isAlways() bool {
	return e.Kind == Release && !e.Negated && e.Lag == 0 && e.First.Kind == True && e.First.Negated
}

// refuseLiveness fails if e demands that something happens in the end.
func (p *parser) refuseLiveness(e *Expr) {
	switch {
	case e.Left != nil:
		p.refuseLiveness(e.Left)
		p.refuseLiveness(e.Right)
	case e.Kind != Release:
	case !e.Negated:
		p.refuseLiveness(e.First)
		p.refuseLiveness(e.Second)
	case e.operator.is("F", "◇"):
		p.fail(*e.operator, `%s cannot stand here: no finite trace can refute "eventually"; negate it, or give a deadline with X or in EDTL`, e.operator)
	case e.operator.is("U"):
		p.fail(*e.operator, `%s cannot stand here: no finite trace can refute that its right side comes in the end; write W, which does not demand that`, e.operator)
	default:
		p.fail(*e.operator, `%s cannot stand under NOT, before -> or beside <->: that demands that it fails in the end, which no finite trace can refute; move it, or give a deadline with X or in EDTL`, e.operator)
	}
}

// releases is "first R second", which every operator but X comes down to.
func releases(operator token, first, second *Expr) *Expr {
	if second.Kind == True {
		return second
	}
	return &Expr{Kind: Release, First: first, Second: second, operator: &operator, size: min(first.size+second.size+1, tooLarge)}
}

// bounded keeps operators that repeat their operands from doubling a formula without end.
func (p *parser) bounded(e *Expr) *Expr {
	if e.size > maxFormulaSize {
		p.fail(p.peek(0), "the formula is too large; split it")
		return &Expr{}
	}
	return e
}

func (p *parser) implication() *Expr {
	a := p.disjunction()
	switch {
	case p.accept("->", "→"):
		return join(Or, a.not(), p.implication()).given(a)
	case p.line.Op == Always && p.accept("<->", "↔"):
		b := p.implication()
		return p.bounded(join(And, join(Or, a.not(), b), join(Or, b.not(), a)))
	}
	return a
}

func (p *parser) disjunction() *Expr {
	e := p.conjunction()
	for p.accept("OR", "||", "∨") || p.line.Op == Always && p.accept("|") {
		e = join(Or, e, p.conjunction())
	}
	return e
}

func (p *parser) conjunction() *Expr {
	e := p.until()
	for p.accept("AND", "&&", "∧") || p.line.Op == Always && p.accept("&") {
		e = both(e, p.until())
	}
	return e
}

func both(a, b *Expr) *Expr {
	if a.premise != nil && b.premise != nil {
		return join(And, a, b).given(join(Or, a.premise, b.premise))
	}
	return join(And, a, b)
}

func (p *parser) until() *Expr {
	a, t := p.unary(), p.peek(0)
	if p.line.Op != Always || !p.accept(temporalInfixes...) {
		return a
	}
	switch b := p.until(); {
	case t.is("U"):
		return p.bounded(releases(t, a.not(), b.not()).not())
	case t.is("W"):
		return p.bounded(releases(t, b, join(Or, a, b)))
	default:
		return p.bounded(releases(t, a, b))
	}
}

func (p *parser) unary() *Expr {
	t := p.next()
	isPrefix, never := p.atOperand(0), &Expr{Negated: true}
	switch {
	case p.failed, t.is("TRUE"):
		return &Expr{}
	case t.is("FALSE"):
		return never
	case t.is("NOT", "!", "¬"):
		return p.unary().not()
	case t.is("("):
		e := p.implication()
		if !p.accept(")") {
			p.fail(p.peek(0), `expected ")", found %s; join clocks with NOT, AND, OR, ->, <->, X, G and W`, p.peek(0))
		}
		return e
	case p.line.Op == Formula && (t.is("/", `\`) || isPrefix && t.is("RE", "FE", "HIGH", "LOW", "PREV")):
		return p.bounded(edge(t, p.unary()))
	case p.line.Op == Formula && !t.isQuoted() && (strings.HasPrefix(t.text, "_") || strings.Contains(t.text, ".")):
		p.fail(t, "only package edtl can tell a name from an edge or a bit")
	case p.line.Op == Formula && p.constants[names.Key(t.name())]:
		p.fail(t, "only package edtl knows the value of a constant")
	case p.line.Op == Always && isPrefix && t.is("X"):
		return p.unary().back(-1)
	case p.line.Op == Always && isPrefix && t.is("G", "□"):
		return releases(t, never, p.unary())
	case p.line.Op == Always && isPrefix && t.is("F", "◇"):
		return releases(t, never, p.unary().not()).not()
	case isPrefix && t.is("RE", "FE"):
		p.fail(t, `an edge cannot stand here; give it a name with "clock c = %s signal"`, t.text)
	case t.is("??"):
		p.fail(t, `a hole cannot stand in a safety formula; name the clock, or write a constraint such as "a sub ??"`)
	}
	clock := p.clock(t)
	p.line.Args = append(p.line.Args, clock)
	return &Expr{Kind: Tick, Clock: clock}
}

func edge(operator token, now *Expr) *Expr {
	before := now.back(1)
	switch {
	case operator.is("PREV"):
		return join(Or, join(And, seen(1), before), join(And, seen(1).not(), now))
	case operator.is("RE", "/"):
		before = before.not()
	case operator.is("FE", `\`):
		now = now.not()
	case operator.is("LOW"):
		before, now = before.not(), now.not()
	}
	return join(And, seen(1), join(And, before, now))
}
