package eventb

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/text/names"
)

// The keywords of each part. They end a list of names or clauses there, and are names elsewhere.
var (
	contextWords = []string{"extends", "sets", "constants", "axioms", "theorems", "end"}
	machineWords = []string{"refines", "sees", "variables", "invariants", "theorems", "axioms", "variant", "events", "end"}
	eventWords   = []string{"refines", "extends", "any", "where", "when", "with", "witness", "then", "begin", "end"}
	afterRefines = append([]string{"status"}, eventWords...)
	convergences = []string{Ordinary: "ordinary", Convergent: "convergent", Anticipated: "anticipated"}
)

// Parse adds the components in the text of a file.
func (p *Project) Parse(file, text string) error {
	if len(text) > maxFileSize {
		return Errorf(Position{File: file}, "the text is larger than %d MiB; make the model smaller", maxFileSize>>20)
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
func (p *parser) section(keywords []string) (written *Formula, keyword string) {
	written = &Formula{Name: p.word(), Pos: p.pos}
	keyword = strings.ToLower(written.Name)
	if !p.isAt("extends", "refines", "sees") { // which are part of the heading
		p.comment = nil
	}
	if keyword == "end" {
		p.above = nil
	}
	if !p.acceptWord(keywords...) {
		p.expected("one of: " + strings.Join(keywords, ", "))
		return nil, ""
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

func letterCase(s string) [2]bool { return [2]bool{s == strings.ToLower(s), s == strings.ToUpper(s)} }

// endsList reports whether a word is a keyword in the list that opener starts. So End, and END among small letters, are names.
func endsList(word, opener string, keywords []string) bool {
	small := strings.ToLower(word)
	return slices.Contains(keywords, small) && (letterCase(word) == letterCase(opener) || small != "end" && letterCase(word) != [2]bool{})
}

// declarations reads the names after a keyword. An unknown keyword would pass for one more name, so one that is laid out like the first is refused.
func (p *parser) declarations(opener *Formula, keywords []string) (list []*Formula) {
	for p.token != "" && !endsList(p.word(), opener.Name, keywords) {
		f, word := node(p.pos, Name), p.word()
		if len(list) > 0 && p.token == "@" {
			p.noKeyword(list[len(list)-1], keywords, "")
		} else if margin := opener.Pos.Column; len(list) > 0 && word != "" && p.first && f.Pos.Column <= margin && list[0].Pos.Column > margin &&
			(letterCase(word) == letterCase(opener.Name) || p.isAt(keywords...)) {
			p.noKeyword(&Formula{Name: word, Pos: f.Pos}, keywords, "; if it is one more name, indent it")
		}
		p.above, f.Name = nil, p.name(inWord)
		list = append(list, f)
		p.accept(",")
	}
	return list
}

func (p *parser) noKeyword(f *Formula, keywords []string, orElse string) {
	hint := names.Hint(f.Name, keywords, "expected one of: "+strings.Join(keywords, ", ")+orElse)
	p.failAt(f.Pos, "%s is no keyword here; %s", names.Quote(f.Name), hint)
}

// references reads one name or more of components or events.
func (p *parser) references(name func() string, keywords []string) (list []string) {
	for list == nil || p.token != "" && !p.isAt(keywords...) {
		list = append(list, name())
		p.accept(",")
	}
	return list
}

// label returns "" if there is none. The check then gives one, since it knows those that an event inherits.
func (p *parser) label() string {
	if !p.accept("@") {
		return ""
	}
	if !p.glued {
		p.failAt(p.pos, "a label must follow @ at once; write it as in @inv1")
	}
	label := p.name(inLabel)
	if p.glued && strings.HasPrefix(p.rest, ":") {
		p.skip(len(":"))
	}
	if p.glued && p.token != "" {
		p.failAt(p.pos, "%s cannot be part of a label; put a space before it, or the label in double quotes", names.Quote(p.token))
	}
	return label
}

// explain adds to an error what may have led to it, if the part that failed starts with this text.
func (p *parser) explain(text string) {
	word := prefix(text, inWord)
	rest := strings.TrimLeft(text[len(word):], " \t")
	switch fault, _ := errors.AsType[*Error](p.err); {
	case fault == nil:
	case slices.Contains([]string{"event", "machine", "context"}, strings.ToLower(word)):
		fault.Message += fmt.Sprintf(` (is "end" missing before %q?)`, word)
	case strings.IndexFunc(word, isDigit) > 0 && strings.HasPrefix(rest, ":") && !strings.HasPrefix(rest, ":="):
		fault.Message += fmt.Sprintf(" (if %s is a label, write @%[1]s)", word)
	}
}

func (p *parser) clauses(list []Clause, theorems bool, keywords []string) []Clause {
	for before := len(list); p.token != "" && !p.isAt(keywords...); {
		c, text, apart := Clause{Pos: p.pos}, p.rest, p.first || len(list) == before || p.isAt("theorem")
		p.begin(&c.Comment)
		c.Theorem = p.acceptWord("theorem") || theorems
		c.Label = p.label()
		c.Theorem = p.acceptWord("theorem") || c.Theorem
		// An unknown keyword, or what follows an unknown or forgotten operator, would pass for a clause without a label.
		switch c.Formula = p.formula(); {
		case c.Label != "":
		case len(list) > before && !c.Formula.IsPredicate():
			p.failAt(c.Pos, "%s is not a keyword, an operator or a predicate; %s", brief(c.Formula),
				names.Hint(c.Formula.Name, keywords, "join formulas with an operator such as ∧ or ∨, or start a clause with a label, as in @inv1"))
		case !apart:
			p.failAt(c.Pos, "an operator is missing before %s; add one, or start a new clause with a label or on a new line", brief(c.Formula))
		}
		p.explain(text)
		list = append(list, c)
	}
	return list
}

func (p *parser) context() *Context {
	c := &Context{Pos: p.pos}
	p.begin(&c.Comment)
	p.next()
	for c.Name = p.componentName(); ; {
		switch written, keyword := p.section(contextWords); keyword {
		case "extends":
			c.Extends = append(c.Extends, p.references(p.componentName, contextWords)...)
		case "sets":
			if c.Sets != nil {
				p.failAt(written.Pos, `this context has its sets already; join the two lists, or add "end" before a new context`)
			}
			c.Sets = p.declarations(written, contextWords)
		case "constants":
			c.Constants = append(c.Constants, p.declarations(written, contextWords)...)
		case "axioms", "theorems":
			c.Axioms = p.clauses(c.Axioms, keyword == "theorems", contextWords)
		default:
			return c
		}
	}
}

func (p *parser) machine() *Machine {
	m := &Machine{Pos: p.pos}
	p.begin(&m.Comment)
	p.next()
	for m.Name = p.componentName(); ; {
		switch written, keyword := p.section(machineWords); keyword {
		case "refines":
			if m.Refines != "" {
				p.failAt(p.pos, "a machine refines only one other; remove this one")
			}
			m.Refines = p.componentName()
		case "sees":
			m.Sees = append(m.Sees, p.references(p.componentName, machineWords)...)
		case "variables":
			m.Variables = append(m.Variables, p.declarations(written, machineWords)...)
		case "invariants", "theorems":
			m.Invariants = p.clauses(m.Invariants, keyword == "theorems", machineWords)
		case "axioms": // as the patterns paper heads a machine's theorems
			before := len(m.Invariants)
			m.Invariants = p.clauses(m.Invariants, false, machineWords)
			for _, c := range m.Invariants[before:] {
				if !c.Theorem {
					p.failAt(c.Pos, `a machine can have only theorems under "axioms"; move this to a context, or under "invariants" if it has variables`)
				}
			}
		case "variant":
			m.Variants = p.clauses(m.Variants, false, machineWords)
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

func isInitialisation(word string) bool {
	return strings.EqualFold(word, Initialisation) || strings.EqualFold(word, "initialization")
}

func (p *parser) componentName() string { return p.name(inWord) }

func (p *parser) eventName() string {
	if isInitialisation(p.word()) {
		p.next()
		return Initialisation
	}
	return p.name(inWord)
}

func (p *parser) event() *Event {
	e := &Event{Pos: p.pos}
	p.begin(&e.Comment)
	if p.convergence(e); !p.acceptWord("event") {
		p.expected(`"event" or "end"`)
	}
	for e.Name = p.eventName(); ; {
		if p.acceptWord("status") && !p.convergence(e) {
			p.expected("one of: " + strings.Join(convergences, ", "))
		}
		if len(e.Actions) > 0 && p.isAt("where", "when", "then", "begin") {
			p.expected(`"end", since an event has guards and then actions; write one event for each case`)
		}
		switch written, keyword := p.section(eventWords); keyword {
		case "refines", "extends":
			e.Extended = e.Extended || keyword == "extends"
			e.Refines = append(e.Refines, p.references(p.eventName, afterRefines)...)
		case "any":
			e.Parameters = append(e.Parameters, p.declarations(written, eventWords)...)
		case "where", "when":
			e.Guards = p.clauses(e.Guards, false, eventWords)
		case "with", "witness":
			e.Witnesses = p.clauses(e.Witnesses, false, eventWords)
		case "then", "begin":
			p.actions(e)
		default:
			return e
		}
	}
}

func (p *parser) actions(e *Event) {
	for p.token != "" && !p.isAt(eventWords...) {
		a, text := Action{Pos: p.pos}, p.rest
		p.begin(&a.Comment)
		a.Label = p.label()
		if ahead := *p; ahead.token == "skip" {
			if ahead.comment = nil; ahead.accept("skip") && (ahead.token == "@" || ahead.op == Name) {
				p.next() // it does nothing, and Rodin has no such action
				continue
			}
		}
		p.assignment(&a)
		p.explain(text)
		e.Actions = append(e.Actions, a)
	}
}
