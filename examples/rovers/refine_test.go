package rovers_test

import (
	"os"
	"slices"
	"testing"

	"github.com/plcmon/plcmon/internal/lang/eventb"
	"github.com/plcmon/plcmon/internal/lang/eventb/pattern"
	"github.com/plcmon/plcmon/internal/lang/eventb/proof"
)

// The files that watch the traces also refine the base machine. The integration tests give the obligations to z3.
func TestRefinementsAndTheirObligations(t *testing.T) {
	for _, name := range []string{"booking.patterns", "static.patterns", "dynamic.patterns"} {
		t.Run(name, func(t *testing.T) {
			check := func(err error) {
				t.Helper()
				if err != nil {
					t.Fatal(err)
				}
			}
			project, err := eventb.Read("rovers.eventb")
			check(err)
			check(project.Check())
			text, err := os.ReadFile(name)
			check(err)
			_, err = pattern.Refine(project, project.Machine("Rovers"), pattern.Parse(name, string(text)).Patterns)
			check(err)
			report, err := proof.Prove(t.Context(), project, "Rovers_excl", proof.Options{Dir: t.TempDir()})
			check(err)
			if report.Count(proof.Written) != len(report.Results) || !slices.ContainsFunc(report.Results, func(r proof.Result) bool { return r.Name == "move/excl/INV" }) {
				t.Errorf("got\n%s", report)
			}
		})
	}
}
