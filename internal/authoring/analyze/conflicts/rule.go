package conflicts

import (
	"slices"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts/internal/bdd"
	"github.com/plcmon/plcmon/internal/lang/formula"
)

// phase is how far an obligation has come.
type phase uint8

const (
	waiting  phase = iota
	reacting       // and the delay has not held
	due            // the delay held at the last scan
	phases
)

// outcome says where a scan makes an obligation fail, and where it leaves it open in each phase.
type outcome struct {
	fails bdd.Node
	to    [phases]bdd.Node
}

func (o outcome) mapped(f func(bdd.Node) bdd.Node) outcome {
	return outcome{f(o.fails), [phases]bdd.Node{f(o.to[waiting]), f(o.to[reacting]), f(o.to[due])}}
}

// ages are the scans on an obligation's two clocks.
type ages [2]int64

// trend says whether an obligation fails whenever one does that is younger on a clock, or older.
type trend struct{ olderFails, youngerFails bool }

// rule is a requirement within a system.
type rule struct {
	*edtl.Requirement
	trigger bdd.Node
	// again is where the trigger begins, if the search leaves out second triggers.
	again   bdd.Node
	opening outcome // of the obligation that a scan may open
	steps   [phases]outcome
	// cuts has, for each phase and clock, the ages at which this phase or a later one changes.
	cuts [phases][2][]int64
	// The trends of each clock while waiting, and from then on.
	waitingTrend  trend
	reactingTrend [2]trend
}

func (s *system) newRule(req *edtl.Requirement) *rule {
	r := &rule{Requirement: req, trigger: s.holds(req.Trigger.Node, sinceStart)}
	live := s.Not(s.holds(req.Release.Node, sinceTrigger))
	r.steps[reacting], r.steps[due] = s.reactingSteps(req, live)

	// The lines of the reacting phase apply at the final scan itself, with its clock at 0.
	justFinal := bdd.Cube{}
	for v, age := range s.ages {
		if age.counter == int(sinceFinal) {
			justFinal[ageVars+bdd.Var(v)] = age.scans <= 0
		}
	}
	final, invariant := s.holds(req.Final.Node, sinceTrigger), s.holds(req.Invariant.Node, sinceTrigger)
	step := r.steps[reacting].mapped(func(f bdd.Node) bdd.Node { return s.And(final, s.Restrict(f, justFinal)) })
	step.fails = s.Or(step.fails, s.And(live, s.Not(final), s.Not(invariant)))
	step.to[waiting] = s.And(live, s.Not(final), invariant)
	if wait, ok := s.waitOf(final); ok && live == r.trigger && !formula.HasTimer(req.Invariant.Node) {
		// While a state lasts, one obligation after the other comes to its final. One timer stands for all that wait.
		lasted := s.lasted(req.Trigger.Node, r.trigger, wait)
		r.opening = step.mapped(func(f bdd.Node) bdd.Node { return s.And(lasted, s.aged(f, ages{wait, 0})) })
		r.opening.fails = s.Or(r.opening.fails, s.And(r.trigger, s.Not(invariant)))
	} else {
		r.steps[waiting] = step
		r.opening = step.mapped(func(f bdd.Node) bdd.Node { return s.And(r.trigger, s.aged(f, ages{})) })
	}

	s.findCuts(r)
	s.findTrends(r)
	return r
}

// waitOf returns after how many scans f holds, if it is only a wait of a scan or more.
func (s *system) waitOf(f bdd.Node) (scans int64, ok bool) {
	if v, _, _ := s.Top(f); v < timerVars && f == s.Var(v) {
		scans = s.ages[v-ageVars].scans
	}
	return scans, scans > 0
}

