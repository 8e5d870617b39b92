package rovers_test

import (
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/plcmon/plcmon/internal/lang/eventb"
	"github.com/plcmon/plcmon/internal/lang/eventb/eventbtest"
	"github.com/plcmon/plcmon/internal/lang/eventb/pattern"
	"github.com/plcmon/plcmon/internal/lang/eventb/proof"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// The files that watch the traces also refine the base machine. The integration tests give the obligations to z3.
func TestRefinements(t *testing.T) {
	// The zone where rover 1 must wait, if its mission is 1, 2, 3, 4 and rover 2 stays in 4.
	for name, waitsIn := range map[string]int{"booking.patterns": 3, "advance.patterns": 2, "static.patterns": 1} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			project, err := eventb.Read("rovers.eventb")
			check(t, err)
			check(t, project.Check())
			text, err := os.ReadFile(name)
			check(t, err)
			made, err := pattern.Refine(project, project.Machine("Rovers"), pattern.Parse(name, string(text)).Patterns)
			check(t, err)
			report, err := proof.Prove(t.Context(), project, proof.Options{Dir: t.TempDir()})
			check(t, err)
			if report.Count(proof.Written) != len(report.Results) || !slices.ContainsFunc(report.Results, func(r proof.Result) bool { return r.Name == "move/excl/INV" }) {
				t.Errorf("got\n%s", report)
			}
			// The last guard of the grant is cheap and rules out most bookings, so the runs try it first.
			guards := made[0].Event("book").Guards
			guards[2], guards[len(guards)-1] = guards[len(guards)-1], guards[2]
			// A refinement in which nothing happens would meet every invariant.
			if got := drive(t, project, made[0], []int{1, 2, 3, 4}, []int{4}); got != [2]int{waitsIn, 4} {
				t.Errorf("with the way blocked, the rovers end in %v, want %d and 4", got, waitsIn)
			}
			if got := drive(t, project, made[0], []int{2, 3, 4}, []int{1, 2, 3}); got != [2]int{4, 3} {
				t.Errorf("one behind the other, the rovers end in %v, want 4 and 3", got)
			}
		})
	}
}

// drive runs two rovers at random on their missions through four zones, and returns where they end.
func drive(t *testing.T, project *eventb.Project, m *eventb.Machine, missions ...[]int) (end [2]int) {
	t.Helper()
	robots, zones := eventbtest.Carrier("ROBOT", 2), eventbtest.Carrier("ZONE", 4)
	var start, edge, mission []eventbtest.Value
	for i, path := range missions {
		start = append(start, eventbtest.Pair(robots.Items[i], zones.Items[path[0]-1]))
		for at := range len(path) - 1 {
			here, there := zones.Items[path[at]-1], zones.Items[path[at+1]-1]
			edge, mission = append(edge, eventbtest.Pair(here, there)), append(mission, eventbtest.Pair(eventbtest.Pair(robots.Items[i], here), there))
		}
	}
	world := eventbtest.State{"ROBOT": robots, "ZONE": zones, "start": eventbtest.Set(start...), "edge": eventbtest.Set(edge...), "mission": eventbtest.Set(mission...)}
	steps, err := eventbtest.Run(rand.New(rand.NewPCG(1, 22)), project, m, world, 60)
	check(t, err)
	for i, robot := range robots.Items {
		end[i] = steps[len(steps)-1].State["location"].Image(robot)[0].Int
	}
	return end
}
