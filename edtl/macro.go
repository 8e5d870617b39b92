package edtl

import (
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/syntax"
	"github.com/plcmon/plcmon/internal/text/names"
)

// argument is what a parameter of a macro stands for.
type argument struct {
	// node is nil for an unknown name. That is no error if it is the head of known ones.
	node   *formula.Node
	name   syntax.Token // if it is only a name
	isHead bool
}

// outside returns a parser for a name that came from an argument, and so is no parameter.
func (p *parser) outside() *parser { return &parser{progress: p.progress, file: p.file} }

// parameter returns the argument that t stands for, or nil.
func (p *parser) parameter(t syntax.Token) *argument {
	if t.Passed || len(p.arguments) == 0 {
		return nil
	}
	return p.arguments[names.Key(t.Text)]
}

// callMacro reads the arguments after the opening parenthesis.
func (p *parser) callMacro(name, opening syntax.Token, d *definition) *formula.Node {
	var args, own []*argument
	last := invalid(opening.Pos)
	for more := !p.At(")"); more && !p.failed; more = p.Accept(",") {
		passedOn := p.parameter(p.Peek())
		a := p.argument()
		if args = append(args, a); a.node != nil {
			last = a.node
		} else if a != passedOn {
			own = append(own, a)
		}
	}
	p.closeParenthesis(opening, last)
	n := invalid(name.Pos)
	if !p.failed {
		n = p.expand(name, d, args)
	}
	for _, a := range own {
		if !a.isHead {
			p.value(a) // reports the unknown name
		}
	}
	return n
}

func (p *parser) argument() *argument {
	if t := p.Peek(); !t.IsName() || t.IsReserved() || t.Text == "" || t.Text[0] == '_' && !p.isDefined(t) || len(t.Text) > maxNameLength || !p.atLastName() {
		return &argument{node: p.infix(1)}
	}
	t, reader := p.indexed(p.Next()), p
	if a := p.parameter(t); a != nil {
		return a
	}
	if a, rest := p.headArgument(t); a != nil && a.name.Kind != syntax.End {
		t, reader = p.memberName(t, a, rest), p.outside()
	} else if word, _, _ := cutBit(t); a != nil || p.parameter(word) != nil {
		return &argument{node: p.name(t)}
	}
	if p.file.declares && !reader.isDefined(t) {
		return &argument{name: t}
	}
	return &argument{node: reader.name(t), name: t}
}

// atLastName reports whether the name that comes next, with its indices, is the whole of an argument.
func (p *parser) atLastName() bool {
	depth := 0
	for i, t := range p.Rest[1:min(len(p.Rest), maxNameLength)] {
		switch {
		case t.Is("["):
			depth++
		case depth > 0 && t.Is("]"):
			depth--
		case depth > 0, t.Is(".") && p.Rest[i].Is("]") && p.Rest[i+2].Kind == syntax.Word, t.Kind == syntax.Word && p.Rest[i].Is("."):
		default:
			return t.Is(",") || t.Is(")")
		}
	}
	return false
}

// headArgument returns the argument that a dotted or indexed name starts with, unless the file declares the name as it stands.
func (p *parser) headArgument(t syntax.Token) (*argument, string) {
	if len(p.arguments) == 0 {
		return nil, ""
	}
	head, rest := cutHead(t)
	a := p.parameter(head)
	word, _, isBit := cutBit(t)
	if a == nil || rest == "" || p.means(t) || p.file.plain.names(t) {
		return nil, ""
	}
	// In w.3, w is a word, unless only a signal such as I0.3 is known.
	if isBit && p.means(word) && (a.node != nil || word.Text != head.Text || !p.outside().means(withHead(t, a.name, rest))) {
		return nil, ""
	}
	return a, rest
}

// member returns what c.Work stands for, where a is the argument for c.
func (p *parser) member(t syntax.Token, a *argument, rest string) *formula.Node {
	switch {
	case a.name.Kind != syntax.End:
		if t = p.memberName(t, a, rest); len(t.Text) <= maxNameLength {
			return p.outside().name(t)
		}
		p.fail(t.Pos, tooLong, maxNameLength)
	case a.node.Op == formula.Literal && a.node.Type == formula.Invalid:
	case !p.file.declares:
		return p.outside().name(t)
	default:
		head, _ := cutHead(t)
		p.file.add(t.Pos, "%s must be a name here, but it is %s; give the name of a signal or of a group of signals", head, brief(a.node))
	}
	return invalid(t.Pos)
}

// memberName is member for an argument that is a name.
func (p *parser) memberName(t syntax.Token, a *argument, rest string) syntax.Token {
	a.isHead = true
	name := withHead(t, a.name, rest)
	p.file.noteMember(t, name)
	return name
}

func (p *parser) value(a *argument) *formula.Node {
	if a.node == nil {
		return p.outside().name(a.name)
	}
	return p.clone(a.node)
}

func (p *parser) clone(n *formula.Node) *formula.Node {
	if p.count(); p.failed {
		return invalid(n.Pos)
	}
	if p.file.printed += len(n.Text); n.Named != nil {
		p.file.printed += len(n.Named.String())
	}
	twin := *n
	twin.Args = nil
	for _, arg := range n.Args {
		twin.Args = append(twin.Args, p.clone(arg))
	}
	return &twin
}

// expand reads the body of a macro or constant where it is used.
func (p *parser) expand(use syntax.Token, d *definition, args []*argument) *formula.Node {
	for _, t := range d.body {
		p.file.reread += tokenSize(t)
	}
	p.count()
	switch {
	case d.expanding:
		p.fail(use.Pos, "%s is defined in terms of itself; break the circle", use)
	case len(args) != len(d.parameters):
		noun := "arguments"
		if len(d.parameters) == 1 {
			noun = "argument"
		}
		p.fail(use.Pos, "%s takes %d %s, not %d; see its definition %s", use, len(d.parameters), noun, len(args), place(d.name.Pos, use.Pos))
	}
	if p.failed {
		return invalid(use.Pos)
	}
	body := parser{progress: p.progress, Cursor: syntax.Cursor{Rest: d.body}, file: p.file, arguments: map[string]*argument{}}
	for i, parameter := range d.parameters {
		body.arguments[names.Key(parameter.Text)] = args[i]
	}
	d.expanding = true
	n := body.whole()
	d.expanding = false
	if d.kind == constantDefinition {
		return p.typedConstant(use, d, n)
	}
	return n
}

// typedConstant makes "limit : REAL := 5" divide as a real, and "mask : WORD := 1" invert as a word.
func (p *parser) typedConstant(use syntax.Token, d *definition, n *formula.Node) *formula.Node {
	d.typeName, _ = p.file.declaredType(d.written)
	typ, width := formula.Declared(d.typeName)
	n.Pos = use.Pos
	switch {
	case n.Op == formula.Literal:
		if typ != formula.Int || width > 0 {
			n.Named = nil // it would read back as a plain integer
		}
		if !convert(n, typ, width) {
			return invalid(use.Pos)
		}
	case typ == formula.Real:
		return p.node(formula.Multiply, use.Pos, n, &formula.Node{Type: formula.Real, Real: 1})
	case width > 0:
		return p.node(formula.BitOr, use.Pos, n, &formula.Node{Type: formula.Int, Width: width})
	}
	return n
}
