// Package states visits every state that a model of states and modes can reach, and decides its properties.
package states

import (
	"context"
	"fmt"
	"slices"

	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
	"github.com/plcmon/plcmon/internal/lang/mostml"
)

// The limits keep a search within a few gigabytes, unless the user asks for more states.
const (
	defaultMaxStates = 10_000_000
	defaultMaxWords  = 40_000_000 // of packed states, so that wide ones are fewer
	maxEdges         = 250_000_000
	maxNodes         = 1<<30 - 1 // pairs of nodes are numbered in 32 bits
)

// The kinds of finding in a model.
const (
	Unreachable    finding.Kind = "unreachable"
	OutOfRange     finding.Kind = "out-of-range"
	DivisionByZero finding.Kind = "division-by-zero"
	FalseProperty  finding.Kind = "false-property"
)

// Options may be left zero.
type Options struct {
	MaxStates int
	// Progress is told the part of MaxStates that is in use.
	Progress func(float64)
}

// Analyze searches the model. What it cannot decide, because ctx ends or a limit is reached, it reports as undecided.
func Analyze(ctx context.Context, m *mostml.Model, options Options) (*finding.Result, error) {
	if options.Progress == nil {
		options.Progress = func(float64) {}
	}
	s := search(ctx, m, options.MaxStates, options.Progress)
	a := &analyzer{checker: newChecker(s), result: &finding.Result{AllClear: "every state is reachable, every value stays in range, and no property is false"}}
	if m.Signal != nil && m.Quiet != mostml.Steps {
		a.result.Assumptions = []string{"exactly one signal occurs in each step"}
	}
	for _, rule := range m.Rules {
		if at, breached := s.breaches[rule]; breached {
			if err := a.reportBreach(rule, at); err != nil {
				return nil, err
			}
		}
	}
	if s.complete() {
		a.result.States = int64(s.count)
		a.reportUnreachable()
	} else {
		a.undecided(nil, fmt.Sprintf("the search is incomplete after %d states", s.count), a.whyIncomplete())
	}
	for _, p := range m.Properties {
		if err := a.decide(ctx, p); err != nil {
			return nil, err
		}
	}
	return a.result, nil
}

type analyzer struct {
	*checker
	result *finding.Result
}

func (a *analyzer) whyIncomplete() string {
	if a.stopped != nil {
		return a.stopped.Error()
	}
	return "a step that gives no valid value leads nowhere; mend its rule first"
}

func (a *analyzer) undecided(ids []string, what, why string) {
	a.result.Undecided = append(a.result.Undecided, finding.Undecided{Requirements: ids, Reason: what + ": " + why})
}

func (a *analyzer) found(kind finding.Kind, s mostml.Sentence, told *modelRun, format string, args ...any) {
	f := finding.Finding{Kind: kind, Requirements: []string{s.ID}, Pos: s.Pos, Message: fmt.Sprintf(format, args...)}
	if told != nil {
		f.Witness = told.trace(a.model)
	}
	a.result.Findings = append(a.result.Findings, f)
}

func (a *analyzer) reportBreach(rule *mostml.Rule, at node) error {
	told, err := a.replay(a.first.runTo(at))
	if err != nil {
		return err
	}
	values, v := told.values[told.steps()], rule.Target
	value, ok := rule.Value.Evaluate(values)
	for _, signal := range a.model.Inputs() {
		next, applied := a.model.Step(values, signal)
		switch {
		case !slices.Contains(applied, rule):
			continue
		case !ok:
			a.found(DivisionByZero, rule.Sentence, told, "after %s it divides by %s, which is 0; add a condition that excludes this",
				steps(told.steps()), rule.Value.Right.Variable.Name)
		default:
			told.values, told.signals = append(told.values, next), append(told.signals, signal)
			a.found(OutOfRange, rule.Sentence, told, "after %s it makes %s %d, outside the range %d to %d of %s; add a condition that stops it in time, or widen the range",
				steps(len(told.signals)), v.Name, value, v.Min, v.Max, v.Range.ID)
		}
		return nil
	}
	return errReplay
}

