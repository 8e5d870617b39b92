package states_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
	"github.com/plcmon/plcmon/internal/authoring/analyze/states"
	"github.com/plcmon/plcmon/internal/lang/mostml"
	"github.com/plcmon/plcmon/internal/lang/mostml/mostmltest"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

func analyze(t testing.TB, m *mostml.Model, maxStates int) *finding.Result {
	t.Helper()
	result, err := states.Analyze(t.Context(), m, states.Options{MaxStates: maxStates})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func witnessOf(result *finding.Result, id string) *finding.Trace {
	at := slices.IndexFunc(result.Findings, func(f finding.Finding) bool { return f.Witness != nil && f.Requirements[0] == id })
	return result.Findings[at].Witness
}

func TestAgreesWithTheTextbook(t *testing.T) {
	verdicts := map[string]bool{}
	for seed := range uint64(250) {
		text := mostmltest.Random(rand.New(rand.NewPCG(seed, 3)), true)
		m := mostmltest.Parse(t, text)
		k, result := unfold(m), analyze(t, m, 0)
		if k.breached {
			if len(result.Undecided) == 0 || len(result.Findings) == 0 || result.Findings[0].Kind == states.FalseProperty ||
				slices.ContainsFunc(result.Properties, func(p finding.Property) bool { return p.Holds }) {
				t.Fatalf("seed %d: a rule gives no valid value, but got %+v", seed, result)
			}
			continue
		}
		if result.States != int64(len(k.states)) || len(result.Undecided) > 0 {
			t.Fatalf("seed %d: got %d states and %v, want %d\n%s", seed, result.States, result.Undecided, len(k.states), text)
		}
		for i, p := range m.Properties {
			got, want, hopeless := result.Properties[i], k.holds(p), *p
			hopeless.Conclusion = nil
			if got.Holds != want || got.Vacuous != k.holds(&hopeless) {
				t.Fatalf("seed %d: got %+v, want %t\n%s", seed, got, want, text)
			}
			verdicts[fmt.Sprint(p.Outer, p.Inner, want)] = true
			if want || p.Outer.Paths == mostml.SomePath {
				continue
			}
			const longestTried = 6
			steps := int(witnessOf(result, p.ID).Scans()) - 1
			if fewest := k.fewestSteps(p, longestTried); min(steps, longestTried+1) != fewest {
				t.Fatalf("seed %d: the counterexample to %s has %d steps, want %d\n%s", seed, p.ID, steps, fewest, text)
			}
		}
		checkPartialSearch(t, m, k)
	}
	if len(verdicts) != 2*(9+36) {
		t.Errorf("only %d pairs of operators and verdicts were met", len(verdicts))
	}
}

func checkPartialSearch(t *testing.T, m *mostml.Model, k *kripke) {
	t.Helper()
	if len(k.states) < 2 {
		return
	}
	if exact := analyze(t, m, len(k.states)); len(exact.Undecided) > 0 {
		t.Fatalf("a limit that is just enough leaves %v", exact.Undecided)
	}
	partial := analyze(t, m, len(k.states)-1)
	if partial.States != 0 || len(partial.Properties)+len(partial.Undecided) != len(m.Properties)+1 ||
		slices.ContainsFunc(partial.Findings, func(f finding.Finding) bool { return f.Kind == states.Unreachable }) {
		t.Fatalf("a partial search gives %+v", partial)
	}
	for _, got := range partial.Properties {
		if p := m.Properties[slices.IndexFunc(m.Properties, func(p *mostml.Property) bool { return p.ID == got.ID })]; got.Holds || k.holds(p) {
			t.Fatalf("a partial search gives %+v", got)
		}
	}
}

// A witness is a run of the model, so it breaks no rule. It does break what it is a witness of, if a trace can show that.
func TestCheckReadsWitnesses(t *testing.T) {
	shown := 0
	for seed := range uint64(30) {
		text := mostmltest.Random(rand.New(rand.NewPCG(seed, 4)), true)
		m := mostmltest.Parse(t, text)
		spec, err := edtl.Parse("test.mostml", text)
		if err != nil {
			t.Fatal(err)
		}
		for _, f := range analyze(t, m, 0).Findings {
			if f.Witness == nil {
				continue
			}
			violated, want := violatedBy(t, spec, f.Witness), ""
			if f.Kind == states.OutOfRange {
				want = m.Variables[2].Range.ID
			}
			for _, p := range m.Properties {
				if p.ID == f.Requirements[0] && p.Monitored() && p.Inner.Paths != mostml.SomePath {
					want = p.ID
				}
			}
			if want != "" {
				shown++
			}
			if want != "" && !violated[want] || slices.ContainsFunc(m.Rules, func(r *mostml.Rule) bool { return violated[r.ID] }) {
				t.Fatalf("seed %d: the witness of %v violates %v\n%s", seed, f.Requirements, violated, text)
			}
		}
	}
	if shown < 30 {
		t.Errorf("only %d witnesses had something to show", shown)
	}
}

func violatedBy(t *testing.T, spec *edtl.Spec, witness *finding.Trace) map[string]bool {
	t.Helper()
	var file bytes.Buffer
	if err := witness.WriteCSV(&file); err != nil {
		t.Fatal(err)
	}
	trace, err := traces.NewFile("witness.csv", &file, monitor.TraceOptions(spec))
	if err != nil {
		t.Fatal(err)
	}
	report, err := monitor.Check(spec, trace)
	if err != nil {
		t.Fatal(err)
	}
	violated := map[string]bool{}
	for _, v := range report.Violations {
		violated[v.Requirement] = true
	}
	return violated
}

const lift = `[1] when it is in state down and it receives Up signal, then it will be in state rising.
[2] when it is in state rising and its height is equal to 2, then it will be in state up.
[3] when it is in state up and it receives Down signal, then it will be in state down.
[4] The height should be initialised to 0.
[5] The height should be greater or equal to 0 and less or equal to 3.
[6] when it is in state rising, then its height is equal to height added by 1.
[7] when it is in state up, then its height is equal to 0.
[8] The states should be numbered down = 0, rising = 10, up = 20.
`

func TestFindings(t *testing.T) {
	for name, c := range map[string]struct{ text, want string }{
		"none":        {lift, "6 reachable states\n: every state is reachable"},
		"range":       {strings.Replace(lift, "to 3", "to 2", 1), "out-of-range 6: after 4 steps it makes height 3, outside the range 0 to 2 of 5"},
		"division":    {lift + "[9] when it is in state up, then its height is equal to 3 divided by height. [10] when its height is equal to 3, then its height is equal to 0.", "division-by-zero 9: after 5 steps it divides by height"},
		"unreachable": {strings.Replace(lift, "and its height is equal to 2", "and its height is equal to 7", 1) + "[9] when its height is equal to 3, then its height is equal to 3.", "unreachable 2: state up is never reached"},
		"vacuous":     {lift + "[9] when globally it is in state down and its height is equal to 1, then next it is in state up.", "9 holds, but only because its premise is never reached"},
		"elsewhere":   {lift + "[9] when future it is in state up, then next it is in state down.", "9 holds, but only because its premise is false where it looks"},
		"loop": {lift + "[9] when all globally it is in state up, then all future it is in state down.",
			"    4     Up      up      3\n    5     Up      up      0\n    6     none    up      0\n    loop: scan 6 repeats scan 5"},
	} {
		var text strings.Builder
		if err := analyze(t, mostmltest.Parse(t, c.text), 0).WriteText(&text); err != nil || !strings.Contains(text.String(), c.want) {
			t.Errorf("%s: got %v and\n%s\nwant %q", name, err, &text, c.want)
		}
	}
}

func TestAStoppedSearchMayMissTheShortest(t *testing.T) {
	text := "[99] when globally it is in state p, then globally it is not in state bad.\n"
	for i, rule := range []string{"s A p", "s B c", "s C d", "s D bad", "p A c", "c A d", "d A bad", "p B x", "x A bad", "d B y"} {
		words := strings.Fields(rule)
		text += fmt.Sprintf("[%d] when it is in state %s and it receives %s signal, then it will be in state %s.\n", i, words[0], words[1], words[2])
	}
	m := mostmltest.Parse(t, text)
	for limit, want := range map[int]string{6: "perhaps not the shortest, has 4 steps", 7: "A shortest counterexample has 3 steps"} {
		if found := analyze(t, m, limit).Findings; len(found) != 1 || !strings.Contains(found[0].Message, want) {
			t.Errorf("with %d states, got %+v, want %q", limit, found, want)
		}
	}
}

func TestStatesWiderThanAWord(t *testing.T) {
	text := lift
	for i := range 5 {
		text += fmt.Sprintf(`[%d.1] The x%[1]d should be initialised to -2000000000.
[%[1]d.2] The x%[1]d should be greater or equal to -2147483648 and less or equal to 2147483647.
[%[1]d.3] when it receives Flip%[1]d signal, then its x%[1]d is equal to x%[1]d multiplied by -1.
`, i)
	}
	m := mostmltest.Parse(t, text)
	if got, want := analyze(t, m, 0).States, len(unfold(m).states); got != int64(want) || want < 100 {
		t.Errorf("got %d states, want %d", got, want)
	}
}

func TestInterruption(t *testing.T) {
	ctx, cancel := context.WithCancelCause(t.Context())
	defer cancel(nil)
	m := load(t, kiln)
	result, err := states.Analyze(ctx, m, states.Options{Progress: func(done float64) {
		if done > 0.001 {
			cancel(errors.New("enough"))
		}
	}})
	if err != nil || result.States != 0 || len(result.Findings)+len(result.Properties) > 0 ||
		len(result.Undecided) != 1+len(m.Properties) || !strings.Contains(result.Undecided[0].Reason, "enough") {
		t.Errorf("got %+v, %v", result, err)
	}
}
