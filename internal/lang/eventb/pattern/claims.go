package pattern

import (
	"errors"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/eventb"
)

// Claim is a proof obligation of a pattern that no invariant stands for.
// Its formula is about the state before Event, and must follow from the invariants and the guards. Without an Event it is about every state.
type Claim struct {
	Event, Label string
	Pos          eventb.Position
	Formula      *eventb.Formula
}

// Claims returns what must hold if a machine of a checked project enforces the pattern in its comment.
// So a refinement that was printed and edited is still held to its pattern.
func Claims(p *eventb.Project, m *eventb.Machine) ([]Claim, error) {
	_, text, found := strings.Cut("\n"+m.Comment, commentPrefix)
	if !found {
		return nil, nil
	}
	// A person may have added lines to the comment, so only the first pattern is read.
	parser := newParser(m.Pos.File, "@"+text)
	parser.pattern()
	s := newStep(p, m, parser.Patterns[0])
	if len(parser.Faults) > 0 {
		s.fail(Text{}, "%s", parser.Faults[0].Message)
	}
	claims := s.claims()
	if fault, ok := errors.AsType[*eventb.Error](s.err); ok {
		return nil, eventb.Errorf(m.Pos, "the pattern in the comment of %s does not fit it, so correct or remove that comment: %s", m.Name, fault.Message)
	}
	return claims, s.err
}

// claims takes s.base for the refinement itself.
func (s *step) claims() (claims []Claim) {
	s.machine = &eventb.Machine{Events: slices.Clone(s.base.Events)}
	whole := func(name Text) *eventb.Event {
		name.New = false
		return s.project.Whole(s.base, s.event(name))
	}
	claim := func(e *eventb.Event, label string, f *eventb.Formula) {
		if s.err == nil {
			f, s.err = s.project.Typed(s.base, f, e.Parameters...)
			claims = append(claims, Claim{e.Name, label, s.base.Pos, f})
		}
	}
	after := func(e *eventb.Event, suffix string, f *eventb.Formula) {
		claim(e, s.label(suffix), s.precondition(e.Actions, f))
	}
	switch {
	case s.err != nil:
	case s.Precedence != nil:
		r := s.Precedence
		first, second, unset := whole(r.First), whole(r.Second), is(r.Status, no)
		after(first, "sets", is(r.Status, yes))
		claim(second, s.Label.Text, is(r.Status, yes))
		after(second, "clears", unset)
		for _, e := range s.base.Events {
			switch e = s.project.Whole(s.base, e); {
			case e.Name == eventb.Initialisation:
				after(e, "clears", unset)
			case e.Name != first.Name && e.Name != second.Name && changed(e.Actions, unset) != "":
				claim(e, s.label("does_not_set"), eventb.New(eventb.Implies, unset, s.precondition(e.Actions, unset)))
			}
		}
	case s.Absence != nil:
		a := s.Absence
		after(whole(a.Trigger), "starts", eventb.New(eventb.And, is(a.Status, yes), is(a.Clock, zero)))
		claim(whole(a.Forbidden), s.Label.Text, a.allowed(s.expression(a.Duration)))
	default:
		for _, r := range s.Exclusion.Resources {
			if functions := eventb.New(eventb.PartialFunctions, s.expression(s.Exclusion.Agents), s.expression(r.Set)); !r.Pool {
				claim(&eventb.Event{}, r.Label.Text+"_single", eventb.New(eventb.In, s.expression(r.Given), functions))
			}
		}
	}
	return claims
}
