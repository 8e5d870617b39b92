package conflicts

import (
	"slices"

	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts/internal/bdd"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
)

func (a *analyzer) classifyAll() {
	for _, c := range a.conflicts {
		f := &a.result.Findings[c.finding]
		if a.classify(f, c.units, false); c.hasUndecidedPart {
			f.Message += "; a part of this set is undecided, so it may not be smallest"
		}
	}
}

// classify gives a conflict its class, and starts its message with that. Where it can, it finds a witness without a second trigger.
func (a *analyzer) classify(f *finding.Finding, units []int, keepMessage bool) {
	needsTwo := false
	attempt(func() {
		w := a.answer(&question{duties: a.parts(units), once: true}, a.assumed(a.plant.units))
		if needsTwo = w == nil && f.Witness != nil; w == nil {
			return
		}
		if f.Witness = w.trace; !keepMessage {
			f.Message = a.describe(w)
		}
	})
	avoidable := false
	unknown := attempt(func() { avoidable = a.isAvoidable(units) })

	var words string
	switch {
	case needsTwo:
		f.Class, words = finding.SecondTrigger, "it needs a second trigger inside the window of the first"
		if unknown == "" && !avoidable {
			words += ", and no PLC can avoid it if the inputs bring one"
		}
	case unknown != "":
		f.Class, words = finding.Unknown, "it is not known whether a PLC can avoid it ("+unknown+")"
	case avoidable:
		f.Class, words = finding.Avoidable, "a careless PLC can run into it, but one that plans ahead can avoid it"
	default:
		f.Class, words = finding.Unavoidable, "no PLC can avoid it"
	}
	f.Message = words + ": " + f.Message
}

// isAvoidable reports whether some PLC meets these units for as long as the plant meets the assumptions.
func (a *analyzer) isAvoidable(units []int) bool {
	duties := a.parts(units)
	given := a.bearingOn(duties)
	// Loose timers favour who chooses them, so they prove a win of the other.
	for _, from := range []bdd.Var{looseForPlant, looseForPLC} {
		s, proves, proved := a.compile(question{duties: duties, looseness: looseness{from: from}}), from == looseForPlant, false
		if s.loose != nil && (proves || given == nil) {
			attempt(func() { proved = a.canMeet(s, thePLC) == proves })
		}
		if proved {
			return proves
		}
	}
	// Assumptions only help the PLC, and the game is smaller without them.
	return a.canMeet(a.compile(question{duties: duties}), thePLC) || given != nil && a.canMeet(a.compile(question{duties: duties, given: given}), thePLC)
}

// rank orders findings from the gravest.
func rank(f finding.Finding) []int {
	return []int{
		slices.Index([]finding.Kind{finding.Deadlock, finding.Conflict, finding.ZeroTimeCycle, finding.NeverTriggers, finding.NeverFails}, f.Kind),
		slices.Index([]finding.Class{finding.Unavoidable, finding.Unknown, finding.Avoidable, finding.SecondTrigger}, f.Class),
	}
}
