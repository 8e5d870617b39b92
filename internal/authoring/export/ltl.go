package export

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
)

// Where a proposition's timers start, in the words of its comment.
const (
	fromFirstScan = "the first scan"
	fromTrigger   = "the latest trigger of "
	fromFinal     = "the latest scan that ended the waiting phase of "
)

// maxPastDepth bounds the nesting of edges that is spelt out, since each level doubles the text.
const maxPastDepth = 3

// ltlWriter turns requirements into formulas, and gathers the variables that they need.
type ltlWriter struct {
	identifiers identifiers
	byMeaning   map[string]string
	variables   strings.Builder
	// timed is set once the requirement at hand has a timer that belongs to an obligation.
	timed  bool
	states map[stateKey]string
	// These have the ids of the requirements so far.
	withTimers, withTolerance []string

	// The rest is for FutureLTL. Its formulas are written for a scan: one of the first, or lookBack for any later one.
	futureOnly bool
	lookBack   int
	hasHistory bool // in a proposition of the requirement at hand
}

// LTL returns spec as a NuSMV module, and a warning for each requirement that it does not capture on every trace.
func LTL(spec *edtl.Spec) (text string, warnings []string) {
	w := ltlWriter{identifiers: newIdentifiers("main running", 1), byMeaning: map[string]string{}}
	for _, s := range spec.UsedSignals() { // first, so that they keep their names
		if typ, _ := formula.Declared(s.Type); typ == formula.Bool {
			w.variable(s.Name, formula.Name(s.Name))
		}
	}
	var properties strings.Builder
	for i := range spec.Requirements {
		r := &spec.Requirements[i]
		property := w.property(spec, r)
		properties.WriteString("\n" + comment(strings.TrimSpace(r.ID+" "+cmp.Or(r.Source, r.Description))))
		if w.timed {
			properties.WriteString(comment("Exact only while its trigger does not hold again before the scan after an obligation has ended."))
		}
		fmt.Fprintf(&properties, "LTLSPEC NAME %s := %s;\n", w.identifiers.claim(r.ID), property)
	}

	step := "A step is one scan"
	if spec.Interval > 0 {
		step += " of " + iec.FormatTime(spec.Interval)
	}
	text = comment(step+". No scan is blind, and there is no tolerance.") +
		comment("Each variable is true exactly when the EDTL formula beside it is. Add a model that makes them so.") + "MODULE main\n"
	if w.variables.Len() > 0 {
		text += "VAR\n" + w.variables.String()
	}
	return text + properties.String(), w.warnings()
}

func (w *ltlWriter) warnings() (warnings []string) {
	if len(w.withTimers) > 0 {
		warnings = append(warnings, fmt.Sprintf("each timer of %s is one proposition, so the LTL is exact only for runs in which their obligations do not overlap", names.List(w.withTimers)))
	}
	if len(w.withTolerance) > 0 {
		warnings = append(warnings, fmt.Sprintf("LTL has no place for the tolerance of %s, so it demands exact times", names.List(w.withTolerance)))
	}
	return warnings
}

func comment(text string) string { return "-- " + names.Printable(text) + "\n" }

func (w *ltlWriter) variable(wanted, meaning string) string {
	if w.byMeaning[meaning] == "" {
		w.byMeaning[meaning] = w.identifiers.claim(wanted)
		fmt.Fprintf(&w.variables, "  %s : boolean; %s", w.byMeaning[meaning], comment(meaning))
	}
	return w.byMeaning[meaning]
}

