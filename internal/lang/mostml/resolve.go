package mostml

import (
	"slices"
	"unicode"
	"unicode/utf8"

	"github.com/plcmon/plcmon/internal/text/names"
)

// resolve turns the drafts into rules and properties. It leaves out those that are at fault.
func (r *reader) resolve() {
	m := r.model
	m.State, m.Mode = r.gather(stateTopic), r.gather(modeTopic)
	r.declareAttributes()
	for _, d := range r.drafts {
		r.current = d.Sentence
		guard, ok := r.guard(d.guard, d.isProperty)
		if d.isProperty {
			if conclusion, concluded := r.guard(d.conclusion, true); ok && concluded {
				m.Properties = append(m.Properties, &Property{Sentence: d.Sentence, Outer: d.outer, Inner: d.inner, Premise: guard, Conclusion: conclusion})
			}
		} else if rule := (&Rule{Sentence: d.Sentence, Guard: guard}); r.effect(rule, d.effect) && ok {
			m.Rules, rule.Target.Rules = append(m.Rules, rule), append(rule.Target.Rules, rule)
		}
	}
	for _, v := range r.attributes {
		slices.Reverse(v.Rules) // the last attribute rule wins
	}
	for _, v := range m.Variables {
		v.findRivals()
	}
	for _, n := range r.numberings {
		r.current = n.Sentence
		r.applyNumbering(n)
	}
}

// gather makes the variable of the states or the modes, which are those that its own rules name.
func (r *reader) gather(t topic) *Variable {
	var v *Variable
	for _, d := range r.drafts {
		if d.isProperty || d.effect.topic != t {
			continue
		}
		conditions := slices.Concat(d.guard...)
		if r.current = d.Sentence; v == nil {
			v = r.add(&Variable{Name: t.String(), Kind: Named, Origin: d.Sentence})
			if source := slices.IndexFunc(conditions, func(c clause) bool { return c.topic == t && c.comparison == Equal }); source >= 0 {
				v.intern(conditions[source].value.text, d.Sentence)
			} else if len(r.unread) == 0 {
				r.fault(d.Pos, "the first %s rule gives the initial %[1]s, but this one starts from none; put a rule that leaves the initial %[1]s first", t)
			}
		}
		for _, c := range append(conditions, d.effect) {
			if c.topic == t {
				v.intern(c.value.text, d.Sentence)
			}
		}
	}
	return v
}

func (r *reader) variable(t topic) *Variable {
	return [...]*Variable{stateTopic: r.model.State, modeTopic: r.model.Mode, signalTopic: r.model.Signal}[t]
}

// lookUp finds a state, a mode or a signal.
func (r *reader) lookUp(t topic, name word) (int64, bool) {
	var known []string
	if v := r.variable(t); v != nil {
		if value, ok := v.values[name.text]; ok {
			return value, true
		}
		known = v.Names
	}
	if !r.unread[names.Key(name.text)] {
		r.fault(name.pos, "unknown %s %s; %s", t, name, names.Hint(name.text, known, "write a rule that uses it, or remove it here"))
	}
	return -1, false
}

// isWellNamed makes the two naming checks. A script without letter case passes both.
func (r *reader) isWellNamed(c clause) bool {
	first, size := utf8.DecodeRuneInString(c.value.text)
	switch {
	case c.topic == signalTopic && unicode.IsLower(first):
		r.fault(c.value.pos, "the name of a signal starts with a capital letter; write %q", string(unicode.ToUpper(first))+c.value.text[size:])
	case c.topic != signalTopic && unicode.IsUpper(first):
		r.fault(c.value.pos, "the name of a %s starts with a small letter; write %q", c.topic, string(unicode.ToLower(first))+c.value.text[size:])
	default:
		return true
	}
	r.unread[names.Key(c.value.text)] = true
	return false
}

func (r *reader) guard(terms [][]clause, inProperty bool) (guard Guard, ok bool) {
	ok = true
	for _, clauses := range terms {
		var term Term
		for _, c := range clauses {
			t, valid := r.test(c, inProperty)
			term, ok = append(term, t), ok && valid
		}
		guard = append(guard, term)
	}
	return guard, ok
}

func (r *reader) test(c clause, inProperty bool) (t Test, ok bool) {
	t.Comparison = c.comparison
	switch {
	case c.topic == attributeTopic:
		if t.Variable = r.attribute(c.attribute, "is not an attribute of the model"); t.Variable == nil {
			return t, false
		}
		if t.Variable.Kind != Integer && c.comparison != Equal && c.comparison != NotEqual {
			r.fault(c.attribute.pos, `%s is %s, which has no order; write "equal to" or "not equal to"`, c.attribute, t.Variable.Kind)
			return t, false
		}
		t.Value, ok = r.constant(t.Variable, c.value)
	case !r.isWellNamed(c):
	case c.topic == signalTopic && inProperty:
		r.fault(c.value.pos, "a property cannot speak of a signal; let a rule note it in an attribute, and use that")
	case c.topic == signalTopic:
		if r.model.Signal == nil {
			r.model.Signal = &Variable{Name: "signal", Kind: Named, Index: -1, Origin: r.current}
			r.model.Signal.intern("none", r.current)
		}
		t.Variable, t.Value, ok = r.model.Signal, r.model.Signal.intern(c.value.text, r.current), true
	default:
		t.Variable = r.variable(c.topic)
		t.Value, ok = r.lookUp(c.topic, c.value)
	}
	return t, ok
}

// effect fills in the rule's target and value.
func (r *reader) effect(rule *Rule, c clause) bool {
	if c.topic != attributeTopic {
		t, ok := r.test(c, false)
		rule.Target, rule.Value.Left.Constant = t.Variable, t.Value
		return ok
	}
	v := r.attribute(c.attribute, "is set here, but never initialised")
	if v == nil {
		return false
	}
	if c.operator != 0 && v.Kind != Integer {
		r.fault(c.attribute.pos, "%s is %s, and arithmetic gives an integer; set it to a constant", c.attribute, v.Kind)
		return false
	}
	left, ok := r.operand(v, c.value)
	rule.Target, rule.Value = v, Expression{Left: left, Operator: c.operator}
	if c.operator == 0 {
		return ok
	}
	right, valid := r.operand(v, c.second)
	if rule.Value.Right = right; valid && rule.Value.divides() && right == (Operand{}) {
		r.fault(c.second.pos, "this divides by zero; use another divisor")
		return false
	}
	return ok && valid
}

// operand reads a constant or an attribute, of target's kind.
func (r *reader) operand(target *Variable, w word) (Operand, bool) {
	if target.Kind == Named || isLiteral(w) || !w.isName() {
		value, ok := r.constant(target, w)
		return Operand{Constant: value}, ok
	}
	v := r.attribute(w, "is not an attribute of the model")
	if v != nil && v.Kind != target.Kind {
		r.fault(w.pos, "%s is %s, but %q is %s; use %[4]s here", w, v.Kind, target.Name, target.Kind)
		return Operand{}, false
	}
	return Operand{Variable: v}, v != nil
}
