package states_test

import (
	"flag"
	"runtime"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/mostml"
	"github.com/plcmon/plcmon/internal/lang/notation"
)

const kiln = "testdata/kiln.mostml"

var benchmarked = flag.String("model", kiln, "the model that BenchmarkAnalyze searches")

func BenchmarkAnalyze(b *testing.B) {
	m := load(b, *benchmarked)
	var states int64
	for b.Loop() {
		result := analyze(b, m, 0)
		if states = result.States; len(result.Undecided) > 0 || *benchmarked == kiln && states < 3_300_000 {
			b.Fatalf("got %d states, and %v", states, result.Undecided)
		}
	}
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	b.ReportMetric(float64(states), "states")
	b.ReportMetric(float64(memory.Sys)/1e6, "peak-MB") // what the runtime has taken never shrinks
}

func load(t testing.TB, path string) *mostml.Model {
	t.Helper()
	spec, err := edtl.Load(path)
	if err != nil {
		t.Fatal(err)
	}
	return notation.Files(spec)[0].Model
}
