// Package explore searches the runs that requirements allow, without a PLC or a trace.
package explore

import (
	"context"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/analysis"
)

// Options directs a search.
type Options struct {
	// Inputs names signals that are free, beside those declared in VAR_INPUT.
	Inputs []string
	// MaxStates bounds each search. Zero means DefaultMaxStates.
	MaxStates int
	// Progress, if not nil, is told the part that is done, from 0 to 1.
	Progress func(done float64)
}

// Analyze leaves every requirement undecided.
func Analyze(_ context.Context, spec *edtl.Spec, _ Options) (*analysis.Result, error) {
	open := analysis.Undecided{Reason: "the requirements were not searched"}
	for _, r := range spec.Requirements {
		open.Requirements = append(open.Requirements, r.ID)
	}
	return &analysis.Result{Undecided: []analysis.Undecided{open}}, nil
}
