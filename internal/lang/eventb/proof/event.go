package proof

import (
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/eventb"
)

// step makes the obligations of an event. Its events hold all that they inherit.
type step struct {
	generator
	machine, above *eventb.Machine
	event          *eventb.Event
	abstract       []*eventb.Event
}

// generate takes the event as it is written: what that inherits has its WD, THM and FIS in the machine above.
func (s *step) generate(own *eventb.Event) {
	s.prefix = own.Name + "/"
	s.possible("SAT", own.Pos, s.event.Guards, noGuards)
	s.assume(s.event.Guards[:len(s.event.Guards)-len(own.Guards)]...)
	s.clauses(own.Guards)
	s.claimed(own.Name)
	for _, a := range own.Actions {
		c := beforeAfter(a)
		if s.defined(a.Label+"/WD", c); a.Op == eventb.BecomesIn {
			empty := &eventb.Formula{Op: eventb.Empty, Type: a.Values[0].Type}
			s.add(a.Label+"/FIS", a.Pos, at(a.Pos, eventb.NotEqual, a.Values[0], empty))
		} else if a.Op == eventb.BecomesSuch {
			s.add(a.Label+"/FIS", a.Pos, exists(c, primed(a.Targets)...))
		}
	}
	guarded := s.generator
	for _, a := range s.event.Actions {
		s.assume(beforeAfter(a))
	}
	s.variant(guarded)
	if witnessed := s.witnesses(); witnessed != nil {
		s.strengthening(s.generator)
		s.simulation(witnessed)
	} else {
		s.strengthening(guarded)
		s.simulation(nil)
	}
	changed := targets(slices.Concat(s.event.Actions, s.abstractActions()))
	changed = slices.DeleteFunc(changed, func(x *eventb.Formula) bool { return s.stays(x.Name) })
	for _, c := range s.machine.Invariants {
		if !c.Theorem && (own.Name == eventb.Initialisation || mentions(c.Formula, changed)) {
			s.add(c.Label+"/INV", c.Pos, after(c.Formula, changed))
		}
	}
}

// stays tells whether the machine has a variable of that name, which the event does not assign.
func (s *step) stays(name string) bool {
	return find(s.machine.Variables, name) != nil && find(targets(s.event.Actions), name) == nil
}

// framed writes x for x′ where x stays.
func (s *step) framed(f *eventb.Formula) *eventb.Formula {
	with := map[string]*eventb.Formula{}
	for _, x := range s.machine.Variables {
		if s.stays(x.Name) {
			with[x.Name+"'"] = x
		}
	}
	return f.Substitute(with)
}

func (s *step) abstractActions() []eventb.Action {
	if s.abstract == nil {
		return nil
	}
	return s.abstract[0].Actions
}

// witnesses assumes the witnesses after their WWD and WFIS, and returns the names that they give values to.
func (s *step) witnesses() (witnessed []*eventb.Formula) {
	var gone []*eventb.Formula
	for _, a := range s.abstract {
		gone = slices.Concat(gone, a.Parameters, primed(targets(a.Actions)))
	}
	gone = slices.DeleteFunc(gone, func(x *eventb.Formula) bool {
		return find(s.event.Parameters, x.Name) != nil || find(s.machine.Variables, strings.TrimSuffix(x.Name, "'")) != nil
	})
	before := s.generator
	for _, w := range s.event.Witnesses {
		w.Formula = s.framed(w.Formula)
		x := find(gone, w.Label)
		others := slices.DeleteFunc(slices.Clone(gone), func(y *eventb.Formula) bool { return y.Name == w.Label })
		if x == nil || find(witnessed, w.Label) != nil || mentions(w.Formula, others) {
			s.missing(w.Label+"/WFIS", w.Pos, "a witness must give one abstract parameter or new value that the event lacks, and use no other")
		} else {
			before.defined(w.Label+"/WWD", w)
			if f := w.Formula; f.Op != eventb.Equal || f.Args[0].Name != x.Name || find(f.Args[1].Free(), x.Name) != nil {
				before.add(w.Label+"/WFIS", w.Pos, exists(w, x))
			}
		}
		if x != nil {
			witnessed = append(witnessed, x)
			s.assume(w)
		}
	}
	return witnessed
}

// strengthening adds GRD, or MRG for an event that refines several.
func (s *step) strengthening(g generator) {
	var ways []*eventb.Formula
	for _, a := range s.abstract {
		var lacking []*eventb.Formula
		for _, c := range a.Guards {
			if c.Theorem || slices.ContainsFunc(s.event.Guards, func(own eventb.Clause) bool { return own.Formula.Equal(c.Formula) }) {
				continue
			}
			if lacking = append(lacking, c.Formula); len(s.abstract) == 1 {
				g.add(c.Label+"/GRD", s.event.Pos, c.Formula)
			}
		}
		if ways = append(ways, join(eventb.And, lacking)); !slices.EqualFunc(a.Actions, s.abstractActions(), sameAction) {
			s.missing("MRG", s.event.Pos, "the events that it merges must have the same actions, in the same order")
			return
		}
	}
	if len(ways) > 1 {
		g.add("MRG", s.event.Pos, join(eventb.Or, ways))
	}
}

