package supervisor

import (
	"fmt"
	"log/slog"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/traces"
)

func TestSamplesAreReadyToRun(t *testing.T) {
	t.Setenv("PLC_PASSWORD", "example")
	for _, name := range []string{"plcmon.yaml", "modbus-rtu.yaml", "opcua.yaml"} {
		config, err := configs.Load(filepath.Join("../../../configs", name))
		if err == nil {
			_, err = Load(config)
		}
		if err != nil {
			t.Error(err)
		}
	}
}

func stationFor(t *testing.T, plc configs.PLC, requirements string) (*Station, error) {
	t.Helper()
	spec, err := edtl.Parse("test.edtl", requirements)
	if err != nil {
		t.Fatal(err)
	}
	plc.Poll, plc.Tolerance = 10*time.Millisecond, 20*time.Millisecond
	return NewStation(plc, spec)
}

func warningsOf(s *Station) string {
	var log strings.Builder
	s.warn(slog.New(slog.NewTextHandler(&log, nil)))
	return log.String()
}

func TestGroupsAreConnectedSignals(t *testing.T) {
	plc := configs.PLC{URL: "modbus+tcp://127.0.0.1"}
	for i, name := range strings.Split("abcdef", "") {
		plc.Signals = append(plc.Signals, configs.Signal{Name: name, Address: fmt.Sprint("coil:", i)})
	}
	s, err := stationFor(t, plc, `REQ R1 INVARIANT := E OR F; END_REQ  REQ R2 INVARIANT := A OR D; END_REQ
		REQ R3 INVARIANT := C; END_REQ  REQ R4 INVARIANT := D OR F; END_REQ`)
	if err != nil {
		t.Fatal(err)
	}
	var groups []int
	for _, signal := range s.plan.signals {
		groups = append(groups, signal.Group)
	}
	if got := fmt.Sprint(groups); got != "[1 0 2 1 1 1]" {
		t.Errorf("got %s", got)
	}
}

func TestTypesOverOPCUA(t *testing.T) {
	plc := configs.PLC{URL: "opc.tcp://127.0.0.1", Signals: []configs.Signal{
		{Name: "used", Address: "i=1"}, {Name: "widened", Address: "i=2", Type: traces.Int},
		{Name: "spare", Address: "i=3", Type: traces.String}, {Name: "bare", Address: "i=4"},
	}}
	s, err := stationFor(t, plc, "REQ R INVARIANT := used AND widened > 0.5; END_REQ")
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(s.plan.header.Signals); got != "[{used BOOL} {widened LREAL} {spare STRING}]" || !strings.Contains(warningsOf(s), "signal=bare") {
		t.Errorf("got %s and %s", got, warningsOf(s))
	}
	if _, err := stationFor(t, plc, "REQ R INVARIANT := spare; END_REQ"); err == nil || !strings.Contains(err.Error(), "is STRING here") {
		t.Errorf("got %v", err)
	}
}

func TestSharedLinkNeedsAShortTimeout(t *testing.T) {
	for _, c := range []struct {
		unit    uint8
		timeout time.Duration
		warned  bool
	}{{2, 0, true}, {2, 21 * time.Millisecond, true}, {2, 10 * time.Millisecond, false}, {1, 0, false}} {
		s, err := stationFor(t, configs.PLC{
			URL: "modbus+tcp://127.0.0.1", Timeout: c.timeout, Modbus: configs.Modbus{Unit: 1},
			Signals: []configs.Signal{{Name: "A", Address: "coil:0"}, {Name: "B", Address: "coil:0", Unit: &c.unit}},
		}, "REQ R INVARIANT := A OR B; END_REQ")
		if err != nil {
			t.Fatal(err)
		}
		if got := warningsOf(s); strings.Contains(got, "several units") != c.warned {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}

func TestARegisterIsNotGivenAWidthThatItLacks(t *testing.T) {
	plc := configs.PLC{URL: "modbus+tcp://127.0.0.1", Signals: []configs.Signal{{Name: "A", Address: "holding:0"}}}
	if _, err := stationFor(t, plc, "REQ R INVARIANT := A; END_REQ"); !strings.Contains(fmt.Sprint(err), "is an integer here") {
		t.Errorf("got %v", err)
	}
}

func TestRequirementsTooFastForThePoll(t *testing.T) {
	counter := &configs.ScanCounter{Signal: configs.Signal{Address: "holding:0"}, Bits: 16}
	for _, c := range []struct {
		text    string
		counter *configs.ScanCounter
		want    string
	}{
		{"REQ R INVARIANT := TON(A, 19ms) OR TON(A, 1s); END_REQ", nil, "below two polls"},
		{"REQ R INVARIANT := TON(A, 20ms) OR TON(A, 1s); END_REQ", nil, ""},
		{"REQ R FINAL := passed(1s); DELAY := passed(10ms); REACTION := A; END_REQ", nil, ""},
		{"REQ R FINAL := passed(1s); DELAY := passed(11ms); REACTION := A; END_REQ", nil, "below two polls"},
		{"REQ R FINAL := passed(10ms); DELAY := passed(1s); REACTION := A; END_REQ", nil, "below two polls"},
		{"REQ R DELAY := passed(3 scans); REACTION := A; END_REQ", nil, "without a scan_counter"},
		{"REQ R INVARIANT := COUNT(A) < 9; END_REQ", nil, "without a scan_counter"},
		{"REQ R INVARIANT := COUNT(RE A) < 9; END_REQ", nil, ""},
		{"INTERVAL := 10ms; REQ R DELAY := passed(3 scans); REACTION := A; END_REQ", counter, ""},
		{"INTERVAL := 2ms; REQ R DELAY := passed(3 scans); REACTION := A; END_REQ", counter, "too slow to see each"},
		{"REQ R INVARIANT := A; END_REQ", counter, `has no "cycle"`},
	} {
		plc := configs.PLC{URL: "modbus+tcp://127.0.0.1", Signals: []configs.Signal{{Name: "A", Address: "coil:0"}}, ScanCounter: c.counter}
		s, err := stationFor(t, plc, c.text)
		got := fmt.Sprint(err)
		if err == nil {
			got = warningsOf(s)
		}
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s: got %q, want %q", c.text, got, c.want)
		}
	}
}