func (a *analyzer) reportUnreachable() {
	for _, v := range []*mostml.Variable{a.model.State, a.model.Mode} {
		if v == nil {
			continue
		}
		reached := make([]bool, len(v.Names))
		for n := range node(a.count) {
			reached[a.fields[v.Index].get(a.state(n))] = true
		}
		for value, name := range v.Names {
			if !reached[value] {
				a.found(Unreachable, v.NamedIn[value], nil, "%s %s is never reached; add a rule that leads there, or check the conditions of those that do", v.Name, name)
			}
		}
	}
}

// decide calls a property true only if the search is complete.
func (a *analyzer) decide(ctx context.Context, p *mostml.Property) error {
	if cause := context.Cause(ctx); cause != nil {
		a.undecided([]string{p.ID}, "it was not checked", cause.Error())
		return nil
	}
	premise := a.where(p.Premise)
	var counterexample *run
	if a.complete() || isUniversal(p) {
		counterexample = a.refute(ctx, p, premise)
	}
	switch {
	case counterexample != nil:
		a.result.Properties = append(a.result.Properties, finding.Property{ID: p.ID})
		return a.reportFalse(p, counterexample)
	case a.complete():
		vacuous := a.isVacuous(p, premise)
		a.result.Properties = append(a.result.Properties, finding.Property{ID: p.ID, Holds: true, Vacuous: vacuous, Elsewhere: vacuous && premise.first() != noNode})
	default:
		a.undecided([]string{p.ID}, "it needs a complete search", a.whyIncomplete())
	}
	return nil
}

func (a *analyzer) reportFalse(p *mostml.Property, r *run) error {
	told, err := a.replay(r)
	if err != nil {
		return err
	}
	premiseAt := r.steps()
	var ok bool
	switch {
	case p.Outer.Paths == mostml.SomePath:
		a.found(FalseProperty, p.Sentence, told, `no run from the initial state is as it asks. It reads: "%s"`, p.Text)
		return nil
	case p.Outer == mostml.Operator{Paths: mostml.AllPaths, Time: mostml.Future} || !isUniversal(p):
		// The conclusion fails on runs that branch off this one.
		ok = p.Premise.Holds(told.values[premiseAt], mostml.NoSignal)
	default:
		premiseAt, ok = told.refutes(p)
	}
	if !ok {
		return errReplay
	}
	size := "A shortest counterexample has " + steps(r.steps())
	// A search that stopped knows every run only as far as its last state.
	beyondSearch := a.stopped != nil && r.steps() > int(a.first.distance[a.count-1])
	if r.unproven || beyondSearch || r.loops && !a.complete() {
		size = "A counterexample, perhaps not the shortest, has " + steps(r.steps())
	}
	if r.loops {
		size += fmt.Sprintf(", and ends in a loop of %d", r.steps()-r.loopStart)
	}
	a.found(FalseProperty, p.Sentence, told, `%s. %s. It reads: "%s"`, failure(p, premiseAt), size, p.Text)
	return nil
}

// failure says in words how a counterexample refutes a property.
func failure(p *mostml.Property, premiseAt int) string {
	if p.Outer.Time == mostml.Future {
		return "its premise holds for ever, and at no scan is the rest of it true"
	}
	outcome := [...]string{mostml.Globally: "fails then or later", mostml.Future: "never follows", mostml.Next: "fails in the next"}
	if p.Inner.Paths == mostml.SomePath {
		outcome = [...]string{mostml.Globally: "lasts on no run from there", mostml.Future: "follows on no run from there", mostml.Next: "holds after no step from there"}
	}
	return fmt.Sprintf("its premise holds at scan %d, and its conclusion %s", premiseAt, outcome[p.Inner.Time])
}

func steps(n int) string {
	if n == 1 {
		return "1 step"
	}
	return fmt.Sprintf("%d steps", n)
}
