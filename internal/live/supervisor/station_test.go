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
