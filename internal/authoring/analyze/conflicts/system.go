package conflicts

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts/internal/bdd"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/names"
)

// The first variable of each sort. What is fixed before a scan comes first and the outputs last,
// so that following a function from its top leaves what it asks of the outputs.
const (
	ageVars       bdd.Var = iota << 28 // one of an obligation's clocks has reached a number of scans
	timerVars                          // a timer has
	memoryVars                         // a function held at the scan before
	looseForPlant                      // a loose timer has expired, as the plant pleases
	inputVars
	outputVars
	looseForPLC // or as the PLC pleases
)

const (
	maxTableSize = 2_000_000
	maxScans     = 1 << 40 // of a timer
)

// clock says from when passed counts.
type clock uint8

const (
	sinceTrigger clock = iota
	sinceFinal
	sinceStart
)

// reached says that a clock or timer, by its number, has counted some scans.
type reached struct {
	counter int
	scans   int64
}

// timer counts the scans for which its condition has held without a break, before this one.
type timer struct {
	condition bdd.Node
	cuts      []int64 // the counts at which some formula changes, in order
}

// system is some requirements as Boolean functions of one scan and of what came before it.
type system struct {
	*bdd.Table
	domains  domains
	interval time.Duration

	// rules has the duties first, and then the rules that are given.
	rules    []*rule
	duties   int
	ages     []reached  // by variable
	expiries []reached  // by variable
	memories []bdd.Node // by variable: what it remembers
	timers   []timer
	looseness
	loose []looseTimer // by variable
	// tests are the comparisons and bits that the formulas read from outputs.
	tests []bdd.Node
	// remembered holds the results of before.
	remembered map[bdd.Node]bdd.Node
	// isSentence is true while a sentence is compiled. Its author has never seen the formulas.
	isSentence bool
}

// gaveUp is what a search panics with when it cannot go on. It says why, and attempt recovers it.
type gaveUp string

// attempt runs work, and returns why it was given up, or "".
func attempt(work func()) (reason string) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case gaveUp:
			reason = string(cause)
		case bdd.Overflow:
			reason = "the formulas have too many cases; split them"
		default:
			panic(cause)
		}
	}()
	work()
	return ""
}

func (s *system) refusal(n *formula.Node, why string) gaveUp {
	what := names.Quote(n.String())
	if s.isSentence {
		var signals []string
		for _, d := range s.domains.in(n) {
			signals = append(signals, d.Name)
		}
		what = "what it says about " + cmp.Or(names.Join(signals), "time")
	}
	return gaveUp(fmt.Sprintf("%s is beyond the analysis, which %s", what, why))
}

func newSystem(requirements []*edtl.Requirement, all domains, interval time.Duration) *system {
	s := &system{Table: bdd.New(maxTableSize), domains: all, interval: interval, remembered: map[bdd.Node]bdd.Node{}}
	for _, r := range requirements {
		s.add(r)
	}
	s.duties = len(s.rules)
	return s
}

// add compiles one more requirement.
func (s *system) add(r *edtl.Requirement) {
	s.isSentence = r.Source != ""
	s.rules = append(s.rules, s.newRule(r))
}

// forSomeOutputs returns where f holds with at least one choice of outputs.
func (s *system) forSomeOutputs(f bdd.Node) bdd.Node { return s.Not(s.Where(f, outputVars, bdd.False)) }

// number returns the place of item in list, to which it is added if it is new.
func number[T comparable](list *[]T, item T) int {
	at := slices.Index(*list, item)
	if at < 0 {
		at, *list = len(*list), append(*list, item)
	}
	return at
}

