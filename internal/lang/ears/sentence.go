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
	every       time.Duration
	upon        *link

	system   string // as a key
	negated  bool
	response *entry
	// bounded is set if the sentence has "within".
	bounded     bool
	least, most time.Duration
	returnIn    term
}

// link is an "upon" clause. It names a sentence, or that sentence's response.
type link struct {
	at       token
	id       string
	response *entry
	parent   *sentence
}

func (f *File) readSentence(tokens []token) {
	id, body := tokens[0], withoutStop(tokens)[2:]
	s := &sentence{id: id, source: spell(tokens[2:])}
	p := &parser{File: f, rest: body, end: endAfter(tokens[len(body)+1])}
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
		s.rules = p.pattern()
	}
	if p.allow(", with a tolerance of") || p.allow("with a tolerance of") {
		s.tolerance = new(p.tolerance())
	}
	p.expectEnd()
	for _, r := range s.rules {
		p.failed = p.failed || !f.fits(s, r.text(s))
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
	p.response(d)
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
	d.system = key(name)
	d.System, d.SystemKey = spell(name), d.system
	p.skip(length)
}

// clause reads one of the clauses that say when a duty applies.
func (p *parser) clause(d *duty) bool {
	first := p.peek()
	switch {
	case p.accept("when"), p.accept("if"):
		if e, _ := p.glossary.longest(p.rest); e == nil && p.accept("entering") {
			e, used := p.use()
			mode := e.term
			d.Entering = append(d.Entering, used)
			d.when = and(d.when, begins(mode))
			if !mode.isEvent {
				d.while, d.entered = and(d.while, mode), mode
			}
		} else {
			holds, written := p.writtenCondition()
			d.when, d.When = and(d.when, holds), append(d.When, written)
		}
	case p.accept("while"):
		state, written := p.writtenCondition()
		d.While = append(d.While, written)
		if state.isEvent {
			p.fail(first, `"while" needs a state, but this is an edge and lasts one scan; use "when", or a phrase that is a level`)
		}
		d.while = and(d.while, state)
	case p.accept("every"):
		if d.every > 0 {
			p.fail(first, `a sentence has one "every"; remove one`)
		}
		d.every = p.positiveTime()
		d.Every = timeOf(d.every)
	case p.accept("upon"):
		if d.upon != nil {
			p.fail(first, `a sentence has one "upon"; write a sentence for each`)
		}
		d.upon = p.upon()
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

func (p *parser) response(d *duty) {
	p.expect("shall")
	if e, _ := p.glossary.longest(p.rest); e == nil {
		d.negated = p.accept("not") || p.allow("never")
	}
	first := p.peek()
	from, enters := p.rest, false
	if d.response = p.lookUp(); d.response == nil {
		enters = p.accept("enter")
		from = p.rest
		d.response = p.phrase()
	} else if d.response.isAgent {
		p.fail(first, `%s is an agent; here a phrase is needed that "means" a formula`, names.Quote(d.response.phrase))
	}
	d.Negated, d.Responses = d.negated, []Response{{p.used(d.response, from), enters}}
	p.allow(",")
	within := p.peek()
	if d.bounded = p.accept("within") || d.negated && d.hasTrigger() && (p.allow("for") || p.allow("during")); d.bounded {
		d.least, d.most = p.window()
		if d.Most = timeOf(d.most); d.least > 0 {
			d.Least = timeOf(d.least)
		}
		p.allow(",")
	}
	returns := p.peek()
	if p.accept("and return in") || p.allow("and return to") {
		mode, used := p.use()
		d.returnIn, d.ReturnIn = mode.term, used
	}
	p.checkSense(d, first, within, returns)
}

// checkSense refuses clauses that do not go together. The tokens are where the response, the window and the return start.
func (p *parser) checkSense(d *duty, first, within, returns token) {
	switch {
	case d.negated && d.every > 0:
		p.fail(first, `"every" does not go with "shall not"; say when with "when" or "while"`)
	case d.bounded && !d.hasTrigger() && !d.while.given() && d.every == 0:
		p.fail(within, `"within" has nothing to count from; start the sentence with "when", "if", "while", "every" or "upon"`)
	case d.returnIn.given() && (d.negated || !d.hasTrigger()):
		p.fail(returns, `"and return" needs a response to an event; use "shall" after "when", "if" or "upon"`)
	case d.negated && d.bounded && d.hasTrigger() && d.least == d.most:
		p.fail(within, "this window is empty, so nothing would be forbidden; make it longer")
	case d.negated && !d.bounded && d.response.isEvent && (d.when.isEvent || d.upon != nil):
		p.fail(first, `both the trigger and %s last one scan, so nothing would be forbidden; add "within" and a time`, names.Quote(d.response.phrase))
	case !d.negated && d.response.isEvent && !d.hasTrigger() && d.every == 0:
		p.fail(first, `%s is an edge and lasts one scan, so it cannot be kept up; say when with "when" or "every", or use a phrase that is a level`,
			names.Quote(d.response.phrase))
	}
}

func (d *duty) hasTrigger() bool { return d.when.given() || d.upon != nil }

// link finds the sentence that each "upon" names. A sentence whose link is broken is dropped.
func (f *File) link() {
	responders := map[*entry][]*sentence{}
	for _, s := range f.sentences {
		if s.duty != nil && !s.duty.negated {
			responders[s.duty.response] = append(responders[s.duty.response], s)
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
		case parent.duty == nil || parent.duty.negated:
			f.fault(l.at, `%s has no response to follow; name a sentence with "shall", or use "when"`, l.at)
		default:
			l.parent = parent
		}
		if l.parent != nil {
			s.duty.Upon = &l.parent.duty.Sentence
		}
		return l.parent == nil
	})
}

// parent returns the sentence that s follows, or nil.
func (s *sentence) parent() *sentence {
	if s.duty == nil || s.duty.upon == nil {
		return nil
	}
	return s.duty.upon.parent
}

// period returns the chain of "upon" links, within one system, from s back to the periodic sentence
// whose period it belongs to. It is nil if there is none.
func (s *sentence) period() []*sentence {
	chain, length := []*sentence{s}, 0
	seen := map[*sentence]bool{s: true}
	for p := s.parent(); p != nil && !seen[p] && p.duty.system == s.duty.system; p = p.parent() {
		if chain, seen[p] = append(chain, p), true; p.duty.every > 0 {
			length = len(chain)
		}
	}
	if length == 0 {
		return nil
	}
	return chain[:length]
}
