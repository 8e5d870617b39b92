package pattern

import "github.com/plcmon/plcmon/internal/lang/eventb"

// precondition returns the weakest precondition under which post holds after the actions, whatever they choose.
func (s *step) precondition(actions []eventb.Action, post *eventb.Formula) *eventb.Formula {
	o := outcomeOf(actions, post, func(v string) *eventb.Formula {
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
	return quantify(eventb.ForAll, o.chosen, post)
}

// outcome is the state after some simultaneous actions.
type outcome struct {
	values map[string]*eventb.Formula
	// chosen names the values that :∈ and :∣ choose, and choices says what holds of them.
	chosen, choices []*eventb.Formula
}

// outcomeOf leaves out the actions that change nothing in f.
func outcomeOf(actions []eventb.Action, f *eventb.Formula, name func(variable string) *eventb.Formula) outcome {
	o := outcome{values: map[string]*eventb.Formula{}}
	for _, a := range actions {
		if firstUse(f, a.Targets) == "" {
			continue
		}
		primed := map[string]*eventb.Formula{}
		for i, v := range a.Targets {
			if a.Op == eventb.Becomes {
				o.values[v.Name] = a.Values[i]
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
func quantify(op eventb.Op, names []*eventb.Formula, body *eventb.Formula) *eventb.Formula {
	f := eventb.New(op, body)
	for i, name := range names {
		if firstUse(body, names[i:i+1]) != "" {
			f.Bound = append(f.Bound, name)
		}
	}
	if len(f.Bound) == 0 {
		return body
	}
	return f
}

// changed returns the first variable of f that the actions assign, or "".
func changed(actions []eventb.Action, f *eventb.Formula) string {
	var targets []*eventb.Formula
	for _, a := range actions {
		targets = append(targets, a.Targets...)
	}
	return firstUse(f, targets)
}