func (s *system) reactingSteps(req *edtl.Requirement, live bdd.Node) (early, late outcome) {
	invariant := s.holds(req.Invariant.Node, sinceFinal)
	delay := s.holds(req.Delay.Node, sinceFinal)
	unmet := s.And(live, s.Not(s.holds(req.Reaction.Node, sinceFinal)))
	early.to[reacting] = s.And(unmet, invariant, s.Not(delay))
	if req.Semantics == edtl.LTL || !req.AsksForReaction() {
		early.fails = s.Or(s.And(live, s.Not(invariant)), s.And(unmet, delay))
		return early, late
	}
	early.fails, early.to[due] = s.And(unmet, s.Not(invariant)), s.And(unmet, invariant, delay)
	if early.to[due] != bdd.False {
		late.fails = unmet
	}
	return early, late
}

// aged returns f for an obligation of these ages.
func (s *system) aged(f bdd.Node, at ages) bdd.Node {
	return s.Follow(f, timerVars, func(v bdd.Var) bool {
		age := s.ages[v-ageVars]
		return at[age.counter] >= age.scans
	})
}

func (s *system) findCuts(r *rule) {
	var cuts [2][]int64
	for _, p := range []phase{due, reacting, waiting} {
		for _, f := range append(r.steps[p].to[:], r.steps[p].fails) {
			for _, v := range s.Support(f) {
				if v < timerVars {
					age := s.ages[v-ageVars]
					cuts[age.counter] = union(cuts[age.counter], []int64{age.scans})
				}
			}
		}
		r.cuts[p] = cuts
	}
	r.cuts[waiting][sinceFinal] = nil
}

// stages returns the first age of each stretch in which an open obligation acts alike.
func stages(cuts []int64) []int64 {
	return slices.DeleteFunc(union(cuts, []int64{1}), func(age int64) bool { return age < 1 })
}

// findTrends finds where one obligation can stand for another. Without that, a level trigger would
// need a clock for each scan.
func (s *system) findTrends(r *rule) {
	// If each of these grows with age, then so does the danger: an older obligation is never further from failing.
	step := r.steps[reacting]
	dangers := []bdd.Node{r.steps[due].fails, step.fails, s.Or(step.fails, step.to[due]), s.Or(step.fails, step.to[due], step.to[reacting])}
	for _, c := range []clock{sinceTrigger, sinceFinal} {
		r.reactingTrend[c] = s.trendOf(dangers, c, r.cuts[reacting])
	}
	step = r.steps[waiting]
	dangers = append(dangers, step.fails, s.Or(step.fails, step.to[waiting]), s.Or(step.fails, step.to[due]), s.Or(step.fails, step.to[due], step.to[reacting]))
	r.waitingTrend = s.trendOf(dangers, sinceTrigger, [2][]int64{r.cuts[waiting][sinceTrigger], r.cuts[reacting][sinceFinal]})
}

func (s *system) trendOf(dangers []bdd.Node, c clock, cuts [2][]int64) trend {
	t := trend{true, true}
	own := stages(cuts[c])
	for _, other := range stages(cuts[1-c]) {
		for k := 1; k < len(own); k++ {
			young, old := ages{other, other}, ages{other, other}
			young[c], old[c] = own[k-1], own[k]
			for _, f := range dangers {
				t.olderFails = t.olderFails && s.Implies(s.aged(f, young), s.aged(f, old))
				t.youngerFails = t.youngerFails && s.Implies(s.aged(f, old), s.aged(f, young))
			}
		}
	}
	return t
}

// covers reports whether a has failed by the time that b does, in any future.
func (r *rule) covers(a, b obligation) bool {
	follows := func(t trend, c clock) bool {
		x, y := a.since[c], b.since[c]
		return x == y || x < y && t.olderFails || x > y && t.youngerFails
	}
	if a.phase == waiting || b.phase == waiting {
		return a.phase == b.phase && follows(r.waitingTrend, sinceTrigger)
	}
	return a.phase >= b.phase && follows(r.reactingTrend[sinceTrigger], sinceTrigger) && follows(r.reactingTrend[sinceFinal], sinceFinal)
}
