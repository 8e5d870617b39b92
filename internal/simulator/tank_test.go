package simulator

import (
	"io"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/examples/tank"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// batches is a trace of a tank on a virtual clock.
type batches struct {
	tank      Tank
	tolerance time.Duration
	now       time.Duration
}

func (b *batches) Header() traces.Header {
	return traces.Header{Interval: Cycle, Tolerance: b.tolerance, Signals: []traces.Signal{
		{Name: "Level", Type: traces.Real}, {Name: "Temperature", Type: traces.Real}, {Name: "Full", Type: traces.Bool},
		{Name: "Pump", Type: traces.Bool}, {Name: "Valve", Type: traces.Bool}, {Name: "Status", Type: traces.Int},
	}}
}

func (b *batches) Read() (*traces.Scan, error) {
	if b.now >= time.Duration(len(b.tank.Faults))*BatchLength {
		return nil, io.EOF
	}
	image, scan := b.tank.Scan(b.now), traces.NewScan(6)
	scan.Set(0, traces.RealValue(float64(math.Float32frombits(join(image.Analogue)))))
	scan.Set(1, traces.RealValue(float64(image.Analogue[2])*0.1))
	scan.SetBool(2, image.Inputs[0])
	scan.SetBool(3, image.Outputs[0])
	scan.SetBool(4, image.Outputs[1])
	scan.Set(5, traces.IntValue(int64(image.Holding[2])))
	scan.Time = b.now
	b.now += Cycle
	return scan, nil
}

func TestEachTankFaultViolatesItsRequirement(t *testing.T) {
	spec, err := edtl.Parse("tank.edtl", tank.Requirements)
	if err != nil {
		t.Fatal(err)
	}
	want := map[Fault][]string{NeverFills: {"T1"}, Overfills: {"T2", "T3"}, RunsDry: {"T4"}, LateAlarm: {"T5"}, ValveSticks: {"T6"}}
	for _, fault := range append(TankFaults(), NoFault) {
		for _, tolerance := range []time.Duration{0, 200 * time.Millisecond} {
			const times = 20
			trace := &batches{tank: Tank{Faults: slices.Repeat([]Fault{NoFault, fault}, times)}, tolerance: tolerance}
			report, err := monitor.Check(spec, trace)
			if err != nil {
				t.Fatal(err)
			}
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
