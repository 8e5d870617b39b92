package grid_test

import (
	"testing"

	"github.com/plcmon/plcmon/examples/internal/exampletest"
)

func TestTraces(t *testing.T) {
	exampletest.Check(t, "grid.ears", map[string]string{
		"calm.csv": "", "good.csv": "", "misses-a-period.csv": "R1", "forgets-the-batteries.csv": "R3",
		"stays-normal.csv": "R6B", "hasty-fallback.csv": "R7.early", "stays-in-fallback.csv": "R7.return R8",
	})
}

// Once a computation fails, nothing that the controller does meets the draft.
func TestTracesOfTheDraft(t *testing.T) {
	exampletest.Check(t, "deadlock.ears", map[string]string{
		"calm.csv": "", "good.csv": "R6A.period R6A.early", "misses-a-period.csv": "R1", "forgets-the-batteries.csv": "R3",
		"stays-normal.csv": "R6A.period", "hasty-fallback.csv": "R6A.early", "stays-in-fallback.csv": "R6A.period R6A.early",
	})
}
