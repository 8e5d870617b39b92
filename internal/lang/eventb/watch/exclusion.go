package watch

import (
	"fmt"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/ears"
	"github.com/plcmon/plcmon/internal/lang/eventb/pattern"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/names"
)

// roles returns what an agent can hold or book something "as": the labels of exclusions, or their mappers.
func roles(isBooking bool, exclusions ...*pattern.Exclusion) (list []string) {
	for _, x := range exclusions {
		if isBooking {
			list = append(list, x.Mapper.Text)
			continue
		}
		for _, r := range x.Resources {
			list = append(list, r.Label.Text)
		}
	}
	return list
}

// readAgents ties each slot to a role. Where there is only one, the glossary need not name it.
func (l *lowering) readAgents() {
	choices := map[bool][]string{false: roles(false, l.exclusions...), true: roles(true, l.exclusions...)}
	l.agents = l.Agents()
	for _, agent := range l.agents {
		for i, slot := range agent.Slots {
			switch all := choices[slot.IsBooking]; {
			case len(all) == 0 || slices.Contains(all, slot.As):
			case slot.As == "" && len(all) == 1:
				agent.Slots[i].As = all[0]
			case slot.As == "":
				l.fault(slot.Pos, "this could belong to %s; say to which, by ending the list with: as %s", names.List(all), formula.Name(all[0]))
			default:
				l.fault(slot.Pos, "%s is not the label of an exclusion after \"holds\", or a mapper after \"books\"; %s", quote(slot.As), names.Hint(slot.As, all, "choose from "+names.List(all)))
			}
		}
	}
	l.hasStraySlot = len(l.out.Faults) > 0
}

func isHeldAs(r pattern.Resource) func(ears.Slot) bool {
	return func(s ears.Slot) bool { return !s.IsBooking && s.As == r.Label.Text }
}

func only(slots []ears.Slot, keep func(ears.Slot) bool) []ears.Slot {
	return slices.DeleteFunc(slices.Clone(slots), func(s ears.Slot) bool { return !keep(s) })
}

func isBooking(s ears.Slot) bool { return s.IsBooking }
func isHeld(s ears.Slot) bool    { return !s.IsBooking }

// agentsOf returns the agents that have a slot for x, each with only those slots. It returns nil after a fault.
func (l *lowering) agentsOf(x *pattern.Exclusion) (agents []ears.Agent) {
	if l.hasStraySlot {
		return nil
	}
	faults, own := len(l.out.Faults), map[bool][]string{false: roles(false, x), true: roles(true, x)}
	for _, agent := range l.agents {
		if agent.Slots = only(agent.Slots, func(s ears.Slot) bool { return slices.Contains(own[s.IsBooking], s.As) }); len(agent.Slots) > 0 {
			agents = append(agents, agent)
		}
	}
	if len(agents) < 2 {
		var clauses []string
		for _, r := range x.Resources {
			clauses = append(clauses, l.clause(r, len(agents)+1))
		}
		l.fault(x.Agents.Pos, "the glossary must name each %s, and at least two; add a line such as: %s %s and %s.",
			x.Agents.Text, quote(fmt.Sprint(strings.ToLower(x.Agents.Text), " ", len(agents)+1)), strings.Join(clauses, " and "), l.booksClause(x, len(agents)+1))
	} else if len(agents) > maxAgents {
		l.fault(agents[maxAgents].Pos, "a pattern has at most %d agents; remove some", maxAgents)
		return nil
	}
	someBook := slices.ContainsFunc(agents, func(a ears.Agent) bool { return slices.ContainsFunc(a.Slots, isBooking) })
	for i, agent := range agents {
		for _, r := range x.Resources {
			switch count := len(only(agent.Slots, isHeldAs(r))); {
			case count == 0:
				l.fault(agent.Pos, "%s has nothing for %s; add to this line: and %s", quote(agent.Name), r.Label.Text, l.clause(r, i+1))
			case count > 1 && !r.Pool:
				l.fault(agent.Pos, `%s holds several, but %s is on a single %s; keep one, or write "pool" in the pattern`, quote(agent.Name), r.Label.Text, oneLine(r.Set))
			}
		}
		if someBook && !slices.ContainsFunc(agent.Slots, isBooking) {
			l.fault(agent.Pos, "%s books nothing, though another agent does; add to this line: and %s", quote(agent.Name), l.booksClause(x, i+1))
		}
	}
	if len(l.out.Faults) > faults {
		return nil
	}
	return agents
}

// clause and booksClause propose words for the glossary line of agent n.
func (l *lowering) clause(r pattern.Resource, n int) string {
	signal := fmt.Sprint(names.Identifier(r.Label.Text), n)
	if r.Pool {
		signal += "_a, " + signal + "_b"
	}
	return "holds " + signal + l.as(false, r.Label.Text)
}

func (l *lowering) booksClause(x *pattern.Exclusion, n int) string {
	return fmt.Sprintf("books booking%d%s", n, l.as(true, x.Mapper.Text))
}

func (l *lowering) as(isBooking bool, role string) string {
	if len(roles(isBooking, l.exclusions...)) == 1 {
		return ""
	}
	return " as " + formula.Name(role)
}

