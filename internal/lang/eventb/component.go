package eventb

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/text/names"
)

// The keywords of each part. They end a list of names or clauses there, and are names elsewhere.
var (
	contextWords = []string{"extends", "sets", "constants", "axioms", "theorems", "end"}
	machineWords = []string{"refines", "sees", "variables", "invariants", "theorems", "variant", "events", "end"}
	eventWords   = []string{"refines", "extends", "any", "where", "when", "with", "witness", "then", "begin", "end"}
	afterRefines = append([]string{"status"}, eventWords...)
	convergences = []string{Ordinary: "ordinary", Convergent: "convergent", Anticipated: "anticipated"}
)

// Parse adds the components in the text of a file.
func (p *Project) Parse(file, text string) error {
	if len(text) > maxFileSize {
		return Errorf(Position{File: file}, "the text is larger than %d MiB; split it into several files", maxFileSize>>20)
	}
	r := newParser(Position{File: file, Line: 1, Column: 1}, source.Normalize(text))
	for first := true; first || r.token != ""; first = false {
		switch {
		case r.isAt("context"):
			p.Contexts = append(p.Contexts, r.context())
		case r.isAt("machine"):
			p.Machines = append(p.Machines, r.machine())
		default:
			r.expected(`"context" or "machine"`)
		}
	}
	return r.err
}

func (p *parser) word() string { return prefix(p.rest, inWord) }

func (p *parser) isAt(keywords ...string) bool {
	return slices.Contains(keywords, strings.ToLower(p.word()))
}

func (p *parser) acceptWord(keywords ...string) bool {
	found := p.isAt(keywords...)
	if found {
		p.next()
	}
	return found
}

// section returns the keyword that comes next, as written and in small letters.
func (p *parser) section(keywords []string) (written, keyword string) {
	written = p.word()
	keyword = strings.ToLower(written)
	if !p.isAt("extends", "refines", "sees") { // which are part of the heading
		p.comment = nil
	}
	if keyword == "end" {
		p.above = nil
	}
	if !p.acceptWord(keywords...) {
		p.expected("one of: " + strings.Join(keywords, ", "))
		return "", ""
	}
	return written, keyword
}

// name reads a run of such characters, or any text in quotes: Rodin allows names that the text form has no other way to write.
func (p *parser) name(is func(rune) bool) string {
	name := prefix(p.rest, is)
	if p.token == `"` {
		n, fault := source.Quoted(p.rest)
		if fault != "" {
			p.failAt(p.pos, "%s", fault)
			return ""
		}
		if n > len(`""`) {
			name = source.Unquote(p.rest[:n])
			p.skip(n)
			return name
		}
		name = ""
	}
	if name == "" {
		p.expected("a name")
	}
	p.skip(len(name))
	return name
}

// endsList reports whether a word is a keyword in the list that opener starts. So End, and END among small letters, are names.
func endsList(word, opener string, keywords []string) bool {
	style := func(s string) [2]bool { return [2]bool{s == strings.ToLower(s), s == strings.ToUpper(s)} }
	small := strings.ToLower(word)
	return slices.Contains(keywords, small) && (style(word) == style(opener) || small != "end" && style(word) != [2]bool{})
}

func (p *parser) declarations(opener string, keywords []string) (list []*Formula) {
	for p.token != "" && !endsList(p.word(), opener, keywords) {
		f := node(p.pos, Name)
		if p.token == "@" && len(list) > 0 {
			last := list[len(list)-1]
			p.failAt(last.Pos, "a label follows %s, which is no keyword here; %s", names.Quote(last.Name), names.Hint(last.Name, keywords, "expected one of: "+strings.Join(keywords, ", ")))
		}
		p.above, f.Name = nil, p.name(inWord)
		list = append(list, f)
		p.accept(",")
	}
	return list
}

func (p *parser) references(opener string, keywords []string) (list []string) {
	for _, f := range p.declarations(opener, keywords) {
		list = append(list, f.Name)
	}
	if list == nil {
		p.expected("a name")
	}
	return list
}

func (p *parser) label() string {
	if !p.accept("@") {
		return ""
	}
	if len(p.rest) != p.after {
		p.failAt(p.pos, "a label must follow @ at once; write it as in @inv1")
	}
	if p.token == `"` {
		return p.name(inLabel)
	}
	label := p.name(inLabel)
	return cmp.Or(strings.TrimSuffix(label, ":"), label)
}

