package mostml

import (
	"fmt"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/source"
)

// maxLowered bounds the text, in which each rule names those that would win over it.
const maxLowered = 16 << 20

// Lower returns a model, or nil if it has faults, and its monitor as EDTL text.
//
// Every requirement about a step looks back from the scan that shows its effect. Its trigger needs two
// scans, so it asks nothing at the start of a trace or after a blind scan, and nothing is left pending.
func Lower(file, text string) (*Model, *source.Lowering) {
	m, faults := Parse(file, text)
	l := &lowering{Model: m, out: &source.Lowering{Faults: faults}}
	if m == nil {
		return m, l.out
	}
	held := m.Variables
	if m.Signal != nil {
		held = append([]*Variable{m.Signal}, held...)
	}
	for _, v := range held {
		l.declare(v)
	}
	if m.Counter != "" {
		l.out.Write(m.Rules[0].Pos, "VAR_OUTPUT %s : LINT; END_VAR", formula.Name(m.Counter))
	}
	for _, rule := range m.Rules {
		if l.rule(rule); l.size > maxLowered {
			l.out.Fault(rule.Pos, "[%s] too many rules overlap to monitor them; make their conditions exclude each other", rule.ID)
			return m, l.out
		}
	}
	for _, v := range m.Variables {
		l.keep(v)
	}
	for _, v := range held {
		l.limit(v)
	}
	for _, p := range m.Properties {
		l.property(p)
	}
	return m, l.out
}

type lowering struct {
	*Model
	out  *source.Lowering
	size int
}

func (l *lowering) declare(v *Variable) {
	block, typeName := "VAR_OUTPUT", "LINT"
	if v == l.Signal {
		block = "VAR_INPUT"
	}
	if v.Kind == Boolean {
		typeName = "BOOL"
	} else if v.Kind == Named && v.Numbers == nil {
		typeName = "STRING"
	}
	l.out.Write(v.Origin.Pos, "%s %s : %s; END_VAR", block, formula.Name(v.Name), typeName)
}

// requireOfStep writes a requirement whose invariant is due after each step for which its trigger holds.
func (l *lowering) requireOfStep(s Sentence, description, trigger, invariant string) {
	l.write(s, description, fmt.Sprintf("TRIGGER := %s; FINAL := TRUE; INVARIANT := %s;", trigger, invariant), "")
}

// requireOfScans writes a requirement that one scan can violate, whatever steps were missed before it.
func (l *lowering) requireOfScans(s Sentence, description, trigger, final, invariant string) {
	l.write(s, description, fmt.Sprintf("TRIGGER := %s; FINAL := %s; INVARIANT := %s;", trigger, final, invariant),
		fmt.Sprintf("(%s -> %s) AND ", trigger, invariant))
}

// write makes missed steps blind the requirement, at scans that meet blindIf. That is empty, or ends in AND.
func (l *lowering) write(s Sentence, description, attributes, blindIf string) {
	if l.Counter != "" {
		attributes += fmt.Sprintf(" RELEASE := %s%s; NL: %s;", blindIf, l.missed(), formula.Quote(MissedSteps, '"'))
	}
	l.size += len(attributes)
	l.out.Write(s.Pos, "REQ %s %s SOURCE := %s; %s END_REQ",
		formula.Quote(s.ID, '"'), formula.Quote(description, '\''), formula.Quote(s.Text, '\''), attributes)
}

func (l *lowering) rule(rule *Rule) {
	v := rule.Target
	conditions := []string{l.stepped(), "(" + l.guard(rule.Guard, l.before) + ")"}
	for _, rival := range rule.rivals {
		conditions = append(conditions, "NOT ("+l.guard(rival.Guard, l.before)+")")
	}
	trigger := join(conditions, "AND")
	effect := now(v) + " = " + l.expression(v, rule.Value)
	if l.Quiet == MayStep && l.needsNoSignal(rule) {
		effect += fmt.Sprintf(" OR %s AND NOT changes(%s)", l.quiet(), now(v))
	}
	if rule.Value.divides() && rule.Value.Right.Variable != nil {
		// A divisor of zero must not blind the requirement at scans where the rule does not apply.
		effect = trigger + " -> " + effect
	}
	description := "Sets " + v.Name
	if v == l.State || v == l.Mode {
		description = "Enters " + v.Name + " " + v.Format(rule.Value.Left.Constant)
		if v.Numbers != nil {
			description += " (" + v.Held(rule.Value.Left.Constant) + ")"
		}
	}
	l.requireOfStep(rule.Sentence, description, trigger, effect)
}

