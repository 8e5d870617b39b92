package pattern

import (
	"slices"

	"github.com/plcmon/plcmon/internal/lang/eventb"
	"github.com/plcmon/plcmon/internal/text/names"
)

const defaultTick = "tick"

var (
	yes, no, booleans = eventb.New(eventb.TrueValue), eventb.New(eventb.FalseValue), eventb.New(eventb.Booleans)
	zero, one         = &eventb.Formula{Op: eventb.Number, Name: "0"}, &eventb.Formula{Op: eventb.Number, Name: "1"}
)

func is(variable Text, value *eventb.Formula) *eventb.Formula {
	return eventb.New(eventb.Equal, eventb.Named(variable.Text), value)
}

func (s *step) precedence(r *Precedence) {
	if r.First.Text == r.Second.Text {
		s.fail(r.Second, "an event cannot precede itself; name two events")
	}
	first, second := s.event(r.First), s.event(r.Second)
	s.guard(second, s.Label.Text, is(r.Status, yes))
	if !r.Status.New {
		s.checkStatus(r)
		return
	}
	status := s.variable(r.Status, eventb.In, booleans)
	s.assign(s.machine.Event(eventb.Initialisation), status, no)
	s.assign(first, status, yes)
	s.assign(second, status, no)
}

// checkStatus checks a status that the abstract machine keeps. Claims has what it must do with it.
func (s *step) checkStatus(r *Precedence) {
	var known []string
	for _, v := range s.base.Variables {
		if v.Type.Equal(booleans) {
			known = append(known, v.Name)
		}
	}
	if !slices.Contains(known, r.Status.Text) {
		s.fail(r.Status, "the machine %s has no Boolean variable %q; %s", s.base.Name, r.Status.Text,
			names.Hint(r.Status.Text, known, `write "new status" to add one`))
	}
	for _, e := range []Text{r.First, r.Second} {
		if e.New {
			s.fail(e, `a new event may not change %q, a variable of the machine that it refines; write "new status", or name an existing event`, r.Status.Text)
		}
	}
}

func (s *step) absence(a *Absence) {
	for _, e := range []Text{a.Trigger, a.Forbidden} {
		if e.Text == a.Tick.Text {
			s.fail(e, `%q is the event that lets time pass; give that another name, as in "(using new event second)"`, e.Text)
		}
	}
	if f, err := eventb.ParseFormula(a.Duration.Pos, a.Duration.Text); err == nil && f.Op == eventb.Name && s.taken[f.Name] == "" {
		s.fail(a.Duration, "the machine %s sees no constant %q; write a number, or declare the constant in a context, with an axiom such as %[2]s ∈ ℕ1", s.base.Name, f.Name)
	}
	duration := s.constant(a.Duration)
	if duration.Type.Op != eventb.Integers {
		s.fail(a.Duration, "the time must be a whole number or a constant that is one, and this is of the type %s", duration.Type)
	}
	trigger := s.event(a.Trigger)
	forbidden := trigger
	if a.Forbidden.Text != a.Trigger.Text {
		forbidden = s.event(a.Forbidden)
	}
	clock, status := s.variable(a.Clock, eventb.In, eventb.New(eventb.Naturals)), s.variable(a.Status, eventb.In, booleans)
	start := s.machine.Event(eventb.Initialisation)
	s.assign(start, clock, zero)
	s.assign(start, status, no)
	s.guard(forbidden, s.Label.Text, a.allowed(duration))
	s.assign(trigger, clock, zero)
	s.assign(trigger, status, yes)
	s.assign(s.event(a.Tick), clock, eventb.New(eventb.Plus, clock, one))
}

func (a *Absence) allowed(duration *eventb.Formula) *eventb.Formula {
	return eventb.New(eventb.Implies, is(a.Status, yes), eventb.New(eventb.AtLeast, eventb.Named(a.Clock.Text), duration))
}
