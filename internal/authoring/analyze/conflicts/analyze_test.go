package conflicts

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
)

func parse(t testing.TB, text string) *edtl.Spec {
	t.Helper()
	spec, err := edtl.Parse("test.edtl", text)
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return spec
}

func analyzeSpec(t testing.TB, spec *edtl.Spec, options Options) *finding.Result {
	t.Helper()
	result, err := Analyze(t.Context(), spec, options)
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func summary(r *finding.Result) (lines []string) {
	for _, f := range r.Findings {
		lines = append(lines, string(f.Kind)+" "+strings.Join(f.Requirements, " "))
	}
	for _, u := range r.Undecided {
		lines = append(lines, "undecided "+strings.Join(u.Requirements, " "))
	}
	return lines
}

func expect(t testing.TB, r *finding.Result, want string) {
	t.Helper()
	if got := strings.Join(summary(r), "; "); got != want {
		t.Errorf("got %q, want %q; %v", got, want, r.Undecided)
	}
}

func dryerText(t testing.TB) string {
	t.Helper()
	text, err := os.ReadFile("../../../../examples/hand-dryer/dryer.edtl")
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestDryer(t *testing.T) {
	spec := parse(t, dryerText(t))
	// An hour is 360,000 scans, so this limit shows that they are not taken one by one.
	result := analyzeSpec(t, spec, Options{MaxStates: 200})
	expect(t, result, "conflict R1 R5; conflict R3 R5")
	for _, f := range result.Findings {
		if f.Witness.Scans() != 360_003 {
			t.Errorf("the witness of %v has %d scans, want one before the start, an hour, and a scan of grace", f.Requirements, f.Witness.Scans())
		}
	}
	spec.Requirements = spec.Requirements[:4]
	expect(t, analyzeSpec(t, spec, Options{}), "")
}

func dryers(t testing.TB, n int, more string) *edtl.Spec {
	_, one, _ := strings.Cut(dryerText(t), "INTERVAL := T#10ms;")
	text := "INTERVAL := T#10ms;"
	for k := range n {
		text += strings.NewReplacer(" H ", fmt.Sprintf(" H%d ", k), " H;", fmt.Sprintf(" H%d;", k),
			" D ", fmt.Sprintf(" D%d ", k), " D;", fmt.Sprintf(" D%d;", k), "REQ R", fmt.Sprintf("REQ U%d_R", k)).Replace(one)
		text += strings.ReplaceAll(more, "#", fmt.Sprint(k))
	}
	if more != "" {
		text += "VAR_OUTPUT fan : BOOL; END_VAR"
	}
	return parse(t, text)
}

func TestManyDryers(t *testing.T) {
	for name, more := range map[string]string{"apart": "", "with one fan": "REQ F# INVARIANT := D# -> fan; END_REQ\n"} {
		t.Run(name, func(t *testing.T) {
			var want []string
			for k := range 200 {
				want = append(want, fmt.Sprintf("conflict U%d_R1 U%[1]d_R5; conflict U%[1]d_R3 U%[1]d_R5", k))
			}
			expect(t, analyzeSpec(t, dryers(t, 200, more), Options{}), strings.Join(want, "; "))
		})
	}
}

func BenchmarkDryers(b *testing.B) {
	for _, n := range []int{1, 200} {
		b.Run(fmt.Sprint(n), func(b *testing.B) {
			for spec := dryers(b, n, ""); b.Loop(); {
				analyzeSpec(b, spec, Options{})
			}
		})
	}
}

// file makes requirements A, B and so on.
func file(requirements ...string) string {
	text := "INTERVAL := T#10ms; VAR_INPUT a, b : BOOL; level : REAL; n : INT; in : WORD; END_VAR\n" +
		"VAR_OUTPUT x, y, z : BOOL; speed : INT; ratio : REAL; out : WORD; long : LINT; mode : STRING; span : TIME; END_VAR\n"
	for k, r := range requirements {
		text += fmt.Sprintf("REQ %c %s; END_REQ\n", 'A'+k, r)
	}
	return text
}

func always(f string) string { return "INVARIANT := " + f }

func TestFindings(t *testing.T) {
	const delayLine = "TRIGGER := RE a; FINAL := passed(1h); DELAY := TRUE; REACTION := "
	for _, c := range []struct {
		name, want   string
		requirements []string
	}{
		{"three together", "conflict A B C", []string{always("a -> x"), always("x -> y"), always("b -> NOT y")}},
		{"inputs that exclude each other", "", []string{always("a -> x"), always("NOT a -> NOT x")}},
		{"a wish about an input", "", []string{always("a"), always("x")}},
		{"a third that rules the run out", "conflict A B", []string{always("PREV(x) -> y"), always("PREV(x) -> NOT y"), always("NOT x")}},
		{"real limits that touch", "conflict A B", []string{always("level >= 30.0 -> x"), always("level <= 30 -> NOT x")}},
		{"real limits apart", "", []string{always("level > 30.0 -> x"), always("level <= 30 -> NOT x")}},
		{"no integer between", "conflict A B", []string{always("speed > 2 * 2"), always("speed < 5")}},
		{"a real between", "", []string{always("ratio > 4"), always("ratio < 5")}},
		{"an integer between reals", "", []string{always("speed > -4.5"), always("speed < -3.5")}},
		{"times", "conflict A B", []string{always("span > T#1s"), always("span <= T#2s / 2")}},
		{"strings", "conflict A B", []string{always("a -> mode = 'run'"), always("b -> mode = 'stop'"), always("mode <> 'other'")}},
		{"a string that none names", "", []string{always("mode <> 'run'"), always("mode <> 'other'")}},
		{"bits and a number", "conflict A B", []string{always("out.3"), always("out < 8")}},
		{"bits apart", "", []string{always("out.3"), always("out <= 8"), always("NOT out.2")}},
		{"a mask", "conflict A B", []string{always("((out >> 4) & 16#F) = 5"), always("in.0 -> out.5")}},
		{"other masks", "conflict A B", []string{always("((out ^ 3) | 1) = 1"), always("(~out & 2) = 2")}},
		{"a sign bit", "conflict A B", []string{always("long.63"), always("long > -1")}},
		{"a word has its width", "never-triggers A", []string{"TRIGGER := in > 65535; " + always("x")}},
		{"both edges", "never-triggers A", []string{"TRIGGER := RE a AND FE a; " + always("x")}},
		{"timers out of order", "never-triggers A", []string{"TRIGGER := TON(a, 2h) AND NOT TON(a OR b, 1h); " + always("x")}},
		{"no deadline", "never-fails A", []string{"TRIGGER := a; REACTION := x"}},
		{"released in time", "never-fails A", []string{"TRIGGER := a; RELEASE := passed(1h10ms); DELAY := passed(1h); REACTION := x"}},
		{"released a scan too late", "", []string{"TRIGGER := a; RELEASE := passed(1h11ms); DELAY := passed(1h); REACTION := x"}},
		{"level timers a scan apart", "", []string{
			"TRIGGER := a; RELEASE := NOT a; DELAY := passed(1h); REACTION := x", always("x -> TON(a, 1h10ms)")}},
		{"level timers that meet", "conflict A B", []string{
			"TRIGGER := a; RELEASE := NOT a; DELAY := passed(1h); REACTION := x", always("x -> TON(a, 1h20ms)")}},
		{"a level that holds on", "conflict A B", []string{
			"TRIGGER := a; FINAL := passed(1h); " + always("x"), always("TON(NOT a, 59m59s990ms) -> NOT x")}},
		{"a level that lets go", "", []string{"TRIGGER := a; FINAL := passed(1h); " + always("x"), always("TON(NOT a, 1h) -> NOT x")}},
		{"the youngest obligation holds longest", "conflict A B", []string{
			"TRIGGER := NOT passed(30m); FINAL := passed(1h); " + always("x"), "TRIGGER := passed(1h29m59s990ms); " + always("NOT x")}},
		{"and no longer", "", []string{
			"TRIGGER := NOT passed(30m); FINAL := passed(1h); " + always("x"), "TRIGGER := passed(1h30m); " + always("NOT x")}},
		{"overlapping obligations", "conflict A B", []string{delayLine + "x", always("b -> NOT x")}},
		{"overlapping and harmless", "", []string{delayLine + "x", always("TON(TRUE, 1h) OR NOT x")}},
		{"two overlapping needed", "conflict A", []string{
			"TRIGGER := RE a; DELAY := passed(1m); REACTION := x AND passed(1m); " + always("passed(30s) OR NOT x")}},
		{"beyond, beside a conflict", "conflict B C; undecided A; undecided D; undecided E; undecided F", []string{
			always("COUNT(a) < 3"), always("x"), always("NOT x"), always("speed > n"), always("speed + 1 > 3"), always("NOT increases(ratio)")}},
		{"a copy", "", []string{always("speed = n"), always("n = 3 -> speed > 2")}},
		{"a copy that is out of bounds", "conflict A B", []string{always("speed = n"), always("speed < 100")}},
		{"a copy of a real", "conflict A B", []string{always("ratio = level"), always("ratio <> 2.5")}},
		{"equality carries over", "conflict A B C", []string{always("speed = n"), always("long = speed"), always("a -> long <> n")}},
		{"room to differ", "", []string{always("speed <> n AND speed <> PREV(n)"), always("long <> n AND long <> PREV(n) AND long <> speed")}},
		{"no room to differ", "conflict A B", []string{always("speed <> n AND speed <> PREV(n)"), always("speed > 0 AND speed < 3")}},
		{"just room", "", []string{always("speed <> n AND speed <> PREV(n)"), always("speed > 0 AND speed < 4")}},
		{"three values in a row", "conflict A B", []string{always("x OR n = PREV(n) OR n = PREV(PREV(n)) OR PREV(n) = PREV(PREV(n))"), always("NOT x")}},
		{"signals of two types", "undecided A; undecided B", []string{always("out = n"), always("ratio = n")}},
		{"a peer that is taken apart", "undecided A; undecided B", []string{always("speed = n"), always("speed = long"), always("long.2")}},
		{"a fault", "undecided A", []string{always("speed > 4611686018427387904 * 2")}},
		{"a ring", "zero-time-cycle A B C", []string{
			"TRIGGER := RE x; DELAY := TRUE; REACTION := y", "TRIGGER := RE y; DELAY := passed(1s); REACTION := z", "TRIGGER := z; DELAY := TRUE; REACTION := x"}},
		{"a ring with a wait", "", []string{
			"TRIGGER := RE x; DELAY := TRUE; REACTION := y", "TRIGGER := RE y; FINAL := passed(1s); DELAY := TRUE; REACTION := x"}},
		{"a blinker takes scans", "", []string{"TRIGGER := x; DELAY := TRUE; REACTION := NOT x", "TRIGGER := NOT x; DELAY := TRUE; REACTION := x"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			result := analyzeSpec(t, parse(t, file(c.requirements...)), Options{})
			if expect(t, result, c.want); strings.Contains(details(result), "unknown") {
				t.Errorf("a class is not known: %v", result.Findings)
			}
		})
	}
}

func TestRovers(t *testing.T) {
	spec, err := edtl.Load("../../../../examples/rovers/rovers.ears")
	if err != nil {
		t.Fatal(err)
	}
	expect(t, analyzeSpec(t, spec, Options{}), "")
	// No booking keeps apart two rovers that go where they please.
	expect(t, analyzeSpec(t, spec, Options{Inputs: []string{"at1", "at2"}}), "conflict V1")
}

func TestInterlocksAreNotTriedInEveryCombination(t *testing.T) {
	text, conflicts := "VAR_INPUT go : BOOL; END_VAR\n", 0
	for i := range 16 {
		text += fmt.Sprintf("VAR m%d : BOOL; END_VAR REQ On%[1]d INVARIANT := go -> m%[1]d; END_REQ\n", i)
		for j := range i {
			text += fmt.Sprintf("REQ X%d_%d INVARIANT := NOT (m%[1]d AND m%[2]d); END_REQ\n", i, j)
			conflicts++
		}
	}
	result := analyzeSpec(t, parse(t, text), Options{})
	if len(result.Findings) != conflicts || len(result.Undecided) > 0 {
		t.Errorf("got %d findings, want %d; undecided: %v", len(result.Findings), conflicts, result.Undecided)
	}
}

func TestManyOutputsInOneConflict(t *testing.T) {
	var all []string
	for k := range 40 {
		all = append(all, fmt.Sprint("m", k))
	}
	text := "REQ A INVARIANT := " + strings.Join(all, " AND ") + "; END_REQ REQ B INVARIANT := NOT m7; END_REQ"
	expect(t, analyzeSpec(t, parse(t, text), Options{}), "conflict A B")
}

func TestInputs(t *testing.T) {
	spec := parse(t, "REQ A INVARIANT := start -> motor; END_REQ REQ B INVARIANT := stop -> NOT motor; END_REQ")
	result := analyzeSpec(t, spec, Options{})
	if expect(t, result, ""); len(result.Assumptions) != 1 {
		t.Errorf("assumptions are %q, want one about inputs", result.Assumptions)
	}
	result = analyzeSpec(t, spec, Options{Inputs: []string{"START", "stop"}})
	if expect(t, result, "conflict A B"); len(result.Assumptions) != 0 {
		t.Errorf("assumptions are %q, want none", result.Assumptions)
	}
	if _, err := Analyze(t.Context(), spec, Options{Inputs: []string{"strat"}}); err == nil || !strings.Contains(err.Error(), `did you mean "start"`) {
		t.Errorf("got %v, want a hint", err)
	}
}

func TestTimeNeedsAnInterval(t *testing.T) {
	if _, err := Analyze(t.Context(), parse(t, "REQ A INVARIANT := TON(x, 1s); END_REQ"), Options{}); err == nil || !strings.Contains(err.Error(), "--interval") {
		t.Errorf("got %v, want a request for the interval", err)
	}
}

func TestALimitIsNeverTakenForNoConflict(t *testing.T) {
	spec := parse(t, dryerText(t))
	for limit := 1; limit < 100; limit++ {
		result := analyzeSpec(t, spec, Options{MaxStates: limit})
		for _, pair := range [][]string{{"R1", "R5"}, {"R3", "R5"}} {
			isOpen := slices.ContainsFunc(result.Undecided, func(u finding.Undecided) bool { return includes(u.Requirements, pair) })
			if !isOpen && !slices.Contains(summary(result), "conflict "+strings.Join(pair, " ")) {
				t.Fatalf("with %d states, %v is neither found nor undecided: %q", limit, pair, summary(result))
			}
		}
	}
}

func TestStoppingKeepsWhatWasFound(t *testing.T) {
	ctx, stop := context.WithCancelCause(t.Context())
	defer stop(nil)
	result, err := Analyze(ctx, dryers(t, 2, ""), Options{Progress: func(done float64) {
		if done >= 0.5 {
			stop(errors.New("enough"))
		}
	}})
	if err != nil {
		t.Fatal(err)
	}
	expect(t, result, "conflict U0_R1 U0_R5; conflict U0_R3 U0_R5; undecided U1_R1 U1_R2 U1_R3 U1_R4 U1_R5")
	if !strings.Contains(result.Undecided[0].Reason, "enough") {
		t.Errorf("the reason %q lacks the cause", result.Undecided[0].Reason)
	}
}
