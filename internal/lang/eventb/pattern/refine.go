package pattern

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/plcmon/plcmon/internal/lang/eventb"
	"github.com/plcmon/plcmon/internal/text/names"
)

// The comment of a refinement is these two, and then its pattern.
const (
	commentNote   = "Keep this comment: plcmon takes proof obligations from it."
	commentPrefix = "\npattern: @"
)

// maxSteps keeps a run short: each step checks all those before it again.
const maxSteps = 32

var notInName = regexp.MustCompile(`[^\pL\pN_]+`)

// step is a refinement that is being built. It keeps its first error, and is not used after one.
type step struct {
	Pattern
	project       *eventb.Project
	base, machine *eventb.Machine
	// taken says what each name in use stands for. Events have names apart.
	taken map[string]string
	err   error
}

// Refine adds to a checked project one machine for each pattern. The first refines m, and each other the one before it.
func Refine(p *eventb.Project, m *eventb.Machine, patterns []Pattern) ([]*eventb.Machine, error) {
	if len(patterns) > maxSteps {
		return nil, eventb.Errorf(patterns[maxSteps].Pos, "one run makes at most %d refinements; move the patterns from here on to another file, and refine the result with that", maxSteps)
	}
	var made []*eventb.Machine
	base, hasTick := m, false
	for _, pattern := range patterns {
		if pattern.Absence != nil {
			shared := *pattern.Absence
			shared.Tick.New = shared.Tick.New && !hasTick || shared.Tick.Text == defaultTick && base.Event(defaultTick) == nil
			pattern.Absence, hasTick = &shared, true
		}
		name := fresh(m.Name+"_"+notInName.ReplaceAllString(pattern.Label.Text, "_"), func(name string) bool {
			return p.Machine(name) != nil || p.Context(name) != nil
		})
		if err := newStep(p, base, pattern).add(name); err != nil {
			return nil, err
		}
		base = p.Machine(name)
		made = append(made, base)
	}
	return made, nil
}

func newStep(p *eventb.Project, base *eventb.Machine, pattern Pattern) *step {
	s := &step{Pattern: pattern, project: p, base: base, taken: map[string]string{}}
	take := func(list []*eventb.Formula, what string) {
		for _, name := range list {
			s.taken[name.Name] = what
		}
	}
	for _, e := range base.Events {
		take(p.Whole(base, e).Parameters, aParameter)
	}
	// Event-B does not let the name of a variable come back after a refinement has dropped it.
	for m := base; m != nil; m = p.Machine(m.Refines) {
		take(m.Variables, "a variable")
	}
	for _, c := range p.Seen(base.Sees...) {
		take(c.Sets, "a set")
		take(c.Constants, "a constant")
	}
	return s
}

const aParameter = "a parameter"

// add builds the machine and puts it in the project. After an error the project is of no more use.
func (s *step) add(name string) error {
	s.machine = &eventb.Machine{
		Name: name, Comment: commentNote + commentPrefix + s.Label.Text + " " + s.words, Pos: s.Pos,
		Refines: s.base.Name, Sees: s.base.Sees, Variables: slices.Clone(s.base.Variables),
	}
	if s.base.Event(eventb.Initialisation) == nil {
		s.machine.Events = []*eventb.Event{{Name: eventb.Initialisation, Pos: s.Pos}}
	}
	for _, e := range s.base.Events {
		carried := &eventb.Event{Name: e.Name, Pos: s.Pos, Refines: []string{e.Name}, Extended: true}
		if e.Convergence == eventb.Anticipated {
			carried.Convergence = e.Convergence
		}
		s.machine.Events = append(s.machine.Events, carried)
	}
	switch {
	case s.Precedence != nil:
		s.precedence(s.Precedence)
	case s.Absence != nil:
		s.absence(s.Absence)
	default:
		s.exclusion(s.Exclusion)
	}
	if s.err != nil {
		return s.err
	}
	s.project.Machines = append(s.project.Machines, s.machine)
	return s.project.Check()
}

func (s *step) fail(at Text, format string, args ...any) {
	if s.err == nil {
		s.err = eventb.Errorf(at.Pos, format, args...)
	}
}

// event returns an event of the refinement, and adds it if it is new.
func (s *step) event(name Text) *eventb.Event {
	e := s.machine.Event(name.Text)
	switch {
	case name.Text == eventb.Initialisation:
		s.fail(name, "%s happens only once, before all else; name another event", name.Text)
	case name.New && e != nil:
		s.fail(name, "there is already an event %q; choose another name for the new one", name.Text)
	case !name.New && s.base.Event(name.Text) == nil:
		s.failToFind(name)
	case e != nil:
		return e
	}
	s.checkName(name)
	e = &eventb.Event{Name: name.Text, Pos: name.Pos}
	s.machine.Events = append(s.machine.Events, e)
	return e
}

