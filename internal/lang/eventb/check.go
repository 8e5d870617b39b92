package eventb

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/plcmon/plcmon/internal/text/names"
)

// Check checks names and types, adds missing labels, and replaces each formula by a copy that has types. It may be called again after a change.
// As in Rodin, it lets a machine see the contexts that its abstract machine sees.
func (p *Project) Check() error {
	c := &checker{Project: p, done: map[string]bool{}}
	taken := map[string]Position{}
	for _, x := range p.Contexts {
		c.unique(taken, "component", x.Name, x.Pos)
	}
	for _, m := range p.Machines {
		c.unique(taken, "component", m.Name, m.Pos)
	}
	if len(taken) > maxComponents {
		return Errorf(Position{}, "there are more than %d contexts and machines; give only those that belong together", maxComponents)
	}
	for _, x := range p.Contexts {
		c.context(x.Name, x.Pos)
	}
	for _, m := range p.Machines {
		c.machine(m.Name, m.Pos)
	}
	return c.err
}

// Typed returns a copy of f with types. It may use what a guard of the checked machine m can, and the extra Names, which have types.
func (p *Project) Typed(m *Machine, f *Formula, extra ...*Formula) (*Formula, error) {
	c := &checker{Project: p}
	c.see(m.Sees)
	c.declare(variable, m.Variables, true)
	for _, name := range extra {
		c.scope[name.Name] = symbol{kind: parameter, typ: cmp.Or(name.Type, New(unknown))}
	}
	want := New(unknown)
	if f.IsPredicate() {
		want = predicate
	}
	f = c.typed(f, want)
	return f, c.err
}

func (c *checker) unique(taken map[string]Position, what, name string, pos Position) {
	if first, ok := taken[name]; ok {
		c.fail(pos, "the %s %s is already at %s; rename or remove one of them", what, names.Quote(name), first)
	} else if name == "" || strings.ContainsFunc(name, unicode.IsControl) {
		c.fail(pos, "the %s %s is empty or has a control character; rename it", what, names.Quote(name))
	}
	taken[name] = pos
}

// enter reports whether a component, which the one at pos needs, is still to be checked.
func (c *checker) enter(kind, name string, exists bool, pos Position) bool {
	done, met := c.done[name]
	if !exists {
		var all []string
		for _, x := range c.Contexts {
			all = append(all, x.Name)
		}
		for _, m := range c.Machines {
			all = append(all, m.Name)
		}
		all = slices.DeleteFunc(all, func(other string) bool { return other == name })
		c.fail(pos, "there is no %s %s; %s", kind, names.Quote(name), names.Hint(name, all, "add it, or put its file beside this one"))
	} else if met && !done {
		c.fail(pos, "the %s %s builds on itself through this one; break the cycle of refines or extends", kind, names.Quote(name))
	}
	c.done[name] = done
	return !met && c.err == nil
}

// see starts a new scope with checked contexts.
func (c *checker) see(contexts []string) {
	c.scope = map[string]symbol{}
	for _, x := range c.Seen(contexts...) {
		c.declare(carrierSet, x.Sets, true)
		c.declare(constant, x.Constants, true)
	}
}

// declare adds names to the scope, with the types that they have if they are checked.
func (c *checker) declare(kind string, list []*Formula, checked bool) {
	for _, f := range list {
		s := symbol{kind: kind, typ: New(unknown)}
		switch old, taken := c.scope[f.Name]; {
		case !c.step():
			return
		case kind == variable && old.kind == dropped && old.hidden == "":
			s.typ = old.typ
		case taken:
			c.fail(f.Pos, "%s is already %s; choose another name", brief(f), old.kind)
		case checked:
			s.typ = f.Type
		case kind == carrierSet:
			s.typ = New(Pow, Named(f.Name))
		}
		if token, op := scan(f.Name); token != f.Name || op != Name || strings.HasSuffix(token, "'") {
			c.fail(f.Pos, "%s cannot be the name of %s; use letters, digits and _, and no word of Event-B's mathematics", brief(f), kind)
		}
		c.scope[f.Name] = s
	}
}

// declared returns copies of the names with the types that the clauses have given them.
func (c *checker) declared(list []*Formula, clause string) (typed []*Formula) {
	for _, f := range list {
		if c.err != nil {
			return list
		}
		t, complete := c.resolve(c.scope[f.Name].typ)
		if !complete {
			c.fail(f.Pos, "%s has no type; add %s such as %s ∈ SET", brief(f), clause, f.Name)
		}
		typed = append(typed, &Formula{Op: Name, Name: f.Name, Pos: f.Pos, Type: t})
	}
	return typed
}

func (c *checker) hide(list []*Formula, why string) {
	for _, f := range list {
		if s := c.scope[f.Name]; c.step() {
			s.hidden = why
			c.scope[f.Name] = s
		}
	}
}

