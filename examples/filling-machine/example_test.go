package filler_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/examples/internal/exampletest"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
	"github.com/plcmon/plcmon/internal/authoring/analyze/states"
	"github.com/plcmon/plcmon/internal/lang/mostml/mostmltest"
)

func TestTraces(t *testing.T) {
	exampletest.Check(t, "filler.mostml", map[string]string{"good.csv": "", "skips-filling.csv": "1.2 3.2 5.1"})
}

func analyzeWithout(t *testing.T, removed string) *finding.Result {
	t.Helper()
	text, err := os.ReadFile("filler.mostml")
	if err != nil {
		t.Fatal(err)
	}
	result, err := states.Analyze(t.Context(), mostmltest.Parse(t, strings.Replace(string(text), removed, "", 1)), states.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func TestAnalysis(t *testing.T) {
	result := analyzeWithout(t, "")
	want := []finding.Property{{ID: "5.1", Holds: true}, {ID: "5.2", Holds: true}, {ID: "5.3", Holds: true}}
	if len(result.Findings)+len(result.Undecided) > 0 || !slices.Equal(result.Properties, want) {
		t.Errorf("got %+v", result)
	}
	// Start, BottleIn, EmergencyStop and any further step leave the valve open in a halt.
	found := analyzeWithout(t, "or it receives EmergencyStop signal").Findings
	if len(found) != 1 || found[0].Requirements[0] != "5.2" || found[0].Witness.Scans() != 5 {
		t.Errorf("got %+v", found)
	}
}
