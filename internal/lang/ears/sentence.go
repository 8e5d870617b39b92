package ears

import (
	"slices"
	"time"

	"github.com/plcmon/plcmon/internal/text/names"
)

// sentence is a requirement as its author wrote it.
type sentence struct {
	id     token
	source string
	// A sentence has a duty, or else it is a pattern and has its rules at once.
	duty  *duty
	rules []rule
	// tolerance is nil unless the sentence has its own.
	tolerance *time.Duration
}

// duty is a sentence with "shall".
type duty struct {
	Sentence
	when, while term
	entered     term // the mode after "when entering", which is part of both
	every       span
	upon        *link
	// A time-out has what is awaited in place of when. no is its "no", unless that is part of a phrase.
	timeout span
	awaited term
	no      token

	responses            []response
	least, most, lasting span
	returnIn             term
	at                   places
}

// link is an "upon" clause. It names a sentence, or that sentence's response.
type link struct {
	at       token
	id       string
	response *entry
	// hasLabel is set if words stand before the id. label is their entry, if they are a phrase.
	hasLabel bool
	label    *entry

	parent *sentence
	index  int // of the parent's response
}

func (l *link) followed() response { return l.parent.duty.responses[l.index] }

func (f *File) readSentence(tokens []token) {
	id, body := tokens[0], withoutStop(tokens)[2:]
	s := &sentence{id: id, source: spell(tokens[2:])}
	p := &parser{File: f, id: id, rest: body, end: endAfter(tokens[len(body)+1])}
	if _, taken := f.byID[names.Key(id.text)]; taken {
		f.fault(id, "there is already a sentence %s; give this one another id", id)
		return
	}
	switch {
	case len(body) > maxSentenceTokens:
		p.fail(id, "this sentence has more than %d words and signs; split it", maxSentenceTokens)
	case slices.ContainsFunc(body, func(t token) bool { return t.is("shall") }) || p.peek().is("when", "if", "while", "every", "upon"):
		s.duty = p.duty()
		s.duty.ID, s.duty.Text, s.duty.Pos = id.text, s.source, id.pos
	default:
		before := len(f.out.Faults)
		if s.rules = p.pattern(); isEventB(body) && (p.failed || p.at("(")) {
			f.out.Faults, p.failed = f.out.Faults[:before], false
			p.fail(id, inOtherFile)
		}
	}
	if p.allow(", with a tolerance of") || p.allow("with a tolerance of") {
		s.tolerance = new(p.tolerance())
	}
	p.expectEnd()
	for _, r := range s.rules {
		p.failed = p.failed || !f.fits(s, r)
	}
	f.byID[names.Key(id.text)], f.ids = nil, append(f.ids, id.text)
	if !p.failed {
		f.byID[names.Key(id.text)], f.sentences = s, append(f.sentences, s)
	}
}

func (p *parser) duty() *duty {
	d := &duty{}
	parted := true // from the system's name, which is free text
	for p.clause(d) {
		parted = p.accept(",")
		parted = p.accept("then") || parted
		if p.atClauseAfterAnd() {
			p.skip(1)
		}
	}
	length := freeWords(p.rest)
	switch {
	case !parted:
		p.unexpected()
	case length == 0:
		p.unexpected("the name of a system")
	default:
		p.system(d, length)
	}
	p.settleTimeout(d)
	p.demands(d)
	p.settle(d)
	p.checkSense(d)
	for _, r := range d.responses {
		p.checkEdge(d, r)
	}
	return d
}

func (p *parser) system(d *duty, length int) {
	name := p.rest[:length]
	if length > 1 && name[0].is("the") {
		name = name[1:]
	}
	if p.failed || length == len(p.rest) || !p.rest[length].is("shall") {
		if first := p.peek(); !first.is("the") {
			p.unexpected(`a system and "shall"`)
		} else if !p.failed {
			p.skip(length)
		}
		return
	}
	d.System, d.SystemKey = spell(name), key(name)
	p.skip(length)
}

// clause reads one of the clauses that say when a duty applies.
func (p *parser) clause(d *duty) bool {
	first := p.peek()
	switch {
	case p.accept("when"), p.accept("if"):
		known, _ := p.glossary.longest(p.rest)
		if known == nil && p.accept("entering") {
			e, used := p.use()
			mode := e.term
			d.Entering = append(d.Entering, used)
			d.when = and(d.when, begins(mode))
			if !mode.isEvent {
				d.while, d.entered = and(d.while, mode), mode
			}
		} else {
			if known == nil && p.at("no") && p.atPhrase(p.rest[1:]) {
				d.no = p.peek()
				p.skip(1)
			}
			holds, written := p.condition()
			d.when, d.When = and(d.when, holds), append(d.When, written)
		}
	case p.accept("while"):
		state, written := p.condition()
		d.While = append(d.While, written)
		if state.isEvent {
			p.fail(first, `"while" needs a state, but this is an edge and lasts one scan; use "when", or a phrase that is a level`)
		}
		d.while = and(d.while, state)
	case p.accept("every"):
		if d.every.Given() {
			p.fail(first, `a sentence has one "every"; remove one`)
		}
		d.every = p.positiveTime()
	case p.accept("upon"):
		if d.upon != nil {
			p.fail(first, `a sentence has one "upon"; write a sentence for each`)
		}
		d.upon = p.upon()
	case len(d.When) > 0 && p.allow("within"):
		p.timeoutClause(d, first)
	case !d.most.Given() && p.allow("after"):
		p.after(d, first)
	default:
		return false
	}
	return true
}

