package ears

import (
	"fmt"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/text/names"
)

// entry is what a phrase and its synonyms stand for: a formula, or an agent.
type entry struct {
	term
	phrase, formula string
	// pos has no line for a declared name, which is a phrase unless the glossary has one like it.
	pos formula.Position
	// An agent's term is the resource that it is in.
	isAgent  bool
	bookings []term
	slots    []Slot
}

type glossary struct {
	byKey   map[string]*entry
	phrases []string
	// events has the keys of the abbreviations that stand for an edge.
	events map[string]bool
}

func phraseTokens(phrase string) []token { return lex(&source.Lowering{}, "", phrase) }

// entryPrefix starts the name of the abbreviation that an entry lowers to.
const entryPrefix = "the phrase at "

func (g *glossary) declare(name string, isEvent bool) {
	if strings.HasPrefix(name, entryPrefix) {
		return
	}
	g.events[names.Key(name)] = isEvent
	if k := key(phraseTokens(name)); g.byKey[k] == nil {
		g.byKey[k] = &entry{term: term{text: formula.Name(name), isEvent: isEvent}, phrase: name, formula: formula.Name(name)}
		g.phrases = append(g.phrases, name)
	}
}

// longest returns the longest phrase that tokens start with, and its number of tokens.
func (g *glossary) longest(tokens []token) (*entry, int) {
	if len(tokens) > 0 && tokens[0].kind == quotedToken {
		return g.byKey[key(phraseTokens(tokens[0].unquoted()))], 1
	}
	for length := min(len(tokens), maxPhraseTokens); length > 0; length-- {
		if e := g.byKey[key(tokens[:length])]; e != nil {
			return e, length
		}
	}
	return nil, 0
}

// hint names the phrase that is nearest in spelling, or else the one that shares most of its words.
func (g *glossary) hint(phrase string) string {
	otherwise, best := fmt.Sprintf("add it to the glossary, as in %s means …", names.Quote(phrase)), 0
	words := phraseTokens(phrase)
	for _, known := range g.phrases {
		shared := 0
		for _, t := range phraseTokens(known) {
			if !t.is("the", "a", "an", "is", "are", "in", "of") && slices.ContainsFunc(words, func(w token) bool { return w.is(t.text) }) {
				shared++
			}
		}
		if shared > best {
			otherwise, best = "the nearest in the glossary is "+names.Quote(known), shared
		}
	}
	return names.Hint(phrase, g.phrases, otherwise)
}

// readEntry reads `"a" or "b" means formula`, or `"agent" holds formula and books formula, formula`.
func (f *File) readEntry(tokens []token) {
	e := &entry{phrase: tokens[0].unquoted(), pos: tokens[0].pos}
	at := 0
	for f.define(tokens[0], e); at+2 < len(tokens) && tokens[at+1].is("or", ",") && tokens[at+2].kind == quotedToken; at += 2 {
		f.define(tokens[at+2], e)
	}
	e.text = "TRUE" // after a fault, so that its uses add no more
	switch rest := tokens[at+1:]; {
	case len(rest) == 0:
		f.fault(endAfter(tokens[at]), `expected "means" or "holds" after %s; write %[1]s means a formula`, tokens[at])
	case rest[0].is("means"):
		e.term, e.formula = f.abbreviate(rest[0], rest[1:]), spell(rest[1:])
	case rest[0].is("holds"):
		f.readAgent(e, rest)
	default:
		f.fault(rest[0], `expected "means", "holds" or "or", found %s; write %s means a formula`, rest[0], tokens[at])
	}
}

func (f *File) define(phrase token, e *entry) {
	words := phraseTokens(phrase.unquoted())
	switch earlier := f.glossary.byKey[key(words)]; {
	case len(words) == 0:
		f.fault(phrase, "this phrase is empty; put its words between the quotes")
	case len(words) > maxPhraseTokens || len(phrase.text) > maxPhraseLength:
		f.fault(phrase, "this phrase has more than %d words or %d bytes; shorten it", maxPhraseTokens, maxPhraseLength)
	case len(f.glossary.phrases) >= maxPhrases:
		f.fault(phrase, "the file has more than %d phrases and names; split it", maxPhrases)
	case earlier != nil && earlier.pos.Line > 0:
		f.fault(phrase, "the phrase %s is already defined on line %d; remove one", phrase, earlier.pos.Line)
	default:
		f.glossary.byKey[key(words)] = e
		f.glossary.phrases = append(f.glossary.phrases, phrase.unquoted())
	}
}

// readAgent reads the clauses that start with "holds" or "books".
func (f *File) readAgent(e *entry, tokens []token) {
	e.isAgent, f.agents = true, append(f.agents, e)
	for len(tokens) > 0 {
		end := 1
		for end < len(tokens) && !f.startsClause(tokens[end:]) {
			end++
		}
		if !f.readSlots(e, tokens[:end]) {
			return
		}
		tokens = tokens[min(end+1, len(tokens)):]
	}
}

func (f *File) startsClause(tokens []token) bool {
	return len(tokens) > 1 && tokens[0].is("and") && (tokens[1].is("books") || f.forPatterns && tokens[1].is("holds"))
}

// readSlots reads `books formula, formula`. It returns false if they are too many.
func (f *File) readSlots(e *entry, clause []token) bool {
	slot, kind := Slot{IsBooking: clause[0].is("books")}, "bookings"
	if last := len(clause) - 1; f.forPatterns && last > 2 && clause[last-1].is("as") {
		slot.As, clause = clause[last].unquoted(), clause[:last-1]
	}
	before, depth := 0, 0
	for at := 1; at <= len(clause); at++ {
		count := len(e.bookings)
		if !slot.IsBooking {
			count, kind = len(e.slots)-count, "resources that it holds"
		}
		switch {
		case count == maxBookings:
			f.fault(clause[before], "an agent has at most %d %s; remove some", maxBookings, kind)
			return false
		case at == len(clause) || depth == 0 && clause[at].is(",") && (slot.IsBooking || f.forPatterns):
			t := f.abbreviate(clause[before], clause[before+1:at])
			slot.Formula, slot.Pos, before = t.text, clause[min(before+1, at-1)].pos, at
			if e.slots = append(e.slots, slot); slot.IsBooking {
				e.bookings = append(e.bookings, t)
			} else {
				e.term = t
			}
		case clause[at].is("(", "["):
			depth++
		case clause[at].is(")", "]"):
			depth--
		}
	}
	return true
}

// abbreviate gives a formula a name that no signal is likely to have, so that its faults are found once, used or not.
func (f *File) abbreviate(before token, body []token) term {
	if len(body) == 0 {
		f.fault(endAfter(before), "expected a formula after %s, such as RE start", before)
		return term{text: "TRUE"}
	}
	if at := slices.IndexFunc(body, func(t token) bool { return t.is(";") }); at >= 0 {
		f.fault(body[at], "expected a full stop, found a semicolon; an entry of the glossary ends as a sentence does")
		return term{text: "TRUE"}
	}
	pos := body[0].pos
	name := formula.Name(fmt.Sprintf("%s%d:%d", entryPrefix, pos.Line, pos.Column))
	f.out.Write(pos, "ABBR %s :=", name)
	f.copy(body)
	f.out.Write(endAfter(body[len(body)-1]).pos, "END_ABBR")
	return term{text: name, isEvent: f.glossary.isEvent(body, 0)}
}
