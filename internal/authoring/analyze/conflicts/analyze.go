// Package conflicts searches the runs that requirements allow, without a PLC or a trace.
//
// The formulas become Boolean functions of one scan (system, rule). Their demands on the outputs show
// which sets could be in conflict (suspects). Each such set is then searched, with its timers as zones
// (search), and what is found is replayed through package monitor (witness). Requirements on inputs
// limit the runs (plant), and a game between PLC and plant gives each conflict its class (game). See docs/analyze.md.
package conflicts

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts/internal/bdd"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/monitor"
)

const defaultMaxStates = 200_000

// Options directs the analysis.
type Options struct {
	// Inputs names signals that are free, beside those declared in VAR_INPUT.
	Inputs []string
	// MaxStates bounds each search. Zero selects the default.
	MaxStates int
	// Progress, if not nil, is told the part that is done, from 0 to 1.
	Progress func(done float64)
	// Known are findings that the file's own notation has made. They are merged into the result.
	Known []finding.Finding
}

// analyzer is one call of Analyze. It refers to units by their place in the file.
type analyzer struct {
	Options
	ctx     context.Context
	spec    *edtl.Spec
	domains domains
	units   []unit
	plant   plant

	result     finding.Result
	unfinished map[int]bool // units with a question that was open when ctx ended
}

// Analyze finds conflicts, requirements that never trigger or never fail, and cycles that need no time.
// If ctx ends, it returns what it has found, with the rest undecided.
func Analyze(ctx context.Context, spec *edtl.Spec, options Options) (*finding.Result, error) {
	if spec.Interval == 0 && monitor.TraceOptions(spec).NeedsTime {
		return nil, errors.New("the requirements mention time, but not the scan period; give it with --interval, or with INTERVAL in the file")
	}
	spec, tolerant := withoutTolerances(spec)
	a := &analyzer{Options: options, ctx: ctx, spec: spec, domains: newDomains(spec), units: unitsOf(spec), unfinished: map[int]bool{}}
	a.MaxStates = cmp.Or(a.MaxStates, defaultMaxStates)
	if err := a.markInputs(); err != nil {
		return nil, err
	}
	if len(tolerant) > 0 {
		a.result.Assumptions = append(a.result.Assumptions, "all times are exact, so the tolerance of "+names.List(tolerant)+
			" is left out. With it, a conflict may be gone, and check may pass its witness")
	}

	var usable []int
	for u := range a.units {
		if a.try("not analysed", []int{u}, func() { a.divide(&a.units[u]) }) {
			usable = append(usable, u)
		}
	}
	a.adoptAssumptions(usable)
	var searched []*group
	done := 0
	// Inputs do not join groups, since no demand on an output rests on another group's.
	for _, units := range a.groups(usable, func(u unit) []*edtl.Requirement { return u.duties }, isOutput) {
		g := &group{units: units}
		if a.findConflicts(g, func(part float64) { a.report(float64(done) + part*float64(len(units))) }) {
			searched = append(searched, g)
		}
		a.findCycles(units)
		for _, u := range units {
			a.findIdle(u)
		}
		done += len(units)
		a.report(float64(done))
	}
	a.mergeKnown(usable)
	// What cannot change the exit status comes last, in case the time runs out.
	for k, f := range a.result.Findings {
		if f.Kind == finding.Conflict && f.Class != finding.Unavoidable {
			a.classify(&a.result.Findings[k], a.named(f.Requirements, usable))
		}
	}
	for _, g := range searched {
		if len(a.unfinished) == 0 {
			a.findEscapes(g)
		}
	}
	return a.finish(), nil
}

// withoutTolerances returns a copy of spec in which the monitor takes times as the search does, and the ids that this changes.
func withoutTolerances(spec *edtl.Spec) (exact *edtl.Spec, ids []string) {
	exact = new(*spec)
	exact.Requirements = slices.Clone(spec.Requirements)
	for i, r := range exact.Requirements {
		if r.Tolerance != nil && *r.Tolerance > 0 {
			exact.Requirements[i].Tolerance, ids = nil, append(ids, r.ID)
		}
	}
	return exact, ids
}

func (a *analyzer) report(units float64) {
	if a.Progress != nil {
		a.Progress(units / float64(len(a.units)))
	}
}

