package pattern

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/text/names"
)

// The limits of a file.
const (
	maxBytes    = 1 << 20
	maxPatterns = 100
	maxLines    = 100 // of one kind in an exclusion
)

// How each pattern is written.
const (
	precedenceForm = "new event e1 precedes each event e2 (using new status s)"
	absenceForm    = "no e2 after e1 during 5 time units (using new clock c, new status s, new event tick)"
	exclusionForm  = "for a : AGENT exclusion on single ZONE given by f (using new mapper m) " +
		"granted by new event g for event e (using new status s) released by new event r"
)

// parser stops at the first fault: from then on it sees only the end of the file.
type parser struct {
	File
	text   string
	tokens []token
	at     int
	form   string // of the pattern being read
	tick   Text
}

// Parse reads a pattern file. It passes over EDTL blocks and glossary entries; all else must be a pattern.
// If the result has Faults, it has no Patterns.
func Parse(name, text string) *File {
	p := newParser(name, text)
	var rest strings.Builder
	copied := 0
	for first := p.peek(0); first.text != ""; first = p.peek(0) {
		if closing := p.closing(); closing != "" {
			p.skip(closing)
			continue
		}
		p.pattern()
		rest.WriteString(p.text[copied:first.offset])
		copied = p.end(first)
		rest.WriteString(strings.Map(blank, p.text[first.offset:copied]))
	}
	p.Rest = rest.String() + p.text[copied:]
	if len(p.Faults) > 0 {
		p.Patterns = nil
	}
	for i, pattern := range p.Patterns {
		if a := pattern.Absence; a != nil {
			if a.Tick.Text == "" && p.tick.Text != "" { // The words must stand alone, above their refinement.
				p.Patterns[i].words += " (using event " + p.tick.Text + ")"
			}
			a.Tick = cmp.Or(p.tick, Text{Text: defaultTick, Pos: pattern.Pos})
		}
	}
	return &p.File
}

func newParser(name, text string) *parser {
	p := &parser{text: source.Normalize(text)}
	start := formula.Position{File: name, Line: 1, Column: 1}
	if len(p.text) > maxBytes {
		p.text = ""
		p.fail(start, "the file has more than %d bytes; split it", maxBytes)
	}
	p.lex(start)
	return p
}

func blank(r rune) rune {
	if r == '\n' {
		return r
	}
	return ' '
}

func (p *parser) pattern() {
	pattern := Pattern{Pos: p.peek(0).pos, Label: p.label()}
	label, first := cmp.Or(pattern.Label, Text{Text: fmt.Sprint("P", len(p.Patterns)+1), Pos: pattern.Pos}), p.at
	switch {
	case p.sees("new") || p.sees("event") || p.sees("_ precedes"):
		pattern.Precedence = p.precedence()
	case p.accept("no"):
		pattern.Absence = p.absence()
	case p.accept("for"):
		pattern.Exclusion = p.exclusion(label)
		if pattern.Label.Text == "" {
			label = pattern.Exclusion.Resources[0].Label
		}
	default:
		p.fail(p.peek(0).pos, "expected a pattern, a declaration or an entry of the glossary, found %s; %s", p.found(),
			names.Hint(p.peek(0).text, []string{"new", "event", "granted", "released"}, `a pattern starts with "new event", "event", "no" or "for"`))
	}
	pattern.words = spell(p.tokens[first:p.at])
	if !p.accept(".") {
		p.accept(";")
	}
	if at := slices.IndexFunc(p.Patterns, func(other Pattern) bool { return other.Label.Text == label.Text }); at >= 0 {
		p.fail(label.Pos, "the pattern on line %d has the label %s too; give each its own", p.Patterns[at].Pos.Line, label.Text)
	}
	if len(p.Patterns) == maxPatterns {
		p.fail(pattern.Pos, "the file has more than %d patterns; split it", maxPatterns)
	}
	pattern.Label = label
	p.Patterns = append(p.Patterns, pattern)
}

