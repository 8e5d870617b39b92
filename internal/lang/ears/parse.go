package ears

import (
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/text/names"
)

// parser reads one sentence, up to its first fault.
type parser struct {
	*File
	id   token
	rest []token
	end  token
	// tried is what could have stood at this place.
	tried  []string
	failed bool
}

func (p *parser) peek() token {
	if len(p.rest) == 0 || p.failed {
		return p.end
	}
	return p.rest[0]
}

func (p *parser) skip(tokens int) { p.rest, p.tried = p.rest[tokens:], nil }

func (p *parser) at(words string) bool {
	for i, word := range strings.Fields(words) {
		if p.failed || i >= len(p.rest) || !p.rest[i].is(word) {
			return false
		}
	}
	return true
}

// allow takes words that are only another way to say something, so that no message proposes them.
func (p *parser) allow(words string) bool {
	found := p.at(words)
	if found {
		p.skip(len(strings.Fields(words)))
	}
	return found
}

func (p *parser) accept(words string) bool {
	if quoted := `"` + words + `"`; !slices.Contains(p.tried, quoted) {
		p.tried = append(p.tried, quoted)
	}
	return p.allow(words)
}

func (p *parser) expect(words string) {
	if !p.accept(words) {
		p.unexpected()
	}
}

func (p *parser) fail(at token, format string, args ...any) {
	if !p.failed {
		p.fault(at, format, args...)
	}
	p.failed = true
}

// unexpected lists all that could stand here.
func (p *parser) unexpected(also ...string) {
	all := slices.Concat(p.tried, also)
	expected := all[len(all)-1]
	if len(all) > 1 {
		expected = strings.Join(all[:len(all)-1], ", ") + " or " + expected
	}
	p.fail(p.peek(), "expected %s, found %s", expected, p.peek())
}

func (p *parser) expectEnd() {
	if p.peek().kind != endToken {
		p.unexpected("a full stop")
	}
}

// endsPhrase reports whether a word of the grammar stands at t.
func endsPhrase(t token) bool {
	return t.is(",", "(", "when", "if", "while", "every", "upon", "then", "shall", "within", "and", "or",
		"precedes", "after", "during", "only", "hold", "moves", "from", "except", "unless", "until", "before", "for")
}

// freeWords counts the tokens before the next word of the grammar.
func freeWords(tokens []token) int {
	if at := slices.IndexFunc(tokens, endsPhrase); at >= 0 {
		return at
	}
	return len(tokens)
}

// lookUp reads the longest phrase that stands here, with or without some small words before it.
// A match that other words follow is only the start of an unknown phrase.
func (p *parser) lookUp() *entry {
	for skipped := 0; skipped < len(p.rest) && !p.failed; skipped++ {
		tokens := p.rest[skipped:]
		e, length := p.glossary.longest(tokens)
		if e != nil && length < len(tokens) && tokens[length].is("mode") {
			length++
		}
		if e != nil && (tokens[0].kind == quotedToken || freeWords(tokens[length:]) == 0) {
			p.skip(skipped + length)
			return e
		}
		if !tokens[0].is("in", "the") {
			break
		}
	}
	return nil
}

func (p *parser) entry() *entry {
	if e := p.lookUp(); e != nil {
		return e
	}
	first, length := p.peek(), freeWords(p.rest)
	known, knownLength := p.glossary.longest(p.rest)
	switch {
	case p.failed:
	case first.kind == quotedToken:
		p.fail(first, "unknown phrase %s; %s", first, p.glossary.hint(first.unquoted()))
	case known != nil && (known.pos.Line > 0 || length <= knownLength):
		p.skip(knownLength) // the caller knows what could follow it
		return known
	case length == 0:
		p.unexpected("a phrase of the glossary")
	default:
		phrase := spell(p.rest[:length])
		p.fail(first, "unknown phrase %s; %s", names.Quote(phrase), p.glossary.hint(phrase))
	}
	return &entry{term: always()}
}

func (p *parser) phrase() *entry {
	first := p.peek()
	e := p.entry()
	if e.isAgent {
		p.fail(first, `%s is an agent; here a phrase is needed that "means" a formula`, names.Quote(e.phrase))
	}
	return e
}

// condition reads phrases with "and" or "or" between them.
func (p *parser) condition() (term, Condition) {
	var written Condition
	terms := []term{p.literal(&written)}
	joiner := p.peek()
	for !p.atClauseAfterAnd() && (p.accept("and") || p.accept("or")) {
		terms = append(terms, p.literal(&written))
		if next := p.peek(); next.is("and", "or") && !next.is(joiner.text) && !p.atClauseAfterAnd() {
			p.fail(next, `"and" and "or" together can be read in two ways; give one part a phrase of its own in the glossary`)
		}
	}
	if written.Or = joiner.is("or"); written.Or {
		return or(terms...), written
	}
	return and(terms...), written
}

func (p *parser) atClauseAfterAnd() bool {
	return p.at("and when") || p.at("and if") || p.at("and while")
}

func (p *parser) literal(c *Condition) term {
	e, _ := p.glossary.longest(p.rest)
	negated := e == nil && p.allow("not")
	e, used := p.use()
	used.Negated = negated
	if c.Phrases = append(c.Phrases, used); negated {
		return not(e.term)
	}
	return e.term
}

// use reads a phrase, and says how it was written.
func (p *parser) use() (*entry, Phrase) {
	from := p.rest
	e := p.phrase()
	return e, p.used(e, from)
}

func (p *parser) used(e *entry, from []token) Phrase {
	tokens := from[:len(from)-len(p.rest)]
	if _, length := p.glossary.longest(tokens); length < len(tokens) && len(tokens) > 1 && tokens[0].is("in") {
		tokens = tokens[1:]
	}
	text := spell(tokens)
	if last := len(tokens) - 1; last >= 0 && tokens[last].kind == quotedToken {
		text = tokens[last].unquoted()
	}
	return Phrase{Text: text, Name: e.phrase, Formula: e.formula, IsEvent: e.isEvent}
}