// simulation adds SIM and EQL. It then assumes what the abstract event assigns to variables that are gone.
func (s *step) simulation(witnessed []*eventb.Formula) {
	var assumed []eventb.Clause
	for _, a := range s.abstractActions() {
		if slices.ContainsFunc(s.event.Actions, func(own eventb.Action) bool { return sameAction(own, a) }) {
			continue
		}
		c := beforeAfter(a)
		goals := []*eventb.Formula{c.Formula}
		if a.Op == eventb.Becomes {
			goals = nil
			for i, f := range conjuncts(c.Formula) {
				if x := a.Targets[i].Name; find(s.machine.Variables, x) == nil && find(witnessed, x+"'") == nil {
					assumed = append(assumed, eventb.Clause{Label: a.Label, Formula: f})
				} else {
					goals = append(goals, f)
				}
			}
		}
		if goals != nil {
			s.add(a.Label+"/SIM", s.event.Pos, s.framed(join(eventb.And, goals)))
		}
	}
	for _, x := range targets(s.event.Actions) {
		if s.event.Name != eventb.Initialisation && find(s.above.Variables, x.Name) != nil && find(targets(s.abstractActions()), x.Name) == nil {
			s.add(x.Name+"/EQL", x.Pos, at(x.Pos, eventb.Equal, prime(x), x))
		}
	}
	s.assume(assumed...)
}

// variant adds VAR and NAT, unless the event refines only events that converge.
func (s *step) variant(guarded generator) {
	e, variants := s.event, s.machine.Variants
	settled := s.abstract != nil && !slices.ContainsFunc(s.abstract, func(a *eventb.Event) bool { return a.Convergence != eventb.Convergent })
	if e.Convergence == eventb.Ordinary || settled || e.Convergence == eventb.Anticipated && len(variants) == 0 {
		return
	}
	if len(variants) != 1 {
		s.missing("VAR", e.Pos, "this is generated only for a machine with exactly one variant")
		return
	}
	v := variants[0].Formula
	ops := map[eventb.Convergence]eventb.Op{eventb.Convergent: eventb.Less, eventb.Anticipated: eventb.AtMost}
	if v.Type.Op == eventb.Pow {
		ops = map[eventb.Convergence]eventb.Op{eventb.Convergent: eventb.ProperSubset, eventb.Anticipated: eventb.Subset}
	} else if e.Convergence == eventb.Convergent {
		guarded.add("NAT", e.Pos, at(v.Pos, eventb.AtLeast, v, &eventb.Formula{Op: eventb.Number, Name: "0"}))
	}
	s.add("VAR", e.Pos, at(v.Pos, ops[e.Convergence], after(v, targets(e.Actions)), v))
}

// beforeAfter returns what an action says of the old and the new values.
func beforeAfter(a eventb.Action) eventb.Clause {
	parts := a.Values
	if op, ok := map[eventb.Op]eventb.Op{eventb.Becomes: eventb.Equal, eventb.BecomesIn: eventb.In}[a.Op]; ok {
		parts = nil
		for i, x := range a.Targets {
			parts = append(parts, at(a.Pos, op, prime(x), a.Values[i]))
		}
	}
	return eventb.Clause{Label: a.Label, Pos: a.Pos, Formula: join(eventb.And, parts)}
}

func sameAction(a, b eventb.Action) bool {
	return a.Op == b.Op && slices.EqualFunc(slices.Concat(a.Targets, a.Values), slices.Concat(b.Targets, b.Values), (*eventb.Formula).Equal)
}

func targets(actions []eventb.Action) (all []*eventb.Formula) {
	for _, a := range actions {
		all = append(all, a.Targets...)
	}
	return all
}

func prime(x *eventb.Formula) *eventb.Formula {
	return &eventb.Formula{Op: eventb.Name, Name: x.Name + "'", Pos: x.Pos, Type: x.Type}
}

func primed(names []*eventb.Formula) (all []*eventb.Formula) {
	for _, x := range names {
		all = append(all, prime(x))
	}
	return all
}

func after(f *eventb.Formula, changed []*eventb.Formula) *eventb.Formula {
	with := map[string]*eventb.Formula{}
	for _, x := range changed {
		with[x.Name] = prime(x)
	}
	return f.Substitute(with)
}

func exists(c eventb.Clause, bound ...*eventb.Formula) *eventb.Formula {
	return &eventb.Formula{Op: eventb.Exists, Bound: bound, Args: []*eventb.Formula{c.Formula}, Pos: c.Pos}
}

// join returns ⊤ for no parts.
func join(op eventb.Op, parts []*eventb.Formula) *eventb.Formula {
	if len(parts) == 0 {
		return eventb.New(eventb.True)
	}
	f := parts[0]
	for _, part := range parts[1:] {
		f = at(f.Pos, op, f, part)
	}
	return f
}
