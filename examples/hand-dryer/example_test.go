package handdryer_test

import (
	"maps"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/plcmon/plcmon/edtl"
	handdryer "github.com/plcmon/plcmon/examples/hand-dryer"
	"github.com/plcmon/plcmon/internal/check"
	"github.com/plcmon/plcmon/internal/check/lint"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/monitor/bounded"
	"github.com/plcmon/plcmon/traces"
)

func TestTraces(t *testing.T) {
	// For each trace, the scan at which each violated requirement fails.
	want := map[string]map[string]int64{
		"good.csv":             {},
		"late-start.csv":       {"R2": 51},
		"never-stops.csv":      {"R1": 402, "R5": 360_052},
		"stops-early.csv":      {"R1": 340},
		"starts-by-itself.csv": {"R4": 600},
	}
	files, err := os.ReadDir("traces")
	if err != nil || len(files) != len(want) {
		t.Fatalf("want %d traces, got %v, %v", len(want), files, err)
	}
	for engineName, engine := range map[string]check.Engine{"incremental": monitor.Check, "bounded": bounded.Check} {
		for name, failures := range want {
			t.Run(engineName+"/"+name, func(t *testing.T) {
				outcome := judge(t, engine, filepath.Join("traces", name))
				got := map[string]int64{}
				for _, v := range outcome.Violations {
					got[v.Requirement] = v.First.Scan
				}
				if !maps.Equal(got, failures) || len(outcome.Violations) != len(failures) {
					t.Errorf("got %+v, want %v", outcome.Violations, failures)
				}
				for _, result := range outcome.Results {
					if _, fails := failures[result.ID]; !fails && result.Verdict != monitor.Holds {
						t.Errorf("%s is %s, want it to hold", result.ID, result.Verdict)
					}
				}
			})
		}
	}
}

func requirements(t *testing.T) *edtl.Spec {
	t.Helper()
	spec, err := edtl.Parse("dryer.edtl", handdryer.Requirements)
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

func judge(t *testing.T, engine check.Engine, path string) monitor.Report {
	t.Helper()
	spec := requirements(t)
	trace, err := traces.Open(path, monitor.TraceOptions(spec))
	if err != nil {
		t.Fatal(err)
	}
	defer trace.Close()
	outcome, err := engine(spec, trace)
	if err != nil {
		t.Fatal(err)
	}
	return outcome
}

func TestTableSaysTheSame(t *testing.T) {
	table, err := edtl.Load("dryer.csv")
	if err != nil {
		t.Fatal(err)
	}
	text := requirements(t)
	table.Interval, table.Signals = 10*time.Millisecond, slices.Clone(text.Signals)
	if table.String() != text.String() {
		t.Errorf("the table says\n%s\nbut the text says\n%s", table, text)
	}
}

func TestNoWarnings(t *testing.T) {
	if warnings := lint.Check(requirements(t)); len(warnings) > 0 {
		t.Errorf("got %+v", warnings)
	}
}