func (p *parser) precedence() *Precedence {
	p.form = precedenceForm
	r := &Precedence{First: p.event()}
	p.expect("precedes")
	p.accept("each")
	r.Second = p.event()
	r.Status = Text{Text: r.Second.Text + "_allowed", Pos: r.Second.Pos, New: true}
	p.using(map[string]*Text{"status": &r.Status})
	return r
}

func (p *parser) absence() *Absence {
	p.form = absenceForm
	a := &Absence{Forbidden: p.event()}
	p.expect("after")
	a.Trigger = p.event()
	p.expect("during")
	a.Duration = p.formula("time unit", "time units")
	if !p.accept("time unit") {
		p.expect("time units")
	}
	// The forbidden event is in the names, because several patterns may have one trigger.
	stem := a.Trigger.Text + "_" + a.Forbidden.Text
	a.Clock, a.Status = Text{stem + "_clock", a.Trigger.Pos, true}, Text{stem + "_started", a.Trigger.Pos, true}
	p.using(map[string]*Text{"clock": &a.Clock, "status": &a.Status, "event": &a.Tick, "tick": &a.Tick})
	if p.tick = cmp.Or(p.tick, a.Tick); a.Tick.Text != "" && a.Tick.Text != p.tick.Text {
		p.fail(a.Tick.Pos, "all timed patterns share one tick, and line %d calls it %q; use that name", p.tick.Pos.Line, p.tick.Text)
	}
	return a
}

func (p *parser) exclusion(label Text) *Exclusion {
	p.form = exclusionForm
	x := &Exclusion{Agent: p.name()}
	if !p.accept("∈") {
		p.expect(":")
	}
	x.Agents = p.name()
	for len(x.Resources) == 0 || p.sees("exclusion") || p.sees("_ exclusion") || p.sees("_ : exclusion") {
		r := Resource{Label: p.label()}
		if r.Label.Text == "" {
			if r.Label = label; len(x.Resources) > 0 {
				r.Label.Text += fmt.Sprint("_", len(x.Resources)+1)
			}
		}
		if slices.ContainsFunc(x.Resources, func(other Resource) bool { return other.Label.Text == r.Label.Text }) {
			p.fail(r.Label.Pos, "an earlier line has the label %s too; give each its own", r.Label.Text)
		}
		p.expect("exclusion on")
		r.Pool = p.oneOf("single", "pool") == "pool"
		r.Set = p.formula("given")
		p.expect("given by")
		r.Given = p.formula("( using", "exclusion on", "granted by", "released by")
		x.Resources = append(x.Resources, r)
	}
	p.expect("( using new mapper")
	if x.Mapper = p.newName(); p.accept("init") {
		x.Init = p.formula()
	}
	p.expect(")")
	for len(x.Grants) == 0 || p.sees("granted") {
		p.expect("granted by new event")
		g := Grant{By: p.newName()}
		p.expect("for event")
		g.For = p.name()
		g.Status = Text{"ready_" + g.For.Text, g.For.Pos, true}
		p.using(map[string]*Text{"status": &g.Status})
		x.Grants = append(x.Grants, g)
	}
	p.expect("released by new event")
	if x.Release = p.newName(); max(len(x.Resources), len(x.Grants)) > maxLines {
		p.fail(x.Agent.Pos, "this pattern has more than %d exclusions or grants; split it", maxLines)
	}
	return x
}

// using reads any number of "(using new clock c, new status s)" into the names that have these roles.
func (p *parser) using(roles map[string]*Text) {
	named := map[*Text]bool{}
	for p.accept("(") {
		p.expect("using")
		for more := true; more; more = p.accept(", and") || p.accept(",") || p.accept("and") {
			isNew := p.accept("new")
			if !isNew {
				p.accept("existing")
			}
			role := p.oneOf(slices.Sorted(maps.Keys(roles))...)
			if role == "" {
				return
			}
			into := roles[role]
			if *into = p.name(); named[into] {
				p.fail(into.Pos, "the %s is named twice; remove one name", role)
			}
			into.New, named[into] = isNew, true
		}
		p.expect(")")
	}
}

