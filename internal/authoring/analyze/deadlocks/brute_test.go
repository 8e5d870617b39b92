package deadlocks

import (
	"flag"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
	"github.com/plcmon/plcmon/internal/authoring/process"
	"github.com/plcmon/plcmon/internal/authoring/process/processtest"
)

var files = flag.Int("files", 250, "how many random files the brute-force test takes")

// world is a state of the brute-force search. That rewrites the terms themselves, with a value for each clock,
// and lets time pass second by second. It uses no places, no zones and no shortcuts.
type world struct {
	branches []branch
	clocks   map[process.Clock]time.Duration
	modes    map[int]*process.Mode
	entered  map[*process.Step]bool
}

type branch struct {
	process *process.Process
	choices []*process.Term
	limits  []process.Limit
}

func choicesOf(t *process.Term) []*process.Term {
	if t.Kind == process.Sum {
		return t.Parts
	}
	return []*process.Term{t}
}

func firstWorld(g *process.Group) world {
	w := world{clocks: map[process.Clock]time.Duration{}, modes: map[int]*process.Mode{}, entered: map[*process.Step]bool{}}
	for _, p := range g.Processes {
		if p.SkipsTrigger {
			w.unfold(p, p.Body.Parts[0], nil)
		} else {
			w.unfold(p, p.Body, nil)
		}
	}
	for _, e := range g.Edges {
		for _, c := range e.Resets {
			w.clocks[c] = 0
		}
	}
	for _, m := range g.Modes {
		if m.Initial {
			w.enter(g, m)
		}
	}
	return w
}

func (w *world) unfold(p *process.Process, t *process.Term, limits []process.Limit) {
	switch {
	case t.Kind == process.Invariant:
		w.unfold(p, t.Parts[0], t.Limits)
	case t.Kind == process.Parallel:
		for _, part := range t.Parts {
			w.unfold(p, part, limits)
		}
	case t.Kind != process.Again && (t.Step == nil || t.Step != p.PeriodEnd):
		w.branches = append(w.branches, branch{p, choicesOf(t), limits})
	}
}

func (w *world) enter(g *process.Group, m *process.Mode) {
	for _, p := range g.Processes {
		for _, choice := range choicesOf(p.Body) {
			if choice.Step != nil && choice.Step.Entered == m && w.modes[m.System] != m {
				w.entered[choice.Step] = true
			}
		}
	}
	w.modes[m.System] = m
}

func (w world) clone() world {
	return world{slices.Clone(w.branches), maps.Clone(w.clocks), maps.Clone(w.modes), maps.Clone(w.entered)}
}

func (w world) key() string {
	var parts []string
	for _, b := range w.branches {
		part := fmt.Sprintf("%p", b.choices[0].Step)
		for _, l := range b.limits {
			part += fmt.Sprint(" ", int64(w.clocks[l.Clock]/time.Second))
		}
		parts = append(parts, part)
	}
	for step := range w.entered {
		parts = append(parts, fmt.Sprintf("e%p", step))
	}
	for _, m := range w.modes {
		parts = append(parts, m.Name)
	}
	slices.Sort(parts)
	return strings.Join(parts, ",")
}

func (w world) enables(s *process.Step) bool {
	for _, test := range s.Modes {
		if (w.modes[test.Mode.System] == test.Mode) == test.Negated {
			return false
		}
	}
	if s.Entered != nil && (!w.entered[s] || w.modes[s.Entered.System] != s.Entered) {
		return false
	}
	return s.Window == nil || s.Window.Least <= w.clocks[s.Window.Clock] && w.clocks[s.Window.Clock] <= s.Window.Most
}

func (w world) atLimit(b branch) bool {
	return slices.ContainsFunc(b.limits, func(l process.Limit) bool { return w.clocks[l.Clock] >= l.Most })
}

func (w world) mayWait() bool {
	urgent := func(t *process.Term) bool {
		return t.Step.Window == nil && t.Step.Input == nil && !t.Step.External && w.enables(t.Step)
	}
	return !slices.ContainsFunc(w.branches, func(b branch) bool { return w.atLimit(b) || slices.ContainsFunc(b.choices, urgent) })
}

func (w world) tick() world {
	w = w.clone()
	for c := range w.clocks {
		w.clocks[c] += time.Second
	}
	return w
}

// take returns the world after one of its branches has taken a step, or false if none can.
func (w world) take(g *process.Group, step *process.Step) (world, bool) {
	for i, b := range w.branches {
		k := slices.IndexFunc(b.choices, func(t *process.Term) bool { return t.Step == step })
		if k < 0 || !w.enables(step) || step.External && !w.mayWait() {
			continue
		}
		p, next := b.process, w.clone()
		next.branches = slices.Delete(next.branches, i, i+1)
		next.unfold(p, b.choices[k].Parts[0], b.limits)
		if !slices.ContainsFunc(next.branches, func(other branch) bool { return other.process == p }) {
			if end := p.PeriodEnd; end != nil {
				last := &process.Term{Step: end, Parts: []*process.Term{p.Body}}
				next.branches = append(next.branches, branch{p, []*process.Term{last}, []process.Limit{{Clock: end.Window.Clock, Most: end.Window.Most}}})
			} else {
				next.unfold(p, p.Body, nil)
			}
		}
		for _, c := range step.Resets {
			next.clocks[c] = 0
		}
		for _, choice := range b.choices {
			delete(next.entered, choice.Step)
		}
		if step.Enters != nil {
			next.enter(g, step.Enters)
		}
		return next, true
	}
	return w, false
}

