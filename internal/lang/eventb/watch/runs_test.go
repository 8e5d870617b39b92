package watch_test

import (
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/eventb"
	"github.com/plcmon/plcmon/internal/lang/eventb/eventbtest"
	"github.com/plcmon/plcmon/internal/lang/eventb/pattern"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

const examples = "../../../../examples/rovers/"

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A scan has the value of each signal that is not 0.
type scan map[string]int

type trace struct {
	header traces.Header
	scans  []scan
	missed bool
	read   int
}

func (t *trace) Header() traces.Header { return t.header }

func (t *trace) Read() (*traces.Scan, error) {
	if t.read == len(t.scans) {
		return nil, io.EOF
	}
	s := traces.NewScan(len(t.header.Signals))
	for i, signal := range t.header.Signals {
		if n := t.scans[t.read][signal.Name]; signal.Type == traces.Bool {
			s.Set(i, traces.BoolValue(n != 0))
		} else {
			s.Set(i, traces.IntValue(int64(n)))
		}
	}
	s.Time, s.Missed = time.Duration(t.read)*time.Second, t.missed
	t.read++
	return s, nil
}

func judge(spec *edtl.Spec, scans []scan) monitor.Report {
	return must(monitor.Check(spec, &trace{header: traces.Header{Signals: monitor.TraceOptions(spec).Signals, Interval: time.Second}, scans: scans}))
}

// firstFailure returns the first scan at which a requirement fails whose id starts with prefix, or -1.
func firstFailure(report monitor.Report, prefix string) int {
	first := -1
	for _, v := range report.Violations {
		if at := int(v.First.Time / time.Second); strings.HasPrefix(v.Requirement, prefix) && (first < 0 || at < first) {
			first = at
		}
	}
	return first
}

// design is an example's machine, with and without its patterns.
type design struct {
	project       *eventb.Project
	base, refined *eventb.Machine
	patterns      []pattern.Pattern
	// text is the patterns without the example's own glossary.
	text string
}

func load(model, patterns string) design {
	text := string(must(os.ReadFile(examples + patterns)))
	d := design{project: must(eventb.Read(examples + model)), patterns: pattern.Parse(patterns, text).Patterns}
	d.text, _, _ = strings.Cut(text, "// `refine`")
	must(0, d.project.Check())
	d.base = d.project.Machines[0]
	made := must(pattern.Refine(d.project, d.base, d.patterns))
	d.refined = made[len(made)-1]
	return d
}

// holds runs a refined machine, and wants each requirement to hold in all runs and to be exercised in some.
func (d design) holds(t *testing.T, spec *edtl.Spec, world func(*rand.Rand) eventbtest.State, observe func(eventbtest.Step) scan) {
	t.Helper()
	exercised := map[string]bool{}
	for seed := range uint64(6) {
		r := rand.New(rand.NewPCG(seed, 22))
		steps, err := eventbtest.Run(r, d.project, d.refined, world(r), 20)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		scans := scansOf(steps, observe)
		for _, result := range judge(spec, scans).Results {
			if result.Verdict != monitor.Holds && result.Verdict != monitor.Untriggered {
				t.Fatalf("seed %d: %s is %s on %v", seed, result.ID, result.Verdict, scans)
			}
			exercised[result.ID] = exercised[result.ID] || result.Exercised
		}
	}
	for _, r := range spec.Requirements {
		if !exercised[r.ID] {
			t.Errorf("no run exercised %s", r.ID)
		}
	}
}

func scansOf(steps []eventbtest.Step, observe func(eventbtest.Step) scan) (scans []scan) {
	for _, step := range steps {
		scans = append(scans, observe(step))
	}
	return scans
}

// tally wants the monitor to fail first where a run first breaks the pattern, and both kinds of run to be common.
func tally(t *testing.T, try func(r *rand.Rand) (got, want int, run any)) {
	t.Helper()
	const runs = 100
	broken := 0
	for seed := range uint64(runs) {
		got, want, run := try(rand.New(rand.NewPCG(seed, 23)))
		if got != want {
			t.Fatalf("seed %d: the monitor fails at %d, and the pattern is broken at %d, in %v", seed, got, want, run)
		}
		if want >= 0 {
			broken++
		}
	}
	if broken < runs/10 || broken > runs*9/10 {
		t.Errorf("%d of %d runs broke the pattern", broken, runs)
	}
}

func TestRunsOfTheGate(t *testing.T) {
	t.Parallel()
	d := load("gate.eventb", "gate.patterns")
	spec := must(edtl.Parse("t.patterns", d.text+`VAR request, open, close, tick : BOOL; END_VAR "pause" means 3.`))
	observe := func(s eventbtest.Step) scan { return scan{s.Event: 1} }
	d.holds(t, spec, func(*rand.Rand) eventbtest.State { return eventbtest.State{} }, observe)

	// The base machine knows nothing of requests and time, so they come at random between its steps.
	base := func(r *rand.Rand) (events []string, report monitor.Report) {
		var scans []scan
		for _, step := range must(eventbtest.Run(r, d.project, d.base, eventbtest.State{}, 5)) {
			events, scans = append(events, step.Event), append(scans, observe(step))
			for range r.IntN(8) {
				event := []string{"request", "tick", "tick"}[r.IntN(3)]
				events, scans = append(events, event), append(scans, scan{event: 1})
			}
		}
		return events, judge(spec, scans)
	}
	// brokenAt finds the first "open" that the events since the last of some kind do not allow.
	brokenAt := func(events []string, kind string, allow func(since []string, found bool) bool) int {
		last := -1
		for i, event := range events {
			if event == "open" && !allow(events[last+1:i], last >= 0) {
				return i
			}
			if event == kind {
				last = i
			}
		}
		return -1
	}
	tally(t, func(r *rand.Rand) (int, int, any) {
		events, report := base(r)
		return firstFailure(report, "asked"), brokenAt(events, "open", func(since []string, _ bool) bool { return slices.Contains(since, "request") }), events
	})
	tally(t, func(r *rand.Rand) (int, int, any) {
		events, report := base(r)
		return firstFailure(report, "rest"), brokenAt(events, "close", func(since []string, found bool) bool {
			return !found || strings.Count(strings.Join(since, " "), "tick") >= 3
		}), events
	})
}

const zones = 4

// track gives each of two rovers a mission of two moves, from zones that differ.
func track(r *rand.Rand) eventbtest.State {
	robot, zone := eventbtest.Carrier("ROBOT", 2), eventbtest.Carrier("ZONE", zones)
	var start, edge, mission []eventbtest.Value
	first := r.Perm(zones)
	for i, rover := range robot.Items {
		path := append([]int{first[i]}, slices.DeleteFunc(r.Perm(zones), func(z int) bool { return z == first[i] })[:1+r.IntN(2)]...)
		start = append(start, eventbtest.Pair(rover, zone.Items[path[0]]))
		for at := range len(path) - 1 {
			here, there := zone.Items[path[at]], zone.Items[path[at+1]]
			edge, mission = append(edge, eventbtest.Pair(here, there)), append(mission, eventbtest.Pair(eventbtest.Pair(rover, here), there))
		}
	}
	return eventbtest.State{"ROBOT": robot, "ZONE": zone, "start": eventbtest.Set(start...), "edge": eventbtest.Set(edge...), "mission": eventbtest.Set(mission...)}
}

func TestRunsOfTheRovers(t *testing.T) {
	for _, name := range []string{"booking", "static", "advance"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			d := load("rovers.eventb", name+".patterns")
			resources := d.patterns[0].Exclusion.Resources
			var given []*eventb.Formula
			for _, r := range resources {
				given = append(given, must(d.project.Typed(d.base, must(eventb.ParseFormula(r.Given.Pos, r.Given.Text)))))
			}
			observe := func(step eventbtest.Step) scan {
				s := scan{strings.Replace(step.Event, "release", "freed", 1): 1, fmt.Sprint(step.Event, step.State["r"].Int): 1}
				for i, f := range given {
					for _, rover := range step.State["ROBOT"].Items {
						for slot, zone := range must(step.State.Eval(f)).Image(rover) {
							s[fmt.Sprint(resources[i].Label.Text, rover.Int, "_", slot)] = zone.Int
						}
					}
				}
				for _, booking := range step.State["booked"].Items {
					s[fmt.Sprint("booked", booking.Items[1].Int, "_", booking.Items[0].Int-1)] = booking.Items[0].Int
				}
				return s
			}
			d.holds(t, must(edtl.Parse("t.patterns", d.text+glossary(resources, true))), track, observe)

			spec := must(edtl.Parse("t.patterns", d.text+glossary(resources, false)))
			tally(t, func(r *rand.Rand) (int, int, any) {
				steps := must(eventbtest.Run(r, d.project, d.base, track(r), r.IntN(5)))
				return firstFailure(judge(spec, scansOf(steps, observe)), ""), slices.IndexFunc(steps, func(step eventbtest.Step) bool {
					owner := map[int]int{}
					for _, f := range given {
						for _, pair := range must(step.State.Eval(f)).Items {
							rover, zone := pair.Items[0].Int, pair.Items[1].Int
							if owner[zone] != 0 && owner[zone] != rover {
								return true
							}
							owner[zone] = rover
						}
					}
					return false
				}), steps
			})
		})
	}
}

