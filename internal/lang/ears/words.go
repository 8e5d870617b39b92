package ears

import (
	"slices"
	"strings"
)

// words says a rule in the phrases of its sentence. They become the NL of its attributes, so they
// stay with it in an export or a recording. Packages wording and meaning make sentences of them.
type words struct {
	// These name something that is so at a scan, such as: the start of "the pump runs".
	trigger, release, final, reaction string
	// delay says when the reaction is due. If the reaction has no words, it is a demand, as invariant is.
	delay string
	// invariant is a whole demand, such as: "the pump runs" must hold.
	invariant string
}

const atOnce = "in that scan or the next"

func quote(phrase string) string { return `"` + phrase + `"` }

// joinWords leaves out the empty parts.
func joinWords(joiner string, parts ...string) string {
	return strings.Join(slices.DeleteFunc(parts, func(part string) bool { return part == "" }), joiner)
}

func ifGiven(t term, text string) string {
	if !t.given() {
		return ""
	}
	return text
}

func (p Phrase) words() string {
	if p.Negated {
		return "not " + quote(p.Text)
	}
	return quote(p.Text)
}

// conditionWords says that all of the conditions hold.
func conditionWords(all ...Condition) string {
	var parts []string
	for _, c := range all {
		var phrases []string
		for _, p := range c.Phrases {
			phrases = append(phrases, p.words())
		}
		switch {
		case !c.Or:
			parts = append(parts, phrases...)
		case len(all) > 1:
			parts = append(parts, "("+strings.Join(phrases, " or ")+")")
		default:
			parts = append(parts, strings.Join(phrases, " or "))
		}
	}
	return strings.Join(parts, " and ")
}

// grouped keeps several phrases together inside a longer text.
func grouped(all ...Condition) string {
	if len(all) > 1 || len(all) == 1 && len(all[0].Phrases) > 1 {
		return "(" + conditionWords(all...) + ")"
	}
	return conditionWords(all...)
}

// startWords says begins(t), given the words for t.
func startWords(t term, text string) string {
	if t.isEvent {
		return text
	}
	return "the start of " + text
}

// dueWords says a response as something that can be due.
func dueWords(response string) string {
	if forbidden, found := strings.CutPrefix(response, "not "); found {
		return "the end of " + forbidden
	}
	return response
}

func withinWords(limit span) string { return "within " + limit.Text + " plus one scan" }

func forbiddenWords(forbidden string, least, most span, event string) string {
	from := "one scan"
	if !least.isZero() {
		from = least.Text
	}
	return forbidden + " must not hold from " + from + " until " + most.Text + " after " + event
}

func (d *duty) causeWords() string {
	cause := d.upon.followed()
	return startWords(cause.term, cause.words())
}

// stateWords says the state that the duty lasts for. That includes a mode that is entered.
func (d *duty) stateWords() string {
	states := slices.Clone(d.While)
	for _, mode := range d.Entering {
		if !mode.IsEvent {
			states = append(states, Condition{Phrases: []Phrase{mode}})
		}
	}
	return grouped(states...)
}

func (d *duty) endWords() string {
	if opposite, found := strings.CutPrefix(d.stateWords(), "not "); found {
		return "a scan with " + opposite
	}
	return ifGiven(d.while, "a scan without "+d.stateWords())
}

// whenWords says the conditions of the trigger, without its "upon".
func (d *duty) whenWords() string {
	parts := []string{conditionWords(d.When...)}
	for _, mode := range d.Entering {
		parts = append(parts, startWords(term{isEvent: mode.IsEvent}, mode.words()))
	}
	return joinWords(" and ", parts...)
}

// triggerWords says d.trigger.
func (d *duty) triggerWords() string {
	text := d.whenWords()
	switch {
	case d.timeout.Given():
		return d.causeWords()
	case d.upon != nil:
		text = joinWords(" upon ", text, d.causeWords())
	case text == "":
		return "the start of " + d.stateWords()
	}
	return joinWords(" while ", text, grouped(d.While...))
}

func (d *duty) awaitedWords() string {
	if first := d.When[0].Phrases[0]; first.Negated && !d.no.is("no") {
		return "a scan without " + quote(first.Text)
	}
	return grouped(d.When...)
}

func (d *duty) timeoutWords() string {
	if first := d.When[0].Phrases[0]; first.Negated && !d.no.is("no") {
		return d.timeout.Text + " of " + quote(first.Text)
	}
	return d.timeout.Text + " without " + grouped(d.When...)
}