// holds returns where a Boolean formula holds.
func (s *system) holds(n *formula.Node, c clock) bdd.Node {
	arg := func(k int) bdd.Node { return s.holds(n.Args[k], c) }
	switch n.Op {
	case formula.Literal:
		return truth(n.Int != 0)
	case formula.Signal:
		return s.noted(s.Var(s.domains.of(n).variable(0)))
	case formula.Not:
		return s.Not(arg(0))
	case formula.And:
		return s.And(arg(0), arg(1))
	case formula.Or:
		return s.Or(arg(0), arg(1))
	case formula.Xor:
		return s.Xor(arg(0), arg(1))
	case formula.Implies:
		return s.If(arg(0), arg(1), bdd.True)
	case formula.Previous:
		return s.previous(arg(0))
	case formula.Rise, formula.Fall, formula.High, formula.Low, formula.Changes, formula.Increases, formula.Decreases:
		if n.Args[0].Type != formula.Bool {
			return s.changes(n, n.Args[0])
		}
		return s.edge(n.Op, arg(0))
	case formula.Passed, formula.PassedScans:
		if c == sinceStart {
			return s.onDelay(bdd.True, s.length(n))
		}
		return s.age(reached{int(c), s.length(n)})
	case formula.OnDelay:
		return s.lasted(n.Args[0], arg(0), s.length(n))
	case formula.Bit:
		return s.test(n.Args[0], func(word *formula.Node) bdd.Node { return s.bitsOf(word)[n.Int] })
	}
	if n.IsSeenFromStart() {
		return bdd.True
	}
	if !isComparison(n.Op) {
		panic(s.refusal(n, "does not know this operator"))
	}
	if n.Args[0].Type != formula.Bool {
		return s.comparison(n)
	}
	a, b := arg(0), arg(1)
	return s.ordered(n.Op, s.And(s.Not(a), b), s.And(a, s.Not(b)))
}

// ordered returns where a comparison holds, given where its left side is the less and the greater.
func (s *system) ordered(op formula.Op, less, greater bdd.Node) bdd.Node {
	return s.If(less, truth(accepts(op, -1)), s.If(greater, truth(accepts(op, 1)), truth(accepts(op, 0))))
}

func (s *system) noted(test bdd.Node) bdd.Node {
	if v, _, _ := s.Top(test); v >= outputVars {
		number(&s.tests, test)
	}
	return test
}

func (s *system) edge(op formula.Op, now bdd.Node) bdd.Node {
	was := s.before(now)
	var both bdd.Node
	switch op {
	case formula.Rise, formula.Increases:
		both = s.And(s.Not(was), now)
	case formula.Fall, formula.Decreases:
		both = s.And(was, s.Not(now))
	case formula.High:
		both = s.And(was, now)
	case formula.Low:
		both = s.Not(s.Or(was, now))
	default:
		both = s.Xor(was, now)
	}
	return s.And(s.started(), both)
}

// started holds at every scan but the first.
func (s *system) started() bdd.Node { return s.memory(bdd.True) }

func (s *system) memory(f bdd.Node) bdd.Node {
	return s.Var(memoryVars + bdd.Var(number(&s.memories, f)))
}

func (s *system) previous(f bdd.Node) bdd.Node { return s.If(s.started(), s.before(f), f) }

// before returns where f held at the scan before. It means nothing at the first scan.
func (s *system) before(f bdd.Node) bdd.Node {
	was, known := s.remembered[f]
	if known {
		return was
	}
	switch v, low, high := s.Top(f); {
	case f == bdd.False || f == bdd.True:
		was = f
	case v < timerVars:
		// Obligations share the memories, so their ages stay outside.
		age := s.ages[v-ageVars]
		was = s.If(s.age(reached{age.counter, age.scans + 1}), s.before(high), s.before(low))
	case slices.Contains(s.memories, s.Not(f)):
		was = s.Not(s.memory(s.Not(f)))
	default:
		was = s.memory(f)
	}
	s.remembered[f] = was
	return was
}

func (s *system) age(r reached) bdd.Node { return s.Var(ageVars + bdd.Var(number(&s.ages, r))) }

func (s *system) onDelay(condition bdd.Node, scans int64) bdd.Node {
	if scans == 0 {
		return condition
	}
	at := slices.IndexFunc(s.timers, func(t timer) bool { return t.condition == condition })
	if at < 0 {
		at, s.timers = len(s.timers), append(s.timers, timer{condition: condition})
	}
	s.timers[at].cuts = union(s.timers[at].cuts, []int64{scans})
	return s.And(condition, s.Var(timerVars+bdd.Var(number(&s.expiries, reached{at, scans}))))
}

// length returns after how many scans a timer expires.
func (s *system) length(n *formula.Node) int64 {
	length := constant(n.Args[len(n.Args)-1])
	if !length.Known() || length.Int() < 0 {
		panic(s.refusal(n, "needs a timer's length to be a constant, and not negative"))
	}
	scans := length.Int()
	if n.Op != formula.PassedScans {
		scans = scansIn(length.Time(), s.interval)
	}
	if scans > maxScans {
		panic(s.refusal(n, fmt.Sprintf("counts up to %d scans", int64(maxScans))))
	}
	return scans
}

// union returns the numbers of both lists, in order and each once.
func union(a, b []int64) []int64 {
	both := slices.Concat(a, b)
	slices.Sort(both)
	return slices.Compact(both)
}
