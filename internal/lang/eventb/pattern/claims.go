package pattern

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/eventb"
)

// Claim is a proof obligation of a pattern that no invariant stands for.
// Its formula is about the state before Event, and must follow from the invariants and the guards. Without an Event it is about every state.
type Claim struct {
	Event, Label string
	Formula      *eventb.Formula
	Pos          eventb.Position
	// Says is the claim for a reader. The formula may be as bare as TRUE = FALSE.
	Says string
}

// Claims returns what must hold if a machine of a checked project enforces the pattern in its comment, and nothing if it has none.
// So a refinement that was printed and edited is still held to its pattern.
func Claims(p *eventb.Project, m *eventb.Machine) ([]Claim, error) {
	_, text, found := strings.Cut("\n"+m.Comment, commentPrefix)
	if !found {
		return nil, nil
	}
	// A person may have added lines to the comment, so only the first pattern is read.
	parser := newParser(m.Pos.File, "@"+text)
	parser.pattern()
	c := &claimer{step: newStep(p, m, parser.Patterns[0])}
	switch {
	case len(parser.Faults) > 0:
		c.fail(Text{}, "%s", parser.Faults[0].Message)
	case c.Precedence != nil:
		c.ofPrecedence(c.Precedence)
	case c.Absence != nil:
		c.ofAbsence(c.Absence)
	default:
		c.ofExclusion(c.Exclusion)
	}
	if fault, ok := errors.AsType[*eventb.Error](c.err); ok {
		return nil, eventb.Errorf(m.Pos, "the pattern in the comment of %s does not fit it, so correct or remove that comment: %s", m.Name, fault.Message)
	}
	return c.all, c.err
}

// claimer takes the base of its step for the refinement itself.
type claimer struct {
	*step
	all []Claim
}

func (c *claimer) ofPrecedence(r *Precedence) {
	for _, e := range c.events(r.First, r.Second) {
		first, second := standsFor(e, r.First), standsFor(e, r.Second)
		if second {
			c.before(e, c.Label.Text, is(r.Status, yes))
		}
		switch unset := is(r.Status, no); {
		case second || e.Name == eventb.Initialisation:
			c.after(e, "clears", r.Status, no)
		case first:
			c.after(e, "sets", r.Status, yes)
		case changed(e.Actions, unset) != "":
			c.add(e, c.label("does_not_set"), eventb.New(eventb.Implies, unset, c.precondition(e.Actions, unset)), e.Name+" never sets "+r.Status.Text)
		}
	}
}

func (c *claimer) ofAbsence(a *Absence) {
	tick, allowed := cmp.Or(a.Tick, Text{Text: defaultTick}), a.allowed(c.expression(a.Duration))
	for _, e := range c.events(a.Trigger, a.Forbidden, tick) {
		if standsFor(e, a.Forbidden) {
			c.before(e, c.Label.Text, allowed)
		}
		keeps := []Text{a.Clock, a.Status}
		switch {
		case e.Name == eventb.Initialisation:
			continue
		case standsFor(e, a.Trigger):
			c.after(e, "restarts", a.Clock, zero)
			c.after(e, "starts", a.Status, yes)
			continue
		case standsFor(e, tick):
			c.after(e, "counts", a.Clock, eventb.New(eventb.Plus, eventb.Named(a.Clock.Text), one))
			keeps = keeps[1:]
		}
		for _, v := range keeps {
			if old := eventb.Named(v.Text); changed(e.Actions, old) != "" {
				c.after(e, "keeps_"+v.Text, v, old)
			}
		}
	}
}

func (c *claimer) ofExclusion(x *Exclusion) {
	agents := c.expression(x.Agents)
	var sets, held []*eventb.Formula
	for i, r := range x.Resources {
		if sets, held = append(sets, c.expression(r.Set)), append(held, c.expression(r.Given)); !r.Pool {
			c.before(&eventb.Event{}, r.Label.Text+"_single", eventb.New(eventb.In, held[i], eventb.New(eventb.PartialFunctions, agents, sets[i])))
		}
	}
	holder := eventb.New(eventb.Inverse, join(eventb.Union, held))
	c.add(&eventb.Event{}, c.label("exclusive"), eventb.New(eventb.In, holder, eventb.New(eventb.PartialFunctions, join(eventb.Union, sets), agents)),
		"each resource has at most one agent")
}

// events returns all events with what they inherit. One at least must stand for each of the names.
func (c *claimer) events(needed ...Text) (all []*eventb.Event) {
	for _, e := range c.base.Events {
		all = append(all, c.project.Whole(c.base, e))
	}
	for _, name := range needed {
		if !slices.ContainsFunc(all, func(e *eventb.Event) bool { return standsFor(e, name) }) {
			c.failToFind(name)
		}
	}
	if c.base.Event(eventb.Initialisation) == nil {
		all = append(all, &eventb.Event{Name: eventb.Initialisation})
	}
	return all
}

// standsFor holds too for an event that a person has renamed, or split into several.
func standsFor(e *eventb.Event, name Text) bool {
	return e.Name == name.Text || slices.Contains(e.Refines, name.Text)
}

func (c *claimer) before(e *eventb.Event, label string, f *eventb.Formula) {
	c.add(e, label, f, f.Text())
}

// after claims that e gives a variable the value that a formula has before e.
func (c *claimer) after(e *eventb.Event, suffix string, v Text, value *eventb.Formula) {
	const old = "'" // No action assigns this name.
	f := c.precondition(e.Actions, is(v, eventb.Named(old))).Substitute(map[string]*eventb.Formula{old: value})
	c.add(e, c.label(suffix), f, e.Name+" makes "+v.Text+"' = "+value.Text())
}

func (c *claimer) add(e *eventb.Event, label string, f *eventb.Formula, says string) {
	if c.err == nil {
		f, c.err = c.project.Typed(c.base, f, e.Parameters...)
		c.all = append(c.all, Claim{e.Name, label, f, c.base.Pos, says})
	}
}