func (a *analyzer) markInputs() error {
	var declared []string
	for _, signal := range a.spec.Signals {
		declared = append(declared, signal.Name)
	}
	for _, name := range a.Inputs {
		if d := a.domains[names.Key(name)]; d != nil {
			d.input = true
		} else if !slices.ContainsFunc(declared, func(other string) bool { return names.Key(other) == names.Key(name) }) {
			return fmt.Errorf("--input names %s, which is not a signal; %s", names.Quote(name), names.Hint(name, declared, "the signals are "+names.List(declared)))
		}
	}
	isDeclared := func(s edtl.Signal) bool { return s.Direction == edtl.Input }
	if len(a.Inputs) == 0 && len(a.domains) > 0 && !slices.ContainsFunc(a.spec.Signals, isDeclared) {
		a.result.Assumptions = append(a.result.Assumptions, "the PLC sets every signal, since none is declared as an input. "+
			"That can hide conflicts; name each input with --input, or declare it in VAR_INPUT")
	}
	return nil
}

// system compiles the duties of some units.
func (a *analyzer) system(units ...int) *system {
	return newSystem(a.parts(units), a.domains, a.spec.Interval)
}

func (a *analyzer) parts(units []int) (all []*edtl.Requirement) {
	for _, u := range units {
		all = append(all, a.units[u].duties...)
	}
	return all
}

// owners returns the unit of each rule in the system of these units.
func (a *analyzer) owners(units []int) (byRule []int) {
	for _, u := range units {
		byRule = append(byRule, slices.Repeat([]int{u}, len(a.units[u].duties))...)
	}
	return byRule
}

// newSearch returns a search that follows up to most obligations of each rule.
func (a *analyzer) newSearch(s *system, most int, goal func(*scan) bdd.Node) *search {
	return &search{system: s, ctx: a.ctx, maxStates: a.MaxStates, goal: goal, most: slices.Repeat([]int{most}, len(s.rules))}
}

// try runs work on a question about some units. If work is given up, the question is noted as undecided.
func (a *analyzer) try(question string, units []int, work func()) (decided bool) {
	reason := attempt(func() {
		stopIfDone(a.ctx)
		work()
	})
	switch {
	case reason == "":
		return true
	case a.ctx.Err() != nil:
		for _, u := range units {
			a.unfinished[u] = true
		}
	default:
		a.result.Undecided = append(a.result.Undecided, finding.Undecided{Requirements: a.ids(units), Reason: question + ": " + reason})
	}
	return false
}

func (a *analyzer) ids(units []int) []string {
	ids := make([]string, len(units))
	for k, u := range units {
		ids[k] = a.units[u].id
	}
	return ids
}

func (a *analyzer) newFinding(kind finding.Kind, units []int, message string, witness *finding.Trace) finding.Finding {
	f := finding.Finding{Kind: kind, Requirements: a.ids(units), Message: message, Quotes: a.quotes(units), Witness: witness}
	if len(units) > 0 {
		f.Pos = a.units[units[0]].parts[0].Pos
	}
	return f
}

// add reports a finding. What it returns is valid until the next one.
func (a *analyzer) add(kind finding.Kind, units []int, message string, witness *finding.Trace) *finding.Finding {
	a.result.Findings = append(a.result.Findings, a.newFinding(kind, units, message, witness))
	return &a.result.Findings[len(a.result.Findings)-1]
}

func (a *analyzer) note(kind finding.Kind, units []int, message string, witness *finding.Trace) {
	a.result.Notes = append(a.result.Notes, a.newFinding(kind, units, message, witness))
}

func (a *analyzer) finish() *finding.Result {
	if len(a.unfinished) > 0 {
		a.result.Undecided = append(a.result.Undecided, finding.Undecided{
			Requirements: a.ids(slices.Sorted(maps.Keys(a.unfinished))), Reason: "the analysis was stopped: " + context.Cause(a.ctx).Error(),
		})
	}
	files := map[string]int{} // in the order of their first requirements
	for i := range slices.Backward(a.spec.Requirements) {
		files[a.spec.Requirements[i].Pos.File] = i
	}
	slices.SortStableFunc(a.result.Findings, func(f, g finding.Finding) int {
		return cmp.Or(slices.Compare(rank(f), rank(g)), cmp.Compare(files[f.Pos.File], files[g.Pos.File]), cmp.Compare(f.Pos.Line, g.Pos.Line))
	})
	a.result.AllClear = "no conflict, and each requirement can trigger and can fail"
	return &a.result
}