func (w *ltlWriter) property(spec *edtl.Spec, r *edtl.Requirement) string {
	w.timed, w.hasHistory, w.states = false, false, map[stateKey]string{}
	at, scans := func(scan int) string { return w.obligation(r, scan) }, 0
	if s := safetyFormulaOf(spec, r); s != nil {
		at, scans = func(scan int) string { return w.safety(s, s.Body, scan) }, s.lookBack()
	} else {
		for _, n := range r.Formulas() {
			scans = max(scans, lookBack(n))
		}
	}
	if w.futureOnly {
		w.lookBack = scans
	}
	firstScans := ltlTrue
	for scan := range w.lookBack {
		firstScans = and(firstScans, at(scan))
	}
	text := and(firstScans, "G "+at(w.lookBack))
	if w.timed {
		w.withTimers = append(w.withTimers, r.ID)
	}
	if r.Tolerance != nil && *r.Tolerance > 0 {
		w.withTolerance = append(w.withTolerance, r.ID)
	}
	return text
}

// obligation follows the one that a scan may open through its two phases.
func (w *ltlWriter) obligation(r *edtl.Requirement, scan int) string {
	waiting, reacting := fromTrigger+r.ID, fromFinal+r.ID
	if r.Final.Is(true) {
		reacting = waiting
	}
	trigger, body := w.state(r.Trigger.Node, fromFirstScan, 0, scan), w.waiting(r, waiting, reacting, scan)
	switch {
	case trigger == ltlTrue:
		return body
	case trigger == ltlFalse && scan < w.lookBack:
		return ltlTrue
	}
	return "(" + trigger + " -> " + body + ")"
}

func (w *ltlWriter) waiting(r *edtl.Requirement, start, reactingStart string, scan int) string {
	release := func(scan int) string { return w.state(r.Release.Node, start, 0, scan) }
	return w.until(scan, func(scan int) (hold, goal string) {
		released, final := release(scan), w.state(r.Final.Node, start, 0, scan)
		hold, answer := ltlFalse, ltlFalse
		if final != ltlFalse {
			answer = w.reacting(r, release, reactingStart, scan)
		}
		if final != ltlTrue {
			hold = and(w.state(r.Invariant.Node, start, 0, scan), not(final))
		}
		return hold, or(released, and(final, answer))
	})
}

func (w *ltlWriter) reacting(r *edtl.Requirement, release func(scan int) string, start string, scan int) string {
	if !r.AsksForReaction() {
		return w.state(r.Invariant.Node, start, 0, scan)
	}
	reaction := func(scan int) string { return w.state(r.Reaction.Node, start, 0, scan) }
	met := func(scan int) string { return or(release(scan), reaction(scan)) }
	return w.until(scan, func(scan int) (hold, goal string) {
		invariant, delay := w.state(r.Invariant.Node, start, 0, scan), w.state(r.Delay.Node, start, 0, scan)
		if hold = and(invariant, not(delay)); r.Semantics == edtl.LTL {
			return hold, or(release(scan), and(invariant, reaction(scan)))
		}
		return hold, or(met(scan), and(and(invariant, delay), w.next(scan, met)))
	})
}

func (w *ltlWriter) next(scan int, at func(scan int) string) string {
	if scan < w.lookBack {
		return at(scan + 1)
	}
	return prefix("X", at(scan))
}

// until writes a weak until from a scan on, given its two sides at any scan.
func (w *ltlWriter) until(scan int, sides func(scan int) (hold, goal string)) string {
	switch hold, goal := sides(scan); {
	case hold == ltlFalse || goal == ltlTrue:
		return goal
	case scan < w.lookBack:
		return or(goal, and(hold, w.until(scan+1, sides)))
	case goal == ltlFalse || hold == ltlTrue:
		return prefix("G", hold)
	case w.futureOnly:
		return "(" + hold + " W " + goal + ")"
	default: // NuSMV lacks W.
		return or("("+hold+" U "+goal+")", prefix("G", hold))
	}
}

// A stateKey is a formula of one scan. Its timers count from start, and it stands inside depth edges.
type stateKey struct {
	n           *formula.Node
	start       string
	depth, scan int
}

func (w *ltlWriter) state(n *formula.Node, start string, depth, scan int) string {
	key := stateKey{n, start, depth, scan}
	if w.states[key] == "" {
		w.states[key] = w.writeState(n, start, depth, scan)
	}
	return w.states[key]
}