// labels checks the labels of a list. A part without one gets the stem and its number, as in Rodin, or the next number that is free.
func (c *checker) labels(taken map[string]Position, stem string, n int, part func(int) (*string, Position)) {
	for i := range n {
		if label, pos := part(i); *label != "" {
			c.unique(taken, "label", *label, pos)
		}
	}
	for i, number := 0, 0; i < n; i++ {
		for label, pos := part(i); *label == ""; {
			number = max(number, i) + 1
			free := stem + strconv.Itoa(number)
			if _, used := taken[free]; !used {
				*label, taken[free] = free, pos
			}
		}
	}
}

func (c *checker) clauses(list []Clause, stem string, taken map[string]Position) []Clause {
	list = slices.Clone(list)
	c.labels(taken, stem, len(list), func(i int) (*string, Position) { return &list[i].Label, list[i].Pos })
	for i, clause := range list {
		want := predicate
		if stem == variantStem {
			want = New(unknown)
		}
		list[i].Formula = c.typed(clause.Formula, want)
	}
	return list
}

const variantStem = "vrn"

func (c *checker) context(name string, from Position) {
	x := c.Context(name)
	if !c.enter("context", name, x != nil, from) {
		return
	}
	for _, extended := range x.Extends {
		c.context(extended, x.Pos)
	}
	c.see(x.Extends)
	c.declare(carrierSet, x.Sets, false)
	c.declare(constant, x.Constants, false)
	x.Axioms = c.clauses(x.Axioms, "axm", map[string]Position{})
	x.Sets, x.Constants = c.declared(x.Sets, ""), c.declared(x.Constants, "an axiom")
	c.done[name] = true
}

func (c *checker) machine(name string, from Position) {
	m := c.Machine(name)
	if !c.enter("machine", name, m != nil, from) {
		return
	}
	for _, seen := range m.Sees {
		c.context(seen, m.Pos)
	}
	if m.Refines != "" {
		c.machine(m.Refines, m.Pos)
	}
	if len(m.Events) > maxEvents {
		c.fail(m.Pos, "this machine has more than %d events; split it", maxEvents)
	}
	if c.err != nil {
		return
	}
	gone := c.inherit(m)
	labels := map[string]Position{}
	m.Invariants = c.clauses(m.Invariants, "inv", labels)
	m.Variables = c.declared(m.Variables, "an invariant")
	c.hide(gone, notKept)
	m.Variants = c.clauses(m.Variants, variantStem, labels)
	for _, v := range m.Variants {
		if t := v.Formula.Type; c.err == nil && (v.Theorem || t.Op != Integers && t.Op != Pow) {
			c.fail(v.Pos, "a variant is a number or a set, and no theorem; change this one")
		}
	}
	for _, e := range m.Events { // As in Rodin, they share their labels with invariants and variants.
		c.pos = e.Pos
		if c.unique(labels, "label", e.Name, e.Pos); c.err == nil && c.refinement(m, e) {
			c.event(m, e, gone)
		}
	}
	c.done[name] = true
}

const notKept = "is a variable of an abstract machine, and was not kept; list it under variables in each refinement, or do without it here"

// inherit starts the scope of m, and returns the variables of its abstract machine that it does not keep.
func (c *checker) inherit(m *Machine) (gone []*Formula) {
	abstract := cmp.Or(c.Machine(m.Refines), &Machine{})
	seen := c.Seen(m.Sees...)
	for _, name := range abstract.Sees {
		if x := c.Context(name); !slices.Contains(seen, x) {
			m.Sees, seen = append(slices.Clip(m.Sees), name), append(seen, x)
		}
	}
	c.see(m.Sees)
	c.declare(dropped, abstract.Variables, true)
	for older := c.Machine(abstract.Refines); older != nil; older = c.Machine(older.Refines) {
		lost := slices.DeleteFunc(slices.Clone(older.Variables), func(f *Formula) bool { return !c.step() || c.scope[f.Name].kind == dropped })
		c.declare(dropped, lost, true)
		c.hide(lost, notKept)
	}
	c.declare(variable, m.Variables, false)
	return slices.DeleteFunc(slices.Clone(abstract.Variables), func(f *Formula) bool { return c.scope[f.Name].kind == variable })
}

// refinement checks the head of an event.
func (c *checker) refinement(m *Machine, e *Event) bool {
	abstract, search := c.Machine(m.Refines), 0
	for a := abstract; a != nil; a = c.Machine(a.Refines) {
		search += len(c.Machines) + len(a.Events)
	}
	for _, name := range e.Refines {
		switch c.steps += search / 10; { // the work of Whole
		case !c.step():
		case abstract == nil:
			c.fail(e.Pos, "this event refines another, but its machine refines none; add refines to the machine")
		case (name == Initialisation) != (e.Name == Initialisation):
			c.fail(e.Pos, "only %s refines %[1]s, and it refines nothing else; remove %s here", Initialisation, names.Quote(name))
		case abstract.Event(name) == nil:
			var all []string
			for _, a := range abstract.Events {
				all = append(all, a.Name)
			}
			c.fail(e.Pos, "the machine %s has no event %s; %s", names.Quote(abstract.Name), names.Quote(name), names.Hint(name, all, "name one of its events"))
		}
	}
	if c.err != nil {
		return false
	}
	switch refined := c.Abstract(m, e); {
	case e.Extended && len(refined) != 1:
		c.fail(e.Pos, "an event extends exactly one event of the abstract machine; name one, or use refines")
	case e.Name == Initialisation && (len(e.Parameters)+len(e.Guards) > 0 || e.Convergence != Ordinary):
		c.fail(e.Pos, "%s has no parameters or guards, and is ordinary; use :∈ or :∣ to choose a value", Initialisation)
	case e.Convergence == Convergent && len(m.Variants) == 0 && (len(refined) == 0 || refined[0].Convergence != Convergent):
		c.fail(e.Pos, "this event is convergent, but its machine has no variant; add one")
	}
	return c.err == nil
}

