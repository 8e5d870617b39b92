package export

import (
	"fmt"
	"strings"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/names"
)

// Without past operators, a formula that looks n scans back is judged from n scans before: what was n scans ago is now,
// and what is now lies n times X ahead. The first n scans of a run have no such past, so each is written out.

// An edge is spelt out only within these bounds, since each level doubles the text.
const (
	maxLookBack = 20
	maxEdgeSize = 256
)

// FutureLTL returns spec as LTL without past operators, one requirement on each line, as Spot reads it.
// The warnings say what the formulas do not capture.
func FutureLTL(spec *edtl.Spec) (text string, warnings []string) {
	w := ltlWriter{futureOnly: true}
	var b strings.Builder
	var withHistory []string
	for i := range spec.Requirements {
		r := &spec.Requirements[i]
		fmt.Fprintf(&b, "/* %s */ %s\n", strings.ReplaceAll(names.Printable(r.ID), "*/", "* /"), w.property(spec, r))
		if w.hasHistory {
			withHistory = append(withHistory, r.ID)
		}
	}
	if len(withHistory) > 0 {
		warnings = append(warnings, fmt.Sprintf(
			"some propositions of %s depend on time or on earlier scans, which the LTL does not spell out; your model must make each true exactly when the EDTL formula in its name is",
			names.List(withHistory)))
	}
	return b.String(), append(warnings, w.warnings()...)
}

// quoted names a proposition by its meaning. Without quotes, Spot would read a signal Fb as "F b".
func (w *ltlWriter) quoted(n *formula.Node, meaning string, scan int) string {
	w.hasHistory = w.hasHistory || n.Find(formula.Rise, formula.Fall, formula.High, formula.Low, formula.Changes, formula.Increases,
		formula.Decreases, formula.Previous, formula.OnDelay, formula.Count, formula.Passed, formula.PassedScans) != nil
	escaped := strings.NewReplacer(`\`, `\\`, `"`, `\"`).Replace(names.Printable(meaning))
	return strings.Repeat("(X ", scan) + `"` + escaped + `"` + strings.Repeat(")", scan)
}

// edgeAhead is twoScans for a formula x that can be written for any scan.
func edgeAhead(op formula.Op, x func(scan int) string, scan int) string {
	switch {
	case op == formula.Previous:
		return x(max(scan-1, 0))
	case scan == 0:
		return ltlFalse
	}
	now, was := x(scan), x(scan-1)
	switch op {
	case formula.Rise:
		return and(not(was), now)
	case formula.Fall:
		return and(was, not(now))
	case formula.High:
		return and(was, now)
	case formula.Low:
		return and(not(was), not(now))
	}
	return "(" + was + " xor " + now + ")"
}

// lookBack returns how many scans a formula looks back, through the edges that are spelt out.
func lookBack(n *formula.Node) int {
	scans, _, _ := measure(n)
	return scans
}

// measure also returns how many propositions n has once it is spelt out, and whether n itself is.
func measure(n *formula.Node) (scans, size int, spelt bool) {
	if n.Op == formula.Literal {
		return 0, 0, true
	} else if !isLogic(n) && !isEdge(n) {
		return 0, 1, false
	}
	for _, arg := range n.Args {
		argScans, argSize, _ := measure(arg)
		scans, size = max(scans, argScans), size+argSize
	}
	if isLogic(n) {
		return scans, size, true
	}
	if n.Op != formula.Previous {
		size *= 2
	}
	if scans == maxLookBack || scans > 0 && size > maxEdgeSize {
		return 0, 1, false
	}
	return scans + 1, size, true
}
