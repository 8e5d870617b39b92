package proof

import (
	"fmt"
	"slices"

	"github.com/plcmon/plcmon/internal/lang/eventb"
	"github.com/plcmon/plcmon/internal/text/names"
)

// translator turns one obligation into SMT-LIB. A set of a finite type becomes a Boolean for each value, and a quantifier
// over such a type a conjunction. Integers stay unbounded.
type translator struct {
	script
	sizes  sizes
	serial int
	taken  map[string]bool // names and symbols
	shown  []string        // the names of a counterexample

	values    map[string]*value
	types     map[string][]*value
	carriers  map[string]string // the members of each, as declared
	functions map[term]term     // whether a relation is a function

	// What the hypotheses say of a free name.
	equals map[string]*eventb.Formula
	within map[string][]*eventb.Formula
}

// problem is an obligation in SMT-LIB.
type problem struct {
	file     string // to be read and run by a user
	input    string // for a solver that runs already
	hasGoal  bool
	asserted int // how many hypotheses were translated
	*translator
}

const (
	header = `; %s, %s.
; %s
; Each formula is taken with the condition that it is well defined. A hypothesis x = E puts E in the place of x.
(set-logic ALL)
`
	check = "(check-sat)\n"
)

// translate returns the problem, and the reason if it is not complete.
func translate(o *obligation, sizes sizes) (p *problem, why refusal) {
	defer func() {
		r := recover()
		if why, _ = r.(refusal); r != nil && why == "" {
			panic(r)
		}
	}()
	t := &translator{
		script: script{named: map[term]term{}}, sizes: sizes, taken: map[string]bool{}, values: map[string]*value{}, types: map[string][]*value{},
		carriers: map[string]string{}, functions: map[term]term{}, equals: map[string]*eventb.Formula{}, within: map[string][]*eventb.Formula{},
	}
	p = &problem{translator: t, hasGoal: o.goal != nil}
	t.prepare(o)
	for _, h := range o.given {
		t.at = h.Formula
		t.printf("")
		t.comment("@%s %s", h.Label, h.Formula.Text())
		t.printf("(assert %s)", t.and(t.defined(h.Formula, nil), t.holds(h.Formula, nil)))
		p.asserted++
	}
	goal, meaning := no, "sat: the hypotheses can hold together. unsat: they cannot, and what is proved from them means nothing."
	if o.goal != nil {
		t.at, meaning = o.goal, "unsat: it is proved at this size. sat: it is refuted."
		t.printf("")
		t.comment("To prove: %s", o.claim())
		goal = t.defined(o.goal, nil)
		if !o.onlyDefined {
			goal = t.and(goal, t.holds(o.goal, nil))
		}
		t.printf("(assert %s)", t.not(goal))
	}
	p.file = fmt.Sprintf(header, names.Printable(o.Component+": "+o.Name), sizes, meaning) + t.text.String() + check
	if p.hasGoal {
		p.counterexample(func(term) term { return no }) // defines its terms, which cannot be done after the check
	}
	if p.input = t.text.String() + check; goal == yes {
		p.input = "(assert false)" + check // the solver need not read the hypotheses
	}
	return p, ""
}

// prepare notes the names of an obligation, and what its hypotheses say of them.
func (t *translator) prepare(o *obligation) {
	var facts []*eventb.Formula
	for _, h := range o.given {
		facts = append(facts, conjuncts(h.Formula)...)
	}
	for _, f := range slices.Concat(facts, conjuncts(o.goal)) {
		for _, name := range f.Free() {
			if !t.taken[name.Name] {
				t.taken[name.Name] = true
				t.shown = append(t.shown, name.Name)
			}
		}
	}
	for _, f := range facts {
		// As many names as members: each is another one, and it does not matter which.
		if set, members := enumeration(f); members != nil && len(members) == t.sizes[set] && t.types[set] == nil {
			for i, v := range t.declareCarrier(set, members) {
				t.values[members[i]] = v
			}
			t.shown = slices.DeleteFunc(t.shown, func(name string) bool { return slices.Contains(members, name) })
		}
		if len(f.Args) != 2 || f.Args[0].Op != eventb.Name {
			continue
		}
		switch name, other := f.Args[0].Name, f.Args[1]; {
		case f.Op == eventb.Equal && t.equals[name] == nil:
			t.equals[name] = other
		case f.Op == eventb.In:
			t.within[name] = append(t.within[name], other)
		case f.Op == eventb.Subset || f.Op == eventb.ProperSubset:
			t.within[name] = append(t.within[name], eventb.New(eventb.Pow, other))
		}
	}
}

func (p *problem) counterexample(ask func(term) term) (lines []string) {
	for _, name := range p.shown {
		if v := p.values[name]; v != nil {
			if text, ok := show(v, ask); ok {
				lines = append(lines, name+" = "+text)
			} else {
				lines = append(lines, name+" has a value that cannot be listed")
			}
		}
	}
	return lines
}
