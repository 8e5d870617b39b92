package ears

import (
	"cmp"
	"time"
)

// part is a duty with one of its responses. Each response is checked apart from the others.
type part struct {
	*duty
	response
	file *File
}

func (f *File) dutyRules(s *sentence) (rules []rule) {
	d := &part{duty: s.duty, file: f}
	chain := s.period()
	for _, d.response = range d.responses {
		own := d.rules(chain)
		if d.lasting.Given() {
			own = append(own, d.last())
		}
		for _, r := range own {
			r.suffix = joinWords(".", suffixIf(len(d.responses) > 1, d.entry), r.suffix)
			rules = append(rules, r)
		}
	}
	if d.returnIn.given() {
		rules = append(rules, d.comeBack()) // after the last response
	}
	return rules
}

func (d *part) rules(chain []*sentence) []rule {
	switch negated := d.Negated; {
	case negated && d.timeout.Given() && d.most.Given():
		return []rule{d.forbidAfterTimeout()}
	case negated && d.timeout.Given():
		return []rule{d.dueAfterTimeout(d.keep(d.cause(), ""))}
	case negated && d.hasTrigger() && d.most.Given():
		r := d.file.forbid(d.trigger(), d.term, d.least, d.most)
		r.release = or(r.release, not(d.while))
		r.words = words{trigger: d.triggerWords(), release: d.endWords(), invariant: forbiddenWords(d.words(), d.least, d.most, "the trigger")}
		return []rule{r}
	case negated && d.hasTrigger():
		return []rule{d.keep(d.trigger(), d.triggerWords())}
	case d.hasTrigger():
		return d.respond(chain)
	case d.every.Given():
		return []rule{d.repeat()}
	case d.while.given() && !d.least.isZero():
		return []rule{d.keep(d.while, d.stateWords()), d.early(begins(d.while), d.triggerWords())}
	case d.while.given():
		return []rule{d.keep(d.while, d.stateWords())}
	}
	return []rule{{invariant: d.wanted(), words: words{invariant: d.demandWords()}}}
}

func (d *part) wanted() term {
	if d.Negated {
		return not(d.term)
	}
	return d.term
}

func (d *part) wantedWords() string {
	if d.Negated {
		return "not " + d.words()
	}
	return d.words()
}

func (d *part) demandWords() string {
	if d.Negated {
		return d.words() + " must not hold"
	}
	return d.words() + " must hold"
}

// cause is the response that d follows.
func (d *duty) cause() term {
	if d.upon == nil {
		return term{}
	}
	return begins(d.upon.followed().term)
}

// inTwoSteps reports whether d waits first for another response, and then for its own condition.
func (d *duty) inTwoSteps() bool { return d.upon != nil && d.when.given() }

// trigger holds at the scans from which d counts.
func (d *duty) trigger() term {
	while := d.while
	if while == d.entered {
		while = term{}
	}
	if !d.inTwoSteps() {
		return and(d.cause(), d.when, while)
	}
	return and(d.when, d.isAwaited(), while)
}

// isAwaited holds from a cause up to the first scan with the condition. Either of the two resets
// the count, so that it is known again as early as can be.
func (d *duty) isAwaited() term {
	reset := or(d.cause(), d.when.prefixed("PREV"))
	sinceCause := term{text: "(COUNT(" + d.cause().prefixed("PREV").text + ", " + reset.text + ") > 0)"}
	return term{text: or(d.cause(), sinceCause).text, isEvent: true}
}

// occasion is the trigger of a response. A lasting one may count only once: else each of its scans
// would put the response off, make it longer, or want another edge.
func (d *part) occasion() (term, string) {
	trigger, text := d.trigger(), d.triggerWords()
	if !d.least.isZero() || d.lasting.Given() || d.isEvent && !d.every.Given() {
		return begins(trigger), startWords(trigger, text)
	}
	return trigger, text
}

