// Package analyze finds contradictions in requirements, with the analysis that suits their notation.
package analyze

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/clocks"
	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts"
	"github.com/plcmon/plcmon/internal/authoring/analyze/deadlocks"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
	"github.com/plcmon/plcmon/internal/authoring/analyze/states"
	"github.com/plcmon/plcmon/internal/authoring/process"
	"github.com/plcmon/plcmon/internal/lang/notation"
)

// Options are those of all analyses. Each takes the ones that apply to it.
type Options struct {
	// Interval, if above 0, replaces the file's INTERVAL.
	Interval  time.Duration
	Inputs    []string
	MaxStates int // 0 leaves it to the analysis
	Bound     int
	Progress  func(done float64)
}

// Files analyzes some files as one set. When ctx ends it returns what it has, with the rest undecided because of context.Cause.
func Files(ctx context.Context, paths []string, options Options) (*finding.Result, error) {
	spec, err := edtl.Load(paths...)
	if err != nil {
		return nil, err
	}
	for _, file := range notation.Files(spec) {
		switch {
		case (file.Clocks != nil || file.Model != nil) && len(paths) > 1:
			return nil, fmt.Errorf("%s: a %s file has an analysis of its own, which takes no other file; analyze it alone", file.Name, file.Notation)
		case file.Clocks != nil && file.Name == paths[0]:
			return clocks.Analyze(ctx, file.Clocks, clocks.Options{Bound: options.Bound, MaxStates: options.MaxStates})
		case file.Model != nil && file.Name == paths[0]:
			return states.Analyze(ctx, file.Model, states.Options{MaxStates: options.MaxStates, Progress: options.Progress})
		}
	}
	spec.Interval = cmp.Or(options.Interval, spec.Interval)
	known, undecided := deadlocks.Analyze(ctx, process.New(spec), options.MaxStates)
	known = append(known, deadlocks.Overruns(process.Sentences(spec))...)
	result, err := conflicts.Analyze(ctx, spec, conflicts.Options{Inputs: options.Inputs, MaxStates: options.MaxStates, Progress: options.Progress, Known: known})
	if err != nil {
		return nil, err
	}
	result.Undecided = append(result.Undecided, undecided...)
	return result, nil
}
