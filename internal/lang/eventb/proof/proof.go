// Package proof writes the proof obligations of Event-B models as SMT-LIB, on finite carrier sets, and has z3 decide them.
package proof

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/plcmon/plcmon/internal/lang/eventb"
	"github.com/plcmon/plcmon/internal/text/names"
)

// Options are those of [Prove].
type Options struct {
	Dir   string        // for the SMT-LIB files
	Sizes []string      // of carrier sets, each N or SET=N
	Z3    string        // the program; if empty, the files are only written
	Limit time.Duration // for each obligation; 0 is the default
	Only  string        // takes only obligations whose COMPONENT/NAME starts so, and the checks that they rest on

	Progress func(done float64) // if not nil, gets the part that is done, from several goroutines
}

// Verdict is what is known of an obligation.
type Verdict string

// The verdicts.
const (
	Written   Verdict = "written" // z3 has not seen it
	Proved    Verdict = "proved"
	Refuted   Verdict = "refuted"
	Undecided Verdict = "undecided"
)

// Result is an obligation with its verdict.
type Result struct {
	Component      string   `json:"component"`
	Name           string   `json:"name"`
	Verdict        Verdict  `json:"verdict"`
	File           string   `json:"file,omitempty"`           // empty if it could not be translated
	Reason         string   `json:"reason,omitempty"`         // why it is undecided, or what is refuted
	Counterexample []string `json:"counterexample,omitempty"` // each as "x = 1"
}

// Report is the outcome of [Prove]. The checks that hypotheses can hold are in it only if they fail.
type Report struct {
	Results []Result `json:"obligations"`
	Sizes   sizes    `json:"sizes"`
	// WithoutPattern has the refinements whose comment holds no pattern. A lost comment must not lose obligations unseen.
	WithoutPattern []string `json:"without_pattern,omitempty"`
	dir            string
}

// Prove writes and decides the obligations of a checked project.
func Prove(ctx context.Context, p *eventb.Project, o Options) (*Report, error) {
	sizes, err := sizesOf(p.Contexts, o.Sizes)
	if err != nil {
		return nil, err
	}
	all, err := generate(p)
	if err != nil {
		return nil, err
	}
	if err := clean(o.Dir); err != nil {
		return nil, fmt.Errorf("cannot use %s for the obligations: %w; name another folder", o.Dir, cmp.Or(errors.Unwrap(err), err))
	}
	report := &Report{Results: []Result{}, Sizes: sizes, dir: o.Dir}
	for _, m := range p.Machines {
		if m.Refines != "" && !slices.ContainsFunc(all, func(ob *obligation) bool { return ob.Component == m.Name && ob.says != "" }) {
			report.WithoutPattern = append(report.WithoutPattern, m.Name)
		}
	}
	all = only(all, o.Only)
	if err := decideAll(ctx, all, sizes, o); err != nil {
		return nil, err
	}
	for _, ob := range all {
		if ob.goal != nil || ob.Verdict == Undecided {
			report.Results = append(report.Results, ob.Result)
		}
	}
	return report, nil
}

func only(all []*obligation, prefix string) (taken []*obligation) {
	wanted := map[*obligation]bool{}
	for _, o := range all {
		if strings.HasPrefix(o.Component+"/"+o.Name, prefix) {
			for ; o != nil; o = o.restsOn {
				wanted[o] = true
			}
		}
	}
	return slices.DeleteFunc(all, func(o *obligation) bool { return !wanted[o] })
}

// Count returns the number of obligations with a verdict.
func (r *Report) Count(v Verdict) (n int) {
	for _, result := range r.Results {
		if result.Verdict == v {
			n++
		}
	}
	return n
}

func (r *Report) String() string {
	var b strings.Builder
	line := func(format string, args ...any) { b.WriteString(names.Printable(fmt.Sprintf(format, args...)) + "\n") }
	for _, o := range r.Results {
		if line("%-9s  %s: %s", o.Verdict, o.Component, o.Name); o.Reason == "" {
			continue
		}
		line("    %s", o.Reason)
		for _, value := range o.Counterexample {
			line("      %s", value)
		}
		if o.File != "" {
			line("    See %s", o.File)
		}
	}
	line("%s in %s, %s: %d proved, %d refuted, %d undecided.",
		names.Count(int64(len(r.Results)), "obligation"), r.dir, r.Sizes, r.Count(Proved), r.Count(Refuted), r.Count(Undecided))
	if len(r.WithoutPattern) > 0 {
		line(`No pattern is checked in %s. A refinement is held to one only by its comment "pattern: @…".`, names.List(r.WithoutPattern))
	}
	if r.Count(Written) > 0 {
		line("Nothing is proved, because z3 is not on the path. Install it and run this again, or give the files to another SMT solver.")
	} else if len(r.Sizes) > 0 && r.Count(Proved) > 0 {
		line("A proof holds at this size, and says nothing of other sizes.")
	}
	return b.String()
}