// repeat wants the response once in each period. A window lets it move about within that.
func (d *part) repeat() rule {
	gap, settled := d.every.plus(d.most).minus(d.least), d.while
	if d.isEvent {
		settled = cmp.Or(settled, always()) // no edge can hold at a cold start
	}
	missing := and(settled.prefixed("HIGH"), not(d.term))
	said := words{trigger: d.stateWords()}
	if gap.inScans {
		said.release, said.reaction, said.delay = d.endWords(), d.words(), "at least once in every "+gap.Text+" plus one"
		return rule{trigger: settled.prefixed("HIGH"), release: not(d.while), delay: passed(gap.minus(d.file.scans(1))), reaction: d.term, words: said}
	}
	said.invariant = d.words() + " must hold at least once in every " + gap.Text + " plus one scan"
	return rule{trigger: d.while, final: always(), invariant: not(heldFor(missing, gap)), words: said}
}

// keep wants the response soon after a state begins, and from then on for as long as that lasts.
func (d *part) keep(state term, stateWords string) rule {
	r := rule{trigger: state, release: not(d.while), delay: always(), reaction: d.wanted()}
	r.words = words{trigger: stateWords, release: d.endWords(), reaction: dueWords(d.wantedWords()), delay: atOnce}
	settled, lost, change, age := state.prefixed("HIGH"), d.prefixed("FE"), " must not end", "a scan"
	if d.Negated {
		lost, change = begins(d.term), " must not begin"
	}
	if !d.most.isZero() {
		age = d.most.Text + " plus one scan"
		r.final, settled, r.words.delay = passed(d.most), heldFor(state, d.most).prefixed("PREV"), "after "+age
	}
	switch {
	case d.most.inScans:
		r.final, r.delay, r.reaction = term{}, term{}, term{}
		r.invariant = infix(passed(d.most.plus(d.file.scans(1))), "->", d.wanted())
		r.words.invariant = d.demandWords() + " once " + stateWords + " has lasted for " + age
	case state.isEvent:
		// That the response is still off at the event proves nothing, since the PLC has yet to answer.
		r.reaction = or(d.prefixed("FE"), and(r.reaction, later()))
		r.words.delay = "in the next scan, unless " + d.words() + " ends in that same scan"
	default:
		r.invariant = not(and(lost, settled))
		r.words.invariant = d.words() + change + " once " + stateWords + " has lasted for " + age
	}
	return r
}

// forbid rules something out from least until most after an event. The event's own scan is free,
// since the order within it is unknown. That grace is a time, so that a tolerance stretches it.
func (f *File) forbid(event, forbidden term, least, most span) rule {
	from := cmp.Or(least, fixed(max(f.interval, time.Nanosecond)))
	return rule{trigger: event, release: passed(most), invariant: not(and(forbidden, passed(from)))}
}

// respond wants the response after each trigger. The chain leads to the periodic sentence that it belongs to, if any.
func (d *part) respond(chain []*sentence) (rules []rule) {
	periodEnds, periodWords := d.periodEnds(chain)
	switch {
	case d.most.Given() && periodEnds.given():
		rules = append(rules, d.due("", passed(d.most), withinWords(d.most)), d.due("period", periodEnds, periodWords))
	case d.most.Given():
		rules = append(rules, d.due("", passed(d.most), withinWords(d.most)))
	default:
		rules = append(rules, d.due("", cmp.Or(periodEnds, always()), cmp.Or(periodWords, atOnce)))
	}
	if !d.least.isZero() {
		rules = append(rules, d.early(d.occasion()))
	}
	return rules
}

func (d *part) periodEnds(chain []*sentence) (term, string) {
	if chain == nil {
		ends := passed(d.every).onlyIf(d.every.Given())
		return ends, ifGiven(ends, withinWords(d.every))
	}
	periodic := chain[len(chain)-1].duty
	ends, text := passed(periodic.every), withinWords(periodic.every)
	switch {
	case !d.every.Given():
	case !d.every.isFixed() || !periodic.every.isFixed():
		ends, text = or(ends, passed(d.every)), text+" and "+withinWords(d.every)
	case periodic.every.exceeds(d.every):
		ends, text = passed(d.every), withinWords(d.every)
	}
	next := chain[len(chain)-2].duty
	return or(and(next.cause(), later()), ends), text + ", and at the latest one scan after the next period begins with " + next.upon.followed().words()
}

