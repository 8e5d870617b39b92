package ears

import (
	"slices"

	"github.com/plcmon/plcmon/internal/text/names"
)

// response is one of the things that a duty demands, or forbids.
type response struct {
	term
	entry *entry
	at    token
	Response
}

// places are where the parts of a duty start, for its faults.
type places struct{ timeout, window, lasting, returns token }

// demands reads all from "shall" on.
func (p *parser) demands(d *duty) {
	p.expect("shall")
	if e, _ := p.glossary.longest(p.rest); e == nil {
		d.Negated = p.accept("not") || p.allow("never")
	}
	for p.response(d, false); p.nextResponse(d); {
		if len(d.responses) > maxMembers {
			p.fail(d.responses[maxMembers].at, "a sentence has at most %d responses; split it", maxMembers)
		}
	}
	for p.allow(","); p.timing(d); {
		p.allow(",")
	}
	switch d.at.returns = p.peek(); {
	case p.accept("and return in") || p.allow("and return to"):
		mode, used := p.use()
		d.returnIn, d.ReturnIn = mode.term, used
	case p.at("and"):
		p.fail(p.peek(), "a time applies to all responses, so it stands after the last; move it there, or write a sentence for each response")
	}
}

func (p *parser) response(d *duty, isOff bool) {
	r := response{at: p.peek()}
	from := p.rest
	if r.entry = p.lookUp(); r.entry == nil {
		r.Enters = p.accept("enter")
		from = p.rest
		r.entry = p.phrase()
	} else if r.entry.isAgent {
		p.fail(r.at, `%s is an agent; here a phrase is needed that "means" a formula`, names.Quote(r.entry.phrase))
	}
	r.term, r.Phrase = r.entry.term, p.used(r.entry, from)
	switch {
	case slices.ContainsFunc(d.responses, func(earlier response) bool { return earlier.entry == r.entry }):
		p.fail(r.at, "%s is a response of this sentence twice; remove one", names.Quote(r.Name))
	case isOff && r.isEvent:
		p.fail(r.at, `%s is an edge and lasts one scan; forbid it in a sentence of its own, with "shall not" and a time`, names.Quote(r.Name))
	case isOff:
		r.term, r.Negated = not(r.term), true
	}
	d.responses, d.Responses = append(d.responses, r), append(d.Responses, r.Response)
}

// nextResponse reads a further response, with the words that join it, if there is one.
func (p *parser) nextResponse(d *duty) bool {
	start, tried := p.rest, p.tried
	hasComma := p.allow(",")
	joiner := p.peek()
	switch {
	case p.atReturn(), p.at("with a tolerance of"):
	case d.Negated && (p.allow("or") || p.allow("nor") || p.allow("and not") || p.allow("and shall not")):
		p.response(d, false)
		return true
	case d.Negated && p.at("and"):
		p.fail(joiner, `"shall not A and B" can be read in two ways; write "shall not A or B" to forbid each, or "no two of A and B hold at once"`)
	case p.allow("and") || hasComma && !endsPhrase(joiner) && p.atPhrase(p.rest):
		p.allow("shall")
		e, _ := p.glossary.longest(p.rest)
		p.response(d, !d.Negated && e == nil && p.allow("not"))
		return true
	}
	p.rest, p.tried = start, tried
	if !d.Negated {
		p.tried = append(p.tried, `"and"`)
	}
	return false
}

// atReturn is false before a response whose phrase starts with "return to".
func (p *parser) atReturn() bool {
	return (p.at("and return in") || p.at("and return to")) && (p.atPhrase(p.rest[3:]) || !p.atPhrase(p.rest[1:]))
}

func (p *parser) atPhrase(tokens []token) bool {
	for len(tokens) > 0 {
		if e, _ := p.glossary.longest(tokens); e != nil {
			return true
		} else if !tokens[0].is("in", "the", "enter") {
			break
		}
		tokens = tokens[1:]
	}
	return false
}

// timing reads one of the times that may follow the responses.
func (p *parser) timing(d *duty) bool {
	first := p.peek()
	switch {
	case !d.most.Given() && p.accept("within"):
		d.least, d.most = p.window()
		d.at.window = first
	case !d.most.Given() && p.accept("after"):
		p.after(d, first)
	case d.Negated && !d.most.Given() && d.hasTrigger() && (p.accept("for") || p.allow("during")):
		d.least, d.most = p.window()
		d.at.window = first
	case !d.lasting.Given() && (p.accept("for") || p.allow("during")):
		p.allow("at least")
		d.lasting, d.at.lasting = p.positiveTime(), first
	case p.at("within") || p.at("after"):
		p.fail(first, `this sentence already says when; for an earliest and a latest time, write "within [A, B]"`)
		return false
	default:
		return false
	}
	return !p.failed
}

