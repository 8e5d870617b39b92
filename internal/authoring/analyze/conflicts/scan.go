package conflicts

import (
	"slices"

	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts/internal/bdd"
)

// scan is what can happen at one scan, from one location with its clocks in one cell.
// Its functions are of that scan's signals alone.
type scan struct {
	search *search
	from   *location
	cell   cell

	outcomes []obligationStep
	fails    []bdd.Node // by rule
	broken   bdd.Node   // where a duty fails
	again    bdd.Node   // where a trigger comes that the search leaves out
	allowed  bdd.Node   // where no given rule fails, and no such trigger comes
	goal     bdd.Node
	moves    []*move  // the ways on that are allowed and fail no duty
	crowded  bdd.Node // where such a way has more obligations than are followed
}

// obligationStep is an obligation, open or about to open, and what the scan may do to it.
type obligationStep struct {
	obligation
	outcome
	isNew bool
}

// move leads to another location, for the values that its guard accepts.
type move struct {
	guard  bdd.Node
	to     *location
	clocks []int // as for zone.Step
}

func (s *search) newScan(from *location, c cell) *scan {
	sc := &scan{search: s, from: from, cell: c, fails: make([]bdd.Node, len(s.rules))}
	for _, o := range from.open {
		at := ages{c.age(o.since[sinceTrigger]), c.age(o.since[sinceFinal])}
		step := s.rules[o.rule].steps[o.phase].mapped(func(f bdd.Node) bdd.Node { return sc.now(s.aged(f, at)) })
		sc.outcomes = append(sc.outcomes, obligationStep{o, step, false})
	}
	for k, r := range s.rules {
		sc.outcomes = append(sc.outcomes, obligationStep{obligation{k, waiting, [2]stamp{thisScan}}, r.opening.mapped(sc.now), true})
	}
	for _, p := range sc.outcomes {
		sc.fails[p.rule] = s.Or(sc.fails[p.rule], p.fails)
	}
	sc.broken, sc.allowed = s.Or(sc.fails[:s.duties]...), s.Not(s.Or(sc.fails[s.duties:]...))
	for _, o := range from.open {
		sc.again = s.Or(sc.again, sc.now(s.rules[o.rule].again))
	}
	sc.allowed = s.And(sc.allowed, s.Not(sc.again))
	if sc.goal = s.goal(sc); sc.goal == bdd.False {
		sc.splitByMemory(s.And(sc.allowed, s.Not(sc.broken)), state{})
	}
	return sc
}

// stuck returns the allowed values whose inputs fail a duty with any outputs.
func (sc *scan) stuck() bdd.Node {
	return sc.search.And(sc.search.Where(sc.broken, outputVars, bdd.True), sc.allowed)
}

// stuckWithoutSecond is as stuck, where no outputs would make a second trigger either.
func (sc *scan) stuckWithoutSecond() bdd.Node {
	return sc.search.And(sc.stuck(), sc.search.Not(sc.search.forSomeOutputs(sc.again)))
}

// now returns f, which has no ages, with the timers and memories of this scan.
func (sc *scan) now(f bdd.Node) bdd.Node {
	return sc.search.Follow(f, looseForPlant, func(v bdd.Var) bool {
		if v >= memoryVars {
			return sc.from.memories[v-memoryVars]
		}
		expiry := sc.search.expiries[v-timerVars]
		return sc.cell.age(sc.from.timers[expiry.counter]) >= expiry.scans
	})
}

// splitByMemory divides guard by what it leaves in the memories and timers that draft still lacks.
func (sc *scan) splitByMemory(guard bdd.Node, draft state) {
	s := sc.search
	switch m, t := len(draft.memories), len(draft.timers); {
	case guard == bdd.False:
	case m < len(s.memories):
		f := sc.now(s.memories[m])
		for _, held := range []bool{false, true} {
			draft.memories = append(draft.memories[:m], held)
			sc.splitByMemory(s.And(guard, s.Xor(f, truth(!held))), draft)
		}
	case t < len(s.timers):
		f := sc.now(s.timers[t].condition)
		draft.timers = append(draft.timers, stopped)
		sc.splitByMemory(s.And(guard, s.Not(f)), draft)
		draft.timers[t] = min(sc.from.timers[t], thisScan)
		sc.splitByMemory(s.And(guard, f), draft)
	default:
		sc.splitByOutcome(guard, draft, sc.outcomes)
	}
}

// splitByOutcome divides guard by what becomes of each obligation.
func (sc *scan) splitByOutcome(guard bdd.Node, draft state, steps []obligationStep) {
	if guard == bdd.False {
		return
	}
	if len(steps) == 0 {
		sc.addMove(guard, draft)
		return
	}
	s, p, rest := sc.search, steps[0], steps[1:]
	if p.isNew && s.sampled && (p.rule < s.duties || slices.ContainsFunc(draft.open, func(o obligation) bool { return o.rule == p.rule })) {
		sc.splitByOutcome(guard, draft, rest)
	} else {
		sc.splitByOutcome(s.And(guard, s.Not(s.Or(p.to[:]...))), draft, rest)
	}
	for next, where := range p.to {
		o := obligation{p.rule, phase(next), p.since}
		if p.phase == waiting {
			o.since[sinceFinal] = thisScan
		}
		sc.splitByOutcome(s.And(guard, where), state{draft.memories, draft.timers, append(draft.open, o)}, rest)
	}
}

func (sc *scan) addMove(guard bdd.Node, draft state) {
	s := sc.search
	s.spend()
	next, clocks := s.settle(draft, sc.cell)
	open := make([]int, len(s.rules))
	for _, o := range next.open {
		if open[o.rule]++; open[o.rule] > s.most[o.rule] {
			s.crowded, sc.crowded = s.rules[o.rule], s.Or(sc.crowded, guard)
			return
		}
	}
	to := s.locate(next, len(clocks))
	for _, m := range sc.moves {
		if m.to == to && slices.Equal(m.clocks, clocks) {
			m.guard = s.Or(m.guard, guard)
			return
		}
	}
	sc.moves = append(sc.moves, &move{guard, to, clocks})
}
