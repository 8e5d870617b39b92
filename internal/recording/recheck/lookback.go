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
	life   time.Duration // of an obligation
	memory time.Duration // of its formulas, before that
	// unbounded says why there may be more, or is empty.
	unbounded string
}

func lookbackOf(r *edtl.Requirement, header traces.Header) (c lookback) {
	step := max(header.Interval, header.Tolerance, time.Millisecond) // sighted scans are no further apart
	back := func(a edtl.Attribute) time.Duration { return memory(a.Node, step, header.Tolerance) }
	for _, f := range r.Formulas() {
		c.memory = max(c.memory, memory(f, step, header.Tolerance))
		for n := range f.All() {
			switch {
			case n.Op == formula.Count:
				c.unbounded = "its COUNT may have begun"
			case isTimer(n) && n.Args[len(n.Args)-1].Op != formula.Literal:
				c.unbounded = "its timer of computed length may have begun"
			}
		}
	}
	c.memory += step
	if !wording.NewDescriber(r, header.Tolerance).StartMatters() {
		return c
	}
	waiting, reacting := max(back(r.Final), back(r.Release), back(r.Invariant)), max(back(r.Delay), back(r.Reaction), back(r.Invariant))
	c.life = waiting + reacting + 2*step + header.Tolerance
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
		back += min(length, iec.MaxTime) + tolerance
	case formula.PassedScans:
		back += time.Duration(min(int64(length), int64(iec.MaxTime/interval))) * interval
	}
	return min(back, iec.MaxTime)
}