// glossary ties two rovers to the signals of TestRunsOfTheRovers. Only a refined machine has bookings and their events.
func glossary(resources []pattern.Resource, isRefined bool) string {
	text := `"no ZONE" means 0.` + "\n"
	for rover := 1; rover <= 2; rover++ {
		var clauses []string
		add := func(verb, role string, slots int) {
			var signals []string
			for slot := range slots {
				signals = append(signals, fmt.Sprint(role, rover, "_", slot))
			}
			text += "VAR " + strings.Join(signals, ", ") + " : INT; END_VAR\n"
			clauses = append(clauses, verb+" "+strings.Join(signals, ", ")+" as "+role)
		}
		for _, r := range resources {
			add("holds", r.Label.Text, map[bool]int{false: 1, true: zones}[r.Pool])
		}
		if isRefined {
			add("books", "booked", zones)
			text += fmt.Sprintf(`VAR book%d, move%[1]d : BOOL; END_VAR "book for rover %[1]d" means book%[1]d. "move for rover %[1]d" means move%[1]d.`+"\n", rover)
		}
		text += fmt.Sprintf(`"rover %d" %s.`+"\n", rover, strings.Join(clauses, " and "))
	}
	if isRefined {
		text += "VAR freed : BOOL; END_VAR\n" + `"release" means freed.`
	}
	return text
}
