package eventb

import (
	"cmp"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/source"
)

// ParseFormula reads a predicate or an expression, which starts at pos.
func ParseFormula(pos Position, text string) (*Formula, error) {
	p := newParser(pos, source.Normalize(text))
	f := p.formula()
	return f, p.finish()
}

// ParseAction reads an assignment without a label.
func ParseAction(pos Position, text string) (Action, error) {
	p, a := newParser(pos, source.Normalize(text)), Action{Pos: pos}
	p.assignment(&a)
	return a, p.finish()
}

func (p *parser) finish() error {
	if p.token != "" {
		p.expected("an operator or the end of the formula")
	}
	return p.err
}

func (p *parser) assignment(a *Action) {
	p.operands = 0
	a.Targets, a.Op = p.list(postfix), p.op
	if a.Op != Becomes && a.Op != BecomesIn && a.Op != BecomesSuch {
		p.expected("≔, :∈ or :∣")
	}
	p.next()
	a.Values = p.list(quantifier)
	if at := a.Targets[0]; at.Op == Apply && a.Op == Becomes && len(a.Targets) == 1 {
		a.Targets[0] = at.Args[0]
		a.Values[0] = node(at.Pos, Override, at.Args[0], node(at.Pos, Set, node(at.Pos, Maplet, at.Args[1], a.Values[0])))
	}
	switch {
	case slices.ContainsFunc(a.Targets, func(f *Formula) bool { return f.Op != Name }):
		p.failAt(a.Pos, "this cannot be assigned; write variables on the left, or a single f(x) before ≔")
	case a.Op == Becomes && len(a.Targets) != len(a.Values):
		p.failAt(a.Pos, "the numbers of variables and values differ (%d and %d); give each variable one value", len(a.Targets), len(a.Values))
	case a.Op != Becomes && len(a.Values) > 1:
		p.failAt(a.Values[1].Pos, "%s takes one formula; remove this one", a.Op)
	case a.Op == BecomesIn && len(a.Targets) > 1:
		p.failAt(a.Pos, ":∈ assigns one variable; use :∣ for several")
	}
}

func node(pos Position, op Op, args ...*Formula) *Formula {
	return &Formula{Op: op, Args: args, Pos: pos}
}

func (p *parser) formula() *Formula {
	p.operands = 0
	return p.from(quantifier)
}

func (p *parser) from(lowest level) *Formula {
	f, _ := p.operation(lowest)
	return f
}

func (p *parser) list(lowest level) []*Formula {
	list := []*Formula{p.from(lowest)}
	for p.accept(",") {
		list = append(list, p.from(lowest))
	}
	return list
}

// operation reads operands joined by operators of the lowest level or above. top is the operator at the top, or Name if brackets hide it.
func (p *parser) operation(lowest level) (f *Formula, top Op) {
	if p.nesting++; p.nesting > maxNesting {
		p.failAt(p.pos, "this formula is nested more than %d deep; split it", maxNesting)
	}
	f, top = p.operand()
	for p.op.isInfix() && p.op.level() >= lowest {
		op, pos := p.op, p.pos
		if !top.fitsLeftOf(op) {
			p.needBrackets(pos, top, op)
		}
		p.next()
		f, top = node(pos, op, f, p.rightOf(op, op.level()+1)), op
	}
	p.nesting--
	return f, top
}

// rightOf reads a right operand. Rodin lets a closing bracket stand in for the operand's own, as in (P ⇒ ∃x · Q).
func (p *parser) rightOf(op Op, lowest level) *Formula {
	f, top := p.operation(lowest)
	if top.level() < lowest && !slices.Contains([]string{")", "]", "}"}, p.token) {
		p.needBrackets(f.Pos, op, top)
	}
	return f
}

func (p *parser) needBrackets(pos Position, first, second Op) {
	p.failAt(pos, "Event-B does not allow %s after %s without brackets; add them to show what belongs together", readable.Replace(string(second)), readable.Replace(string(first)))
}

func (p *parser) count() {
	if p.operands++; p.operands > maxOperands {
		p.failAt(p.pos, "this formula has more than %d operands; split it", maxOperands)
	}
}

