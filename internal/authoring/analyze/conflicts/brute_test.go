package conflicts

import (
	"cmp"
	"encoding/binary"
	"slices"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/formula"
)

// brute answers the same questions scan by scan, over explicit values and with every obligation kept.
// It shares no code with the search.
type brute struct {
	requirements    []edtl.Requirement // the duties, and then those that are given
	duties          int
	interval        time.Duration
	inputs, outputs []bruteValues
	tons            []*formula.Node // inner ones first
	depth           int             // how many scans back a formula looks
	oldest          int             // ages beyond this are all alike
}

// bruteValues has the signals a, b, n, x, y and m.
type bruteValues [6]int

var bruteSignals = []string{"a", "b", "n", "x", "y", "m"}

type bruteFrame struct {
	values bruteValues
	scan   int
	runs   []int // by TON: scans in a row with its argument true, this one included
}

type bruteObligation struct{ requirement, sinceTrigger, sinceFinal, delayed int }

type bruteState struct {
	frames []bruteFrame // the latest first
	open   []bruteObligation
	held   int // a bit for each duty whose trigger held at the last scan
}

// bruteEvents is what happens at a scan.
type bruteEvents struct {
	triggered, failed bool // a duty
	broke             bool // a given requirement
	again             bool // the trigger of a duty began while one of its obligations was open
}

func newBrute(duties, given []edtl.Requirement, interval time.Duration) *brute {
	requirements := slices.Concat(duties, given)
	b := &brute{requirements: requirements, duties: len(duties), interval: interval, inputs: []bruteValues{{}}, outputs: []bruteValues{{}}}
	used := map[string]bool{}
	var survey func(n *formula.Node) int
	survey = func(n *formula.Node) (depth int) {
		for _, arg := range n.Args {
			depth = max(depth, survey(arg))
		}
		switch {
		case n.Op == formula.Signal:
			used[n.Text] = true
		case n.Op >= formula.Rise && n.Op <= formula.Previous:
			depth++
		case n.Op == formula.PassedScans:
			b.oldest = max(b.oldest, int(n.Args[0].Int))
		case n.TimerLength() != nil:
			b.oldest = max(b.oldest, int((time.Duration(n.TimerLength().Int)+interval-1)/interval))
		}
		if n.Op == formula.OnDelay {
			b.tons = append(b.tons, n)
		}
		return depth
	}
	for i := range requirements {
		for _, f := range requirements[i].Formulas() {
			b.depth = max(b.depth, survey(f))
		}
	}
	b.oldest += b.depth
	for k, name := range bruteSignals {
		side, choices := &b.inputs, []int{1}
		if k >= 3 {
			side = &b.outputs
		}
		if k%3 == 2 {
			choices = []int{-1, 1, 2, 3} // two values on each side of the constant 1
		}
		for _, values := range *side {
			for _, choice := range choices {
				if values[k] = choice; used[name] {
					*side = append(*side, values)
				}
			}
		}
	}
	return b
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}

// eval gives a formula's value at frames[0], which is age scans after its timers started.
func (b *brute) eval(n *formula.Node, frames []bruteFrame, age int) int {
	arg := func(k int) int { return b.eval(n.Args[k], frames, age) }
	switch n.Op {
	case formula.Literal:
		return int(n.Int)
	case formula.Signal:
		return frames[0].values[slices.Index(bruteSignals, n.Text)]
	case formula.Not:
		return 1 - arg(0)
	case formula.And:
		return arg(0) & arg(1)
	case formula.Or:
		return arg(0) | arg(1)
	case formula.Xor, formula.NotEqual:
		return bit(arg(0) != arg(1))
	case formula.Equal:
		return bit(arg(0) == arg(1))
	case formula.Less:
		return bit(arg(0) < arg(1))
	case formula.GreaterEqual:
		return bit(arg(0) >= arg(1))
	case formula.Passed:
		return bit(age*int(b.interval) >= arg(0))
	case formula.PassedScans:
		return bit(age >= arg(0))
	case formula.OnDelay:
		return bit((frames[0].runs[slices.Index(b.tons, n)]-1)*int(b.interval) >= arg(1))
	}
	now := arg(0)
	if frames[0].scan == 0 {
		return now * bit(n.Op == formula.Previous)
	}
	was := b.eval(n.Args[0], frames[1:], age-1)
	switch n.Op {
	case formula.Previous:
		return was
	case formula.Rise:
		return bit(was < now)
	case formula.Fall:
		return bit(was > now)
	case formula.High:
		return was & now
	case formula.Low:
		return 1 - (was | now)
	case formula.Changes:
		return bit(was != now)
	}
	panic("the brute force search does not know " + n.String())
}

