package learn

import (
	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/formula"
)

// A trend is the ways in which something can move as a hole's time grows. A Boolean moves up by becoming true.
type trend uint8

const (
	up trend = 1 << iota
	down
	eitherWay = up | down
)

func (t trend) flipped() trend { return t&up<<1 | t&down>>1 }

// trendOf compares a formula at a shorter and a longer time.
func trendOf(short, long *formula.Node) trend {
	switch {
	case short.Op != long.Op || len(short.Args) != len(long.Args):
		return eitherWay
	case short.Op == formula.Literal && short.Int < long.Int:
		return up
	case short.Op == formula.Literal && short.Int > long.Int:
		return down
	}
	var all trend
	for i := range short.Args {
		if t := trendOf(short.Args[i], long.Args[i]); t != 0 {
			all |= through(short, i, t)
		}
	}
	return all
}

// through returns how n moves when one of its arguments does.
func through(n *formula.Node, arg int, t trend) trend {
	keeps := false
	switch n.Op {
	case formula.And, formula.Or, formula.High, formula.Previous, formula.Add, formula.Min, formula.Max:
		keeps = true
	case formula.Not, formula.Low, formula.Negate, formula.Passed:
	case formula.Implies, formula.Less, formula.LessEqual:
		keeps = arg == 1
	case formula.Greater, formula.GreaterEqual, formula.Subtract, formula.OnDelay, formula.Count:
		keeps = arg == 0
	case formula.Multiply, formula.Divide:
		factor := n.Args[1-arg]
		if keeps = factor.Op == formula.Literal && (factor.Int > 0 || factor.Real > 0) && (arg == 0 || n.Op == formula.Multiply); !keeps {
			return eitherWay
		}
	default:
		return eitherWay
	}
	if keeps {
		return t
	}
	return t.flipped()
}

// A role is what a hole does in its requirements.
type role struct {
	// eases is up if a longer time lets more traces pass, and down if a shorter one does.
	eases trend
	// inDelay and inInvariant say where it stands.
	inDelay, inInvariant bool
	// unproved is set if only the traces can show that it eases one way.
	unproved bool
}

// add takes in one requirement, at a shorter and a longer time. It reports whether the hole is part of it.
func (r *role) add(short, long *edtl.Requirement) bool {
	of := func(a, b edtl.Attribute) trend { return trendOf(a.Node, b.Node) }
	final, delay, invariant := of(short.Final, long.Final), of(short.Delay, long.Delay), of(short.Invariant, long.Invariant)
	eases := (of(short.Trigger, long.Trigger) | delay).flipped() | of(short.Release, long.Release) | invariant | of(short.Reaction, long.Reaction)

	// An earlier final ends the wait sooner, but it also starts the time for a reaction sooner.
	isDue := short.AsksForReaction() && !short.Delay.Is(false)
	switch {
	case final == 0:
	case !isDue:
		eases |= final
		r.unproved = r.unproved || short.AsksForReaction() || short.Invariant.Find(formula.Passed, formula.PassedScans) != nil
	case short.Invariant.Is(true) || invariant != 0:
		eases, r.unproved = eases|final.flipped(), true
	default:
		eases = eitherWay
	}
	r.eases, r.inDelay, r.inInvariant = r.eases|eases, r.inDelay || delay != 0, r.inInvariant || invariant != 0
	return eases != 0
}
