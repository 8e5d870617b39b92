package proof

import (
	"cmp"
	"slices"

	"github.com/plcmon/plcmon/internal/lang/eventb"
	"github.com/plcmon/plcmon/internal/lang/eventb/pattern"
)

// obligation asks whether a goal follows from hypotheses. Without a goal, it asks whether they can hold together.
type obligation struct {
	Result
	pos         eventb.Position
	given       []eventb.Clause
	goal        *eventb.Formula
	onlyDefined bool        // the goal need only be well defined
	says        string      // the goal for a reader, if its formula would not help
	restsOn     *obligation // shows that the hypotheses can hold
	ifNever     string      // without a goal: what to say if they cannot

	done       chan struct{} // closed when it has its verdict
	translated int           // how many of its hypotheses
}

func (o *obligation) claim() string {
	if o.onlyDefined {
		return o.goal.Text() + " is well defined"
	}
	return cmp.Or(o.says, o.goal.Text())
}

// generator makes obligations. A copy may assume more, and leaves the original as it was.
type generator struct {
	all               *[]*obligation
	component, prefix string
	given             []eventb.Clause
	restsOn           *obligation
	claims            []pattern.Claim
}

func (g *generator) assume(more ...eventb.Clause) { g.given = slices.Concat(g.given, more) }

func (g *generator) add(name string, pos eventb.Position, goal *eventb.Formula) *obligation {
	o := &obligation{Result: Result{Component: g.component, Name: g.prefix + name}, pos: pos, given: g.given, goal: goal, restsOn: g.restsOn, done: make(chan struct{})}
	*g.all = append(*g.all, o)
	return o
}

func (g *generator) defined(name string, c eventb.Clause) {
	if partial(c.Formula) {
		g.add(name, c.Pos, c.Formula).onlyDefined = true
	}
}

// missing stands for an obligation that is not generated.
func (g *generator) missing(name string, pos eventb.Position, why string) {
	o := g.add(name, pos, eventb.New(eventb.False))
	o.Verdict, o.Reason = Undecided, eventb.Errorf(pos, "%s", why).Error()
}

// possible makes what follows rest on a check that the hypotheses so far and some more can hold.
func (g *generator) possible(name string, pos eventb.Position, more []eventb.Clause, ifNever string) {
	if len(more) > 0 {
		g.restsOn = g.add(name, pos, nil)
		g.restsOn.given, g.restsOn.ifNever = slices.Concat(g.given, more), ifNever
	}
}

// clauses assumes each axiom, invariant or guard, after its WD and THM.
func (g *generator) clauses(list []eventb.Clause) {
	for _, c := range list {
		g.defined(c.Label+"/WD", c)
		if c.Theorem {
			g.add(c.Label+"/THM", c.Pos, c.Formula)
		}
		g.assume(c)
	}
}

// claimed adds what the machine's pattern asks of an event, where no invariant stands for it.
func (g *generator) claimed(event string) {
	for _, c := range g.claims {
		if c.Event == event {
			g.add(c.Label+"/PAT", c.Pos, c.Formula).says = c.Says
		}
	}
}

const (
	noAxioms     = "the axioms and theorems cannot all hold"
	noInvariants = "the invariants and theorems cannot all hold"
	noGuards     = "the event can never occur"
)

func axiomsOf(contexts []*eventb.Context) (axioms []eventb.Clause) {
	for _, c := range contexts {
		axioms = append(axioms, c.Axioms...)
	}
	return axioms
}

// ancestry returns a machine after those that it refines, and the contexts that they see.
func ancestry(p *eventb.Project, m *eventb.Machine) (machines []*eventb.Machine, contexts []*eventb.Context) {
	var sees []string
	for ; m != nil; m = p.Machine(m.Refines) {
		machines, sees = slices.Insert(machines, 0, m), slices.Concat(m.Sees, sees)
	}
	return machines, p.Seen(sees...)
}

func generate(p *eventb.Project) (all []*obligation, err error) {
	for _, c := range p.Contexts {
		g := generator{all: &all, component: c.Name}
		g.possible("axioms/SAT", c.Pos, axiomsOf(p.Seen(c.Name)), noAxioms)
		g.assume(axiomsOf(p.Seen(c.Extends...))...)
		g.clauses(c.Axioms)
	}
	for _, m := range p.Machines {
		g := generator{all: &all, component: m.Name}
		if g.claims, err = pattern.Claims(p, m); err != nil {
			return nil, err
		}
		line, seen := ancestry(p, m)
		g.possible("axioms/SAT", m.Pos, axiomsOf(seen), noAxioms)
		g.assume(axiomsOf(seen)...)
		initial := g
		var inherited []eventb.Clause
		for _, a := range line[:len(line)-1] {
			inherited = append(inherited, a.Invariants...)
		}
		g.possible("invariants/SAT", m.Pos, slices.Concat(inherited, m.Invariants), noInvariants)
		g.assume(inherited...)
		g.clauses(m.Invariants)
		g.claimed("")
		for _, v := range m.Variants {
			label := ""
			if len(m.Variants) > 1 {
				label = v.Label + "/"
			}
			if g.defined(label+"VWD", v); v.Formula.Type.Op == eventb.Pow {
				g.add(label+"FIN", v.Pos, at(v.Pos, eventb.Finite, v.Formula))
			}
		}
		events := m.Events
		if m.Event(eventb.Initialisation) == nil {
			events = slices.Insert(slices.Clone(events), 0, &eventb.Event{Name: eventb.Initialisation, Pos: m.Pos})
		}
		for _, e := range events {
			s := step{generator: g, machine: m, event: p.Whole(m, e), above: cmp.Or(p.Machine(m.Refines), &eventb.Machine{})}
			if e.Name == eventb.Initialisation {
				s.generator = initial
			}
			for _, a := range p.Abstract(m, e) {
				s.abstract = append(s.abstract, p.Whole(s.above, a))
			}
			s.generate(e)
		}
	}
	return all, nil
}

func at(pos eventb.Position, op eventb.Op, args ...*eventb.Formula) *eventb.Formula {
	return &eventb.Formula{Op: op, Args: args, Pos: pos}
}