// event checks what it inherits too, since that may use a variable that is gone.
func (c *checker) event(m *Machine, e *Event, gone []*Formula) {
	whole, labels := c.Whole(m, e), map[string]Position{}
	c.declare(parameter, whole.Parameters, false)
	guards, parameters := c.clauses(whole.Guards, "grd", labels), c.declared(whole.Parameters, "a guard")
	e.Guards, e.Parameters = own(guards, e.Guards), own(parameters, e.Parameters)
	if e.Name == Initialisation {
		c.hide(m.Variables, "has no value before "+Initialisation+"; use constants here")
	}
	assigned := map[string]bool{}
	c.labels(labels, "act", len(whole.Actions), func(i int) (*string, Position) { return &whole.Actions[i].Label, whole.Actions[i].Pos })
	for i, a := range whole.Actions {
		whole.Actions[i] = c.action(a, assigned)
	}
	e.Actions = own(whole.Actions, e.Actions)
	c.witnesses(m, e, gone)
	c.hide(m.Variables, "")
	c.forget(parameters)
}

// own returns the end of whole that stands for what an event has itself.
func own[T any](whole, old []T) []T { return append([]T(nil), whole[len(whole)-len(old):]...) }

func (c *checker) forget(list []*Formula) {
	for _, f := range list {
		delete(c.scope, f.Name)
	}
}

// prime declares the new values of variables.
func (c *checker) prime(variables []*Formula) (primed []*Formula) {
	for _, f := range variables {
		c.scope[f.Name+"'"] = symbol{kind: "a new value", typ: f.Type}
		primed = append(primed, Named(f.Name+"'"))
	}
	return primed
}

func (c *checker) action(a Action, assigned map[string]bool) Action {
	a.Values = slices.Clone(a.Values)
	for _, f := range a.Targets {
		switch s := c.scope[f.Name]; {
		case s.kind == "" || s.kind == dropped:
			c.lookUp(f)
		case s.kind != variable:
			c.fail(f.Pos, "%s is %s; only a variable can be assigned", brief(f), s.kind)
		case assigned[f.Name]:
			c.fail(f.Pos, "%s is assigned twice in one event, whose actions all happen at once; join them into one", brief(f))
		}
		assigned[f.Name] = true
	}
	if a.Targets = c.declared(a.Targets, ""); c.err != nil {
		return a
	}
	for i, value := range a.Values {
		want := a.Targets[i].Type
		switch a.Op {
		case BecomesIn:
			want = New(Pow, want)
		case BecomesSuch:
			want = predicate
			defer c.forget(c.prime(a.Targets))
		default:
		}
		a.Values[i] = c.typed(value, want)
	}
	return a
}

// witnesses checks what an event says about the parameters and variables that it no longer has.
func (c *checker) witnesses(m *Machine, e *Event, gone []*Formula) {
	var lost []*Formula
	for _, abstract := range c.Abstract(m, e) {
		for _, f := range c.Whole(c.Machine(m.Refines), abstract).Parameters {
			if s := c.scope[f.Name]; s.kind != parameter {
				lost = append(lost, f)
				c.declare(parameter, []*Formula{f}, true)
			} else if c.step() && !c.unify(s.typ, f.Type) {
				c.fail(e.Pos, "the parameter %s has the type %s here, but %s in the abstract event; rename it", brief(f), c.show(s.typ), f.Type)
			}
		}
	}
	defer c.forget(lost)
	if len(e.Witnesses) == 0 {
		return
	}
	defer c.forget(c.prime(m.Variables))
	primed := c.prime(gone)
	defer c.forget(primed)
	allowed := namesOf(slices.Concat(lost, primed))
	for _, w := range e.Witnesses {
		if w.Label == "" {
			c.fail(w.Pos, "a witness needs a label that says what it is for; write @p for an abstract parameter p, or @x' for an abstract variable x")
		} else if c.steps += len(allowed) / 100; c.step() && (w.Theorem || !slices.Contains(allowed, w.Label)) {
			c.fail(w.Pos, "the witness %s is for nothing that this event drops; %s", names.Quote(w.Label),
				names.Hint(w.Label, allowed, "label it with an abstract parameter, or with x' for an abstract variable x"))
		}
	}
	if e.Name != Initialisation {
		c.hide(gone, "")
		defer c.hide(gone, notKept)
	}
	e.Witnesses = c.clauses(e.Witnesses, "", map[string]Position{})
}
