// Package exampletest runs the traces of an example as tests.
package exampletest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check"
	"github.com/plcmon/plcmon/internal/check/lint"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/monitor/bounded"
	"github.com/plcmon/plcmon/traces"
)

// Check lints the requirements at path, and runs each file of the folder "traces" on both engines.
// want lists for each file the ids that it violates. On good.csv all requirements must hold.
func Check(t *testing.T, path string, want map[string]string) {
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
	for engineName, engine := range map[string]check.Engine{"incremental": monitor.Check, "bounded": bounded.Check} {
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
