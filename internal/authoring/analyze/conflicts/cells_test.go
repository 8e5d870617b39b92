package conflicts

import (
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
)

func cellSpec(t testing.TB, name string) *edtl.Spec {
	t.Helper()
	spec, err := edtl.Load("testdata/" + name + ".ears")
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

func TestPressCell(t *testing.T) {
	for name, want := range map[string]string{
		"press-draft":  "conflict E7 M1 F6; conflict I7 M5; conflict M1 M2 F6; conflict F1 F6; conflict F2 F6; conflict F3 F6; conflict F4 F6",
		"press-mended": "conflict E7 M1 F6; conflict M1 M2 F6",
	} {
		// The low limit shows that no search follows all the timers at once.
		result := analyzeSpec(t, cellSpec(t, name), Options{MaxStates: 20_000})
		expect(t, result, want)
		for _, f := range result.Findings {
			if f.Class != finding.Avoidable || strings.Contains(f.Message, "other outputs") ||
				len(f.Quotes) != len(f.Requirements) || strings.Contains(f.Message, "passed") {
				t.Errorf("%s: %v has the class %q, the quotes %q and the message %q", name, f.Requirements, f.Class, f.Quotes, f.Message)
			}
		}
		if len(result.Notes) > 0 {
			t.Errorf("%s has notes: %v", name, result.Notes)
		}
	}
}

func BenchmarkCells(b *testing.B) {
	for _, name := range []string{"press-draft", "press-mended", "washer"} {
		b.Run(name, func(b *testing.B) {
			for spec := cellSpec(b, name); b.Loop(); {
				result := analyzeSpec(b, spec, Options{})
				if len(result.Undecided) > 0 || strings.Contains(details(result), "unknown") {
					b.Fatalf("not fully decided: %s; %v", details(result), result.Undecided)
				}
			}
		})
	}
}
