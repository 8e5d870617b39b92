// Package proof writes the proof obligations of Event-B models as SMT-LIB, on finite carrier sets, and has z3 decide them.
package proof

import (
	"context"
	"errors"
	"time"

	"github.com/plcmon/plcmon/internal/lang/eventb"
)

// Options are those of [Prove].
type Options struct {
	Dir   string        // for the SMT-LIB files
	Sizes []string      // of carrier sets, each N or SET=N
	Z3    string        // the program; if empty, the files are only written
	Limit time.Duration // for each obligation; 0 is the default
}

// Verdict is what is known of an obligation.
type Verdict int

// The verdicts.
const (
	Written Verdict = iota // z3 has not seen it
	Proved
	Refuted
	Undecided
)

// Report is the outcome of [Prove].
type Report struct{}

// Prove writes and decides the obligations of a machine of a checked project, of the machines that it refines, and of their contexts.
func Prove(ctx context.Context, p *eventb.Project, machine string, o Options) (*Report, error) {
	return nil, errors.New("not written yet")
}

// Count returns the number of obligations with a verdict.
func (r *Report) Count(v Verdict) int { return 0 }

func (r *Report) String() string { return "" }
