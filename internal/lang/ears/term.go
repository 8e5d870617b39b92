package ears

import "strings"

// term is a formula in the text form, safe to use as an operand. The zero term is one that was not given.
type term struct {
	text string
	// isEvent is set if each scan at which it holds is an occurrence of its own.
	isEvent bool
}

func (t term) given() bool { return t.text != "" }

func (t term) prefixed(operator string) term {
	if !t.given() {
		return term{}
	}
	return term{text: "(" + operator + "(" + t.text + "))"}
}

func (t term) onlyIf(wanted bool) term {
	if !wanted {
		return term{}
	}
	return t
}

func not(t term) term { return t.prefixed("NOT") }

// begins holds once for each occurrence of t.
func begins(t term) term {
	if t.isEvent || !t.given() {
		return t
	}
	return term{text: t.prefixed("RE").text, isEvent: true}
}

// and and or leave out the terms that were not given.
func and(terms ...term) term {
	all := join(" AND ", terms)
	for _, t := range terms {
		all.isEvent = all.isEvent || t.isEvent
	}
	return all
}

func or(terms ...term) term {
	all := join(" OR ", terms)
	all.isEvent = all.given()
	for _, t := range terms {
		all.isEvent = all.isEvent && (t.isEvent || !t.given())
	}
	return all
}

func join(operator string, terms []term) term {
	var texts []string
	for _, t := range terms {
		if t.given() {
			texts = append(texts, t.text)
		}
	}
	if len(texts) < 2 {
		return term{text: strings.Join(texts, "")}
	}
	return term{text: "(" + strings.Join(texts, operator) + ")"}
}

func infix(a term, operator string, b term) term { return join(" "+operator+" ", []term{a, b}) }

func always() term { return term{text: "TRUE"} }

// later holds at every scan after the one at which its timer starts.
func later() term { return term{text: "passed(1 scan)"} }

func passed(s span) term { return term{text: "passed(" + s.formula() + ")"} }

// heldFor takes no span in scans.
func heldFor(t term, s span) term { return term{text: "TON(" + t.text + ", " + s.formula() + ")"} }