// event reads "new event e", "event e" or "e".
func (p *parser) event() Text {
	if p.accept("new") {
		p.expect("event")
		return p.newName()
	}
	p.accept("event")
	return p.name()
}

func (p *parser) newName() Text {
	name := p.name()
	name.New = true
	return name
}

func (p *parser) name() Text {
	t := p.peek(0)
	if strings.IndexFunc(t.text, func(r rune) bool { return unicode.IsLetter(r) || r == '_' }) != 0 {
		p.fail(t.pos, "expected a name, found %s; write the pattern as in: %s", p.found(), p.form)
	}
	return Text{Text: p.next().text, Pos: t.pos}
}

func (p *parser) label() Text {
	t := p.peek(0)
	if !strings.HasPrefix(t.text, "@") {
		return Text{}
	}
	if t.text == "@" {
		p.fail(t.pos, "this label is empty; write its name right after the @")
	}
	p.next()
	p.accept(":")
	return Text{Text: t.text[1:], Pos: t.pos}
}

// formula takes the text up to one of the phrases, a label, another pattern, or a bracket that it did not open.
func (p *parser) formula(phrases ...string) Text {
	first := p.peek(0)
	for depth := 0; p.peek(0).text != "" && p.peek(0).text[0] != '@' && !p.opensPattern() && !slices.ContainsFunc(phrases, p.sees); p.next() {
		if p.sees("(") {
			depth++
		} else if p.sees(")") {
			if depth--; depth < 0 {
				break
			}
		}
	}
	if p.peek(0) == first {
		p.fail(first.pos, "expected a formula, found %s; write the pattern as in: %s", p.found(), p.form)
	}
	return Text{Text: p.text[first.offset:p.end(first)], Pos: first.pos}
}

// end returns the offset after the last token that was read since first.
func (p *parser) end(first token) int {
	last := p.tokens[max(p.at-1, 0)]
	return max(first.offset, last.offset+len(last.text))
}

func (p *parser) peek(ahead int) token {
	if len(p.Faults) > 0 {
		ahead = len(p.tokens)
	}
	return p.tokens[min(p.at+ahead, len(p.tokens)-1)]
}

func (p *parser) next() token {
	t := p.peek(0)
	if t.text != "" {
		p.at++
	}
	return t
}

// sees reports whether the words of phrase come next, in any letter case. A _ stands for any token.
func (p *parser) sees(phrase string) bool {
	for i, word := range strings.Fields(phrase) {
		if word != "_" && !strings.EqualFold(p.peek(i).text, word) {
			return false
		}
	}
	return true
}

func (p *parser) accept(phrase string) bool {
	seen := p.sees(phrase)
	if seen {
		p.at += len(strings.Fields(phrase))
	}
	return seen
}

func (p *parser) expect(phrase string) {
	for word := range strings.FieldsSeq(phrase) {
		p.oneOf(word)
	}
}

func (p *parser) oneOf(words ...string) string {
	if at := slices.IndexFunc(words, p.accept); at >= 0 {
		return words[at]
	}
	t := p.peek(0)
	p.fail(t.pos, `expected "%s", found %s; %s`, strings.Join(words, `" or "`), p.found(), names.Hint(t.text, words, "write the pattern as in: "+p.form))
	return ""
}

func (p *parser) found() string {
	if p.peek(0).text == "" {
		return "the end of the file"
	}
	return names.Quote(p.peek(0).text)
}

func (p *parser) fail(pos formula.Position, format string, args ...any) {
	if len(p.Faults) == 0 {
		p.Faults = append(p.Faults, source.Fault{Pos: pos, Message: fmt.Sprintf(format, args...)})
	}
}