// after returns the worlds after a step and the inputs that its output meets.
func (w world) after(g *process.Group, step *process.Step) []world {
	next, ok := w.take(g, step)
	if !ok || step.Input != nil {
		return nil
	}
	worlds := []world{next}
	for _, p := range g.Processes {
		var heard []world
		for _, w := range worlds {
			before := len(heard)
			for _, choice := range choicesOf(p.Body) {
				if step.Output != nil && choice.Step != nil && choice.Step.Input == step.Output {
					if next, ok := w.take(g, choice.Step); ok {
						heard = append(heard, next)
					}
				}
			}
			if len(heard) == before {
				heard = append(heard, w)
			}
		}
		worlds = heard
	}
	return worlds
}

func (w world) steps() (all []*process.Step) {
	for _, b := range w.branches {
		for _, choice := range b.choices {
			all = append(all, choice.Step)
		}
	}
	return all
}

func (w world) isDeadlock(g *process.Group) bool {
	return !w.mayWait() && !slices.ContainsFunc(w.steps(), func(s *process.Step) bool { return w.after(g, s) != nil })
}

// bruteForce returns the sentences that get stuck, and whether steps can go on for ever without time or the environment.
func bruteForce(g *process.Group) (stuck []string, zeno bool) {
	instant := map[string][]string{}
	queue := []world{firstWorld(g)}
	for seen := map[string]bool{}; len(queue) > 0; queue = queue[1:] {
		w := queue[0]
		key := w.key()
		if seen[key] {
			continue
		}
		if seen[key] = true; w.mayWait() {
			queue = append(queue, w.tick())
		}
		for _, step := range w.steps() {
			for _, next := range w.after(g, step) {
				if queue = append(queue, next); !step.External {
					instant[key] = append(instant[key], next.key())
				}
			}
		}
		for _, b := range w.branches {
			if w.atLimit(b) && w.isDeadlock(g) {
				stuck = append(stuck, b.choices[0].Step.Sentences[0].ID)
			}
		}
	}
	open := map[string]bool{}
	var cycles func(key string) bool
	cycles = func(key string) bool {
		if isOpen, seen := open[key]; seen {
			return isOpen
		}
		open[key] = true
		open[key] = slices.ContainsFunc(instant[key], cycles)
		return open[key]
	}
	slices.Sort(stuck)
	return slices.Compact(stuck), slices.ContainsFunc(slices.Collect(maps.Keys(instant)), cycles)
}

// replay reports whether the terms can follow a run at its times, and are in a deadlock at its end.
func replay(g *process.Group, r *timedRun) bool {
	w, now := firstWorld(g), time.Duration(0)
	for instant := 1; ; instant++ {
		for ; now < r.times[instant]; now += time.Second {
			if !w.mayWait() {
				return false
			}
			w = w.tick()
		}
		if instant == len(r.path) {
			return w.isDeadlock(g)
		}
		for _, e := range r.path[instant].move.edges {
			var ok bool
			if w, ok = w.take(g, e.Step); !ok {
				return false
			}
		}
	}
}

func TestAgreesWithBruteForce(t *testing.T) {
	var deadlocked, looping int
	for seed := range uint64(*files) {
		text := processtest.Random(seed)
		for _, g := range processtest.Model(t, text).Groups {
			findings, err := explore(t.Context(), g, defaultMaxStates)
			if err != nil {
				t.Fatalf("seed %d: %v", seed, err)
			}
			var stuck []string
			zeno := false
			for _, f := range findings {
				if f.Kind == finding.Deadlock {
					stuck = append(stuck, f.Run.Steps[len(f.Run.Steps)-1].Requirements[0])
				} else {
					zeno = true
				}
			}
			slices.Sort(stuck)
			if wantStuck, wantZeno := bruteForce(g); !slices.Equal(slices.Compact(slices.Clone(stuck)), wantStuck) || zeno != wantZeno {
				t.Fatalf("seed %d: stuck are %v and a loop is %v, want %v and %v, in\n%s", seed, stuck, zeno, wantStuck, wantZeno, text)
			}
			if deadlocked += min(len(stuck), 1); zeno {
				looping++
			}
			checkRuns(t, g, text, len(stuck))
		}
	}
	if t.Logf("%d deadlocks and %d loops in %d files", deadlocked, looping, *files); deadlocked < *files/6 || deadlocked > *files*4/5 || looping < *files/50 {
		t.Error("the files do not test each outcome")
	}
}

// checkRuns searches with every place as a suspect, and replays the runs.
func checkRuns(t *testing.T, g *process.Group, text string, deadlocks int) {
	t.Helper()
	var all []*process.Place
	for _, p := range g.Processes {
		all = append(all, p.Places...)
	}
	s := newSearch(g, all)
	if err := s.run(t.Context(), defaultMaxStates); err != nil || len(s.deadlocks) != deadlocks {
		t.Fatalf("a full search finds %d deadlocks (%v), want %d, in\n%s", len(s.deadlocks), err, deadlocks, text)
	}
	for _, d := range s.deadlocks {
		if !replay(g, s.schedule(d.at, &d)) {
			t.Fatalf("the terms cannot follow %v, in\n%s", s.reportDeadlock(d).Run.Steps, text)
		}
	}
}
