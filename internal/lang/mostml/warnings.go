package mostml

import (
	"fmt"
	"slices"
)

// Warnings returns the requirements that are unlikely to mean what their author wants, in the order of the file.
func (m *Model) Warnings() []Note {
	const neverTriggers = "never-triggers"
	var warnings notes
	for _, rule := range m.Rules {
		v, rivals := rule.Target, rule.rivals
		switch value, isConstant := rule.Value.constant(); {
		case !rule.Guard.possible():
			warnings.add(rule.Sentence, neverTriggers, "can never apply, since no values in range meet its conditions; correct them")
		case rule.Guard.isCoveredBy(rivals):
			warnings.add(rule.Sentence, neverTriggers, "can never apply, since %s; move it, or tell the rules apart with a further condition", whyBeaten(m, rivals))
		case isConstant && (value < v.Min || value > v.Max):
			warnings.add(rule.Sentence, "out-of-range", "makes %s %d, outside the range %d to %d of %s; change one of them", v.Name, value, v.Min, v.Max, v.Range.place())
		}
	}
	for _, p := range m.Properties {
		if !p.Premise.possible() {
			warnings.add(p.Sentence, neverTriggers, "says nothing, since no values in range meet its premise; correct it")
		}
	}
	return warnings.sorted()
}

func whyBeaten(m *Model, rivals []*Rule) string {
	winner := rivals[0].place()
	if len(rivals) > 1 {
		winner += " or another rule"
	}
	if rivals[0].Target == m.State {
		return fmt.Sprintf("%s then applies too, and the first state rule wins", winner)
	}
	return fmt.Sprintf("%s then applies too, and an attribute's last rule wins", winner)
}

func (e *Expression) constant() (value int64, ok bool) {
	if e.Left.Variable != nil || e.Right.Variable != nil {
		return 0, false
	}
	return e.Evaluate(nil)
}

func (g Guard) possible() bool { return slices.ContainsFunc(g, Term.possible) }

// isCoveredBy reports whether one of the rules is enabled wherever g holds. It says no if that is too hard to tell.
func (g Guard) isCoveredBy(rules []*Rule) bool {
	effort := 10_000
	for _, term := range g {
		var cases Guard
		for _, t := range term {
			t.Comparison = t.Comparison.opposite()
			cases = append(cases, Term{t})
		}
		for _, rule := range rules {
			cases = append(cases, rule.Guard...)
		}
		if !cases.isExhaustive(&effort) {
			return false
		}
	}
	return true
}
