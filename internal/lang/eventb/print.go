package eventb

import (
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/text/names"
)

// readable puts ASCII for the four characters that only Rodin's font has. They always stand between spaces.
var readable = strings.NewReplacer(string(Override), "<+",
	string(TotalRelations), "<<->", string(SurjectiveRelations), "<->>", string(TotalSurjectiveRelations), "<<->>")

// String is what Rodin reads.
func (f *Formula) String() string {
	var p printer
	p.formula(f)
	return p.String()
}

// Text is for people: it is String without Rodin's private characters.
func (f *Formula) Text() string { return readable.Replace(f.String()) }

// brief is f in a message.
func brief(f *Formula) string { return names.Quote(f.Text()) }

// String is what Rodin reads, without the label.
func (a Action) String() string {
	targets, values := a.Targets, a.Values
	if f := values[0]; a.Op == Becomes && len(targets) == 1 && f.Op == Override && f.Args[0].Equal(targets[0]) {
		if set := f.Args[1]; set.Op == Set && len(set.Args) == 1 && set.Args[0].Op == Maplet {
			targets, values = []*Formula{New(Apply, targets[0], set.Args[0].Args[0])}, set.Args[0].Args[1:]
		}
	}
	var p printer
	p.list("", targets, "")
	p.infix(a.Op)
	p.list("", values, "")
	return p.String()
}

type printer struct{ strings.Builder }

func (p *printer) symbol(op Op) { p.WriteString(string(op)) }

func (p *printer) infix(op Op) { p.WriteString(" " + string(op) + " ") }

func (p *printer) list(opening string, list []*Formula, closing string) {
	p.WriteString(opening)
	for i, f := range list {
		if i > 0 {
			p.WriteString(", ")
		}
		p.formula(f)
	}
	p.WriteString(closing)
}

func (p *printer) operand(f *Formula, bare bool) {
	if bare && f.Op != OfType {
		p.formula(f)
	} else {
		p.list("(", []*Formula{f}, ")")
	}
}

func (p *printer) formula(f *Formula) {
	switch op, level := f.Op, f.Op.level(); {
	case op == Name || op == Number:
		p.WriteString(f.Name)
	case op == Set:
		p.list("{", f.Args, "}")
	case op == Comprehension:
		p.WriteString("{")
		p.quantified(f)
		p.WriteString("}")
	case level == quantifier:
		p.symbol(op)
		p.quantified(f)
	case op == Not: // ¬a = b is right, but easy to misread
		p.symbol(op)
		p.operand(f.Args[0], f.Args[0].Op.level() > postfix)
	case op == Negate:
		p.symbol(Minus)
		p.operand(f.Args[0], f.Args[0].Op.level() > sum)
	case op == Inverse:
		p.operand(f.Args[0], f.Args[0].Op.level() >= postfix)
		p.symbol(op)
	case level == postfix:
		p.operand(f.Args[0], f.Args[0].Op.level() >= postfix)
		brackets := strings.Split(string(op), "…")
		p.list(brackets[1], f.Args[1:], brackets[2])
	case level == call:
		p.list(string(op)+"(", f.Args, ")")
	case level == atom:
		p.symbol(op)
	case op.isInfix():
		p.operand(f.Args[0], f.Args[0].Op.fitsLeftOf(op))
		p.infix(op)
		p.operand(f.Args[1], f.Args[1].Op.level() > level)
	}
}

func (p *printer) quantified(f *Formula) {
	if f.Op == Comprehension && isPattern(f.Args[1]) && slices.EqualFunc(f.Bound, f.Args[1].Free(), (*Formula).Equal) {
		p.formula(f.Args[1])
		p.infix(bar)
		p.formula(f.Args[0])
		return
	}
	head, typed := slices.Clone(f.Bound), map[string]*Formula{}
	for i, b := range head {
		if len(b.Args) > 0 {
			head[i] = New(OfType, Named(b.Name), b.Args[0])
			typed[b.Name] = head[i]
		}
	}
	value := f.Args[len(f.Args)-1]
	if f.Op == Lambda {
		p.pattern(value.Args[0].Substitute(typed))
		value = value.Args[1]
	} else {
		p.list("", head, "")
	}
	p.infix(dot)
	if p.formula(f.Args[0]); !f.IsPredicate() {
		p.infix(bar)
		p.operand(value, value.Op.level() >= pair)
	}
}

// pattern prints the head of a λ, where Rodin takes no brackets around a name with its type.
func (p *printer) pattern(f *Formula) {
	if f.Op != Maplet {
		p.formula(f)
		return
	}
	p.pattern(f.Args[0])
	p.infix(Maplet)
	if f.Args[1].Op == Maplet {
		p.WriteString("(")
		defer p.WriteString(")")
	}
	p.pattern(f.Args[1])
}

func isPattern(f *Formula) bool {
	return f.Op == Name || f.Op == Maplet && isPattern(f.Args[0]) && isPattern(f.Args[1])
}
