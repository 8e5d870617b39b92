package export

import (
	"slices"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/ccsl"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/notation"
)

// A safetyFormula is a line of clock constraints that is LTL already. Its lowering would hide its operators in counts.
type safetyFormula struct {
	ccsl.Line
	clocks map[int]*formula.Node
}

// safetyFormulaOf returns nil for any other requirement.
func safetyFormulaOf(spec *edtl.Spec, r *edtl.Requirement) *safetyFormula {
	for _, file := range notation.Files(spec) {
		line, found := file.Clocks.Remembering(r.ID)
		if !found {
			continue
		}
		watched := slices.Compact(slices.Sorted(slices.Values(line.Args)))
		ticks, err := edtl.Parse("clocks", file.Clocks.EDTL(ccsl.Excerpt{Watched: watched}))
		if err != nil {
			return nil // The lowering says the same.
		}
		s := &safetyFormula{line, map[int]*formula.Node{}}
		for i, clock := range watched {
			s.clocks[clock] = ticks.Requirements[len(ticks.Requirements)-len(watched)+i].Trigger.Node
		}
		return s
	}
	return nil
}

// lookBack includes the scan that it takes to tell the first scan from the others.
func (s *safetyFormula) lookBack() (scans int) {
	if s.Anchored {
		scans = 1
	}
	for _, n := range s.clocks {
		scans = max(scans, lookBack(n))
	}
	return scans
}

func (w *ltlWriter) safety(s *safetyFormula, e *ccsl.Expr, scan int) (text string) {
	switch {
	case e.Kind == ccsl.And:
		return and(w.safety(s, e.Left, scan), w.safety(s, e.Right, scan))
	case e.Kind == ccsl.Or:
		return or(w.safety(s, e.Left, scan), w.safety(s, e.Right, scan))
	case e.Lag < 0:
		nearer := *e
		nearer.Lag++
		return w.next(scan, func(scan int) string { return w.safety(s, &nearer, scan) })
	case e.Kind == ccsl.Release:
		return w.until(scan, func(scan int) (hold, goal string) {
			hold = w.safety(s, e.Second, scan)
			return hold, and(hold, w.safety(s, e.First, scan))
		})
	case e.Kind == ccsl.Tick:
		text = w.state(s.clocks[e.Clock], fromFirstScan, 0, scan)
	case e.Kind == ccsl.Seen && !w.futureOnly:
		text = "(Y TRUE)"
	case e.Kind == ccsl.Seen && scan == 0:
		text = ltlFalse
	default:
		text = ltlTrue
	}
	if e.Negated {
		return not(text)
	}
	return text
}
