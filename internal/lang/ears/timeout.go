package ears

import (
	"strings"

	"github.com/plcmon/plcmon/internal/text/names"
)

// timeoutClause reads the time of "if no C within T". The condition has been read.
func (p *parser) timeoutClause(d *duty, within token) {
	if d.timeout.Given() {
		p.fail(within, "a sentence has one time-out; write a sentence for each")
	}
	d.timeout, d.at.timeout = p.positiveTime(), within
}

// settleTimeout turns the condition of a time-out into what is awaited.
func (p *parser) settleTimeout(d *duty) {
	const form = `write a time-out as "if no C within T upon R1"`
	switch {
	case p.failed || !d.timeout.Given() && !d.no.is("no"):
		return
	case !d.timeout.Given():
		p.fail(d.no, `"no" needs a time; %s, or use "not", or add the whole phrase to the glossary`, form)
		return
	case d.upon == nil || len(d.When) != 1 || len(d.Entering) > 0:
		p.fail(d.at.timeout, `before "shall", "within" needs one condition and an "upon" to count from; %s`, form)
		return
	}
	first := &d.When[0].Phrases[0]
	firstWord, _, _ := strings.Cut(first.Text, " ")
	switch isSingle := len(d.When[0].Phrases) == 1; {
	case d.no.is("no") && (isSingle || d.When[0].Or):
		d.awaited = d.when
	case isSingle && (first.Negated || strings.EqualFold(firstWord, "no") && !first.IsEvent):
		d.awaited, first.Negated = not(d.when), !first.Negated
	case isSingle && strings.EqualFold(firstWord, "no"):
		p.fail(d.at.timeout, `%s is an edge, so it cannot last until a time-out; give a phrase to what is awaited, and %s`, names.Quote(first.Text), form)
	default:
		p.fail(d.at.timeout, `this "within" can be read in two ways; %s, where C is one phrase, or several joined by "or"`, form)
	}
	d.when = term{}
}

// timedOut holds from so many scans after the time-out. It counts from the response that is followed.
func (d *part) timedOut(scans int64) term {
	switch {
	case d.timeout.inScans:
		return passed(d.timeout.plus(d.file.scans(scans)))
	case d.file.interval > 0:
		return passed(d.timeout.plus(fixed(d.file.scans(scans).Length)))
	}
	t := passed(d.timeout)
	for range scans {
		t = t.prefixed("PREV")
	}
	return t
}

// answered holds if what is awaited comes in time: at the latest in the scan after the time-out, as for any deadline.
// It must come first in a release; see formula.TimelyAnswer.
func (d *part) answered() term { return not(infix(d.awaited, "->", d.timedOut(2))) }

// afterTimeout starts a rule whose reacting phase begins at the time-out. Each response that is followed has its own.
func (d *part) afterTimeout(r rule) rule {
	expired := passed(d.timeout)
	r.trigger, r.final, r.release = d.cause(), and(expired, r.final), d.answered()
	if d.while.given() {
		r.release = or(r.release, and(expired, not(d.while)))
	}
	r.words.trigger, r.words.final = d.causeWords(), joinWords(", and then ", d.timeoutWords(), r.words.final)
	r.words.release = joinWords(", or ", d.awaitedWords()+" by one scan after the time-out", ifGiven(d.while, d.endWords()+" from the time-out on"))
	return r
}

// dueAfterTimeout is afterTimeout for a deadline. If that is the next scan, what is awaited may come until the rule would fail.
func (d *part) dueAfterTimeout(r rule) rule {
	if r = d.afterTimeout(r); r.delay == always() {
		r.release = or(d.awaited, and(passed(d.timeout), not(d.while)).onlyIf(d.while.given()))
	}
	return r
}

// forbidAfterTimeout stays in the waiting phase, since an invariant holds in both.
func (d *part) forbidAfterTimeout() rule {
	r := d.afterTimeout(rule{})
	from := d.timedOut(1)
	if !d.least.isZero() {
		from = passed(d.timeout.plus(d.least))
	}
	r.final, r.release, r.invariant = term{}, or(r.release, passed(d.timeout.plus(d.most))), not(and(d.term, from))
	r.words.final, r.words.invariant = "", forbiddenWords(d.words(), d.least, d.most, d.timeoutWords())
	return r
}

func (d *part) earlyAfterTimeout() rule {
	r, starts, expired := d.afterTimeout(rule{suffix: "early"}), begins(d.term), passed(d.timeout)
	r.final, r.release, r.invariant = term{}, or(d.answered(), passed(d.timeout.plus(d.least))), not(and(starts, expired))
	if d.while.given() {
		r.release = or(r.release, and(expired, not(d.while), not(and(starts, d.timedOut(1)))))
	}
	r.words.final, r.words.invariant = "", d.words()+" must not begin in the first "+d.least.Text+" after "+d.timeoutWords()
	return r
}

func (d *part) comeBackAfterTimeout(r rule) rule {
	r = d.afterTimeout(r)
	if d.while.given() { // after the time-out's own scan, the final sees to the state
		r.release = or(d.answered(), and(passed(d.timeout), not(d.timedOut(1)), not(d.while)))
	}
	return r
}
