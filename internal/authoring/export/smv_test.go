package export_test

import (
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/internal/authoring/export"
	"github.com/plcmon/plcmon/internal/lang/mostml"
	"github.com/plcmon/plcmon/internal/lang/mostml/mostmltest"
)

// awkward has names that SMV reserves, cannot spell, or would confuse.
const awkward = `[1] when it is in state init and it receives X signal, then it will be in state füllen.
[2] when it is in state füllen or it receives Stop signal, then it will be in state lamp.
[3] when it is in state lamp and its recipe is equal to 'a "b" \N', then it will be in state fällen.
[4] The lamp should be initialised to FALSE.
[5] The recipe should be initialised to "1 litre".
[6] when it is in state lamp, then its recipe is equal to 'a "b" \N'.
[7] The states should be numbered init = 0, füllen = 1, lamp = 2, fällen = 3.
[8] It should be quiet.`

var specLine = regexp.MustCompile(`^(...)SPEC (\w+) \(\((.*)\) -> (\w+) \((.*)\)\)$`)

func TestSMVStepsAsTheModelDoes(t *testing.T) {
	for seed := range uint64(40) {
		r, text := rand.New(rand.NewPCG(seed, 5)), awkward
		if seed > 0 {
			text = mostmltest.Random(r, true)
		}
		m := mostmltest.Parse(t, text)
		s := readSMV(t, export.SMV(m))
		if len(s.order) != len(m.Variables) || len(s.domains["signal"]) != len(m.Inputs()) || len(s.specs) != len(m.Properties)+len(m.State.Names) {
			t.Fatalf("seed %d: something is missing from\n%s", seed, export.SMV(m))
		}
		for i, v := range m.Variables {
			if domain := s.domains[s.order[i]]; int64(len(domain)) != v.Max-v.Min+1 || s.initial[s.order[i]] != domain[v.Initial-v.Min] {
				t.Fatalf("seed %d: %s has %q and starts at %s", seed, v.Name, domain, s.initial[s.order[i]])
			}
		}
		for range 30 {
			compareInRandomState(t, r, m, s)
		}
	}
}

func compareInRandomState(t *testing.T, r *rand.Rand, m *mostml.Model, s *smv) {
	t.Helper()
	input := r.IntN(len(m.Inputs()))
	values, spelt := m.Initial(), map[string]string{"signal": s.domains["signal"][input]}
	for i, v := range m.Variables {
		values[i] = v.Min + r.Int64N(v.Max-v.Min+1)
		spelt[s.order[i]] = s.domains[s.order[i]][values[i]-v.Min]
	}
	next, _ := m.Step(values, m.Inputs()[input])
	for i, v := range m.Variables {
		want := v.Format(next[i])
		if v.Kind == mostml.Named {
			want = s.domains[s.order[i]][next[i]]
		}
		if got := s.next(s.order[i], spelt); got != want {
			t.Fatalf("after %v, %s is %s, want %s\n%s", spelt, v.Name, got, want, export.SMV(m))
		}
	}
	for i, p := range m.Properties {
		parts := specLine.FindStringSubmatch(s.specs[i])
		agrees := func(text string, g mostml.Guard) bool {
			return s.evaluate(text, spelt) == "TRUE" == g.Holds(values, mostml.NoSignal)
		}
		if parts == nil || parts[1] == "LTL" != (len(parts[2]) == 1) || parts[2] != p.Outer.String() || parts[4] != p.Inner.String() ||
			!agrees(parts[3], p.Premise) || !agrees(parts[5], p.Conclusion) {
			t.Fatalf("%q is not %q", s.specs[i], p.Text)
		}
	}
}

func TestLines(t *testing.T) {
	m := mostmltest.Parse(t, awkward)
	lines := strings.Split(export.SMV(m)+export.Dot(m), "\n")
	for i := range lines {
		lines[i] = strings.TrimSpace(lines[i])
	}
	for _, want := range []string{
		`state : {init_2, f_llen, lamp_2, f_llen_2};`,
		`state = init_2 & signal = X_2 : f_llen; -- [1]`,
		`CTLSPEC EF (state = lamp_2)`,
		`-- [8] It should be quiet.`,
		`initial_state -> "state init";`,
		`"state lamp" [label="lamp (2)"];`,
		`"state init" -> "state lamp" [label="[2] Stop"];`,
		`"state füllen" -> "state lamp" [label="[2]"];`,
		`"state lamp" -> "state fällen" [label="[3] recipe = a \"b\" \\N"];`,
	} {
		if !slices.Contains(lines, want) {
			t.Errorf("no line %s in\n%s", want, strings.Join(lines, "\n"))
		}
	}
}
