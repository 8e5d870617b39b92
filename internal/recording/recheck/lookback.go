package recheck

import (
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/wording"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/traces"
)

// A lookback is how much of the past bears on a requirement's verdict at a scan, as far as its text tells.
type lookback struct {
	// length is the life of an obligation, and before that the memory of its formulas.
	length time.Duration
	// unbounded says why there may be more, or is empty.
	unbounded string
}

// longestStep returns how far apart two sighted scans of a recording can be. Polls keep within the tolerance.
// Captured scans have none, and are as far apart as the PLC's slowest cycle, which its watchdog keeps short.
func longestStep(recorded traces.Header) time.Duration {
	if recorded.Tolerance == 0 {
		return max(recorded.Interval, time.Second)
	}
	return max(recorded.Interval, recorded.Tolerance)
}

// toleranceOf returns the tolerance with which r is checked.
func toleranceOf(r *edtl.Requirement, header traces.Header) time.Duration {
	if r.Tolerance != nil {
		return *r.Tolerance
	}
	return header.Tolerance
}

func lookbackOf(r *edtl.Requirement, step, tolerance time.Duration) (c lookback) {
	back := func(a edtl.Attribute) time.Duration { return memory(a.Node, step, tolerance) }
	for _, f := range r.Formulas() {
		c.length = max(c.length, memory(f, step, tolerance))
		for n := range f.All() {
			switch {
			case n.Op == formula.Count && wording.IsSentence(r):
				c.unbounded = "what it remembers may have begun"
			case n.Op == formula.Count:
				c.unbounded = "its COUNT may have begun"
			case isTimer(n) && n.Args[len(n.Args)-1].Op != formula.Literal:
				c.unbounded = "its timer of computed length may have begun"
			}
		}
	}
	c.length += step
	if !wording.NewDescriber(r, tolerance).StartMatters() {
		return c
	}
	waiting, reacting := max(back(r.Final), back(r.Release), back(r.Invariant)), max(back(r.Delay), back(r.Reaction), back(r.Invariant))
	c.length += waiting + reacting + 2*step + tolerance
	ends := func(a edtl.Attribute) bool { return a.Is(true) || formula.HasTimer(a.Node) }
	if c.unbounded == "" && !r.Trigger.Is(true) && (!ends(r.Final) && !ends(r.Release) || r.AsksForReaction() && !ends(r.Delay)) {
		c.unbounded = "an obligation that no timer ends may have opened"
	}
	return c
}

func isTimer(n *formula.Node) bool {
	return n.Op == formula.OnDelay || n.Op == formula.Passed || n.Op == formula.PassedScans
}

// memory returns how far back a formula looks, as far as its text tells.
func memory(f *formula.Node, interval, tolerance time.Duration) (back time.Duration) {
	for _, arg := range f.Args {
		back = max(back, memory(arg, interval, tolerance))
	}
	var length time.Duration
	if isTimer(f) && f.Args[len(f.Args)-1].Op == formula.Literal {
		length = time.Duration(max(0, f.Args[len(f.Args)-1].Int))
	}
	switch f.Op {
	case formula.Rise, formula.Fall, formula.High, formula.Low, formula.Changes, formula.Increases, formula.Decreases, formula.Previous:
		back += interval
	case formula.OnDelay, formula.Passed:
		back += min(length, iec.MaxTime) + tolerance + interval // up to the first scan that lies far enough back
	case formula.PassedScans:
		back += time.Duration(min(int64(length), int64(iec.MaxTime/interval))) * interval
	}
	return min(back, iec.MaxTime)
}