func (d *part) due(suffix string, delay term, delayWords string) rule {
	r := rule{suffix: suffix, release: not(d.while), delay: delay, reaction: d.term}
	r.words = words{release: d.endWords(), delay: delayWords, reaction: dueWords(d.words())}
	switch {
	case d.timeout.Given():
		return d.dueAfterTimeout(r)
	case d.inTwoSteps():
		r.trigger, r.release, r.final, r.reaction = d.cause(), d.lapses(), d.when, d.unlessStateEnds()
		r.words.trigger, r.words.final, r.words.release = d.causeWords(), d.whenWords(), ifGiven(d.while, d.endWords()+" after that wait")
	default:
		r.trigger, r.words.trigger = d.occasion()
	}
	return r
}

// early keeps the response from starting before its window.
func (d *part) early(trigger term, triggerWords string) rule {
	if d.timeout.Given() {
		return d.earlyAfterTimeout()
	}
	starts, over := begins(d.wanted()), passed(d.least)
	demand := d.wantedWords() + " must not begin before " + d.least.Text + " has passed"
	if d.while.given() {
		// A response may itself end the state, as when it enters another mode.
		over = or(over, and(not(d.while), not(and(starts, later()))))
	}
	if !d.inTwoSteps() {
		said := words{trigger: triggerWords, release: d.endWords(), invariant: demand}
		return rule{suffix: "early", trigger: trigger, release: over, invariant: not(starts), words: said}
	}
	// Only the timers of the reacting phase start at the second step.
	r := rule{suffix: "early", graceless: true, trigger: d.cause(), final: d.when, delay: starts, reaction: over}
	r.words = words{trigger: d.causeWords(), release: d.endWords() + " after that wait", final: d.whenWords(), delay: demand}
	if d.while.given() {
		r.release = and(d.lapses(), not(starts))
	}
	return r
}

// last keeps the response up from its first scan. Its reaction is only that the time is over.
func (d *part) last() rule {
	over, demand := passed(d.lasting), d.words()+" must last for "+d.lasting.Text
	r := rule{suffix: "for", release: not(d.while), final: d.term, reaction: over, words: words{release: d.endWords(), final: d.words()}}
	switch {
	case d.timeout.Given():
		// An invariant would also apply before the time-out.
		r.graceless, r.delay, r.words.delay = true, not(d.term), demand
		return d.afterTimeout(r)
	case !d.hasTrigger():
		said := words{trigger: joinWords(" while ", startWords(d.term, d.words()), d.stateWords()), release: d.endWords(), invariant: demand}
		return rule{suffix: "for", trigger: and(begins(d.term), d.while), release: or(over, not(d.while)), invariant: d.term, words: said}
	}
	// The delay is no bare timer, so that no report takes it for a limit on a reaction.
	r.delay, r.invariant, r.words.invariant = and(over, later()), not(and(d.prefixed("FE"), later())), demand
	r.trigger, r.words.trigger = d.occasion()
	return r
}

// lapses holds if the second step comes outside the state. As a release, it keeps that from counting as a test.
func (d *duty) lapses() term { return and(d.when, not(d.while)).onlyIf(d.while.given()) }

// unlessStateEnds is the response, or the end of the state. A release could not tell the second step from the first.
func (d *part) unlessStateEnds() term {
	if !d.while.given() {
		return d.term
	}
	return lapsing(d.while, d.term)
}

// lapsing is a response that is wanted only while a state holds; see formula.LapsingReaction.
func lapsing(state, response term) term { return infix(or(state, response), "->", response) }

// comeBack wants the mode as soon as the response has come.
func (d *part) comeBack() rule {
	r := rule{suffix: "return", final: d.term, delay: always(), reaction: d.returnIn}
	r.words = words{final: d.words(), delay: atOnce, reaction: d.ReturnIn.words()}
	if d.while.given() {
		// A release would also excuse leaving for a wrong mode, so the state's end counts only before the response.
		r.final = or(r.final, not(d.while))
		r.reaction = lapsing(or(d.term, later()), r.reaction)
		r.words.delay += ", unless " + d.stateWords() + " ended before the response"
	}
	if d.timeout.Given() {
		return d.comeBackAfterTimeout(r)
	}
	r.trigger, r.words.trigger = d.occasion()
	return r
}
