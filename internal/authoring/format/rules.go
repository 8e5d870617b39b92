package format

import (
	"slices"

	"github.com/plcmon/plcmon/internal/lang/syntax"
)

// rules gives each token its line breaks, spaces, depth and column.
type rules struct {
	byOffset map[int]*item
	// inFormula marks the tokens of formulas and names, whose spacing can matter: a[i] is not a [i].
	inFormula map[int]bool
}

func newRules(items []*item) *rules {
	r := &rules{byOffset: make(map[int]*item, len(items)), inFormula: map[int]bool{}}
	for _, it := range items {
		r.byOffset[it.offset] = it
	}
	return r
}

func (r *rules) item(t syntax.Token) *item { return r.byOffset[t.Offset] }

func (r *rules) first(n syntax.Node) *item { return r.item(n.Tokens()[0]) }

func last(n syntax.Node) syntax.Token { return n.Tokens()[len(n.Tokens())-1] }

func isOneLine(n syntax.Node) bool { return n.Tokens()[0].Pos.Line == last(n).Pos.Line }

// blocks lays out a file, or the inside of a TEMPLATE, FOR or WHILE.
func (r *rules) blocks(list []syntax.Node, depth int, ownLines bool) {
	settings, variables := &column{}, &column{}
	for _, n := range list {
		r.node(n, depth)
		if ownLines {
			r.first(n).startLine()
		}
		if _, is := n.(*syntax.Assignment); is {
			r.align(n, ":=", settings)
		} else {
			settings = &column{}
		}
		if v, is := n.(*syntax.Variables); is && isOneLine(n) && !v.Constant {
			second := r.item(n.Tokens()[1])
			second.column, second.head = variables, r.first(n)
		} else {
			variables = &column{}
		}
	}
}

func (r *rules) node(n syntax.Node, depth int) {
	r.keep(n)
	children := syntax.Children(n)
	r.ownTokens(n, children, depth)
	switch n := n.(type) {
	case *syntax.Template, *syntax.For, *syntax.While:
		r.blocks(children, depth+1, !isOneLine(n))
		r.end(n, depth)
	case *syntax.Requirement:
		r.attributes(n, depth+1)
		r.end(n, depth)
	case *syntax.Variables:
		r.declarations(n, depth+1)
		r.end(n, depth)
	case *syntax.Macro:
		if body := r.item(n.Body[0]); r.tokenBefore(body).text != ":=" {
			body.spaces, r.item(last(n)).spaces = 2, 2
		}
		r.end(n, depth)
	case *syntax.Types:
		r.types(n, depth)
	case *syntax.Enum:
		r.enumValues(n, depth+1)
	}
}

// keep marks the formulas and names of n itself.
func (r *rules) keep(n syntax.Node) {
	var formulas []syntax.Formula
	switch n := n.(type) {
	case *syntax.Assignment:
		formulas = append(formulas, n.Value)
	case *syntax.Declaration:
		formulas = append(append(formulas, n.Value), n.Names...)
		for _, b := range n.Bounds {
			formulas = append(formulas, b.From, b.To)
		}
	case *syntax.Macro:
		formulas = append(formulas, n.Name, n.Body)
	case *syntax.Requirement:
		formulas = append(formulas, n.ID)
	case *syntax.Use:
		formulas = append(append(formulas, n.ID), n.Arguments...)
	case *syntax.For:
		formulas = append(formulas, n.From, n.To)
	case *syntax.While:
		formulas = append(formulas, n.Condition)
	case *syntax.Variables:
		if n.Span[0].Is("VAR_INIT") { // Nothing reads its inside.
			formulas = append(formulas, syntax.Formula(n.Span[1:]))
		}
	}
	for _, f := range formulas {
		for _, t := range f[:max(len(f)-1, 0)] {
			r.inFormula[t.Offset] = true
		}
	}
}

