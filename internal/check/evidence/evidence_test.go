package evidence

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/internal/text/width"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

func mark(scan int64, label string) Mark { return Mark{monitor.Moment{Scan: scan}, label} }

// cut records a signal for each function, up to the last mark.
func cut(signals []traces.Signal, marks []Mark, values ...func(scan int64) traces.Value) Evidence {
	all := make([]int, len(signals))
	for i := range all {
		all[i] = i
	}
	r, scan := NewRecorder(signals, all, false), traces.NewScan(len(signals))
	for number := range marks[len(marks)-1].Scan + 1 {
		for i, value := range values {
			scan.Set(i, value(number))
		}
		r.Record(number, scan)
	}
	return r.Cut(all, marks)
}

func TestDiagram(t *testing.T) {
	signals := []traces.Signal{{Name: "run", Type: traces.Bool}, {Name: "level", Type: traces.Int}, {Name: "状態", Type: traces.String}}
	got := cut(signals, []Mark{mark(10, "trigger"), mark(1000, "deadline")},
		func(scan int64) traces.Value {
			if scan == 7 {
				return traces.Value{}
			}
			return traces.BoolValue(scan >= 10)
		},
		traces.IntValue,
		func(scan int64) traces.Value {
			return traces.StringValue([]string{"idle", "fill\x1b"}[min(1, scan/12)])
		},
	).Diagram()
	want := `    run    ▁?▁▁▔▔▔▔ … ▔▔▔▔▔
    level  ········ … ▁▃▅▆█ · → 1000
    状態   aaaaaabb … bbbbb a='idle' b='fill�'
               ^          ^ trigger, deadline
           (? unknown, · too far back to show)
`
	if got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}

func TestDiagramFitsThePage(t *testing.T) {
	signals := []traces.Signal{
		{Name: strings.Repeat("n", maxNameWidth), Type: traces.Real},
		{Name: strings.Repeat("長", 100), Type: traces.String},
	}
	extremes := []float64{-math.MaxFloat64, math.MaxFloat64, math.Inf(1), math.Inf(-1), math.SmallestNonzeroFloat64, 0, 0}
	for step := range int64(30) {
		diagram := cut(signals, []Mark{mark(9, "trigger"), mark(10+step, "final"), mark(11+2*step, "deadline")},
			func(scan int64) traces.Value { return traces.RealValue(extremes[scan%int64(len(extremes))]) },
			func(scan int64) traces.Value { return traces.StringValue(strings.Repeat("長", int(scan))) },
		).Diagram()
		for line := range strings.SplitSeq(diagram, "\n") {
			if width.Of(line) > pageWidth {
				t.Fatalf("a line takes %d columns:\n%s", width.Of(line), diagram)
			}
		}
	}
}

func TestEveryValueShownIsTrue(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	shown, forgotten := 0, 0
	for range 300 {
		r, scan := NewRecorder([]traces.Signal{{Name: "a", Type: traces.Bool}}, []int{0}, false), traces.NewScan(1)
		truth := []traces.Value{{}}
		for range 2 + random.IntN(300) {
			truth = append(truth, slices.Repeat(truth[len(truth)-1:], random.IntN(3))...) // held scans
			value := []traces.Value{{}, traces.BoolValue(false), traces.BoolValue(true)}[random.IntN(3)]
			scan.Set(0, value)
			if scan.Blind = random.IntN(10) == 0; scan.Blind {
				value = traces.Value{}
			}
			r.Record(int64(len(truth)), scan)
			truth = append(truth, value)
		}
		failure := int64(len(truth) - 1 - random.IntN(2))
		e := r.Cut([]int{0}, []Mark{mark(random.Int64N(failure), "trigger"), mark(failure, "failure")})
		row := e.Rows[0]
		if row.Forgotten == len(e.Scans) || !slices.IsSorted(e.Scans) || e.Scans[len(e.Scans)-1] != failure {
			t.Fatalf("the failure at %d is not shown last: %+v", failure, e)
		}
		for column := row.Forgotten; column < len(e.Scans); column++ {
			if want := truth[e.Scans[column]]; row.Values[column] != want {
				t.Fatalf("scan %d shows %v, but was %v", e.Scans[column], row.Values[column], want)
			}
			shown++
		}
		forgotten += row.Forgotten
	}
	if shown == 0 || forgotten == 0 {
		t.Errorf("%d values were shown and %d forgotten; the test needs both", shown, forgotten)
	}
}