// keep is "nothing changes without a rule".
func (l *lowering) keep(v *Variable) {
	alwaysSteps := l.Counter == "" && l.Quiet != Waits
	var all Guard
	for _, rule := range v.Rules {
		all = append(all, rule.Guard...)
	}
	if effort := 100_000; alwaysSteps && all.isExhaustive(&effort) {
		return // it could never trigger
	}
	trigger := "HIGH TRUE"
	if len(v.Rules) > 0 {
		guards := make([]string, len(v.Rules))
		for i, rule := range v.Rules {
			guards[i] = l.guard(rule.Guard, l.before)
		}
		enabled := join(guards, "OR")
		if !alwaysSteps {
			enabled = l.stepped() + " AND (" + enabled + ")"
		}
		trigger += " AND NOT (" + enabled + ")"
	}
	s := Sentence{ID: "keep-" + v.Name, Pos: v.Origin.Pos, Text: "The " + v.Name + " changes only when one of its rules applies."}
	l.requireOfStep(s, "Keeps "+v.Name+" when no rule applies", trigger, "NOT changes("+now(v)+")")
}

// limit keeps a variable to its range, or to the names that the model knows.
func (l *lowering) limit(v *Variable) {
	switch v.Kind {
	case Integer:
		l.requireOfScans(v.Range, "Keeps "+v.Name+" in range", "TRUE", "TRUE", fmt.Sprintf("%s >= %d AND %[1]s <= %[3]d", now(v), v.Min, v.Max))
	case Named:
		tests, listed := make([]string, len(v.Names)), make([]string, len(v.Names))
		for i, name := range v.Names {
			tests[i], listed[i] = now(v)+" = "+literal(v, int64(i)), name
			if v.Numbers != nil {
				listed[i] += " = " + v.Held(int64(i))
			}
		}
		if v == l.Signal {
			tests[NoSignal] = l.isNone(now(v))
		}
		s := Sentence{ID: "known-" + v.Name, Pos: v.Origin.Pos, Text: "The " + v.Name + " is one of: " + strings.Join(listed, ", ") + "."}
		l.requireOfScans(s, "Holds a "+v.Name+" that the model knows", "TRUE", "TRUE", join(tests, "OR"))
	}
}

func (l *lowering) property(p *Property) {
	conclusion := l.guard(p.Conclusion, now)
	switch {
	case !p.Monitored():
	case p.Inner.Time == Next:
		trigger := l.stepped()
		if l.Quiet == MayStep && l.Signal != nil {
			trigger += " AND NOT " + l.quiet()
		}
		l.requireOfStep(p.Sentence, "A property of each step", trigger+" AND ("+l.guard(p.Premise, l.before)+")", conclusion)
	case p.Inner.Paths == SomePath:
		l.requireOfScans(p.Sentence, "The first scan of a property; only analyze decides the rest", l.guard(p.Premise, now), "TRUE", conclusion)
	default:
		l.requireOfScans(p.Sentence, "A property of all later scans", l.guard(p.Premise, now), "FALSE", conclusion)
	}
}

// Monitored reports whether a finite trace, which need not begin in the initial state, can refute the property.
func (p *Property) Monitored() bool {
	return p.Outer.Time == Globally && p.Outer.Paths != SomePath &&
		(p.Inner.Time == Globally || p.Inner.Time == Next && p.Inner.Paths != SomePath)
}

func (m *Model) needsNoSignal(rule *Rule) bool {
	for _, term := range rule.Guard {
		if m.Signal != nil && term.Admits(m.Signal, NoSignal) {
			return true
		}
	}
	return false
}
