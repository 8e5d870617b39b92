package edtl

import (
	"strconv"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/syntax"
	"github.com/plcmon/plcmon/internal/text/names"
)

// parser reads one formula, or the body of one macro inside it.
type parser struct {
	*progress
	syntax.Cursor
	file      *file
	arguments map[string]*argument // of the macro, by names.Key
}

// progress is shared by a formula and the macros that it expands.
type progress struct {
	start   Position
	parts   int
	nesting int
	early   bool // it is worked out while the file is read, and knows only what came before
	failed  bool // a syntax error leaves the rest unread
}

const (
	tooDeep = "this formula nests more than %d operators deep; split it into several requirements"
	tooLong = "this name is longer than %d bytes; shorten it"
)

func (f *file) newParser(tokens syntax.Formula) *parser {
	return &parser{progress: &progress{start: tokens[0].Pos}, Cursor: syntax.Cursor{Rest: tokens}, file: f}
}

// newEarlyParser is for a bound, a value of a TYPE, or the indices in a name that is declared or passed on.
func (f *file) newEarlyParser(tokens syntax.Formula) *parser {
	p := f.newParser(tokens)
	p.early = true
	return p
}

func (f *file) parseFormula(tokens syntax.Formula, arguments map[string]*argument) *formula.Node {
	p := f.newParser(tokens)
	p.arguments = arguments
	if f.formulasOverflowed() {
		return invalid(p.start) // reported once, by count
	}
	n := p.whole()
	if !p.failed && depth(n) > maxDepth {
		p.failTooDeep()
	}
	if p.failed {
		return invalid(p.start)
	}
	return n
}

func depth(n *formula.Node) int {
	deepest := 0
	for _, arg := range n.Args {
		deepest = max(deepest, depth(arg))
	}
	return deepest + 1
}

func (p *parser) fail(pos Position, format string, args ...any) {
	if !p.failed {
		p.file.add(pos, format, args...)
	}
	p.failed = true
}

func (p *parser) failTooDeep() {
	p.fail(p.start, tooDeep, maxDepth)
}

func (p *parser) expected(what, remedy string) *formula.Node {
	if !p.failed {
		p.file.unexpected(p.Peek(), what, remedy)
	}
	p.failed = true
	return invalid(p.Peek().Pos)
}

// count charges one part of a formula against the limits.
func (p *parser) count() {
	p.parts++
	p.file.parts++
	switch {
	case p.parts > maxFormulaParts:
		p.fail(p.start, "with its macros expanded, this formula has more than %d parts; simplify it", maxFormulaParts)
	case p.file.parts > maxFileParts:
		p.fail(p.start, "with macros expanded, the formulas up to here have more than %d parts; split the file", maxFileParts)
	case p.file.formulasOverflowed():
		p.fail(p.start, tooLarge, maxExpandedSize>>20)
	}
}

func (p *parser) node(op formula.Op, pos Position, args ...*formula.Node) *formula.Node {
	p.count()
	return &formula.Node{Op: op, Pos: pos, Args: args}
}

func (p *parser) whole() *formula.Node {
	n := p.infix(1)
	switch t := p.Peek(); {
	case p.AtEnd():
	case t.Is(")"):
		p.fail(t.Pos, "this ) closes nothing; remove it, or add its (")
	case t.Is(","):
		p.expected("an operator", "a decimal number takes a point, as in 1.5")
	default:
		p.expectedOperator(n)
	}
	return n
}

func (p *parser) expectedOperator(after *formula.Node) {
	remedy := names.Hint(p.Peek().Text, []string{"AND", "XOR", "MOD", "OR"}, "join the two parts with one, such as AND")
	if after.Op == formula.Literal && after.Type.IsNumber() && p.Peek().Kind == syntax.Word {
		remedy = "a unit follows its number without a space, as in 250ms"
	}
	p.expected("an operator", remedy)
}

// infix reads operands joined by operators that bind at least as tightly as rank.
func (p *parser) infix(rank int) *formula.Node {
	if !p.enter() {
		return invalid(p.start)
	}
	defer p.leave()
	left := p.prefix()
	for !p.failed {
		op, ok := p.Peek().Infix()
		if !ok || op.Rank() < rank {
			break
		}
		rightRank := op.Rank() + 1
		if op == formula.Implies {
			rightRank--
		}
		pos := p.Next().Pos
		left = p.node(op, pos, left, p.infix(rightRank))
	}
	return left
}

