package tank_test

import (
	"testing"

	"github.com/plcmon/plcmon/examples/internal/exampletest"
)

func TestTraces(t *testing.T) {
	exampletest.Check(t, "tank.edtl", map[string]string{
		"good.csv": "", "never-fills.csv": "T1", "overfills.csv": "T2 T3", "runs-dry.csv": "T4", "late-alarm.csv": "T5", "valve-sticks.csv": "T6",
	})
}
