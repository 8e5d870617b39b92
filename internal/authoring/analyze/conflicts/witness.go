package conflicts

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts/internal/bdd"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// maxChoices bounds the choices of outputs that are replayed.
const maxChoices = 4096

// witness is a conflict that the monitor has confirmed.
type witness struct {
	*replay
	trace *finding.Trace
	fails []bdd.Node // by duty: the outputs that fail it at the last scan
}

// replay is a run, with values for its signals, up to the outputs of its last scan.
type replay struct {
	*system
	spec    *edtl.Spec // the duties alone
	signals []*domain  // those that the rules mention
	scans   []int64
	values  []bdd.Cube // for that many scans each
	last    bdd.Cube   // the last scan's inputs, with the outputs as they were
	counts  []int64    // by loose timer: for how many scans its condition has held
	wrong   string     // a loose timer that the run has wrong
}

// confirm returns a witness if the monitor finds that a run meets all rules until its
// last scan, and there fails a duty whatever the outputs are. If not, it returns nil.
// A run that has a loose timer wrong is returned as it is, without a trace.
func (a *analyzer) confirm(s *system, found *run) *witness {
	r := a.newReplay(s, found)
	if r.wrong != "" {
		return &witness{replay: r}
	}
	inputs := maps.Clone(r.last)
	maps.DeleteFunc(inputs, func(v bdd.Var, _ bool) bool { return v >= outputVars })
	var fails []bdd.Node
	for _, f := range found.last.fails[:s.duties] {
		fails = append(fails, s.Follow(f, outputVars, func(v bdd.Var) bool { return inputs[v] }))
	}
	choices := s.choices(s.tests)
	if choices == nil {
		choices = s.choices(fails)
	}
	if choices == nil {
		panic(gaveUp("a conflict was found, but it has too many outputs for the monitor to confirm it"))
	}
	for _, choice := range choices {
		stopIfDone(a.ctx)
		last := maps.Clone(inputs)
		maps.Copy(last, choice)
		if !r.failsOnlyAtLast(last) {
			return nil
		}
	}

	// The file has every signal, so that "check" can read it beside the whole of the requirements.
	everything := slices.SortedFunc(maps.Values(a.domains), func(d, e *domain) int { return cmp.Compare(d.index, e.index) })
	w := &witness{replay: r, trace: r.traceOf(everything, r.last, a.spec.Interval), fails: fails}
	if a.brokenBy(w.trace, requirementsOf(s.rules[s.duties:])) != nil {
		return nil
	}
	w.trace.Shown = []int{}
	for _, d := range r.signals {
		w.trace.Shown = append(w.trace.Shown, d.index)
	}
	return w
}

func requirementsOf(rules []*rule) (all []*edtl.Requirement) {
	for _, r := range rules {
		all = append(all, r.Requirement)
	}
	return all
}

// specOf returns a spec that has only these requirements, and their signals. Their ids are their places in it.
func (a *analyzer) specOf(requirements []*edtl.Requirement) *edtl.Spec {
	// Where there is no interval no formula mentions time, so any will do.
	spec := &edtl.Spec{Interval: cmp.Or(a.spec.Interval, time.Second), Signals: a.spec.Signals}
	for k, r := range requirements {
		spec.Requirements = append(spec.Requirements, *r)
		spec.Requirements[k].ID = strconv.Itoa(k)
	}
	spec.Signals = spec.UsedSignals()
	return spec
}

// brokenBy returns one of the requirements that the monitor finds violated in a trace, or nil.
func (a *analyzer) brokenBy(t *finding.Trace, requirements []*edtl.Requirement) *edtl.Requirement {
	if len(requirements) == 0 {
		return nil
	}
	spec, timed := a.specOf(requirements), *t
	timed.Interval = spec.Interval
	for k, result := range check(spec, &timed).Results {
		if result.Verdict == monitor.Violated {
			return requirements[k]
		}
	}
	return nil
}

func check(spec *edtl.Spec, t *finding.Trace) monitor.Report {
	report, err := monitor.Check(spec, t.Reader())
	if err != nil {
		panic(gaveUp("the monitor cannot replay the run that was found: " + err.Error()))
	}
	return report
}

func (a *analyzer) newReplay(s *system, found *run) *replay {
	r := &replay{system: s, spec: a.specOf(requirementsOf(s.rules[:s.duties])), last: maps.Clone(a.plant.rest), counts: make([]int64, len(s.loose))}
	r.signals = a.domains.mentioned(requirementsOf(s.rules))
	slices.SortFunc(r.signals, func(d, e *domain) int { return cmp.Compare(d.index, e.index) })
	room := int64(iec.MaxTime / r.spec.Interval)
	for _, stretch := range found.stretches {
		if room -= stretch.scans; room < 0 {
			panic(gaveUp("a conflict was found, but only after more than 100 years"))
		}
		r.extend(stretch.guard, stretch.scans)
		r.scans, r.values = append(r.scans, stretch.scans), append(r.values, maps.Clone(r.last))
	}
	r.extend(found.last.goal, 1)
	return r
}

// choices returns values of the outputs for each way in which tests can turn out, or nil if there are too many.
func (s *system) choices(tests []bdd.Node) []bdd.Cube {
	parts := []bdd.Node{bdd.True}
	for _, test := range tests {
		var finer []bdd.Node
		for _, part := range parts {
			finer = append(finer, s.And(part, s.Not(test)), s.And(part, test))
		}
		if parts = slices.DeleteFunc(finer, func(f bdd.Node) bool { return f == bdd.False }); len(parts) > maxChoices {
			return nil
		}
	}
	choices := make([]bdd.Cube, len(parts))
	for k, part := range parts {
		choices[k] = s.Pick(part, nil)
	}
	return choices
}

func (r *replay) traceOf(signals []*domain, last bdd.Cube, interval time.Duration) *finding.Trace {
	t := &finding.Trace{Interval: interval}
	row := func(c bdd.Cube) []traces.Value {
		values := make([]traces.Value, len(signals))
		for k, d := range signals {
			values[k] = d.value(c)
		}
		return values
	}
	for _, d := range signals {
		t.Signals = append(t.Signals, traces.Signal{Name: d.Name, Type: d.value(nil).Type()})
		t.Enums = append(t.Enums, d.Enum)
	}
	for k, values := range r.values {
		t.Add(r.scans[k], row(values))
	}
	t.Add(1, row(last))
	return t
}

// failsOnlyAtLast reports whether the monitor sees the whole run, and finds that a duty fails at its last scan and none before.
func (r *replay) failsOnlyAtLast(last bdd.Cube) bool {
	t := r.traceOf(r.signals, last, r.spec.Interval)
	report := check(r.spec, t)
	return len(report.Violations) > 0 &&
		!slices.ContainsFunc(report.Results, func(result monitor.Result) bool { return result.BlindScans > 0 }) &&
		!slices.ContainsFunc(report.Violations, func(v monitor.Violation) bool { return v.First.Scan != t.Scans()-1 })
}

// outputsIn returns the signals that some of these functions depend on.
func (r *replay) outputsIn(functions []bdd.Node) []*domain {
	read := map[int]bool{}
	for _, f := range functions {
		for _, v := range r.Support(f) {
			read[int(v-outputVars)/varsPerSignal] = true
		}
	}
	return slices.DeleteFunc(slices.Clone(r.signals), func(d *domain) bool { return !read[d.index] })
}
