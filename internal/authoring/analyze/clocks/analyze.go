package clocks

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
	"github.com/plcmon/plcmon/internal/lang/ccsl"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// Unschedulable is the kind of finding that names constraints which leave no schedule.
const Unschedulable finding.Kind = "unschedulable"

// Analyze shows a schedule for a file without holes, or a smallest set of constraints that leaves none.
func Analyze(ctx context.Context, f *ccsl.File, options Options) (*finding.Result, error) {
	result, all := &finding.Result{}, f.Constraints()
	bound := cmp.Or(options.Bound, DefaultBound)
	steps := names.Count(int64(bound), "step")
	var free []string
	for _, line := range f.Lines {
		if line.Op == ccsl.Formula && line.Body == nil {
			free = append(free, f.Clocks[line.Target].Name)
		}
	}
	if len(free) > 0 {
		result.Assumptions = append(result.Assumptions, "These clocks may tick at any step, since their formulas are more than logic and edges: "+names.List(free)+".")
	}

	found, err := Find(ctx, f, all, options)
	switch {
	case err != nil:
		result.Undecided = append(result.Undecided, finding.Undecided{
			Requirements: ids(f, all), Reason: fmt.Sprintf("It is not known whether there is a schedule of %s: %v.", steps, err),
		})
	case found == nil:
		reportConflict(ctx, f, options, steps, result)
	default:
		result.AllClear = "There is a schedule of " + steps + ", with a tick at each."
		if rests := len(found.Steps) - bound; rests > 0 {
			result.AllClear += " For the sake of edges, it also has " + names.Count(int64(rests), "scan") + " without a tick."
		}
		if idle := found.idle(f); len(idle) > 0 {
			result.AllClear += " These never tick in it: " + names.List(idle) + "."
		}
		result.Schedule, err = found.Verify(f)
		return result, err
	}
	return result, nil
}

func reportConflict(ctx context.Context, f *ccsl.File, options Options, steps string, result *finding.Result) {
	set, err := Minimal(ctx, f, f.Constraints(), options)
	if err == nil {
		set, err = smallest(ctx, f, set, options)
	}
	found := finding.Finding{Kind: Unschedulable, Requirements: ids(f, set)}
	var quoted []string
	for _, line := range set {
		quoted = append(quoted, f.Lines[line].ID+" ("+f.Lines[line].Text+")")
	}
	if len(set) == 0 {
		found.Message = "The clocks' own formulas leave no schedule of " + steps + " with a tick at each."
	} else {
		found.Pos = f.Lines[set[0]].Pos
		found.Message = "No schedule of " + steps + " with a tick at each meets " + strings.Join(quoted, " and ") + "."
	}
	result.Findings = append(result.Findings, found)
	if err != nil {
		result.Undecided = append(result.Undecided, finding.Undecided{
			Requirements: found.Requirements, Reason: fmt.Sprintf("It is not known whether fewer constraints leave none: %v.", err),
		})
	}
}

func ids(f *ccsl.File, lines []int) []string {
	var ids []string
	for _, line := range lines {
		ids = append(ids, f.Lines[line].ID)
	}
	return ids
}

func (s *Schedule) idle(f *ccsl.File) (idle []string) {
	for i, clock := range s.Clocks {
		if !f.Clocks[clock].Beneath && !slices.ContainsFunc(s.Steps, func(step []bool) bool { return step[i] }) {
			idle = append(idle, f.Clocks[clock].Name)
		}
	}
	return idle
}

// Verify has the monitor, which shares nothing with the search, check s against all of f. It returns s as a trace.
func (s *Schedule) Verify(f *ccsl.File) (*finding.Trace, error) {
	spec, err := edtl.Parse("schedule", f.EDTL(ccsl.Excerpt{Constraints: f.Constraints(), Watched: s.Clocks, Free: true}))
	if err != nil {
		return nil, fmt.Errorf("cannot verify the schedule: %w", err)
	}
	trace := &finding.Trace{}
	for _, clock := range s.Clocks {
		trace.Signals = append(trace.Signals, traces.Signal{Name: f.Clocks[clock].Name, Type: traces.Bool})
	}
	for _, step := range s.Steps {
		values := make([]traces.Value, len(step))
		for i, ticks := range step {
			values[i] = traces.BoolValue(ticks)
		}
		trace.Add(1, values)
	}
	report, err := monitor.Check(spec, trace.Reader())
	if err == nil && len(report.Violations) > 0 {
		err = errors.New(report.Violations[0].Requirement + " fails on it; this is a fault in plcmon, please report it with the file")
	}
	if err != nil {
		return nil, fmt.Errorf("cannot verify the schedule: %w", err)
	}
	return trace, nil
}
