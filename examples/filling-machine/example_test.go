package filler_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/analysis"
	"github.com/plcmon/plcmon/internal/lint"
	"github.com/plcmon/plcmon/internal/most/mosttest"
	"github.com/plcmon/plcmon/internal/report"
	"github.com/plcmon/plcmon/internal/statespace"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/monitor/bounded"
	"github.com/plcmon/plcmon/traces"
)

func TestTraces(t *testing.T) {
	spec, err := edtl.Load("filler.mostml")
	if err != nil {
		t.Fatal(err)
	}
	if warnings := lint.Check(spec); len(warnings) > 0 {
		t.Errorf("got %+v", warnings)
	}
	for engineName, engine := range map[string]report.Engine{"incremental": monitor.Check, "bounded": bounded.Check} {
		for name, want := range map[string][]string{"good.csv": nil, "skips-filling.csv": {"1.2", "3.2", "5.1"}} {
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
					} else if want == nil && result.Verdict != monitor.Holds {
						t.Errorf("%s is %s, want it to hold", result.ID, result.Verdict)
					}
				}
				if !slices.Equal(got, want) {
					t.Errorf("got violations of %v, want %v", got, want)
				}
			})
		}
	}
}

func analyzeWithout(t *testing.T, removed string) *analysis.Result {
	t.Helper()
	text, err := os.ReadFile("filler.mostml")
	if err != nil {
		t.Fatal(err)
	}
	result, err := statespace.Analyze(t.Context(), mosttest.Parse(t, strings.Replace(string(text), removed, "", 1)), statespace.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestAnalysis(t *testing.T) {
	result := analyzeWithout(t, "")
	want := []analysis.Property{{ID: "5.1", Holds: true}, {ID: "5.2", Holds: true}, {ID: "5.3", Holds: true}}
	if len(result.Findings)+len(result.Undecided) > 0 || !slices.Equal(result.Properties, want) {
		t.Errorf("got %+v", result)
	}
	// Start, BottleIn, EmergencyStop and any further step leave the valve open in a halt.
	found := analyzeWithout(t, "or it receives EmergencyStop signal").Findings
	if len(found) != 1 || found[0].Requirements[0] != "5.2" || found[0].Witness.Scans() != 5 {
		t.Errorf("got %+v", found)
	}
}