// enter bounds the recursion. One operator may take two calls: for itself and for its parentheses.
func (p *parser) enter() bool {
	if p.nesting++; p.nesting > 2*maxDepth+1 {
		p.failTooDeep()
	}
	return !p.failed
}

func (p *parser) leave() { p.nesting-- }

func (p *parser) prefix() *formula.Node {
	t := p.Peek()
	op, isOperator := t.Prefix()
	switch {
	case t.IsName() && len(t.Text) > maxNameLength:
		p.fail(t.Pos, tooLong, maxNameLength)
		return invalid(t.Pos)
	case isOperator && (t.Kind == syntax.Symbol || t.Is("NOT") || p.operandFollows()):
		p.Next()
	case t.Kind == syntax.Word && len(t.Text) > 1 && t.Text[0] == '_' && !p.atDefined():
		// _x is LOW x. The token is shortened in place, and restored for the next use of this macro.
		op = formula.Low
		first := &p.Rest[0]
		first.Text, first.Pos.Column = t.Text[1:], t.Pos.Column+1
		defer func() { *first = t }()
	default:
		return p.bits(p.operand())
	}
	if !p.enter() {
		return invalid(t.Pos)
	}
	defer p.leave()
	return p.node(op, t.Pos, p.prefix())
}

// operandFollows tells the operator in "LOW x" from the signal in "low AND x" or "low - 1".
func (p *parser) operandFollows() bool {
	after := p.PeekSecond()
	_, isPrefix := after.Prefix()
	_, isInfix := after.Infix()
	if isInfix {
		return isPrefix && !p.isDefined(p.Peek()) && (!after.Is("-") || p.file.declares)
	}
	return startsOperand(after)
}

func startsOperand(t syntax.Token) bool {
	_, isPrefix := t.Prefix()
	return isPrefix || t.Is("(") || t.Kind != syntax.Symbol && t.Kind != syntax.End
}

// atDefined is isDefined for the name that comes next, with its indices.
func (p *parser) atDefined() bool {
	ahead := *p
	return p.isDefined(ahead.indexed(ahead.Next()))
}

// bits reads the ".3" after a word.
func (p *parser) bits(n *formula.Node) *formula.Node {
	for !p.failed && p.Accept(".") {
		t := p.Peek()
		if t.Kind != syntax.Number {
			return p.expected("a bit number", "write it as in status.3, or put the whole name in one pair of double quotes")
		}
		n = p.bit(n, p.Next().Text, t.Pos)
	}
	return n
}

func (p *parser) bit(word *formula.Node, digits string, pos Position) *formula.Node {
	number, err := strconv.ParseUint(digits, 10, 6)
	if err != nil {
		p.fail(pos, "there is no bit %s; bits are numbered from 0 to 63", names.Quote(digits))
	}
	n := p.node(formula.Bit, pos, word)
	n.Int = int64(number)
	return n
}

func (p *parser) operand() *formula.Node {
	switch t := p.Peek(); {
	case t.Is("("):
		p.Next()
		n := p.infix(1)
		p.closeParenthesis(t, n)
		return n
	case t.Is("TRUE"), t.Is("FALSE"):
		return p.literal(formula.Boolean(t.Is("TRUE")))
	case t.Kind == syntax.String:
		return p.literal(&formula.Node{Type: formula.String, Text: t.Text})
	case t.Kind == syntax.Number:
		if n := p.qualifiedValue(t); n != nil {
			return n
		}
		n, err := parseNumber(t.Text)
		if err != nil {
			p.fail(t.Pos, "%s %s", t, err)
			return invalid(t.Pos)
		}
		return p.literal(n)
	case t.IsName() && !t.IsReserved() && t.Text != "":
		if t = p.indexed(p.Next()); p.failed {
			return invalid(t.Pos)
		}
		if p.At("(") {
			return p.call(t)
		}
		return p.name(t)
	}
	return p.expected("a signal, a value or a formula", "complete the formula")
}

func (p *parser) literal(n *formula.Node) *formula.Node {
	p.count()
	n.Pos = p.Next().Pos
	p.file.printed += len(n.Text)
	return n
}

func (p *parser) closeParenthesis(opening syntax.Token, inside *formula.Node) {
	switch {
	case p.Accept(")"):
	case p.AtEnd():
		p.fail(opening.Pos, "this ( is never closed; add its )")
	default:
		p.expectedOperator(inside)
	}
}
