// Package analyze finds contradictions in requirements, with the analysis that suits their notation.
package analyze

import (
	"cmp"
	"context"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/clocks"
	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
	"github.com/plcmon/plcmon/internal/authoring/analyze/states"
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

// File analyzes the file at path. When ctx ends it returns what it has, with the rest undecided because of context.Cause.
func File(ctx context.Context, path string, options Options) (*finding.Result, error) {
	spec, err := edtl.Load(path)
	if err != nil {
		return nil, err
	}
	var known []finding.Finding
	switch file := notation.Files(spec)[0]; file.Notation {
	case notation.Clocks:
		return clocks.Analyze(ctx, file.Clocks, clocks.Options{Bound: options.Bound, MaxStates: options.MaxStates})
	case notation.Model:
		return states.Analyze(ctx, file.Model, states.Options{MaxStates: options.MaxStates, Progress: options.Progress})
	case notation.Sentences:
		for _, f := range file.Sentences.Analyze() {
			known = append(known, finding.Finding{Kind: finding.Kind(f.Kind), Requirements: f.Requirements, Message: f.Message, Pos: f.Pos})
		}
	}
	spec.Interval = cmp.Or(options.Interval, spec.Interval)
	return conflicts.Analyze(ctx, spec, conflicts.Options{Inputs: options.Inputs, MaxStates: options.MaxStates, Progress: options.Progress, Known: known})
}
