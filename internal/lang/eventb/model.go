// Package eventb reads, checks and prints Event-B contexts and machines.
package eventb

import "slices"

// Initialisation is the name of the event that gives a machine its first state.
const Initialisation = "INITIALISATION"

// Project holds components that refer to each other by name.
type Project struct {
	Contexts []*Context
	Machines []*Machine
}

// Context declares what never changes. Here and below, a list of formulas is a list of Names, to which a check gives their types.
type Context struct {
	Name, Comment   string
	Pos             Position
	Extends         []string
	Sets, Constants []*Formula
	Axioms          []Clause
}

// Machine is a state and the events that change it.
type Machine struct {
	Name, Comment string
	Pos           Position
	Refines       string
	Sees          []string
	Variables     []*Formula
	Invariants    []Clause
	Variants      []Clause // expressions
	Events        []*Event
}

// Convergence says what an event does to the variant. Its numbers are Rodin's.
type Convergence int

// The kinds of events.
const (
	Ordinary Convergence = iota
	Convergent
	Anticipated
)

// Event holds what is written in it. See [Project.Whole] for what it inherits.
type Event struct {
	Name, Comment     string
	Pos               Position
	Convergence       Convergence
	Refines           []string // events of the abstract machine; may be empty for the initialisation, which always refines its like
	Extended          bool     // it inherits the parameters, guards and actions of the one event that it refines
	Parameters        []*Formula
	Guards, Witnesses []Clause
	Actions           []Action
}

// Clause is a formula with a label, which is kept without its @.
type Clause struct {
	Label, Comment string
	Pos            Position
	Theorem        bool
	Formula        *Formula
}

// Action is an assignment. As in Rodin, f(x) ≔ E is kept as f ≔ f overridden by {x ↦ E}; it is printed in the short form.
type Action struct {
	Label, Comment string
	Pos            Position
	Op             Op
	Targets        []*Formula
	Values         []*Formula // Becomes: one for each target; BecomesIn: the set; BecomesSuch: the predicate, with x' for the new x
}

// Context returns the context of that name, or nil.
func (p *Project) Context(name string) *Context {
	return find(p.Contexts, func(c *Context) bool { return c.Name == name })
}

// Machine returns the machine of that name, or nil.
func (p *Project) Machine(name string) *Machine {
	return find(p.Machines, func(m *Machine) bool { return m.Name == name })
}

// Event returns the event of that name, or nil. A nil machine has no events.
func (m *Machine) Event(name string) *Event {
	if m == nil {
		return nil
	}
	return find(m.Events, func(e *Event) bool { return e.Name == name })
}

func find[T any](list []*T, is func(*T) bool) *T {
	if i := slices.IndexFunc(list, is); i >= 0 {
		return list[i]
	}
	return nil
}

// Seen returns the named contexts and all that they extend, each once and after those that it extends.
func (p *Project) Seen(contexts ...string) []*Context {
	var seen []*Context
	met := map[string]bool{}
	var visit func(list []string)
	visit = func(list []string) {
		for _, name := range list {
			if met[name] {
				continue
			}
			met[name] = true
			if c := p.Context(name); c != nil {
				visit(c.Extends)
				seen = append(seen, c)
			}
		}
	}
	visit(contexts)
	return seen
}

// Abstract returns the events that an event of m refines. The project must have passed [Project.Check].
func (p *Project) Abstract(m *Machine, e *Event) []*Event {
	refines := e.Refines
	if e.Name == Initialisation {
		refines = []string{Initialisation}
	}
	var events []*Event
	for _, name := range refines {
		if a := p.Machine(m.Refines).Event(name); a != nil {
			events = append(events, a)
		}
	}
	return events
}

// Whole returns a copy of an event of m, with the parameters, guards and actions that it inherits before its own.
// The project must have passed [Project.Check].
func (p *Project) Whole(m *Machine, e *Event) *Event {
	whole, from := *e, &Event{}
	if abstract := p.Abstract(m, e); e.Extended && len(abstract) > 0 {
		from = p.Whole(p.Machine(m.Refines), abstract[0])
	}
	whole.Extended = false
	whole.Parameters = slices.Concat(from.Parameters, e.Parameters)
	whole.Guards = slices.Concat(from.Guards, e.Guards)
	whole.Actions = slices.Concat(from.Actions, e.Actions)
	return &whole
}