// clauses adds to a list. One without a label gets the stem and its number, as Rodin would give it.
func (p *parser) clauses(list []Clause, stem string, theorems bool, keywords []string) []Clause {
	for p.token != "" && !p.isAt(keywords...) {
		c := Clause{Pos: p.pos}
		p.begin(&c.Comment)
		c.Theorem = p.acceptWord("theorem") || theorems
		c.Label = p.label()
		c.Theorem = p.acceptWord("theorem") || c.Theorem
		if c.Formula = p.formula(); c.Label == "" {
			c.Label = fmt.Sprint(stem, len(list)+1)
			p.refuseStray(c.Formula, keywords, stem != "vrn" || len(list) > 0)
		}
		list = append(list, c)
	}
	return list
}

// refuseStray catches an unknown keyword, or an unknown operator that is a word. Either would pass for a clause without a label.
func (p *parser) refuseStray(f *Formula, keywords []string, needsLabel bool) {
	if needsLabel && !f.IsPredicate() {
		p.failAt(f.Pos, "%s is not a keyword, an operator or a predicate; %s", brief(f), names.Hint(f.Name, keywords, "start each clause with a label, as in @inv1"))
	}
}

func (p *parser) context() *Context {
	c := &Context{Pos: p.pos}
	p.begin(&c.Comment)
	p.next()
	for c.Name = p.name(inWord); ; {
		switch written, keyword := p.section(contextWords); keyword {
		case "extends":
			c.Extends = append(c.Extends, p.references(written, contextWords)...)
		case "sets":
			c.Sets = append(c.Sets, p.declarations(written, contextWords)...)
		case "constants":
			c.Constants = append(c.Constants, p.declarations(written, contextWords)...)
		case "axioms", "theorems":
			c.Axioms = p.clauses(c.Axioms, "axm", keyword == "theorems", contextWords)
		default:
			return c
		}
	}
}

func (p *parser) machine() *Machine {
	m := &Machine{Pos: p.pos}
	p.begin(&m.Comment)
	p.next()
	for m.Name = p.name(inWord); ; {
		switch written, keyword := p.section(machineWords); keyword {
		case "refines":
			if m.Refines != "" {
				p.failAt(p.pos, "a machine refines only one other; remove this one")
			}
			m.Refines = p.name(inWord)
		case "sees":
			m.Sees = append(m.Sees, p.references(written, machineWords)...)
		case "variables":
			m.Variables = append(m.Variables, p.declarations(written, machineWords)...)
		case "invariants", "theorems":
			m.Invariants = p.clauses(m.Invariants, "inv", keyword == "theorems", machineWords)
		case "variant":
			m.Variants = p.clauses(m.Variants, "vrn", false, machineWords)
		case "events":
			for p.token != "" && !p.isAt(machineWords...) {
				m.Events = append(m.Events, p.event())
			}
		default:
			return m
		}
	}
}

func (p *parser) convergence(e *Event) bool {
	i := slices.Index(convergences, strings.ToLower(p.word()))
	if i >= 0 {
		e.Convergence = Convergence(i)
		p.next()
	}
	return i >= 0
}

// eventName takes the initialisation for a keyword, in any letter case.
func eventName(name string) string {
	if strings.EqualFold(name, Initialisation) {
		return Initialisation
	}
	return name
}

func (p *parser) event() *Event {
	e := &Event{Pos: p.pos}
	p.begin(&e.Comment)
	if p.convergence(e); !p.acceptWord("event") {
		p.expected(`"event" or "end"`)
	}
	for e.Name = eventName(p.name(inWord)); ; {
		if p.acceptWord("status") && !p.convergence(e) {
			p.expected("one of: " + strings.Join(convergences, ", "))
		}
		switch written, keyword := p.section(eventWords); keyword {
		case "refines", "extends":
			e.Extended = e.Extended || keyword == "extends"
			for _, name := range p.references(written, afterRefines) {
				e.Refines = append(e.Refines, eventName(name))
			}
		case "any":
			e.Parameters = append(e.Parameters, p.declarations(written, eventWords)...)
		case "where", "when":
			e.Guards = p.clauses(e.Guards, "grd", false, eventWords)
		case "with", "witness":
			e.Witnesses = p.clauses(e.Witnesses, "wit", false, eventWords)
		case "then", "begin":
			p.actions(e)
		default:
			return e
		}
	}
}

func (p *parser) actions(e *Event) {
	for p.token != "" && !p.isAt(eventWords...) {
		a := Action{Pos: p.pos}
		p.begin(&a.Comment)
		a.Label = cmp.Or(p.label(), fmt.Sprint("act", len(e.Actions)+1))
		if ahead := *p; ahead.token == "skip" {
			if ahead.comment = nil; ahead.accept("skip") && (ahead.token == "@" || ahead.op == Name) {
				p.next() // it does nothing, and Rodin has no such action
				continue
			}
		}
		p.assignment(&a)
		e.Actions = append(e.Actions, a)
	}
}
