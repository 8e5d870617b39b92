package simulator

import (
	"maps"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/monitor"
)

func TestCorrectPickAndPlaceExercisesAllAndViolatesNothing(t *testing.T) {
	report := checkLog(t, "pick-and-place/pick-and-place.edtl", &PickAndPlace{}, 5*time.Minute, 0)
	for _, r := range report.Results {
		if r.Verdict != monitor.Holds || !r.Exercised {
			t.Errorf("%s is %s; exercised: %t", r.ID, r.Verdict, r.Exercised)
		}
	}
}

func TestEachPickAndPlaceFaultViolatesItsRequirements(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector, and other tests run the same goroutines")
	}
	const lasting = 300 * time.Millisecond
	want := map[Fault]struct {
		violated string
		// The longest violation of each faulty round lasts one scan, or at least the time lasting, or neither.
		oneScan, lasts bool
	}{
		LateEStop:    {violated: "E1.stays_stopped E1.stops E2"},
		SlowArm:      {violated: "Arm.extends S4"},
		LateGrip:     {violated: "S3"},
		IgnoresStop:  {violated: "M4"},
		LongPulse:    {violated: "P3.brief", oneScan: true},
		SkipsStep:    {violated: "P1 S1", oneScan: true},
		BothValves:   {violated: "I1.apart", oneScan: true},
		GripFlickers: {violated: "I4", oneScan: true},
		StrayPulse:   {violated: "P2.caused", oneScan: true},
		CountsTwice:  {violated: "P5", oneScan: true},
		DropsPart:    {violated: "I4", lasts: true},
		DragsPart:    {violated: "I2 I3", lasts: true},
		IgnoresAir:   {violated: "A1.sets S2", lasts: true},
		ResetsItself: {violated: "E3"},
		NoHeartbeat:  {violated: "H1.alive", lasts: true},
	}
	for _, fault := range PickAndPlaceFaults() {
		const rounds = 10
		want := want[fault]
		plant := &PickAndPlace{Faults: []Fault{NoFault, fault}}
		violated, longest := make([]map[string]bool, rounds), make([]time.Duration, rounds)
		for round := range violated {
			violated[round] = map[string]bool{}
		}
		for _, v := range checkLog(t, "pick-and-place/pick-and-place.edtl", plant, rounds*RoundLength, 0).Violations {
			round := v.First.Time / RoundLength
			violated[round][v.Requirement] = true
			longest[round] = max(longest[round], v.Last.Time-v.First.Time+Cycle)
		}
		for round := range rounds {
			got := strings.Join(slices.Sorted(maps.Keys(violated[round])), " ")
			switch {
			case round%2 == 0:
				if got != "" {
					t.Errorf("%s: the correct round %d violates %s", fault.Name(), round, got)
				}
			case got != want.violated || got == "":
				t.Errorf("%s: round %d violates %q, want %q", fault.Name(), round, got, want.violated)
			case want.oneScan && longest[round] != Cycle, want.lasts && longest[round] < lasting:
				t.Errorf("%s: the longest violation of round %d lasts %s", fault.Name(), round, longest[round])
			}
		}
	}
}

// A poll of 20 ms sees either the even scans or the odd ones, so it must miss some of each pulse, and see some.
func TestPickAndPlaceIsNotInStepWithAPoll(t *testing.T) {
	var plant PickAndPlace
	var even, odd int
	for now := time.Duration(0); now < 60*RoundLength; now += Cycle {
		plant.Scan(now)
		if plant.program.done && now/Cycle%2 == 0 {
			even++
		} else if plant.program.done {
			odd++
		}
	}
	if even+odd != 60 || min(even, odd) < 20 {
		t.Errorf("of 60 parts, %d were placed at an even scan and %d at an odd one", even, odd)
	}
}
