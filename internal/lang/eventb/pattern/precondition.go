package pattern

import (
	"slices"

	"github.com/plcmon/plcmon/internal/lang/eventb"
)

// precondition returns the weakest precondition under which post holds after the actions, whatever they choose.
func (s *step) precondition(actions []eventb.Action, post *eventb.Formula) *eventb.Formula {
	o := s.outcome(actions, post, func(v string) *eventb.Formula {
		chosen := s.local("new_" + v)
		s.taken[chosen.Name] = "a bound name"
		return chosen
	})
	for _, chosen := range o.chosen {
		delete(s.taken, chosen.Name)
	}
	if post = post.Substitute(o.values); len(o.choices) == 0 {
		return post
	}
	post = eventb.New(eventb.Implies, join(eventb.And, o.choices), post)
	return s.quantify(eventb.ForAll, o.chosen, post)
}

// outcome is the state after some simultaneous actions.
type outcome struct {
	values map[string]*eventb.Formula
	// chosen names the values that :∈ and :∣ choose, and choices says what holds of them.
	chosen, choices []*eventb.Formula
}

// outcome leaves out the actions that change nothing in f.
func (s *step) outcome(actions []eventb.Action, f *eventb.Formula, name func(variable string) *eventb.Formula) outcome {
	o := outcome{values: map[string]*eventb.Formula{}}
	for _, a := range actions {
		if firstUse(f, a.Targets) == "" {
			continue
		}
		primed := map[string]*eventb.Formula{}
		for i, v := range a.Targets {
			if a.Op == eventb.Becomes {
				o.values[v.Name] = s.spelled(a.Values[i])
				continue
			}
			chosen := name(v.Name)
			chosen.Type = v.Type
			o.values[v.Name], primed[v.Name+"'"], o.chosen = chosen, chosen, append(o.chosen, chosen)
		}
		switch a.Op {
		case eventb.BecomesIn:
			o.choices = append(o.choices, eventb.New(eventb.In, o.values[a.Targets[0].Name], a.Values[0]))
		case eventb.BecomesSuch:
			o.choices = append(o.choices, a.Values[0].Substitute(primed))
		}
	}
	return o
}

// quantify binds those of the names that body uses.
func (s *step) quantify(op eventb.Op, names []*eventb.Formula, body *eventb.Formula) *eventb.Formula {
	f := eventb.New(op, body)
	for i, name := range names {
		if bound := eventb.Named(name.Name); firstUse(body, names[i:i+1]) != "" {
			if s.spellTypes && name.Type != nil {
				bound.Args = []*eventb.Formula{name.Type}
			}
			f.Bound = append(f.Bound, bound)
		}
	}
	if len(f.Bound) == 0 {
		return body
	}
	return f
}

// spelled gives ∅ and its like their types, which they had from the variable that they were assigned to.
func (s *step) spelled(f *eventb.Formula) *eventb.Formula {
	switch {
	case !s.spellTypes || f.Op == eventb.OfType:
		return f
	case slices.Contains([]eventb.Op{eventb.Empty, eventb.Identity, eventb.First, eventb.Second}, f.Op):
		return eventb.New(eventb.OfType, f, f.Type)
	}
	g := *f
	g.Args = nil
	for _, arg := range f.Args {
		g.Args = append(g.Args, s.spelled(arg))
	}
	return &g
}

// changed returns the first variable of f that the actions assign, or "".
func changed(actions []eventb.Action, f *eventb.Formula) string {
	var targets []*eventb.Formula
	for _, a := range actions {
		targets = append(targets, a.Targets...)
	}
	return firstUse(f, targets)
}
