package supervisor

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/edtl"
	handdryer "github.com/plcmon/plcmon/examples/hand-dryer"
	"github.com/plcmon/plcmon/internal/check/report"
	"github.com/plcmon/plcmon/internal/simulator"
	"github.com/plcmon/plcmon/traces"
)

func newTestStation(t *testing.T, name, requirements string, tolerance time.Duration) (*Station, error) {
	t.Helper()
	spec, err := edtl.Parse("test.edtl", requirements)
	if err != nil {
		t.Fatal(err)
	}
	return NewStation(configs.PLC{
		Name: name, URL: "modbus+tcp://127.0.0.1", Poll: simulator.Cycle, Tolerance: tolerance, Place: "c.yaml:2:5",
		Signals: []configs.Signal{
			{Name: "d", Address: "coil:0", Place: "c.yaml:7:9"}, {Name: "h", Address: "discrete:0"}, {Name: "Door", Address: "coil:9"},
		},
	}, spec)
}

// wired is a simulated PLC without a network. From the time failsAt, if that is set, fail answers in its place.
type wired struct {
	plc     *simulator.PLC
	failsAt time.Time
	fail    func(context.Context) error
}

func (wired) Connect(context.Context) error { return nil }
func (wired) Describe(int) adapters.Reading { return adapters.Reading{} }
func (wired) Close() error                  { return nil }

func (w wired) Read(ctx context.Context, scan *traces.Scan) error {
	if w.fail != nil && time.Now().After(w.failsAt) {
		return w.fail(ctx)
	}
	image := w.plc.Image()
	scan.SetBool(0, image.Outputs[0])
	scan.SetBool(1, image.Inputs[0])
	scan.SetBool(2, false)
	return nil
}

// dryers makes stations, and stands in for their devices.
type dryers map[string]wired

func (d dryers) station(t *testing.T, name string, fault simulator.Fault, fail func(context.Context) error) *Station {
	t.Helper()
	s, err := newTestStation(t, name, handdryer.Requirements, 100*time.Millisecond)
	if err != nil {
		t.Fatal(err)
	}
	d[name] = wired{simulator.NewPLC(&simulator.HandDryer{Faults: []simulator.Fault{fault}}), time.Now().Add(simulator.VisitLength), fail}
	return s
}

func (d dryers) device(plc string, _ []traces.Signal) adapters.Device {
	if plc == "doomed" {
		panic("bug")
	}
	return d[plc]
}

func run(ctx context.Context, stations []*Station, options Options) ([]*report.Report, error) {
	s, err := New(stations, options)
	if err != nil {
		return nil, err
	}
	return s.Run(ctx)
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(p []byte) (int, error) { return f(p) }

func TestNothingDelaysAPLC(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		ctx, cancel := context.WithTimeout(t.Context(), 2*simulator.VisitLength+time.Millisecond)
		defer cancel()
		var shown strings.Builder
		paused := writerFunc(func(p []byte) (int, error) {
			<-ctx.Done()
			return shown.Write(p)
		})
		console := NewConsole(paused, paused, nil)
		d := dryers{}
		reports, err := run(ctx, []*Station{
			d.station(t, "good", simulator.NoFault, nil),
			d.station(t, "late", simulator.LateStart, nil),
			d.station(t, "dead", simulator.NoFault, func(context.Context) error { return io.EOF }),
			d.station(t, "stalled", simulator.NoFault, func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() }),
			d.station(t, "broken", simulator.NoFault, func(context.Context) error { panic("bug") }),
			d.station(t, "doomed", simulator.NoFault, nil),
		}, Options{Violations: console.Stdout(), Log: slog.New(slog.NewTextHandler(console.Stderr(), nil)), device: d.device})
		console.Close()

		if err == nil || !strings.Contains(err.Error(), `"doomed" was not monitored to the end`) || strings.Contains(err.Error(), "broken") {
			t.Errorf("got the error %v", err)
		}
		want := []int{report.StatusFine, report.StatusViolated, report.StatusInconclusive, report.StatusInconclusive, report.StatusInconclusive, report.StatusInconclusive}
		if len(reports) != len(want) {
			t.Fatalf("got %d reports", len(reports))
		}
		for i, r := range reports {
			if r.Status() != want[i] || i < 2 && r.Scans != 601 {
				t.Errorf("%s: status %d after %d scans, want status %d", r.Source, r.Status(), r.Scans, want[i])
			}
			r.Close()
		}
		if strings.Count(shown.String(), "late: R2 violated") != 2 {
			t.Errorf("want two violations in:\n%s", &shown)
		}
	})
}

func TestSignalsAreCheckedBeforeConnecting(t *testing.T) {
	_, err := newTestStation(t, "p", "REQ R INVARIANT := D > 3 AND Dor AND H; END_REQ", time.Second)
	for _, want := range []string{
		`c.yaml:2:5: the requirements need the signal "Dor"`, `rename "Door"`,
		`c.yaml:7:9: the signal "d" is BOOL here, but the requirements use it as`,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestTimingWarnings(t *testing.T) {
	for tolerance, want := range map[time.Duration]string{
		19 * time.Millisecond: "below two intervals",
		20 * time.Millisecond: "",
		time.Second:           "R1 has no timer longer than 1s",
	} {
		s, err := newTestStation(t, "p", handdryer.Requirements, tolerance)
		if err != nil {
			t.Fatal(err)
		}
		var log strings.Builder
		s.warn(slog.New(slog.NewTextHandler(&log, nil)))
		if got := log.String(); !strings.Contains(got, want) || strings.Count(got, "the tolerance of") != min(1, len(want)) {
			t.Errorf("tolerance %s: got %q, want %q", tolerance, got, want)
		}
	}
}

// A PLC with a long cycle answers later than a fast poll would expect.
func TestGraceIsThePLCsCycleIfThatIsLonger(t *testing.T) {
	s, err := newTestStation(t, "p", "INTERVAL := 500ms; REQ R INVARIANT := H; END_REQ", time.Second)
	if err != nil || s.header.Interval != 500*time.Millisecond {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestConsoleCountsWhatItLeavesOut(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var stderr strings.Builder
		written, resume := 0, make(chan struct{})
		console := NewConsole(writerFunc(func(p []byte) (int, error) {
			<-resume
			written++
			return len(p), nil
		}), &stderr, nil)
		fmt.Fprint(console.Stdout(), "first")
		synctest.Wait()
		for range consoleBacklog + 7 {
			fmt.Fprint(console.Stdout(), "more")
		}
		close(resume)
		console.Close()
		if written != consoleBacklog+1 || !strings.Contains(stderr.String(), "left out here: 7.") {
			t.Errorf("%d written, and %q", written, &stderr)
		}
	})
}

func TestConsoleReportsAFailedWrite(t *testing.T) {
	var got error
	console := NewConsole(writerFunc(func([]byte) (int, error) { return 0, io.ErrClosedPipe }), io.Discard, func(err error) { got = err })
	fmt.Fprint(console.Stdout(), "text")
	console.Close()
	if !errors.Is(got, io.ErrClosedPipe) {
		t.Errorf("got %v", got)
	}
}