func (s *step) failToFind(event Text) {
	var known []string
	for _, e := range s.base.Events {
		known = append(known, e.Name)
	}
	s.fail(event, "the machine %s has no event %q; %s", s.base.Name, event.Text, names.Hint(event.Text, known, "it has "+names.List(known)))
}

func (s *step) checkName(name Text) {
	if f, err := eventb.ParseFormula(name.Pos, name.Text); err != nil || f.Op != eventb.Name {
		s.fail(name, "%q cannot be a name in Event-B; choose another", name.Text)
	}
}

// variable adds a variable, with the invariant "name op set" that gives it a type.
func (s *step) variable(name Text, op eventb.Op, set *eventb.Formula) *eventb.Formula {
	if s.checkName(name); !name.New {
		s.fail(name, `this pattern must set %q itself; write "new" before it, and choose a name that the machine does not have`, name.Text)
	}
	if what := s.taken[name.Text]; what != "" {
		s.fail(name, `%q is already the name of %s; choose another in "(using new …)"`, name.Text, what)
	}
	s.taken[name.Text] = "a variable"
	v := &eventb.Formula{Op: eventb.Name, Name: name.Text, Pos: name.Pos}
	s.machine.Variables = append(s.machine.Variables, v)
	s.invariant(s.label(name.Text), eventb.New(op, v, set))
	return v
}

// expression reads a formula of the pattern, in terms of the abstract machine.
func (s *step) expression(text Text) *eventb.Formula {
	f, err := eventb.ParseFormula(text.Pos, text.Text)
	if err == nil {
		f, err = s.project.Typed(s.base, f)
	}
	if err == nil && !f.IsPredicate() {
		return f
	}
	if s.err == nil {
		s.err = err
	}
	s.fail(text, "this is a condition, and the pattern needs a value here; write an expression")
	return &eventb.Formula{Op: eventb.Empty, Type: eventb.New(eventb.Pow, eventb.New(eventb.Integers))}
}

// constant is an expression without variables.
func (s *step) constant(text Text) *eventb.Formula {
	f := s.expression(text)
	if v := firstUse(f, s.base.Variables); v != "" {
		s.fail(text, "this depends on the variable %q; use only numbers, sets and constants here", v)
	}
	return f
}

func (s *step) label(suffix string) string { return s.Label.Text + "_" + suffix }

// In Rodin the invariants and events of a machine share their labels, as do the guards and actions of an event.
func (s *step) invariant(label string, f *eventb.Formula) {
	label = fresh(label, func(label string) bool { return hasLabel(s.machine.Invariants, label) || s.machine.Event(label) != nil })
	s.machine.Invariants = append(s.machine.Invariants, eventb.Clause{Label: label, Pos: s.Pos, Formula: f})
}

func (s *step) guard(e *eventb.Event, label string, f *eventb.Formula) {
	e.Guards = append(e.Guards, eventb.Clause{Label: s.freshLabel(e, label), Pos: s.Pos, Formula: f})
}

func (s *step) assign(e *eventb.Event, v, value *eventb.Formula) {
	s.act(e, v.Name, eventb.Becomes, []*eventb.Formula{v}, value)
}

func (s *step) act(e *eventb.Event, suffix string, op eventb.Op, targets []*eventb.Formula, value *eventb.Formula) {
	label := s.freshLabel(e, s.label("set_"+suffix))
	e.Actions = append(e.Actions, eventb.Action{Label: label, Pos: s.Pos, Op: op, Targets: targets, Values: []*eventb.Formula{value}})
}

func (s *step) freshLabel(e *eventb.Event, label string) string {
	whole := s.project.Whole(s.machine, e)
	return fresh(label, func(label string) bool {
		return hasLabel(whole.Guards, label) || slices.ContainsFunc(whole.Actions, func(a eventb.Action) bool { return a.Label == label })
	})
}

func hasLabel(clauses []eventb.Clause, label string) bool {
	return slices.ContainsFunc(clauses, func(c eventb.Clause) bool { return c.Label == label })
}

// local returns a name for a parameter or a bound variable that hides no other.
func (s *step) local(stem string) *eventb.Formula {
	return eventb.Named(fresh(stem, func(name string) bool { return s.taken[name] != "" }))
}

func fresh(stem string, isTaken func(string) bool) string {
	name := stem
	for n := 2; isTaken(name); n++ {
		name = fmt.Sprint(stem, "_", n)
	}
	return name
}

// firstUse returns the first of the names that is free in f, or "".
func firstUse(f *eventb.Formula, among []*eventb.Formula) string {
	for _, name := range f.Free() {
		if slices.ContainsFunc(among, func(other *eventb.Formula) bool { return other.Name == name.Name }) {
			return name.Name
		}
	}
	return ""
}

// join is nil for no parts.
func join(op eventb.Op, parts []*eventb.Formula) (all *eventb.Formula) {
	for i, part := range parts {
		if i > 0 {
			part = eventb.New(op, all, part)
		}
		all = part
	}
	return all
}