func (p *parser) after(d *duty, first token) {
	d.most, d.at.window = p.positiveTime(), first
	d.least = d.most
}

// settle puts "after" and "for" in the terms of the other clauses.
func (p *parser) settle(d *duty) {
	isAfter := d.at.window.is("after")
	switch {
	case !d.Negated && d.lasting.Given() && !d.hasTrigger() && !d.every.Given():
		d.when, d.entered = begins(d.while), d.while
	case !d.Negated:
	case !d.hasTrigger() && d.lasting.Given():
		p.fail(d.at.lasting, `"for" has nothing to count from; start the sentence with "when", "if" or "upon"`)
	case !d.hasTrigger() && isAfter:
		d.least = span{}
	case isAfter && d.lasting.Given():
		p.checkUnits(d.at.lasting, d.least, d.lasting)
		d.most, d.lasting = d.least.plus(d.lasting), span{}
	case isAfter || d.lasting.Given():
		p.fail(d.at.window, `say from when and until when this is forbidden, as in "after 1 s for 2 s" or "within [1 s, 3 s]"`)
	}
	d.Every, d.Least, d.Most, d.For, d.Timeout = d.every.Time, d.least.Time, d.most.Time, d.lasting.Time, d.timeout.Time
}

func (p *parser) checkUnits(at token, spans ...span) {
	if !canAdd(spans...) {
		p.fail(at, "these times are added together, so write all of them in scans, or none")
	}
}

// checkSense refuses clauses that do not go together.
func (p *parser) checkSense(d *duty) {
	bounded, periodic := d.most.Given(), d.every.Given()
	const starts = `has nothing to count from; start the sentence with "when", "if", "while", "every" or "upon"`
	switch isEmpty := d.least.formula() == d.most.formula() || d.most.isZero() || d.least.isZero() && d.most.scans == 1; {
	case d.Negated && periodic:
		p.fail(d.responses[0].at, `"every" does not go with "shall not"; say when with "when" or "while"`)
	case bounded && !d.hasTrigger() && !d.while.given() && !periodic:
		p.fail(d.at.window, "%s "+starts, d.at.window)
	case d.lasting.Given() && !d.hasTrigger() && !periodic:
		p.fail(d.at.lasting, "%s "+starts, d.at.lasting)
	case d.at.window.is("after") && !d.hasTrigger() && periodic:
		p.fail(d.at.window, `"after" has nothing to count from in a period; add "when" or "upon", or remove it`)
	case d.returnIn.given() && (d.Negated || !d.hasTrigger()):
		p.fail(d.at.returns, `"and return" needs a response to an event; use "shall" after "when", "if" or "upon"`)
	case d.returnIn.given() && d.lasting.Given():
		p.fail(d.at.returns, `with "for", the return could be due at the start of the response or at its end; give it a sentence of its own`)
	case d.Negated && bounded && d.hasTrigger() && isEmpty:
		p.fail(d.at.window, "this window is empty, so nothing would be forbidden; make it longer")
	case periodic && !d.hasTrigger():
		p.checkUnits(d.at.window, d.every, d.least, d.most)
	case d.Negated:
		p.checkUnits(d.at.window, d.timeout, d.least)
		p.checkUnits(d.at.window, d.timeout, d.most)
	default:
		p.checkUnits(d.at.window, d.timeout, d.least)
	}
}

// checkEdge refuses what a response of one scan cannot do.
func (p *parser) checkEdge(d *duty, r response) {
	switch {
	case !r.isEvent:
	case d.Negated && !d.most.Given() && (d.when.isEvent || d.upon != nil):
		p.fail(r.at, `both the trigger and %s last one scan, so nothing would be forbidden; add "within" and a time`, names.Quote(r.Name))
	case d.lasting.Given():
		p.fail(r.at, `%s is an edge and lasts one scan, so it cannot last %s; use a phrase that is a level`, names.Quote(r.Name), d.lasting.Text)
	case !d.Negated && !d.hasTrigger() && !d.every.Given():
		p.fail(r.at, `%s is an edge and lasts one scan, so it cannot be kept up; say when with "when" or "every", or use a phrase that is a level`, names.Quote(r.Name))
	}
}
