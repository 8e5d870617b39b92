package pattern

import (
	"slices"

	"github.com/plcmon/plcmon/internal/lang/eventb"
)

// booking builds Figure 3 of the paper.
type booking struct {
	*step
	*Exclusion
	agent, agents, mapper, init *eventb.Formula
	held                        []*eventb.Formula // for each resource, the relation from agents to what they hold
}

var empty = eventb.New(eventb.Empty)

func (s *step) exclusion(x *Exclusion) {
	b := &booking{step: s, Exclusion: x, agent: eventb.Named(x.Agent.Text), agents: s.set(x.Agents)}
	if s.checkName(x.Agent); s.taken[x.Agent.Text] != "" && s.taken[x.Agent.Text] != aParameter {
		s.fail(x.Agent, "%q is already the name of %s; choose another for the agent", x.Agent.Text, s.taken[x.Agent.Text])
	}
	s.taken[x.Agent.Text] = "the agent"
	mappers := eventb.New(eventb.PartialFunctions, b.resources(), b.agents)
	b.mapper = s.variable(x.Mapper, eventb.In, mappers)
	var statuses []*eventb.Formula
	for _, g := range x.Grants {
		statuses = append(statuses, s.variable(g.Status, eventb.Subset, b.agents))
	}
	if s.err != nil {
		return
	}
	for i, r := range x.Resources {
		s.invariant(r.Label.Text, within(b.held[i], b.mapper))
	}
	b.initialise()
	rsc := s.local("rsc")
	// promises has, for each status, all that its grant has established.
	var promises []*eventb.Formula
	for i, g := range x.Grants {
		s.assign(s.machine.Event(eventb.Initialisation), statuses[i], empty)
		promises = append(promises, b.grant(g, statuses[i], rsc, mappers))
	}
	release := s.event(x.Release)
	release.Parameters = []*eventb.Formula{rsc}
	for i, r := range x.Resources {
		s.guard(release, r.Label.Text, eventb.New(eventb.Equal, eventb.New(eventb.Inter, eventb.New(eventb.Ran, b.held[i]), rsc), empty))
	}
	s.assign(release, b.mapper, eventb.New(eventb.DomSubtract, rsc, b.mapper))
	for _, status := range statuses {
		s.assign(release, status, empty)
	}
	if s.err == nil {
		b.withdraw(statuses, promises)
	}
}

func within(held, mapper *eventb.Formula) *eventb.Formula {
	return eventb.New(eventb.Subset, eventb.New(eventb.Inverse, held), mapper)
}

func (s *step) set(text Text) *eventb.Formula {
	f := s.constant(text)
	if f.Type.Op != eventb.Pow {
		s.fail(text, "%s is not a set; name a carrier set or a constant set", f.Text())
		return s.expression(Text{})
	}
	return f
}

func relations(from, to *eventb.Formula) *eventb.Formula {
	return eventb.New(eventb.Pow, eventb.New(eventb.Product, from.Type.Args[0], to.Type.Args[0]))
}

// resources reads the lines of exclusion, and returns the set of all resources.
func (b *booking) resources() *eventb.Formula {
	var sets []*eventb.Formula
	for _, r := range b.Resources {
		if f, err := eventb.ParseFormula(r.Given.Pos, r.Given.Text); err == nil && firstUse(f, []*eventb.Formula{b.agent}) != "" {
			b.fail(r.Given, "this must speak of all agents, not of %s alone; write a relation, such as f for f(%[1]s), or {%[1]s ↦ x ∣ …}", b.agent)
		}
		set, held := b.set(r.Set), b.expression(r.Given)
		if want := relations(b.agents, set); !held.Type.Equal(want) {
			b.fail(r.Given, "this is of the type %s; write a relation from %s to %s", held.Type, b.agents, set)
		}
		if b.held = append(b.held, held); !slices.ContainsFunc(sets, set.Equal) {
			sets = append(sets, set)
		}
		if !set.Type.Equal(sets[0].Type) {
			b.fail(r.Set, "one mapper cannot book both %s and %s, whose types differ; write a pattern for each", sets[0], set)
		}
	}
	if b.Init.Text != "" {
		b.init = b.initial(relations(sets[0], b.agents))
	}
	return join(eventb.Union, sets)
}

// initial reads the mapper's first value. It may be ∅, which has no type of its own.
func (b *booking) initial(want *eventb.Formula) *eventb.Formula {
	if f, err := eventb.ParseFormula(b.Init.Pos, b.Init.Text); err == nil && f.Op == eventb.Empty {
		return f
	}
	f := b.constant(b.Init)
	if !f.Type.Equal(want) {
		b.fail(b.Init, "this is of the type %s, and the mapper of %s; write a function from resources to agents, or leave out init", f.Type, want)
	}
	return f
}

// initialise books what the agents hold at the start, unless the pattern says otherwise.
func (b *booking) initialise() {
	start := b.machine.Event(eventb.Initialisation)
	if b.init != nil {
		b.assign(start, b.mapper, b.init)
		return
	}
	actions, all := b.project.Whole(b.machine, start).Actions, eventb.New(eventb.Inverse, join(eventb.Union, b.held))
	o := outcomeOf(actions, all, func(v string) *eventb.Formula { return eventb.Named(v + "'") })
	value := all.Substitute(o.values)
	if v := firstUse(value, b.base.Variables); v != "" {
		b.fail(b.Mapper, "%s gives %q no value, so %s can have none; give it one", start.Name, v, b.mapper)
	}
	if len(o.choices) == 0 {
		b.assign(start, b.mapper, value)
		return
	}
	// The mapper depends on a choice, so one action must make both.
	start.Extended = false
	var targets []*eventb.Formula
	for _, a := range actions {
		if a.Op != eventb.Becomes && firstUse(all, a.Targets) != "" {
			targets = append(targets, a.Targets...)
		} else {
			start.Actions = append(start.Actions, a)
		}
	}
	o.choices = append(o.choices, eventb.New(eventb.Equal, eventb.Named(b.mapper.Name+"'"), value))
	b.act(start, b.mapper.Name, eventb.BecomesSuch, append(targets, b.mapper), join(eventb.And, o.choices))
}

