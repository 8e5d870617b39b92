package conflicts

import (
	"fmt"
	"slices"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts/internal/bdd"
	"github.com/plcmon/plcmon/internal/lang/formula"
)

// maxOverlap is the most open obligations of one requirement that a search follows.
const maxOverlap = 8

// question asks for a run after which some duties cannot all be met.
type question struct {
	duties []*edtl.Requirement
	// given are requirements that the run must meet, at its last scan too.
	given []*edtl.Requirement
	// once leaves out runs in which the trigger of a duty begins again while an obligation of that duty is open.
	once bool
	// strictly also leaves out a last scan at which some outputs would make it begin again.
	strictly bool
	// obligations, if set, has the most of each duty that take part in one clash.
	obligations map[*edtl.Requirement]int
	// ceded are signals that count as outputs, even if they are inputs.
	ceded []*domain
	looseness
}

func (a *analyzer) compile(q question) *system {
	s := newSystem(nil, a.domains.withOutputs(q.ceded), a.spec.Interval)
	s.looseness, s.duties = q.looseness, len(q.duties)
	for _, r := range q.duties {
		s.add(r)
	}
	tests := s.tests
	for _, r := range q.given {
		s.add(r)
	}
	s.tests = tests
	for _, r := range s.rules[:s.duties] {
		if q.once && s.Or(r.opening.to[:]...) != bdd.False {
			r.again = s.edge(formula.Rise, r.trigger)
		}
	}
	return s
}

// answer returns a witness that also meets the premises, or nil if there is none. Most premises have no bearing on a
// question, and each makes the search larger. So one is added to the given requirements only when a witness has broken it.
func (a *analyzer) answer(q *question, premises []*edtl.Requirement) *witness {
	for q.from = looseForPlant; ; {
		var w *witness
		s := a.compile(*q)
		switch reason := attempt(func() { w = a.findWitness(s, q) }); {
		case reason != "" && s.loose == nil:
			panic(gaveUp(reason))
		case reason != "": // loose timers can open more obligations than true ones
			q.from = 0
			continue
		case w == nil:
			return nil
		case w.wrong != "":
			q.except = append(q.except, w.wrong)
			continue
		}
		broken := a.brokenBy(w.trace, without(premises, q.given))
		if broken == nil {
			return w
		}
		q.given = append(slices.Clip(q.given), broken)
	}
}

func (a *analyzer) findWitness(s *system, q *question) *witness {
	goal := (*scan).stuck
	if q.strictly {
		goal = (*scan).stuckWithoutSecond
	}
	for most := 1; ; most *= 2 {
		exact := a.newSearch(s, most, goal)
		if found := exact.find(); found != nil {
			w := a.confirm(s, found)
			if w == nil {
				panic(gaveUp("the monitor does not confirm the run that was found; this is a fault in plcmon, please report it with this file"))
			}
			return w
		}
		switch {
		case exact.crowded == nil:
			return nil
		case most == maxOverlap:
			panic(tooCrowded(exact.crowded))
		case most == 1 && q.obligations != nil:
			if w, decided := a.sample(s, q.obligations); decided {
				return w
			}
		}
	}
}

func tooCrowded(r *rule) gaveUp {
	if r.Source != "" {
		return gaveUp(fmt.Sprintf("more than %d windows of %q can be open at once; a condition that ignores triggers while the PLC is busy avoids that", maxOverlap, r.Source))
	}
	return gaveUp(fmt.Sprintf("more than %d obligations of %s can be open at once, each with its own deadline; "+
		"a release that ends one before the next opens avoids that", maxOverlap, r.ID))
}

// sample decides a set whose obligations overlap, by following only as many as one clash takes. That lets in
// every true run, and more. So if it finds nothing there is nothing, and what it finds is for the monitor to judge.
func (a *analyzer) sample(s *system, obligations map[*edtl.Requirement]int) (w *witness, decided bool) {
	sampled := a.newSearch(s, 1, (*scan).stuck)
	sampled.sampled = true
	for k, r := range s.rules[:s.duties] {
		sampled.most[k] = obligations[r.Requirement]
	}
	// If this is given up, the exact search may still succeed.
	attempt(func() {
		found := sampled.find()
		// The monitor cannot tell whether a forgotten obligation had a second trigger.
		if found != nil && !slices.ContainsFunc(s.rules, func(r *rule) bool { return r.again != bdd.False }) {
			w = a.confirm(s, found)
		}
		decided = found == nil || w != nil
	})
	return w, decided
}
