// Package deadlocks explores the timed processes of sentences, and finds their deadlocks and Zeno loops.
//
// state has the rules of a step, and search follows them with the clocks as zones. loops looks for cycles in
// what was reached. run gives times to the steps of a path, and report words the result. See docs/processes.md.
package deadlocks

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
	"github.com/plcmon/plcmon/internal/authoring/process"
	"github.com/plcmon/plcmon/internal/lang/ears"
	"github.com/plcmon/plcmon/internal/text/iec"
)

const (
	defaultMaxStates = 200_000
	// maxUnits keeps sums of times within the numbers of a zone.
	maxUnits = 1 << 50
)

// Analyze explores each group of processes alone. maxStates bounds each search, and 0 selects the default.
// If ctx ends, it returns what it has found, with the rest undecided.
func Analyze(ctx context.Context, m *process.Model, maxStates int) (findings []finding.Finding, undecided []finding.Undecided) {
	giveUp := func(ids []string, reason string) {
		undecided = append(undecided, finding.Undecided{Requirements: ids, Reason: "whether there is a deadlock or a Zeno loop: " + reason})
	}
	for _, o := range m.Omitted {
		if o.Matters {
			giveUp([]string{o.ID}, o.Reason)
		}
	}
	for _, g := range m.Groups {
		found, err := explore(ctx, g, cmp.Or(maxStates, defaultMaxStates))
		if findings = append(findings, found...); err != nil {
			giveUp(process.IDs(g.Sentences), err.Error())
		}
	}
	return findings, undecided
}

// explore returns the findings in one group, and an error if there may be more.
func explore(ctx context.Context, g *process.Group, maxStates int) ([]finding.Finding, error) {
	if g.Units(g.Longest) > maxUnits {
		return nil, fmt.Errorf("%s is too long to count in steps of %s; round the times", iec.FormatTime(g.Longest), iec.FormatTime(g.Unit))
	}
	var suspects []*process.Place
	for _, p := range g.Processes {
		suspects = append(suspects, riskyPlaces(p)...)
	}
	s := newSearch(g, suspects)
	err := s.run(ctx, maxStates)
	s.findLoops()
	var findings []finding.Finding
	for _, d := range s.deadlocks {
		findings = append(findings, s.reportDeadlock(d))
	}
	for _, l := range s.loops {
		findings = append(findings, s.reportLoop(l))
	}
	// A ring tests no mode and starts by itself, so it is a loop even if the search did not get around it.
	for _, ring := range g.Rings() {
		if !slices.ContainsFunc(ring, func(m *ears.Sentence) bool { return takesTime(m) || m.For.Length > 0 || s.looping[m] }) {
			findings = append(findings, s.reportRing(ring))
			s.account(ring)
		}
	}
	if s.isOver() {
		return findings, nil
	}
	return findings, err
}

// riskyPlaces lists where a limit of p ends before a window opens, if each step before it comes as late as it may.
// The process can be stuck nowhere else, so the search is over when it has found these.
func riskyPlaces(p *process.Process) (risky []*process.Place) {
	latest := map[*process.Place]time.Duration{} // since the start of the period
	for _, place := range p.Places {
		for _, e := range place.Edges {
			leaves := latest[place]
			if w := e.Window; w != nil {
				endsFirst := func(l process.Limit) bool {
					return w.Least > l.Most || l.Clock != w.Clock && w.Least > 0 && w.Least > l.Most-latest[place]
				}
				if slices.ContainsFunc(place.Limits, endsFirst) {
					risky = append(risky, place)
				}
				leaves += min(w.Most, math.MaxInt64-leaves)
			}
			for _, to := range e.To {
				if len(to.Limits) > 0 && !slices.Contains(e.Resets, to.Limits[0].Clock) {
					latest[to] = leaves
				}
			}
		}
	}
	return risky
}

func takesTime(s *ears.Sentence) bool {
	return s.Least.Length > 0 || s.Timeout.Length > 0 || s.Every.Given()
}
