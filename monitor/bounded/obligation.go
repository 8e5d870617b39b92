package bounded

import (
	"slices"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/formula"
)

type outcome uint8

const (
	open outcome = iota
	released
	met
	dropped
	invariantFailed
	reactionMissed
)

// obligation has the scans at which it opened, began to react, first saw its delay hold, and ended.
type obligation struct {
	trigger, final, delay, end int
	outcome                    outcome
}

// follower follows the obligations of one requirement, in the order of their triggers.
type follower struct {
	*edtl.Requirement
	*view
	steps int

	// lead is the last obligation that was followed to its end beyond its first scan.
	lead *obligation
	// timedWaiting and timedReacting say whether the future in that phase depends on when it began.
	timedWaiting, timedReacting bool
}

func newFollower(r *edtl.Requirement, v *view) *follower {
	timed := func(attributes ...edtl.Attribute) bool {
		return slices.ContainsFunc(attributes, func(a edtl.Attribute) bool { return a.Find(formula.Passed, formula.PassedScans) != nil })
	}
	return &follower{
		Requirement: r, view: v,
		timedWaiting:  timed(r.Release, r.Final, r.Invariant),
		timedReacting: timed(r.Release, r.Delay, r.Invariant, r.Reaction),
	}
}

// follow returns the obligation that opens at trigger as it ends, or an earlier one that ends alike.
func (f *follower) follow(trigger int) *obligation {
	o := &obligation{trigger: trigger, final: never, delay: never}
	for o.end = trigger; o.end < len(f.scans); o.end++ {
		if o.outcome = f.step(o, o.end); o.outcome != open {
			break
		}
		if o.end == trigger && f.endsWithLead(o) {
			return f.lead
		}
	}
	if o.end > trigger {
		f.lead = o
	}
	return o
}

// endsWithLead reports whether o, after its first scan, is in the state that the lead was in there.
// Without this shortcut, a plain invariant would cost the square of the trace's length.
func (f *follower) endsWithLead(o *obligation) bool {
	if f.lead == nil || f.lead.end <= o.trigger {
		return false
	}
	reached := func(scan int) bool { return scan != never && scan <= o.trigger }
	if o.final == never {
		return !f.timedWaiting && !reached(f.lead.final)
	}
	return !f.timedReacting && reached(f.lead.final) && o.delay == never && !reached(f.lead.delay)
}

func (f *follower) step(o *obligation, i int) outcome {
	f.steps++
	if f.sight[i] != sighted {
		return dropped
	}
	now, ahead := clock{start: o.trigger}, clock{start: o.trigger, shift: f.tolerance}
	if f.holds(f.Release, i, now) || f.tolerance > 0 && f.holds(f.Release, i, ahead) {
		return released
	}
	if o.final == never {
		switch {
		case f.holds(f.Final, i, now):
			o.final = i
		case f.tolerance > 0 && f.holds(f.Final, i, ahead) && f.reactsEarly(i, i):
			o.final = i
			return met
		case f.invariantHolds(i, o.trigger):
			return open
		default:
			return invariantFailed
		}
	}
	return f.stepReacting(o, i)
}

func (f *follower) stepReacting(o *obligation, i int) outcome {
	now := clock{start: o.final}
	if o.delay == never && f.holds(f.Delay, i, now) {
		o.delay = i
	}
	invariant := f.invariantHolds(i, o.final)
	switch {
	case f.tolerance > 0 && f.reactsEarly(i, o.final):
		return met
	case !invariant && (f.Semantics == edtl.LTL || !f.AsksForReaction()):
		return invariantFailed
	case f.holds(f.Reaction, i, now):
		return met
	case f.late(o, i):
		return reactionMissed
	case !invariant:
		return invariantFailed
	}
	return open
}

// reactsEarly reports whether a reacting obligation would be met with its timers a tolerance further on.
func (f *follower) reactsEarly(i, final int) bool {
	ahead := clock{start: final, shift: f.tolerance}
	if f.Semantics == edtl.Scan && f.AsksForReaction() {
		return f.holds(f.Reaction, i, ahead)
	}
	return f.holds(f.Invariant, i, ahead) && f.holds(f.Reaction, i, ahead)
}

func (f *follower) invariantHolds(i, start int) bool {
	return f.holds(f.Invariant, i, clock{start: start}) || f.tolerance > 0 &&
		(f.holds(f.Invariant, i, clock{start: start, shift: f.tolerance}) || f.holds(f.Invariant, i, clock{start: start, shift: -f.tolerance}))
}

func (f *follower) late(o *obligation, i int) bool {
	switch {
	case o.delay == never:
		return false
	case f.tolerance > 0:
		return f.elapsed(o.delay, i)-f.interval > f.tolerance
	case f.Semantics == edtl.LTL:
		return true
	}
	return o.delay < i && f.elapsed(o.delay, i) >= f.interval
}
