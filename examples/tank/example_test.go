package tank_test

import (
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/examples/tank"
	"github.com/plcmon/plcmon/internal/lint"
	"github.com/plcmon/plcmon/internal/report"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/monitor/bounded"
	"github.com/plcmon/plcmon/traces"
)

func requirements(t *testing.T) *edtl.Spec {
	t.Helper()
	spec, err := edtl.Parse("tank.edtl", tank.Requirements)
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

func TestTraces(t *testing.T) {
	want := map[string][]string{
		"good.csv":         nil,
		"never-fills.csv":  {"T1"},
		"overfills.csv":    {"T2", "T3"},
		"runs-dry.csv":     {"T4"},
		"late-alarm.csv":   {"T5"},
		"valve-sticks.csv": {"T6"},
	}
	files, err := os.ReadDir("traces")
	if err != nil || len(files) != len(want) {
		t.Fatalf("want %d traces, got %v, %v", len(want), files, err)
	}
	spec := requirements(t)
	for engineName, engine := range map[string]report.Engine{"incremental": monitor.Check, "bounded": bounded.Check} {
		for name, violated := range want {
			t.Run(engineName+"/"+name, func(t *testing.T) {
				trace, err := traces.Open(filepath.Join("traces", name), monitor.TraceOptions(spec))
				if err != nil {
					t.Fatal(err)
				}
				defer trace.Close()
				outcome, err := engine(spec, trace)
				if err != nil {
					t.Fatal(err)
				}
				var got []string
				for _, result := range outcome.Results {
					if result.Verdict == monitor.Violated {
						got = append(got, result.ID)
					} else if violated == nil && result.Verdict != monitor.Holds {
						t.Errorf("%s is %s, want it to hold", result.ID, result.Verdict)
					}
				}
				if !slices.Equal(got, violated) {
					t.Errorf("got violations of %v, want %v", got, violated)
				}
			})
		}
	}
}

func TestNoWarnings(t *testing.T) {
	if warnings := lint.Check(requirements(t)); len(warnings) > 0 {
		t.Errorf("got %+v", warnings)
	}
}
