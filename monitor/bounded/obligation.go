package bounded

import (
	"slices"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/formula"
)

type outcome uint8

const (
	open     outcome = iota
	released         // or met only perhaps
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
	steps     int
	exercised bool

	// lead is the last obligation that was followed to its end beyond its first scan.
	lead *obligation
	// timedWaiting and timedReacting say whether the future in that phase depends on when it began.
	timedWaiting, timedReacting bool
	// looksBack says whether a reaction may come before the trigger.
	looksBack bool
}

func newFollower(r *edtl.Requirement, v *view) *follower {
	timed := func(attributes ...edtl.Attribute) bool {
		return slices.ContainsFunc(attributes, func(a edtl.Attribute) bool { return a.Find(formula.Passed, formula.PassedScans) != nil })
	}
	return &follower{
		Requirement: r, view: v,
		timedWaiting:  timed(r.Release, r.Final, r.Invariant),
		timedReacting: timed(r.Release, r.Delay, r.Invariant, r.Reaction),
		looksBack:     v.tolerance > 0 && r.AsksForReaction() && r.Trigger.Find(formula.OnDelay) != nil,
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
	if f.nowOrAhead(f.Release, i, o.trigger) != no || f.answeredLate(i, o.trigger) {
		return released
	}
	if o.final != never {
		return f.stepReacting(o, i)
	}
	switch early, final := f.metEarly(o, i), f.at(f.Final, i, o.trigger, 0); {
	case early == yes:
		o.final = i
		f.noteCheck(i, i)
		return met
	case early == perhaps || final == perhaps:
		return released
	case final == yes:
		o.final = i
		return f.stepReacting(o, i)
	case f.invariant(i, o.trigger) == no:
		return invariantFailed
	case !f.Invariant.Is(true):
		f.noteCheck(i, o.trigger)
	}
	return open
}

func (f *follower) stepReacting(o *obligation, i int) outcome {
	if o.delay == never && f.at(f.Delay, i, o.final, 0) == yes {
		o.delay = i
	}
	switch fulfilled, broken := f.fulfilled(i, o.final), f.invariant(i, o.final) == no; {
	case fulfilled == yes:
		f.noteCheck(i, o.final)
		return met
	case fulfilled == perhaps:
		return released
	case broken && f.Semantics == edtl.LTL:
		return invariantFailed
	case f.late(o, i) && f.AsksForReaction():
		return reactionMissed
	case broken:
		return invariantFailed
	}
	return open
}

// at evaluates an attribute at scan i, with its timers started at a scan and shifted.
func (f *follower) at(a edtl.Attribute, i, start int, shift time.Duration) truth {
	return f.truthOf(a.Node, i, clock{start: start, shift: shift})
}

func (f *follower) nowOrAhead(a edtl.Attribute, i, start int) truth {
	now := f.at(a, i, start, 0)
	if now == yes || f.tolerance == 0 {
		return now
	}
	return max(now, f.at(a, i, start, f.tolerance))
}

// answeredLate reports whether the answer to a time-out comes at scan i, if the tolerance is added to its time.
func (f *follower) answeredLate(i, trigger int) bool {
	answer := formula.TimelyAnswer(f.Release.Node)
	return answer != nil && f.truthOf(answer, i, clock{start: trigger, shift: -f.tolerance}) != no
}

func (f *follower) invariant(i, start int) truth {
	t := f.nowOrAhead(f.Invariant, i, start)
	if t == yes || f.tolerance == 0 {
		return t
	}
	return max(t, f.at(f.Invariant, i, start, -f.tolerance))
}

// reaction is only perhaps where it lapses. That ends an obligation, but does not count as a reaction.
func (f *follower) reaction(i, final int, shift time.Duration) truth {
	t := f.at(f.Reaction, i, final, shift)
	if response := formula.LapsingReaction(f.Reaction.Node); t == yes && response != nil {
		return max(perhaps, f.truthOf(response, i, clock{start: final, shift: shift}))
	}
	return t
}

// needsInvariant reports whether the invariant must hold at the scan that meets an obligation.
func (f *follower) needsInvariant() bool { return f.Semantics == edtl.LTL || !f.AsksForReaction() }

// fulfilled says whether a reacting obligation is met at scan i.
func (f *follower) fulfilled(i, final int) truth {
	t := f.reaction(i, final, 0)
	if f.needsInvariant() {
		t = min(t, f.invariant(i, final))
	}
	if t == yes || f.tolerance == 0 {
		return t
	}
	return max(t, f.fulfilledAhead(i, final))
}

// fulfilledAhead says whether it would be with its timers a tolerance further on.
func (f *follower) fulfilledAhead(i, final int) truth {
	t := f.reaction(i, final, f.tolerance)
	if f.needsInvariant() {
		t = min(t, f.at(f.Invariant, i, final, f.tolerance))
	}
	return t
}

// metEarly says whether the tolerance lets a waiting obligation be met at scan i.
func (f *follower) metEarly(o *obligation, i int) truth {
	if f.tolerance == 0 {
		return no
	}
	t := min(f.at(f.Final, i, o.trigger, f.tolerance), f.fulfilledAhead(i, i))
	if f.looksBack && i == o.trigger {
		t = max(t, min(f.nowOrAhead(f.Final, i, i), f.reactedBefore(i)))
	}
	return t
}

// reactedBefore says whether the reaction came at scan i, or up to a tolerance earlier.
func (f *follower) reactedBefore(i int) truth {
	t := no
	for j := i; t != yes && f.elapsed(j, i) <= f.tolerance; j-- {
		f.steps++
		switch t = max(t, f.fulfilled(j, eachScan)); {
		case f.isCold(j):
			return t
		case f.isFirst(j, clock{}):
			return max(t, perhaps)
		}
	}
	return t
}

// noteCheck notes that an invariant was checked. That exercises a requirement that asks for no reaction,
// unless the invariant is open, or is an implication whose premise does not hold.
func (f *follower) noteCheck(i, start int) {
	if !f.exercised && !f.AsksForReaction() && f.invariant(i, start) == yes {
		f.exercised = f.Invariant.Op != formula.Implies || f.truthOf(f.Invariant.Args[0], i, clock{start: start}) == yes
	}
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
