package conflicts

import (
	"slices"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts/internal/bdd"
	"github.com/plcmon/plcmon/internal/lang/formula"
)

// in returns the signals that some formulas read.
func (all domains) in(formulas ...*formula.Node) (signals []*domain) {
	for n := range formula.Parts(formulas) {
		if n.Op == formula.Signal {
			number(&signals, all.of(n))
		}
	}
	return signals
}

// mentioned returns the signals that some requirements read.
func (all domains) mentioned(requirements []*edtl.Requirement) []*domain {
	var formulas []*formula.Node
	for _, r := range requirements {
		formulas = append(formulas, r.Formulas()...)
	}
	return all.in(formulas...)
}

// response returns the signals of which r asks something, as opposed to those that only say when it applies.
func (all domains) response(r *edtl.Requirement) []*domain {
	asked := all.in(r.Reaction.Node)
	if len(asked) == 0 && r.AsksForReaction() {
		asked = all.in(r.Delay.Node) // "not before a time" has the time as its reaction
	}
	// An invariant may repeat the condition under which the requirement is released.
	kept, conditions := all.in(r.Invariant.Node), all.in(r.Release.Node)
	if own := without(kept, conditions); len(asked)+len(own) > 0 {
		return append(asked, own...)
	}
	return kept
}

// about is as response, but narrower for the sentences that have a subject.
func (all domains) about(r *edtl.Requirement) []*domain {
	if n := subject(r); n != nil {
		return all.in(n)
	}
	return all.response(r)
}

// subject returns what two forms of sentence are about, whose invariants hold their conditions too:
// R of "every P, while W, … shall R", and B of "A precedes each B". For any other requirement it returns nil.
func subject(r *edtl.Requirement) *formula.Node {
	if r.Source == "" || r.AsksForReaction() || r.Invariant.Op != formula.Not {
		return nil
	}
	forbidden := r.Invariant.Args[0]
	if forbidden.Op == formula.OnDelay && forbidden.Args[0].Op == formula.And && forbidden.Args[0].Args[0].Op == formula.High &&
		forbidden.Args[0].Args[0].Args[0].Same(r.Trigger.Node) {
		return forbidden.Args[0].Args[1] // TON(HIGH W AND NOT R, P)
	}
	for forbidden.Op == formula.And {
		forbidden = forbidden.Args[0]
	}
	if release := r.Release; release.Op == formula.And && release.Args[1].Op == formula.Not && release.Args[1].Args[0].Same(forbidden) {
		return forbidden // released by A AND NOT B
	}
	return nil
}

// mayBeInterlock reports whether an assumption asks an input to follow an output at once, as "while press, … shall guard" does.
func (all domains) mayBeInterlock(r *edtl.Requirement) bool {
	return r.AsksForReaction() && r.Delay.Is(true) && r.Final.Is(true) && slices.ContainsFunc(all.in(r.Trigger.Node), isOutput)
}

func without[T comparable](set, part []T) []T {
	return slices.DeleteFunc(slices.Clone(set), func(item T) bool { return slices.Contains(part, item) })
}

func isInput(d *domain) bool  { return d.input }
func isOutput(d *domain) bool { return !d.input }

func areInputs(signals []*domain) bool {
	return len(signals) > 0 && !slices.ContainsFunc(signals, isOutput)
}

// divide sorts the parts of a unit into the PLC's duties and assumptions about the plant.
func (a *analyzer) divide(u *unit) {
	s := newSystem(u.parts, a.domains, a.spec.Interval)
	var awaited []*domain
	for _, part := range u.parts {
		awaited = append(awaited, a.domains.in(part.Reaction.Node)...)
	}
	for k, part := range u.parts {
		response := a.domains.about(part)
		// In "press only if guard", the output comes after the input that it must suit. So it is the PLC that can fail.
		isInterlock := subject(part) == nil && !includes(awaited, response) &&
			slices.ContainsFunc(s.Support(s.rules[k].opening.fails), func(v bdd.Var) bool { return v >= outputVars })
		switch {
		case areInputs(response) && !isInterlock:
			u.assumed = append(u.assumed, part)
		case areInputs(a.domains.in(part.Reaction.Node)) && !areInputs(response) && !part.Delay.Is(false):
			// The PLC keeps the invariant, and the plant keeps the deadline.
			duty, assumed := *part, *part
			duty.Delay.Node, assumed.Invariant.Node = formula.Boolean(false), formula.Boolean(true)
			u.duties, u.assumed = append(u.duties, &duty), append(u.assumed, &assumed)
		default:
			u.duties = append(u.duties, part)
		}
	}
}