// none returns the value of a slot that holds no resource, and whether all slots can be compared with it.
func (l *lowering) none(set pattern.Text, agents []ears.Agent) (m ears.Meaning, ok bool) {
	name := oneLine(set)
	m, _ = l.need(pattern.Text{Text: "no " + name, Pos: set.Pos}, "which value stands for no "+name+" at all", "0", "")
	ok = m.Formula != ""
	if m.Value != nil && formula.Fold(m.Value) == nil {
		l.fault(place(m, set), "%s must be a constant, such as 0", m.Words)
		return m, false
	}
	isNumber := func(n *formula.Node) bool { return n.Type == formula.Int || n.Type == formula.Real }
	for _, agent := range agents {
		for _, s := range agent.Slots {
			if m.Value != nil && s.Value != nil && s.Value.Type != m.Value.Type && (!isNumber(s.Value) || !isNumber(m.Value)) {
				l.fault(s.Pos, "this is not of the same type as %s; name each %s by a number, or each by a string", m.Words, name)
				ok = false
			}
		}
	}
	return m, ok
}

// exclusion makes a requirement for each agent or pair of agents, so that one lost signal does not blind the others.
func (l *lowering) exclusion(whole ears.Statement, x *pattern.Exclusion) {
	agents, set := l.agentsOf(x), oneLine(x.Resources[0].Set)
	none, ok := l.none(x.Resources[0].Set, agents)
	if !ok || agents == nil {
		return
	}
	books := slices.ContainsFunc(agents[0].Slots, isBooking)
	var lines []string
	for _, r := range x.Resources {
		kind := "single"
		if r.Pool {
			kind = "pool"
		}
		s := ears.Statement{File: l.File, Pos: r.Label.Pos, ID: r.Label.Text, Source: fmt.Sprintf("exclusion on %s %s given by %s", kind, oneLine(r.Set), oneLine(r.Given))}
		lines = append(lines, s.Source)
		eachPair(s, agents, func(s ears.Statement, a, b ears.Agent) {
			s.Separate(only(a.Slots, isHeld), only(b.Slots, isHeld), isHeldAs(r), none, fmt.Sprintf("%s and %s must not hold the same %s", quote(a.Name), quote(b.Name), set))
		})
	}
	whole.Source = fmt.Sprintf("%s (using new mapper %s)", strings.Join(lines, ", "), x.Mapper.Text)
	if books {
		booked := part(whole, x.Mapper.Text)
		booked.Pos = x.Mapper.Pos
		eachPair(booked, agents, func(s ears.Statement, a, b ears.Agent) {
			s.Separate(a.Slots, b.Slots, isBooking, none, fmt.Sprintf("neither %s nor %s may book a %s that the other holds or has booked", quote(a.Name), quote(b.Name), set))
		})
		for _, a := range agents {
			part(booked, a.Name).Book(a.Slots, none, fmt.Sprintf("a new %s for %s", set, quote(a.Name)),
				fmt.Sprintf("%s must have booked each %s that it takes, in that scan or the one before", quote(a.Name), set))
		}
	}
	if granted := l.grants(whole, x, agents); !granted && !books {
		l.notes = append(l.notes, Note{x.Mapper.Pos, whole.ID, "unchecked-booking", fmt.Sprintf(
			"the glossary has no bookings and no grants, so %s does not check that a %s is booked before it is used; add to each agent's line words such as: and %s",
			whole.ID, set, l.booksClause(x, 1))})
	}
}

// grants wants a grant before each event of an agent, and reports whether the glossary has any grant.
func (l *lowering) grants(whole ears.Statement, x *pattern.Exclusion, agents []ears.Agent) (tied bool) {
	of := func(event pattern.Text, a ears.Agent) pattern.Text {
		return pattern.Text{Text: event.Text + " for " + a.Name, Pos: a.Pos}
	}
	has := func(phrase pattern.Text) bool { return l.Means(phrase.Text).Formula != "" }
	for _, g := range x.Grants {
		if plain := l.Means(g.By.Text); plain.Pos.Line > 0 && !has(of(g.By, agents[0])) && l.spelled[names.Key(g.By.Text)] == "" {
			l.notes = append(l.notes, Note{plain.Pos, whole.ID, "unchecked-booking", fmt.Sprintf(
				"%s does not say which agent gets the grant, so %s does not use it; write a line for each, such as %s", plain.Words, whole.ID, quote(of(g.By, agents[0]).Text))})
		}
		if !slices.ContainsFunc(agents, func(a ears.Agent) bool { return has(of(g.By, a)) }) {
			continue
		}
		tied = true
		s := part(whole, g.By.Text)
		s.Pos, s.Source = g.By.Pos, fmt.Sprintf("granted by new event %s for event %s", g.By.Text, g.For.Text)
		var release ears.Meaning
		if l.Means(x.Release.Text).Pos.Line > 0 { // a signal that only happens to have this name does not count
			release = l.event(s, x.Release)
		}
		for _, a := range agents {
			part(s, a.Name).Precede(l.event(s, of(g.By, a)), l.event(s, of(g.For, a)), release)
		}
	}
	return tied
}

func part(s ears.Statement, name string) ears.Statement {
	s.ID += "." + strings.Join(strings.Fields(name), "_")
	return s
}

func eachPair(s ears.Statement, agents []ears.Agent, add func(s ears.Statement, a, b ears.Agent)) {
	for i, a := range agents {
		for _, b := range agents[i+1:] {
			if len(agents) == 2 {
				add(s, a, b)
			} else {
				add(part(part(s, a.Name), b.Name), a, b)
			}
		}
	}
}
