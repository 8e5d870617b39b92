package edtl

import (
	"slices"
	"strconv"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/names"
)

var infixOperators = map[string]formula.Op{
	"->": formula.Implies, "→": formula.Implies,
	"OR": formula.Or, "||": formula.Or, "∨": formula.Or,
	"XOR": formula.Xor,
	"AND": formula.And, "&&": formula.And, "∧": formula.And,
	"=": formula.Equal, "==": formula.Equal,
	"<>": formula.NotEqual, "!=": formula.NotEqual, "≠": formula.NotEqual,
	"<": formula.Less, "<=": formula.LessEqual, "≤": formula.LessEqual,
	">": formula.Greater, ">=": formula.GreaterEqual, "≥": formula.GreaterEqual,
	"|": formula.BitOr, "^": formula.BitXor, "&": formula.BitAnd,
	"<<": formula.ShiftLeft, ">>": formula.ShiftRight,
	"+": formula.Add, "-": formula.Subtract,
	"*": formula.Multiply, "/": formula.Divide, "%": formula.Modulo, "MOD": formula.Modulo,
}

// The type checker turns ~ on a Boolean into High.
var prefixOperators = map[string]formula.Op{
	"NOT": formula.Not, "!": formula.Not, "¬": formula.Not,
	"-": formula.Negate, "~": formula.Complement,
	"/": formula.Rise, "RE": formula.Rise,
	"\\": formula.Fall, "FE": formula.Fall,
	"HIGH": formula.High,
	"_":    formula.Low, "LOW": formula.Low,
}

func operator(table map[string]formula.Op, t token) (formula.Op, bool) {
	if t.kind != wordToken && t.kind != symbolToken {
		return 0, false
	}
	op, ok := table[strings.ToUpper(t.text)]
	return op, ok
}

func infixOperator(t token) (formula.Op, bool) { return operator(infixOperators, t) }

func isReserved(t token) bool {
	return slices.ContainsFunc([]string{"NOT", "AND", "OR", "XOR", "MOD", "TRUE", "FALSE"}, t.is)
}

// parser reads one formula, or the body of one macro inside it.
type parser struct {
	*progress
	cursor
	file      *file
	arguments map[string]*formula.Node // of the macro, by names.Key
}

// progress is shared by a formula and the macros that it expands.
type progress struct {
	start   Position
	parts   int
	nesting int
	failed  bool // a syntax error leaves the rest unread
}

func (f *file) parseFormula(tokens []token, arguments map[string]*formula.Node) *formula.Node {
	p := parser{progress: &progress{start: tokens[0].pos}, cursor: cursor{tokens}, file: f, arguments: arguments}
	if f.parts > maxFileParts {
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
	p.fail(p.start, "this formula nests more than %d operators deep; split it into several requirements", maxDepth)
}

func (p *parser) expected(what, remedy string) *formula.Node {
	if !p.failed {
		p.file.unexpected(p.peek(), what, remedy)
	}
	p.failed = true
	return invalid(p.peek().pos)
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
	}
}

func (p *parser) node(op formula.Op, pos Position, args ...*formula.Node) *formula.Node {
	p.count()
	return &formula.Node{Op: op, Pos: pos, Args: args}
}

func (p *parser) whole() *formula.Node {
	n := p.infix(1)
	switch t := p.peek(); {
	case p.atEnd():
	case t.is(")"):
		p.fail(t.pos, "this ) closes nothing; remove it, or add its (")
	case t.is(","):
		p.expected("an operator", "a decimal number takes a point, as in 1.5")
	default:
		p.expectedOperator(n)
	}
	return n
}

func (p *parser) expectedOperator(after *formula.Node) {
	remedy := names.Hint(p.peek().text, []string{"AND", "XOR", "MOD", "OR"}, "join the two parts with one, such as AND")
	if after.Op == formula.Literal && after.Type.IsNumber() && p.peek().kind == wordToken {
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
		op, ok := infixOperator(p.peek())
		if !ok || op.Rank() < rank {
			break
		}
		rightRank := op.Rank() + 1
		if op == formula.Implies {
			rightRank--
		}
		pos := p.next().pos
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
	t := p.peek()
	op, isOperator := operator(prefixOperators, t)
	switch {
	case t.isName() && len(t.text) > maxNameLength:
		p.fail(t.pos, "this name is longer than %d bytes; shorten it", maxNameLength)
		return invalid(t.pos)
	case isOperator && (t.kind == symbolToken || t.is("NOT") || p.operandFollows()):
		p.next()
	case t.kind == wordToken && len(t.text) > 1 && t.text[0] == '_' && !p.isDefined(t):
		// _x is LOW x. The token is shortened in place, and restored for the next use of this macro.
		op = formula.Low
		first := &p.tokens[0]
		first.text, first.pos.Column = t.text[1:], t.pos.Column+1
		defer func() { *first = t }()
	default:
		return p.bits(p.operand())
	}
	if !p.enter() {
		return invalid(t.pos)
	}
	defer p.leave()
	return p.node(op, t.pos, p.prefix())
}

// operandFollows tells the operator in "LOW x" from the signal in "low AND x" or "low - 1".
func (p *parser) operandFollows() bool {
	after := p.peekSecond()
	_, isPrefix := operator(prefixOperators, after)
	_, isInfix := infixOperator(after)
	if isInfix {
		return isPrefix && !p.isDefined(p.peek()) && (!after.is("-") || len(p.file.signals) > 0)
	}
	return isPrefix || after.is("(") || after.kind != symbolToken && after.kind != endToken
}

// bits reads the ".3" after a word.
func (p *parser) bits(n *formula.Node) *formula.Node {
	for !p.failed && p.accept(".") {
		t := p.peek()
		if t.kind != numberToken {
			return p.expected("a bit number", "write it as in status.3, or put the whole name in one pair of double quotes")
		}
		n = p.bit(n, p.next().text, t.pos)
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
	switch t := p.peek(); {
	case t.is("("):
		p.next()
		n := p.infix(1)
		p.closeParenthesis(t, n)
		return n
	case t.is("TRUE"), t.is("FALSE"):
		return p.literal(formula.Boolean(t.is("TRUE")))
	case t.kind == stringToken:
		return p.literal(&formula.Node{Type: formula.String, Text: t.text})
	case t.kind == numberToken:
		n, err := parseNumber(t.text)
		if err != nil {
			p.fail(t.pos, "%s %s", t, err)
			return invalid(t.pos)
		}
		return p.literal(n)
	case t.isName() && !isReserved(t) && t.text != "":
		p.next()
		if p.peek().is("(") {
			return p.call(t)
		}
		return p.name(t)
	}
	return p.expected("a signal, a value or a formula", "complete the formula")
}

func (p *parser) literal(n *formula.Node) *formula.Node {
	p.count()
	n.Pos = p.next().pos
	return n
}

func (p *parser) closeParenthesis(opening token, inside *formula.Node) {
	switch {
	case p.accept(")"):
	case p.atEnd():
		p.fail(opening.pos, "this ( is never closed; add its )")
	default:
		p.expectedOperator(inside)
	}
}