func (p *parser) operand() (f *Formula, top Op) {
	p.count()
	f, token := node(p.pos, p.op), p.token
	switch {
	case p.accept("("):
		f = p.from(quantifier)
		p.expect(")")
	case p.accept("{"):
		p.braces(f)
	case p.accept(string(Not)):
		f.Args = []*Formula{p.rightOf(Not, negation)}
		return f, Not
	case p.accept(string(Minus)):
		joined := p.glued && p.op == Number
		if f = node(f.Pos, Negate, p.rightOf(Negate, product)); joined && f.Args[0].Op == Number {
			return f, Name // a negative number needs no brackets
		}
		return f, Negate
	case f.Op.level() == quantifier:
		p.next()
		p.quantified(f, p.list(pair))
		return f, f.Op
	case f.Op.level() == call:
		p.next()
		p.expect("(")
		if f.Args = p.list(quantifier); len(f.Args) > 1 && f.Op != Partition {
			p.failAt(f.Args[1].Pos, "%s takes one argument; for several values, write a set: {a, b}", f.Op)
		}
		p.expect(")")
	case f.Op.level() == atom:
		if p.next(); f.Op == Name || f.Op == Number {
			f.Name = cmp.Or(strings.TrimLeft(token, "0"), "0")
		}
	default:
		f.Op = Name // so that the tree is whole, and a message may print it
		p.expected("a formula")
	}
	return p.suffixes(f), Name
}

func (p *parser) suffixes(f *Formula) *Formula {
	for {
		switch pos := p.pos; {
		case p.accept(string(Inverse)):
			p.count()
			f = node(pos, Inverse, f)
		case p.accept("["):
			f = node(pos, Image, f, p.from(quantifier))
			p.expect("]")
		case p.accept("("):
			if f = node(pos, Apply, f, p.from(quantifier)); p.token == "," {
				p.failAt(f.Args[0].Pos, "%s has several arguments, but a function takes one; write a pair as a ↦ b (operators of theories are not read)", brief(f.Args[0]))
			}
			p.expect(")")
		default:
			return f
		}
	}
}

func (p *parser) braces(f *Formula) {
	if f.Op = Empty; p.accept("}") {
		return
	}
	if f.Op, f.Args = Set, p.list(quantifier); p.op == dot || p.op == bar {
		f.Op = Comprehension
		p.quantified(f, f.Args)
	}
	p.expect("}")
}

// quantified reads the rest of f, after its head: the bound names, the pattern of a λ, or the E of {E ∣ P}.
func (p *parser) quantified(f *Formula, head []*Formula) {
	if len(head) == 1 && !f.IsPredicate() && f.Op != Lambda && p.accept(string(bar)) {
		if f.Bound, f.Args = head[0].Free(), []*Formula{p.from(quantifier), head[0]}; len(f.Bound) == 0 {
			p.failAt(f.Pos, "there is no name to bind before ∣; write {x · P ∣ E}")
		}
		return
	}
	if f.Op == Lambda && len(head) > 1 {
		p.failAt(head[1].Pos, "λ takes one pattern; join its names with ↦")
	}
	bound := map[string]bool{}
	for i, part := range head {
		head[i] = p.bind(f, part, bound)
	}
	p.expect(string(dot))
	if f.Args = []*Formula{p.from(quantifier)}; f.IsPredicate() {
		return
	}
	p.expect(string(bar))
	value := p.from(pair)
	if f.Op == Lambda {
		value = node(f.Pos, Maplet, head[0], value)
	}
	f.Args = append(f.Args, value)
}

// bind makes f bind the names of a pattern, and returns the pattern without its types.
func (p *parser) bind(f, pattern *Formula, bound map[string]bool) *Formula {
	name, written := pattern, []*Formula(nil)
	switch {
	case pattern.Op == Maplet && f.Op == Lambda:
		return node(pattern.Pos, Maplet, p.bind(f, pattern.Args[0], bound), p.bind(f, pattern.Args[1], bound))
	case pattern.Op == OfType:
		name, written = pattern.Args[0], pattern.Args[1:]
	}
	if name.Op != Name || bound[name.Name] {
		p.failAt(name.Pos, "%s cannot be bound here; write names that differ, and then ·", brief(name))
	}
	bound[name.Name] = true
	f.Bound = append(f.Bound, &Formula{Op: Name, Name: name.Name, Args: written, Pos: name.Pos})
	return name
}
