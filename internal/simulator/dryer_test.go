package simulator

import (
	"io"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/plcmon/plcmon/edtl"
	handdryer "github.com/plcmon/plcmon/examples/hand-dryer"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// visits is a trace of a dryer on a virtual clock.
type visits struct {
	dryer     HandDryer
	tolerance time.Duration
	now       time.Duration
}

func (v *visits) Header() traces.Header {
	signals := []traces.Signal{{Name: "H", Type: traces.Bool}, {Name: "D", Type: traces.Bool}}
	return traces.Header{Signals: signals, Interval: Cycle, Tolerance: v.tolerance}
}

func (v *visits) Read() (*traces.Scan, error) {
	if v.now >= time.Duration(len(v.dryer.Faults))*VisitLength {
		return nil, io.EOF
	}
	image, scan := v.dryer.Scan(v.now), traces.NewScan(2)
	scan.SetBool(0, image.Inputs[0])
	scan.SetBool(1, image.Outputs[0])
	scan.Time = v.now
	v.now += Cycle
	return scan, nil
}

func TestEachFaultViolatesItsRequirement(t *testing.T) {
	spec, err := edtl.Parse("dryer.edtl", handdryer.Requirements)
	if err != nil {
		t.Fatal(err)
	}
	for fault, want := range map[Fault][]string{
		NoFault:        nil,
		LateStart:      {"R2 reaction"},
		NeverStops:     {"R1 reaction"},
		StopsEarly:     {"R1 invariant"},
		StartsByItself: {"R4 invariant"},
	} {
		for _, tolerance := range []time.Duration{0, 200 * time.Millisecond} {
			report, err := monitor.Check(spec, &visits{dryer: HandDryer{Faults: []Fault{NoFault, fault, NoFault}}, tolerance: tolerance})
			if err != nil {
				t.Fatal(err)
			}
			var got []string
			for _, v := range report.Violations {
				got = append(got, v.Requirement+" "+string(v.Kind))
			}
			if !slices.Equal(got, want) {
				t.Errorf("a dryer that %s, tolerance %s: got %v, want %v", fault, tolerance, got, want)
			}
			for _, r := range report.Results {
				if fault == NoFault && r.Verdict != monitor.Holds {
					t.Errorf("%s is %s for a correct dryer", r.ID, r.Verdict)
				}
			}
		}
	}
}

func TestStarvedPLCCatchesUp(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var announced []Fault
		faults := []Fault{StopsEarly, NoFault}
		plc := NewPLC(&HandDryer{Faults: faults, OnVisit: func(f Fault) { announced = append(announced, f) }})
		time.Sleep(VisitLength + handsGo + runOn - Cycle) // without the scan loop
		before := plc.Image()
		time.Sleep(Cycle)
		if after := plc.Image(); !before.Outputs[0] || after.Outputs[0] || !slices.Equal(announced, faults) {
			t.Errorf("got %v, then %v, and the visits %v", before, after, announced)
		}
	})
}
