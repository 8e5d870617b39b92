package ears

import (
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/names"
)

// pattern reads a sentence without "shall".
func (p *parser) pattern() []rule {
	has := func(word string) bool { return slices.ContainsFunc(p.rest, func(t token) bool { return t.is(word) }) }
	switch {
	case p.allow("no two of"):
		return p.exclusion()
	case has("booked") && has("into"):
		return p.booking()
	case has("precedes"):
		return p.precedence()
	case p.at("no") && (has("after") || has("during")):
		return p.absence()
	case has("only"):
		event, written := p.condition()
		p.expect("only if")
		needed, writtenNeed := p.condition()
		said := words{trigger: conditionWords(written), invariant: grouped(writtenNeed) + " must hold"}
		return []rule{{trigger: event, final: always(), invariant: needed, words: said}}
	}
	p.fail(p.peek(), `expected a sentence with "shall", "precedes each", "no … after … during", "no two of", `+
		`"moves only into what it has booked" or "only if", found %s`, p.peek())
	return nil
}

// precedence reads "A precedes each B".
func (p *parser) precedence() []rule {
	cause, writtenCause := p.condition()
	p.expect("precedes")
	p.expect("each")
	effect, writtenEffect := p.condition()
	a, b := begins(cause), begins(effect)
	aWords, bWords := startWords(cause, grouped(writtenCause)), startWords(effect, grouped(writtenEffect))
	rules := []rule{precede(a, b, aWords, bWords)}
	p.allow(",")
	if p.accept("from the start") {
		seen := and(not(cause), term{text: "(" + formula.SeenFromStart + ")"})
		rules = append(rules, rules[0].fromStart(seen, grouped(writtenCause), bWords))
	}
	return rules
}

// precede wants an a between any two b.
func precede(a, b term, aWords, bWords string) rule {
	// In one scan their order is unknown. Whichever is allowed leaves as many a to spare as before.
	onlyA, onlyB := and(a, not(b)), and(b, not(a))
	said := words{trigger: bWords, invariant: aWords + " must come before " + bWords + " comes again"}
	return rule{trigger: onlyB, release: onlyA, invariant: not(and(onlyB, later())), words: said}
}

// fromStart turns the result of precede into the rule for the first b.
func (r rule) fromStart(condition term, aWords, bWords string) rule {
	said := words{trigger: "the beginning of a run that is seen from its start", invariant: aWords + " must come before " + bWords}
	return rule{suffix: "first", trigger: and(not(later()), condition), release: r.release, invariant: not(r.trigger), words: said}
}

// absence reads "no B after A during T".
func (p *parser) absence() []rule {
	p.expect("no")
	forbidden, written := p.condition()
	p.expect("after")
	event, writtenEvent := p.condition()
	p.expect("during")
	first, most := p.peek(), p.positiveTime()
	if most.scans == 1 {
		p.fail(first, "the scan of the event is free, so nothing would be forbidden; make this time longer")
	}
	r := p.forbid(event, forbidden, span{}, most)
	r.words = words{trigger: conditionWords(writtenEvent), invariant: forbiddenWords(grouped(written), span{}, most, grouped(writtenEvent))}
	return []rule{r}
}

// members reads "a, b and c".
func (p *parser) members() (list []*entry) {
	for more := true; more; more = p.allow(", and") || p.accept(",") || p.accept("and") {
		first := p.peek()
		e := p.entry()
		switch {
		case slices.Contains(list, e):
			p.fail(first, "%s is in this list twice; remove one", names.Quote(e.phrase))
		case len(list) == maxMembers:
			p.fail(first, "a list has at most %d members; split it", maxMembers)
		case len(list) > 0 && e.isAgent != list[0].isAgent:
			p.fail(first, "this list has both agents and phrases; keep to one kind")
		}
		list = append(list, e)
	}
	return list
}

// exception reads the resource that all may share, and returns a function that says that a resource is not that one, and the words for it.
func (p *parser) exception() (func(resource term) term, string) {
	p.allow(",")
	if !p.accept("except") {
		return func(term) term { return term{} }, ""
	}
	shared, used := p.use()
	return func(resource term) term { return infix(resource, "<>", shared.term) }, ", except " + used.words()
}

// exclusion reads "a, b and c hold at once" for phrases, and "… hold the same section" for agents.
func (p *parser) exclusion() (rules []rule) {
	first := p.peek()
	list := p.members()
	p.expect("hold")
	clash := func(a, b *entry) term { return and(a.term, b.term) }
	demand := " must not hold at once"
	if list[0].isAgent {
		p.expect("the same")
		if p.peek().kind != wordToken || p.at("except") {
			p.unexpected(`a word such as "section"`)
			return nil
		}
		resource := p.peek().text
		p.skip(1)
		isExclusive, except := p.exception()
		demand = " must not hold or book the same " + resource + except
		clash = func(a, b *entry) term {
			return shareResource(append([]term{a.term}, a.bookings...), append([]term{b.term}, b.bookings...), isExclusive)
		}
	} else {
		p.expect("at once")
	}
	if len(list) < 2 {
		p.fail(first, "this list has one member; name two or more")
	}
	if p.failed {
		return nil
	}
	// A rule for each pair, so that one lost signal does not blind the others.
	for i, a := range list {
		for _, b := range list[i+1:] {
			said := words{invariant: quote(a.phrase) + " and " + quote(b.phrase) + demand}
			rules = append(rules, rule{suffix: suffixIf(len(list) > 2, a, b), invariant: not(clash(a, b)), words: said})
		}
	}
	return rules
}

func shareResource(a, b []term, isExclusive func(term) term) term {
	var clashes []term
	for _, ours := range a {
		for _, theirs := range b {
			clashes = append(clashes, and(infix(ours, "=", theirs), isExclusive(ours)))
		}
	}
	return or(clashes...)
}

// booking reads "each of a and b moves only into what it has booked".
func (p *parser) booking() (rules []rule) {
	p.allow("each of")
	first := p.peek()
	list := p.members()
	p.expect("moves only into what it has booked")
	isExclusive, except := p.exception()
	for _, agent := range list {
		if len(agent.bookings) == 0 {
			p.fail(first, "%s books nothing; define it as %[1]s holds position and books next", names.Quote(agent.phrase))
		}
		rules = append(rules, rule{
			suffix:  suffixIf(len(list) > 1, agent),
			trigger: and(agent.prefixed("changes"), isExclusive(agent.term)), final: always(), invariant: isBooked(agent.term, agent.bookings),
			words: words{
				trigger:   "a move of " + quote(agent.phrase),
				invariant: quote(agent.phrase) + " must move only into what it has booked in that scan or the one before" + except,
			},
		})
	}
	return rules
}

// isBooked lets a booking end, or be made, in the scan of the move.
func isBooked(resource term, bookings []term) term {
	var ways []term
	for _, booking := range bookings {
		ways = append(ways, infix(resource, "=", booking), infix(resource, "=", booking.prefixed("PREV")))
	}
	return or(ways...)
}

func suffixIf(needed bool, members ...*entry) string {
	if !needed {
		return ""
	}
	var parts []string
	for _, e := range members {
		parts = append(parts, strings.Join(strings.Fields(e.phrase), "_"))
	}
	return strings.Join(parts, ".")
}
