package ccsl

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/names"
)

// Warning is about a place that loads, but that its author may have meant in another way.
type Warning struct {
	Pos formula.Position
	// ID is that of its line, and Code names the kind of warning.
	ID, Code, Message string
}

func (p *parser) warn(pos formula.Position, line Line, code, format string, args ...any) {
	p.file.Warnings = append(p.file.Warnings, Warning{pos, line.ID, code, fmt.Sprintf(format, args...)})
}

// readConvention reads the line "convention synthesis", which holds for the whole file.
func (p *parser) readConvention() {
	switch t := p.peek(1); {
	case !t.is("standard", "synthesis"):
		p.fail(t, "there is no convention %s; %s", t, names.Hint(t.text, []string{"standard", "synthesis"}, `write "convention standard" or "convention synthesis"`))
	case p.convention.text != "" && !t.is(p.convention.text):
		p.fail(t, "line %d has chosen the convention %s for the whole file; remove one of the two lines", p.convention.pos.Line, p.convention)
	default:
		p.convention = t
	}
}

// applyConvention settles which clock each of inf, sup, ∧ and ∨ follows.
func (p *parser) applyConvention() {
	f := p.file
	f.reversed = p.convention.is("synthesis")
	for i, line := range f.Lines {
		switch sign := line.byConvention; {
		case sign.text != "" && f.reversed:
			f.Lines[i].Op = Infimum + Supremum - line.Op
		case sign.is("∧", "∨") && p.convention.text == "":
			p.warn(sign.pos, line, "two-conventions",
				`%s between clocks has two conventions: it is read as the %s of the two, but the CCSL paper means the %s; write "%[2]s" or "%[3]s", or add the line "convention standard" or "convention synthesis"`,
				sign.text, line.Op.plainWord(), (Infimum + Supremum - line.Op).plainWord())
		}
	}
}

// plainWord spells an operator so that no convention changes it.
func (op Op) plainWord() string {
	switch op {
	case Infimum:
		return "earliest"
	case Supremum:
		return "latest"
	}
	return op.String()
}

// A name looks glued if it is X before a small letter, or G or F before a name of one letter such as g or g_ns.
var gluedName = regexp.MustCompile(`^([XGF]*X)(\p{Ll}.*)$|^([XGF]+)(\p{Ll}(?:\d*|_.*))$`)

// warnOfGluedOperators finds names such as Xy, which in a paper's typesetting mean X y.
func (p *parser) warnOfGluedOperators() {
	f := p.file
	for clock, t := range p.mentions {
		if t.isQuoted() || f.Clocks[clock].Definition != None || p.signals[names.Key(t.text)] {
			continue
		}
		operators, operand := p.unglue(t.text)
		if operators == "" {
			continue
		}
		uses := func(line Line) bool { return line.Target == clock || slices.Contains(line.Args, clock) }
		first := slices.IndexFunc(f.Lines, uses)
		if first >= 0 && !slices.ContainsFunc(f.Lines, func(line Line) bool { return line.Op != Always && uses(line) }) {
			p.warn(t.pos, f.Lines[first], "glued-operator", `%s is read as a clock of that name, but may mean "%s %s"; add the space, or add the line "clock %s" if it is a signal`,
				t, strings.Join(strings.Split(operators, ""), " "), operand, t.text)
		}
	}
}

func (p *parser) unglue(name string) (operators, operand string) {
	for at := 1; at < len(name) && strings.ContainsAny(name[at-1:at], "XGF"); at++ {
		clock, isClock := p.clocks[names.Key(name[at:])]
		if isClock && p.file.Clocks[clock].Name == name[at:] {
			return name[:at], name[at:]
		}
	}
	if parts := gluedName.FindStringSubmatch(name); parts != nil {
		return parts[1] + parts[3], parts[2] + parts[4]
	}
	return "", ""
}
