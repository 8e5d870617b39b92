package proof

import (
	"slices"

	"github.com/plcmon/plcmon/internal/lang/eventb"
)

var partialOps = []eventb.Op{eventb.Apply, eventb.Divide, eventb.Mod, eventb.Power, eventb.Card, eventb.Min, eventb.Max, eventb.InterOf, eventb.InterOver}

// partial tells whether f has an operator that is not defined for all arguments.
func partial(f *eventb.Formula) bool {
	return f != nil && (slices.Contains(partialOps, f.Op) || slices.ContainsFunc(f.Args, partial))
}

// defined translates "f is well defined". As in Rodin, ∧, ∨ and ⇒ are read from left to right.
// No formula is assumed or proved without it, so no verdict rests on the value of f(x) outside the domain, or of x ÷ 0.
func (t *translator) defined(f *eventb.Formula, in scope) term {
	if !partial(f) {
		return yes
	}
	defer t.enter(f)()
	if f.Bound == nil {
		return t.and(t.argumentsDefined(f, in), t.applicable(f, in))
	}
	limit := premise(f)
	if partial(limit) {
		limit = nil
	}
	return t.and(t.forAll(f.Bound, limit, in, func(in scope) term { return t.argumentsDefined(f, in) }), t.applicable(f, in))
}

func (t *translator) argumentsDefined(f *eventb.Formula, in scope) term {
	var all []term
	for i, arg := range f.Args {
		read := yes
		if i == 1 && partial(arg) && (f.Op == eventb.And || f.Op == eventb.Implies || f.Op == eventb.Or || f.Bound != nil) {
			if read = t.holds(f.Args[0], in); f.Op == eventb.Or {
				read = t.not(read)
			}
		}
		if read != no {
			all = append(all, t.implies(read, t.defined(arg, in)))
		}
	}
	return t.and(all...)
}

// applicable is what the operator of f asks of its arguments.
func (t *translator) applicable(f *eventb.Formula, in scope) term {
	arg := func(i int) *value { return t.eval(f.Args[i], in) }
	switch f.Op {
	case eventb.Apply:
		if t.builtIn(f.Args[0].Op) == nil {
			r := arg(0)
			return t.and(t.inhabited(t.related(r, arg(1))), t.functional(r))
		}
	case eventb.Divide:
		return t.not(t.same(arg(1).term, "0"))
	case eventb.Mod:
		return t.and(t.atMost("0", arg(0).term), t.atMost("1", arg(1).term))
	case eventb.Power:
		return t.and(t.atMost("0", arg(0).term), t.atMost("0", arg(1).term))
	case eventb.Card:
		return t.finite(arg(0))
	case eventb.Min, eventb.Max:
		s := arg(0)
		if s.ends != nil {
			return t.atMost(s.ends[0], s.ends[1])
		}
		t.members(s) // a listed set has bounds
		return t.inhabited(s)
	case eventb.InterOf:
		return t.inhabited(arg(0))
	case eventb.InterOver:
		return t.inhabited(t.comprehension(f, in))
	}
	return yes
}
