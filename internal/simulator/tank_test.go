package simulator

import (
	"slices"
	"testing"
	"time"

	"github.com/plcmon/plcmon/monitor"
)

func TestEachTankFaultViolatesItsRequirement(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector, and other tests run the same goroutines")
	}
	want := map[Fault][]string{NeverFills: {"T1"}, Overfills: {"T2", "T3"}, RunsDry: {"T4"}, LateAlarm: {"T5"}, ValveSticks: {"T6"}}
	for _, fault := range append(TankFaults(), NoFault) {
		for _, tolerance := range []time.Duration{0, 200 * time.Millisecond} {
			const times = 20
			report := checkLog(t, "tank/tank.edtl", &Tank{Faults: []Fault{NoFault, fault}}, 2*times*BatchLength, tolerance)
			var got []string
			for _, v := range report.Violations {
				got = append(got, v.Requirement)
			}
			if !slices.Equal(got, slices.Repeat(want[fault], times)) {
				t.Errorf("a tank that %s, tolerance %s: got %v, want %v each time", fault, tolerance, got, want[fault])
			}
			for _, r := range report.Results {
				if fault == NoFault && r.Verdict != monitor.Holds {
					t.Errorf("%s is %s for a correct tank", r.ID, r.Verdict)
				}
			}
		}
	}
}