// grant adds the event that books for another, and lets that other wait for it. It returns what holds for an agent that is ready.
func (b *booking) grant(g Grant, status, rsc, mappers *eventb.Formula) *eventb.Formula {
	grant, e := b.event(g.By), b.event(g.For)
	if !e.Extended {
		b.fail(g.For, "another event already grants %q; keep one", e.Name)
		return nil
	}
	whole := b.project.Whole(b.machine, e)
	own, further := b.agentOf(whole, g.For)
	rename := map[string]*eventb.Formula{own.Name: b.agent}
	// The guards from the first that needs a further parameter stay in the event. The grant books for every value that they allow.
	guards := slices.DeleteFunc(whole.Guards, func(c eventb.Clause) bool { return c.Theorem })
	var moved, kept []*eventb.Formula
	for _, c := range guards {
		if kept == nil && firstUse(c.Formula, further) == "" {
			moved = append(moved, c.Formula.Substitute(rename))
		} else {
			kept = append(kept, c.Formula)
		}
	}
	e.Extended, e.Parameters, e.Actions = false, whole.Parameters, whole.Actions
	e.Guards = slices.Clone(guards[len(moved):])
	b.guard(e, b.Label.Text, eventb.New(eventb.In, own, status))
	e.Guards = slices.Concat(e.Guards[len(kept):], e.Guards[:len(kept)])
	booked := func(held, mapper *eventb.Formula) *eventb.Formula {
		f := b.precondition(whole.Actions, within(held, mapper))
		if kept != nil {
			f = quantify(eventb.ForAll, further, eventb.New(eventb.Implies, join(eventb.And, kept), f))
		}
		return f.Substitute(rename)
	}

	isAgent := eventb.New(eventb.In, b.agent, b.agents)
	enabled := slices.DeleteFunc(moved, isAgent.Equal)
	if kept != nil {
		enabled = append(enabled, quantify(eventb.Exists, further, join(eventb.And, kept)).Substitute(rename))
	}
	promised := []*eventb.Formula{eventb.New(eventb.True)}
	promise := func(label string, f *eventb.Formula) {
		promised = append(promised, f)
		b.invariant(label, quantify(eventb.ForAll, []*eventb.Formula{b.agent}, eventb.New(eventb.Implies, eventb.New(eventb.In, b.agent, status), f)))
	}
	grant.Parameters = []*eventb.Formula{b.agent, rsc}
	b.guard(grant, b.label("agent"), isAgent)
	for _, f := range enabled {
		b.guard(grant, b.label("enabled"), f)
	}
	if len(enabled) > 0 {
		promise(b.label(e.Name+"_enabled"), join(eventb.And, enabled))
	}
	for i, r := range b.Resources {
		b.guard(grant, r.Label.Text, booked(b.held[i], rsc))
		promise(r.Label.Text+"_"+e.Name, booked(b.held[i], b.mapper))
	}
	more := eventb.New(eventb.Union, b.mapper, rsc)
	b.guard(grant, b.label("free"), eventb.New(eventb.In, more, mappers))
	b.assign(grant, b.mapper, more)
	b.assign(grant, status, eventb.New(eventb.Union, status, eventb.New(eventb.Set, b.agent)))
	return join(eventb.And, promised)
}

// agentOf tells the parameter that is the agent from the others: by its type, and if that leaves several, by its name.
func (b *booking) agentOf(e *eventb.Event, at Text) (agent *eventb.Formula, further []*eventb.Formula) {
	found := slices.DeleteFunc(slices.Clone(e.Parameters), func(p *eventb.Formula) bool { return !p.Type.Equal(b.agents.Type.Args[0]) })
	switch agent = b.agent; {
	case len(found) == 0:
		b.fail(at, `the event %q has no parameter for the agent; add "any %s" to it, with the guard %[2]s ∈ %s`, e.Name, agent, b.agents)
	case len(found) == 1:
		agent = found[0]
	case !slices.ContainsFunc(found, agent.Equal):
		b.fail(at, "%s and %s of the event %q could each be the agent; name one of them %s", found[0], found[1], e.Name, agent)
	}
	return agent, slices.DeleteFunc(slices.Clone(e.Parameters), agent.Equal)
}

// withdraw empties a status in each event that may undo what its grant has established.
// The figure has one granted event and no other, and so needs this only there.
func (b *booking) withdraw(statuses, promises []*eventb.Formula) {
	for _, abstract := range b.base.Events {
		if abstract.Name == eventb.Initialisation {
			continue
		}
		e, actions := b.machine.Event(abstract.Name), b.project.Whole(b.base, abstract).Actions
		for i, held := range b.held {
			if v := changed(actions, held); v != "" && e.Extended {
				b.fail(b.Resources[i].Given, `the event %q changes %q without a booking; add "granted by new event book_%[1]s for event %[1]s"`, e.Name, v)
			}
		}
		for i, g := range b.Grants {
			if g.For.Text == e.Name || changed(actions, promises[i]) != "" {
				b.assign(e, statuses[i], empty)
			}
		}
	}
}
