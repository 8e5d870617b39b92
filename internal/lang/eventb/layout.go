package eventb

import (
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/text/names"
)

// String is the text form of all components.
func (p *Project) String() string {
	var parts []string
	for _, c := range p.Contexts {
		parts = append(parts, c.String())
	}
	for _, m := range p.Machines {
		parts = append(parts, m.String())
	}
	return strings.Join(parts, "\n")
}

// String is the text form.
func (c *Context) String() string {
	var l layout
	l.line("", "context "+word(c.Name)+listed(" ", "extends", c.Extends, contextWords), c.Comment)
	l.declarations("", "sets", c.Sets, contextWords)
	l.declarations("", "constants", c.Constants, contextWords)
	l.clauses("", "axioms", c.Axioms)
	return l.String() + "end\n"
}

// String is the text form.
func (m *Machine) String() string {
	var l layout
	head := "machine " + word(m.Name)
	if m.Refines != "" {
		head += " refines " + word(m.Refines)
	}
	l.line("", head+listed(" ", "sees", m.Sees, machineWords), m.Comment)
	l.declarations("", "variables", m.Variables, machineWords)
	l.clauses("", "invariants", m.Invariants)
	l.clauses("", "variant", m.Variants)
	separator := "events\n"
	for _, e := range m.Events {
		l.WriteString(separator)
		l.event(e)
		separator = "\n"
	}
	return l.String() + "end\n"
}

type layout struct{ strings.Builder }

const indent = "  "

func (l *layout) event(e *Event) {
	head, keyword, refines, guards := "event "+word(e.Name), "refines", e.Refines, "when"
	if e.Convergence != Ordinary {
		head = convergences[e.Convergence] + " " + head
	}
	if e.Extended {
		if keyword = "extends"; e.Name == Initialisation {
			refines = []string{Initialisation}
		}
	}
	if len(e.Parameters) > 0 {
		guards = "where"
	}
	l.line(indent, head+listed(" ", keyword, refines, afterRefines), e.Comment)
	l.declarations(indent, "any", e.Parameters, eventWords)
	l.clauses(indent, guards, e.Guards)
	l.clauses(indent, "with", e.Witnesses)
	if len(e.Actions) > 0 {
		l.line(indent, "then", "")
	}
	for _, a := range e.Actions {
		l.line(indent+indent, "@"+quoted(a.Label, inLabel)+" "+readable.Replace(a.String()), a.Comment)
	}
	l.line(indent, "end", "")
}

// line puts a comment of one line at its end, and a longer one above it.
func (l *layout) line(margin, text, comment string) {
	comment = strings.TrimSpace(source.Normalize(comment))
	for line := range strings.Lines(comment) {
		if line = strings.TrimSpace(names.Printable(strings.TrimSpace(line))); !strings.Contains(comment, "\n") {
			text += " // " + line
		} else if line != "" {
			l.WriteString(margin + "// " + line + "\n")
		}
	}
	l.WriteString(margin + text + "\n")
}

func (l *layout) clauses(margin, keyword string, list []Clause) {
	if len(list) > 0 {
		l.line(margin, keyword, "")
	}
	for _, c := range list {
		label, text := "@"+quoted(c.Label, inLabel)+" ", c.Formula.Text()
		if c.Theorem {
			label = "theorem " + label
		}
		if strings.EqualFold(prefix(text, inWord), "theorem") {
			text = "(" + text + ")"
		}
		l.line(margin+indent, label+text, c.Comment)
	}
}

func (l *layout) declarations(margin, keyword string, list []*Formula, keywords []string) {
	if len(list) > 0 {
		l.line(margin, listed("", keyword, namesOf(list), keywords), "")
	}
}

func namesOf(list []*Formula) (all []string) {
	for _, f := range list {
		all = append(all, f.Name)
	}
	return all
}

func listed(before, keyword string, list, keywords []string) string {
	if len(list) == 0 {
		return ""
	}
	words := []string{before + keyword}
	for _, name := range list {
		words = append(words, word(name, keywords...))
	}
	return strings.Join(words, " ")
}

// word is the name of a component, an event or what they declare, in quotes if it could pass for a keyword.
func word(name string, keywords ...string) string {
	isKeyword := slices.Contains(keywords, strings.ToLower(name)) || isInitialisation(name) && name != Initialisation
	return quoted(name, func(r rune) bool { return inWord(r) && !isKeyword })
}

// quoted adds quotes to a name that would not be read back without them.
func quoted(name string, is func(rune) bool) string {
	if n, _ := source.Comment(name); n == 0 && prefix(name, is) == name {
		return name
	}
	return `"` + strings.ReplaceAll(name, `"`, `""`) + `"`
}