// upon reads "R1", "any words (R1)", or the phrase of another sentence's response.
func (p *parser) upon() *link {
	l := &link{at: p.peek()}
	length := freeWords(p.rest)
	e, known := p.glossary.longest(p.rest)
	if label := max(length, known); label < len(p.rest) && p.rest[label].is("(") {
		if l.hasLabel = label > 0; l.hasLabel {
			l.label = (&parser{File: p.File, rest: p.rest[:label]}).lookUp()
		}
		p.skip(label + 1)
		if l.at, l.id = p.peek(), p.peek().text; l.at.kind != wordToken {
			p.unexpected("the id of a sentence")
			return l
		}
		p.skip(1)
		p.expect(")")
		return l
	}
	if length == 1 && l.at.kind == wordToken && (e == nil || known == 1 && p.isID[names.Key(l.at.text)]) {
		l.id = l.at.text
		p.skip(1)
		return l
	}
	p.tried = append(p.tried, "the id of a sentence")
	l.response = p.phrase()
	return l
}

func (d *duty) hasTrigger() bool { return d.when.given() || d.upon != nil }

// link finds the sentence that each "upon" names. A sentence whose link is broken is dropped.
func (f *File) link() {
	responders := map[*entry][]*sentence{}
	for _, s := range f.sentences {
		if s.duty == nil || s.duty.Negated {
			continue
		}
		for _, r := range s.duty.responses {
			if !r.Negated {
				responders[r.entry] = append(responders[r.entry], s)
			}
		}
	}
	isClean := len(f.sentences) == len(f.ids)
	f.sentences = slices.DeleteFunc(f.sentences, func(s *sentence) bool {
		if s.duty == nil || s.duty.upon == nil {
			return false
		}
		l := s.duty.upon
		parent, known := f.byID[names.Key(l.id)]
		switch found := responders[l.response]; {
		case l.response != nil && len(found) == 1:
			l.parent = found[0]
		case l.response != nil && len(found) > 1:
			f.fault(l.at, "both %s and %s have this response; name one, as in (%s)", found[0].id, found[1].id, found[0].id.text)
		case l.response != nil && isClean:
			f.fault(l.at, `no sentence has the response %s; use "when", or add a sentence's id in parentheses`, names.Quote(l.response.phrase))
		case l.response != nil, f.isID[names.Key(l.id)] && parent == nil, f.full(): // another fault explains it
		case !known:
			f.fault(l.at, "unknown sentence %s; %s", l.at, names.Hint(l.id, f.ids, `give the id of a sentence with "shall"`))
		case parent.duty == nil || parent.duty.Negated:
			f.fault(l.at, `%s has no response to follow; name a sentence with "shall", or use "when"`, l.at)
		default:
			l.parent = parent
		}
		if l.parent == nil {
			return true
		}
		f.chooseResponse(l)
		s.duty.Upon, s.duty.UponResponse = &l.parent.duty.Sentence, l.index
		return false
	})
}

// chooseResponse finds the response that a link names. An id alone means the first.
func (f *File) chooseResponse(l *link) {
	all := l.parent.duty.responses
	index := slices.IndexFunc(all, func(r response) bool { return r.entry == l.response || r.entry == l.label })
	if l.index = max(index, 0); index < 0 && l.hasLabel && len(all) > 1 {
		f.fault(l.at, "%s has several responses, and the words before its id are none of them; name one, as in upon %s (%s)",
			l.at, names.Quote(all[0].Name), l.at.text)
	}
}

// parent returns the sentence that s follows, or nil.
func (s *sentence) parent() *sentence {
	if s.duty == nil || s.duty.upon == nil {
		return nil
	}
	return s.duty.upon.parent
}

// period returns the chain of "upon" links, within one system, from s back to the periodic sentence
// whose period it belongs to. It is nil if there is none. A time-out may span periods, so it belongs to none.
func (s *sentence) period() []*sentence {
	chain, length := []*sentence{s}, 0
	seen := map[*sentence]bool{s: true}
	for p := s.parent(); p != nil && !seen[p] && p.duty.SystemKey == s.duty.SystemKey && !chain[len(chain)-1].duty.timeout.Given(); p = p.parent() {
		if chain, seen[p] = append(chain, p), true; p.duty.every.Given() {
			length = len(chain)
		}
	}
	if length == 0 {
		return nil
	}
	return chain[:length]
}
