package grid_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/ears"
	"github.com/plcmon/plcmon/internal/lint"
	"github.com/plcmon/plcmon/internal/report"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/monitor/bounded"
	"github.com/plcmon/plcmon/traces"
)

// check runs each trace on both engines, and compares the requirements that it violates.
func check(t *testing.T, path string, want map[string]string) {
	t.Helper()
	spec, err := edtl.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	if warnings := lint.Check(spec); len(warnings) > 0 {
		t.Errorf("got %+v", warnings)
	}
	if files, err := os.ReadDir("traces"); err != nil || len(files) != len(want) {
		t.Fatalf("want %d traces, got %v, %v", len(want), files, err)
	}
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
					} else if name == "good.csv" && result.Verdict != monitor.Holds {
						t.Errorf("%s is %s, want it to hold", result.ID, result.Verdict)
					}
				}
				if strings.Join(got, " ") != violated {
					t.Errorf("got violations of %v, want %s", got, violated)
				}
			})
		}
	}
}

func TestTraces(t *testing.T) {
	check(t, "grid.ears", map[string]string{
		"calm.csv": "", "good.csv": "", "misses-a-period.csv": "R1", "forgets-the-batteries.csv": "R3",
		"stays-normal.csv": "R6B", "hasty-fallback.csv": "R7.early", "stays-in-fallback.csv": "R7.return R8",
	})
}

// Once a computation fails, nothing that the controller does meets the draft.
func TestTracesOfTheDraft(t *testing.T) {
	check(t, "deadlock.ears", map[string]string{
		"calm.csv": "", "good.csv": "R6A.period R6A.early", "misses-a-period.csv": "R1", "forgets-the-batteries.csv": "R3",
		"stays-normal.csv": "R6A.period", "hasty-fallback.csv": "R6A.early", "stays-in-fallback.csv": "R6A.period R6A.early",
	})
}

func TestOnlyTheDraftHasADeadlock(t *testing.T) {
	for path, want := range map[string]string{"deadlock.ears": "conflict R1 R6A", "grid.ears": ""} {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		got := ""
		for _, f := range ears.Analyze(path, string(text)) {
			got += f.Kind + " " + strings.Join(f.Requirements, " ")
		}
		if got != want {
			t.Errorf("%s: got %q, want %q", path, got, want)
		}
	}
}
