package mostml

import "fmt"

func (s Sentence) place() string { return fmt.Sprintf("[%s] on line %d", s.ID, s.Pos.Line) }

func (r *reader) checkIDs(statements []statement) {
	seen := map[string]Sentence{}
	for _, s := range statements {
		if earlier, taken := seen[s.ID]; taken {
			r.current = s.Sentence
			r.fault(s.Pos, "this id is already used on line %d; give the requirement another", earlier.Pos.Line)
		} else {
			seen[s.ID] = s.Sentence
		}
	}
}

// checkRepeats finds requirements that repeat or contradict an earlier one, whatever their wording.
func (r *reader) checkRepeats() {
	seen := map[string]Sentence{}
	repeats := func(s Sentence, meaning string) bool {
		earlier, taken := seen[meaning]
		if r.current = s; taken {
			r.fault(s.Pos, "this repeats %s; remove one", earlier.place())
		} else {
			seen[meaning] = s
		}
		return taken
	}
	stateRules := map[string]*Rule{}
	for _, rule := range r.model.Rules {
		guard, e := rule.Guard.key(), rule.Value
		switch {
		case repeats(rule.Sentence, fmt.Sprintf("%s: %d %s %d %s", guard, rule.Target.Index, e.Left.key(), e.Operator, e.Right.key())):
		case rule.Target == r.model.Mode:
			r.checkOverlap(rule)
		case rule.Target != r.model.State:
		case stateRules[guard] != nil:
			r.fault(rule.Pos, "this has the same conditions as %s, but leads to another state; tell them apart with a further condition", stateRules[guard].place())
		default:
			stateRules[guard] = rule
		}
	}
	for _, p := range r.model.Properties {
		repeats(p.Sentence, fmt.Sprint(p.Outer, " ", p.Premise.key(), " ", p.Inner, " ", p.Conclusion.key()))
	}
}

func (r *reader) checkOverlap(rule *Rule) {
	if len(rule.rivals) > 0 {
		r.fault(rule.Pos, "this mode rule can apply in the same step as %s; tell them apart with a further condition", rule.rivals[0].place())
	}
}

func (o Operand) key() string {
	if o.Variable != nil {
		return o.Variable.Name
	}
	return fmt.Sprint(o.Constant)
}