// ownTokens spaces the tokens that are in no child. A line that goes on is one level deeper, and deeper still in brackets.
func (r *rules) ownTokens(n syntax.Node, children []syntax.Node, depth int) {
	tokens, open := n.Tokens(), 0
	r.first(n).depth, r.first(n).spaces = depth, 1
	for i := 1; i < len(tokens); i++ {
		t, it := tokens[i], r.item(tokens[i])
		if len(children) > 0 && r.first(children[0]) == it {
			i, children = i+len(children[0].Tokens())-1, children[1:]
			continue
		}
		if it.depth = depth + max(open, 1); closes(t) && open > 0 {
			open--
			it.depth, it.ends = depth+open, true
		} else if t.Is("(") || t.Is("[") {
			open++
		}
		r.space(tokens[i-1], t)
	}
}

func (r *rules) space(before, t syntax.Token) {
	sign := func(t syntax.Token) string {
		if t.Kind != syntax.Symbol || r.inFormula[t.Offset] {
			return ""
		}
		return t.Text
	}
	it, left, right := r.item(t), sign(before), sign(t)
	if right == ";" || right == ":" || right == ":=" {
		it.join()
	}
	switch {
	case r.inFormula[before.Offset] && r.inFormula[t.Offset]:
	case left == "(" && t.Is("*"): // That would start a comment.
	case right == ";", right == ",", right == ")", right == "(" && left != ":", left == "(":
		it.spaces = 0
	case left == "[", right == "[", right == "]", left == "..", right == "..": // of an array
	default:
		it.spaces = 1
	}
}

func (r *rules) tokenBefore(it *item) *item {
	for it = it.previous; it.isComment; {
		it = it.previous
	}
	return it
}

// end places the END_ word of a block.
func (r *rules) end(n syntax.Node, depth int) {
	it := r.item(last(n))
	if it.depth, it.ends, it.spaces = depth, true, max(it.spaces, 1); !isOneLine(n) {
		it.startLine()
	}
}

// align puts the first such sign of n in a column.
func (r *rules) align(n syntax.Node, sign string, c *column) {
	for _, t := range n.Tokens() {
		if t.Is(sign) && !r.inFormula[t.Offset] {
			r.item(t).column, r.item(t).head = c, r.first(n)
			return
		}
	}
}

func (r *rules) attributes(n *syntax.Requirement, depth int) {
	signs := &column{}
	for i, a := range n.Attributes {
		r.node(a, depth)
		isWording := a.Name.Is("NL")
		if isWording && a.Span[1].Is(":") {
			r.item(a.Span[1]).spaces = 0
		}
		switch {
		case isOneLine(n):
		case isWording && i > 0: // It may stay beside its formula.
			r.first(a).spaces = 2
		default:
			r.first(a).startLine()
		}
		r.align(a, ":=", signs)
	}
}

// declarations aligns the colons of constants, and of signals whose author has begun to. Long lists of names read better without.
func (r *rules) declarations(n *syntax.Variables, depth int) {
	colons, signs := &column{}, &column{rank: 1}
	aligned := n.Constant || slices.ContainsFunc(n.Span, func(t syntax.Token) bool { return t.Is(":") && r.item(t).padded })
	for _, counter := range n.Counters {
		if r.node(counter, depth); !isOneLine(n) {
			r.first(counter).startLine()
		}
	}
	for _, d := range n.Declarations {
		if r.node(d, depth); !isOneLine(n) {
			r.first(d).startLine()
		}
		if aligned {
			r.align(d, ":", colons)
		}
		if n.Constant {
			r.align(d, ":=", signs)
		}
	}
}

// types keeps the author's line breaks, since both TYPE Step : (…); END_TYPE and a line for each word are common.
func (r *rules) types(n *syntax.Types, depth int) {
	for _, e := range n.Enums {
		if r.first(e).startsLine() {
			r.node(e, depth+1)
		} else {
			r.node(e, depth)
		}
	}
	end := r.item(last(n))
	end.depth, end.ends = depth, true
}

func (r *rules) enumValues(n *syntax.Enum, depth int) {
	signs := &column{}
	for i, v := range n.Values {
		if r.node(v, depth); i == 0 {
			r.first(v).spaces = 0
		}
		if i+1 == len(n.Values) && (i == 0 || r.first(n.Values[i-1]).startsLine()) || i+1 < len(n.Values) && r.first(n.Values[i+1]).startsLine() {
			r.align(v, ":=", signs) // It has its line to itself.
		}
	}
}