func (w *ltlWriter) writeState(n *formula.Node, start string, depth, scan int) string {
	arg := func(i int) string { return w.state(n.Args[i], start, depth, scan) }
	switch {
	case n.IsSeenFromStart():
		return ltlTrue
	case n.Op == formula.Literal:
		return n.String()
	case n.Op == formula.Not:
		return not(arg(0))
	case n.Op == formula.And:
		return and(arg(0), arg(1))
	case n.Op == formula.Or:
		return or(arg(0), arg(1))
	case n.Op == formula.Implies:
		return or(not(arg(0)), arg(1))
	case isLogic(n) && n.Op == formula.Equal:
		return "(" + arg(0) + " <-> " + arg(1) + ")"
	case isLogic(n):
		return "(" + arg(0) + " xor " + arg(1) + ")"
	case isEdge(n) && w.futureOnly:
		if _, _, spelt := measure(n); spelt {
			return edgeAhead(n.Op, func(scan int) string { return w.state(n.Args[0], start, depth+1, scan) }, scan)
		}
	case isEdge(n) && depth < maxPastDepth:
		return twoScans(n.Op, w.state(n.Args[0], start, depth+1, scan))
	}
	return w.proposition(n, start, scan)
}

func isLogic(n *formula.Node) bool {
	return slices.Contains([]formula.Op{formula.Not, formula.And, formula.Or, formula.Implies, formula.Xor, formula.NotEqual, formula.Equal}, n.Op) &&
		n.Args[0].Type == formula.Bool
}

// isEdge leaves out those of a timer: one scan back, its proposition could belong to an earlier obligation.
func isEdge(n *formula.Node) bool {
	return slices.Contains([]formula.Op{formula.Rise, formula.Fall, formula.High, formula.Low, formula.Changes, formula.Previous}, n.Op) &&
		n.Args[0].Type == formula.Bool && !formula.HasTimer(n)
}

func (w *ltlWriter) proposition(n *formula.Node, start string, scan int) string {
	wanted, meaning := "condition", n.String()
	if formula.HasTimer(n) {
		w.timed = w.timed || start != fromFirstScan
		wanted, meaning = "timer", meaning+" -- counted from "+start
	} else if n.Op == formula.OnDelay {
		wanted = "held"
	}
	if w.futureOnly {
		return w.quoted(n, meaning, scan)
	}
	return w.variable(wanted, meaning)
}

// twoScans relies on Y being false at the first scan, and Z true.
func twoScans(op formula.Op, x string) string {
	was, wasNot := "(Y "+x+")", "(Y "+not(x)+")"
	switch op {
	case formula.Rise:
		return and(x, wasNot)
	case formula.Fall:
		return and(not(x), was)
	case formula.High:
		return and(x, was)
	case formula.Low:
		return and(not(x), wasNot)
	case formula.Changes:
		return or(and(x, wasNot), and(not(x), was))
	}
	return or(was, and(x, "(Z FALSE)"))
}

const (
	ltlTrue  = "TRUE"
	ltlFalse = "FALSE"
)

func not(x string) string {
	switch {
	case x == ltlTrue:
		return ltlFalse
	case x == ltlFalse:
		return ltlTrue
	case strings.HasPrefix(x, "!"):
		return x[1:]
	}
	return "!" + x
}

func and(a, b string) string { return connect(a, " & ", b, ltlTrue) }

func or(a, b string) string { return connect(a, " | ", b, ltlFalse) }

func connect(a, operator, b, neutral string) string {
	switch {
	case a == neutral:
		return b
	case b == neutral || a == b:
		return a
	case slices.Contains([]string{a, b}, not(neutral)):
		return not(neutral)
	}
	return "(" + a + operator + b + ")"
}

// prefix does not fold X FALSE, which fails a scan later than FALSE does.
func prefix(operator, x string) string {
	if x == ltlTrue {
		return x
	}
	return "(" + operator + " " + x + ")"
}
