package clocks

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
	"github.com/plcmon/plcmon/internal/lang/ccsl"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

func parse(t *testing.T, text string) *ccsl.File {
	t.Helper()
	f, faults := ccsl.Parse("test.ccsl", text)
	if len(faults) > 0 {
		t.Fatal(faults, text)
	}
	return f
}

func randomFile(r *rand.Rand) string {
	pick := func(words ...string) string { return words[r.IntN(len(words))] }
	operator := func() string {
		return pick("a + b", "a * b", "a inf b", "a sup b", "a $ 1", "b $ 2", "a every 2", "a $ 1 on b", "b $ 2 on a")
	}
	text := fmt.Sprintf("clock a, b\np = %s\nq = %s\n", operator(), operator())
	for range 1 + r.IntN(4) {
		x, y := pick("a", "b", "p", "q"), pick("a", "b", "p", "q")
		text += pick(x+" < "+y, x+" <= "+y, x+" sub "+y, x+" # "+y, x+" == "+y, "G("+x+" -> X !"+y+")", "G("+x+" -> X("+y+" W !q))", "G("+x+" -> G !"+y+")", "!"+x+" W "+y, "a = "+operator()) + "\n"
	}
	return text
}

// admitted has the monitor judge every run of a and b. It returns for each the constraints that it breaks.
func admitted(t *testing.T, text string, steps int) (broken map[int][]string) {
	t.Helper()
	spec, err := edtl.Parse("test.ccsl", text)
	if err != nil {
		t.Fatal(err)
	}
	broken = map[int][]string{}
	for bits := range 1 << (2 * steps) {
		trace := &finding.Trace{Signals: []traces.Signal{{Name: "a", Type: traces.Bool}, {Name: "b", Type: traces.Bool}}}
		for step := 0; step < steps && bits>>(2*step)&3 != 0; step++ {
			trace.Add(1, []traces.Value{traces.BoolValue(bits>>(2*step)&1 != 0), traces.BoolValue(bits>>(2*step)&2 != 0)})
		}
		if trace.Scans() < int64(steps) {
			continue
		}
		report, err := monitor.Check(spec, trace.Reader())
		if err != nil {
			t.Fatal(err)
		}
		broken[bits] = nil
		for _, v := range report.Violations {
			broken[bits] = append(broken[bits], v.Requirement)
		}
	}
	return broken
}

func TestAnalysisAgreesWithTryingEveryRun(t *testing.T) {
	const steps = 4
	r, findings := rand.New(rand.NewPCG(1, 2)), 0
	for range 300 {
		text := randomFile(r)
		f, runs := parse(t, text), admitted(t, text, steps)
		leavesNone := func(set []string) bool {
			for _, broken := range runs {
				if !slices.ContainsFunc(set, func(id string) bool { return slices.Contains(broken, id) }) {
					return false
				}
			}
			return true
		}
		all, fewest := ids(f, f.Constraints()), math.MaxInt
		for bits := range 1 << len(all) {
			set := slices.DeleteFunc(slices.Clone(all), func(id string) bool { return bits>>slices.Index(all, id)&1 == 0 })
			if leavesNone(set) {
				fewest = min(fewest, len(set))
			}
		}
		result, err := Analyze(t.Context(), f, Options{Bound: steps})
		switch {
		case err != nil || len(result.Undecided) > 0:
			t.Fatalf("%+v, %v in\n%s", result, err, text)
		case (result.Schedule != nil) != (fewest == math.MaxInt):
			t.Fatalf("got %+v, but the fewest without a schedule are %d in\n%s", result, fewest, text)
		case result.Schedule == nil:
			findings++
			if set := result.Findings[0].Requirements; len(set) != fewest || !leavesNone(set) {
				t.Fatalf("%v is not a smallest set, of %d, in\n%s", set, fewest, text)
			}
		}
	}
	if findings < 30 || findings > 270 {
		t.Errorf("%d findings: the files test only one answer", findings)
	}
}

func TestClocksMadeFromFormulas(t *testing.T) {
	const edges = "clock x = RE a\nclock y = RE b\n"
	for text, want := range map[string]string{
		edges + "x < y":                      "There is a schedule",
		edges + "x == y":                     "it also has 100 scans without a tick",
		edges + "x < y\ny < x":               "meets L3 (x < y) and L4 (y < x).",
		edges + "x == y\ne = x $ 99\ne # x":  "No schedule", // rests are not steps
		edges + "x == y\ne = x $ 100\ne # x": "There is a schedule",
		edges + "x == y\nG(x -> X x)":        "No schedule",
		"clock x = RE HIGH a\nx sub x":       "There is a schedule",
		"clock x = RE a\nx # idle":           "with a tick at each.$",
		"clock x = a AND b\nx # x":           "No schedule",
		"clock high = level > 3\nhigh sub a": "There is a schedule",
		"VAR CONSTANT k : BOOL := FALSE; END_VAR\nclock x = a AND k\nx == b": "may tick at any step",
	} {
		result, err := Analyze(t.Context(), parse(t, text), Options{})
		if err != nil {
			t.Fatalf("%q: %v", text, err)
		}
		if got := fmt.Sprint(result.Assumptions, result.Findings, result.AllClear, "$"); !strings.Contains(got, want) {
			t.Errorf("%q: want %q, got %s", text, want, got)
		}
	}
}

func TestVerifyRefusesAWrongSchedule(t *testing.T) {
	s := &Schedule{Clocks: []int{0, 1}, Steps: [][]bool{{true, true}}}
	if _, err := s.Verify(parse(t, "a < b")); err == nil {
		t.Error("b ticks too early, and the schedule passes")
	}
}

func TestStoppedSearchIsUndecided(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	stop()
	result, err := Analyze(ctx, parse(t, "a < b\nb < a"), Options{})
	if err != nil || len(result.Findings) > 0 || len(result.Undecided) != 1 || !strings.Contains(result.Undecided[0].Reason, "not known") {
		t.Errorf("%+v, %v", result, err)
	}
}