// step returns the state after one scan, and what happened in it.
func (b *brute) step(from bruteState, in, out bruteValues) (next bruteState, events bruteEvents) {
	copy(in[3:], out[3:])
	frames := append([]bruteFrame{{values: in, runs: make([]int, len(b.tons))}}, from.frames...)
	if len(frames) > 1 {
		frames[0].scan = min(frames[1].scan+1, b.oldest+1)
	}
	for k, ton := range b.tons {
		if frames[0].runs[k] = b.eval(ton.Args[0], frames, 0); len(frames) > 1 {
			frames[0].runs[k] *= min(frames[1].runs[k], b.oldest) + 1
		}
	}
	open := slices.Clone(from.open)
	for k, r := range b.requirements {
		if b.eval(r.Trigger.Node, frames, frames[0].scan) == 1 {
			if open = append(open, bruteObligation{requirement: k, sinceFinal: -1}); k < b.duties {
				isOpen := slices.ContainsFunc(from.open, func(o bruteObligation) bool { return o.requirement == k })
				events.triggered, events.again = true, events.again || isOpen && from.held>>k&1 == 0
				next.held |= 1 << k
			}
		}
	}
	for _, o := range open {
		stays, fails := b.follow(&o, frames)
		events.failed = events.failed || fails && o.requirement < b.duties
		events.broke = events.broke || fails && o.requirement >= b.duties
		if stays {
			if o.sinceTrigger = min(o.sinceTrigger+1, b.oldest); o.sinceFinal >= 0 {
				o.sinceFinal = min(o.sinceFinal+1, b.oldest)
			}
			next.open = append(next.open, o)
		}
	}
	slices.SortFunc(next.open, func(p, q bruteObligation) int {
		return cmp.Or(p.requirement-q.requirement, p.sinceTrigger-q.sinceTrigger, p.sinceFinal-q.sinceFinal, p.delayed-q.delayed)
	})
	next.open, next.frames = slices.Compact(next.open), frames[:min(len(frames), max(b.depth, 1))]
	return next, events
}

// follow is the table of docs/language.md, line by line.
func (b *brute) follow(o *bruteObligation, frames []bruteFrame) (stays, fails bool) {
	r := &b.requirements[o.requirement]
	holds := func(a edtl.Attribute, age int) bool { return b.eval(a.Node, frames, age) == 1 }
	if holds(r.Release, o.sinceTrigger) {
		return false, false
	}
	if o.sinceFinal < 0 {
		if !holds(r.Final, o.sinceTrigger) {
			return holds(r.Invariant, o.sinceTrigger), !holds(r.Invariant, o.sinceTrigger)
		}
		o.sinceFinal = 0
	}
	invariant, delay := holds(r.Invariant, o.sinceFinal), holds(r.Delay, o.sinceFinal)
	switch {
	case !r.AsksForReaction():
		return false, !invariant
	case r.Semantics == edtl.LTL && !invariant:
		return false, true
	case holds(r.Reaction, o.sinceFinal):
		return false, false
	case o.delayed == 1 || r.Semantics == edtl.LTL && delay || !invariant:
		return false, true
	}
	o.delayed = bit(delay)
	return true, false
}

func (s bruteState) key() string {
	key := []byte{byte(len(s.frames)), byte(s.held)}
	add := func(numbers ...int) {
		for _, n := range numbers {
			key = binary.AppendVarint(key, int64(n))
		}
	}
	for _, f := range s.frames {
		add(f.values[:]...)
		add(f.runs...)
		add(f.scan)
	}
	for _, o := range s.open {
		add(o.requirement, o.sinceTrigger, o.sinceFinal, o.delayed)
	}
	return string(key)
}
