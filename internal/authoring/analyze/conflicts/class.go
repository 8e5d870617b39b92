package conflicts

import (
	"cmp"
	"slices"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
)

// classify completes the class of a conflict, and says it in its message.
func (a *analyzer) classify(f *finding.Finding, units []int) {
	var avoidable bool
	unknown := attempt(func() { avoidable = a.isAvoidable(units) })

	var words string
	switch {
	case f.Class == finding.SecondTrigger:
		if words = "it needs a second trigger inside the window of the first"; unknown == "" && !avoidable {
			words += ", but no PLC can avoid it"
		}
	case unknown != "":
		f.Class, words = finding.Unknown, "it is not known whether a PLC can avoid it ("+unknown+")"
	case avoidable:
		f.Class, words = finding.Avoidable, "a careless PLC can run into it"
		way := "to set other outputs earlier in the run"
		attempt(func() { way = cmp.Or(a.wayOut(f.Witness, a.parts(units)), way) })
		f.Message += "; one way past that scan is " + way + "; if the PLC should not have to do that, change a requirement"
	default:
		f.Class, words = finding.Unavoidable, "no PLC can avoid it"
	}
	f.Message = words + ": " + f.Message
}

// isAvoidable reports whether some PLC meets these units for as long as the plant meets the assumptions.
// It first plays smaller games that favour one side. If the other side wins such a game, it wins the true one too.
func (a *analyzer) isAvoidable(units []int) bool {
	duties := a.parts(units)
	// The plant has a way to meet the assumptions. It can keep to that if it needs none of the inputs that they limit, to win.
	given, ceded := a.bearingOn(duties)
	type trial struct {
		question
		favoursPLC bool
	}
	trials := []trial{
		{question{duties: duties, looseness: looseness{from: looseForPlant}}, false},
		{question{duties: duties, looseness: looseness{from: looseForPLC}, ceded: ceded}, true},
	}
	if a.compile(trials[0].question).loose == nil {
		trials = nil
	}
	if given != nil {
		trials = append(trials, trial{question{duties: duties}, false}, trial{question{duties: duties, ceded: ceded}, true})
	}
	read := a.domains.mentioned(duties)
	near := slices.DeleteFunc(slices.Clone(given), func(r *edtl.Requirement) bool { return !includes(read, a.domains.in(r.Formulas()...)) })
	if len(near) > 0 && len(near) < len(given) {
		trials = append(trials, trial{question{duties: duties, given: near}, false})
	}
	for _, t := range trials {
		var met bool
		if attempt(func() { met = a.canMeet(a.compile(t.question), thePLC) }) == "" && met != t.favoursPLC {
			return met
		}
	}
	return a.canMeet(a.compile(question{duties: duties, given: given}), thePLC)
}

// rank orders findings from the gravest.
func rank(f finding.Finding) []int {
	return []int{
		slices.Index([]finding.Kind{finding.Deadlock, finding.Conflict, finding.ZeroTimeCycle, finding.NeverTriggers, finding.NeverFails}, f.Kind),
		slices.Index([]finding.Class{finding.Unavoidable, finding.Unknown, finding.Avoidable, finding.SecondTrigger}, f.Class),
	}
}
