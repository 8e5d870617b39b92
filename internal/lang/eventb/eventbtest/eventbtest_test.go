package eventbtest_test

import (
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/internal/lang/eventb"
	"github.com/plcmon/plcmon/internal/lang/eventb/eventbtest"
)

func TestRunFindsWhatIsWrong(t *testing.T) {
	for invariant, want := range map[string]string{
		"n ≤ 3":                              "",
		"n ≤ 2":                              "up breaks @i",
		"6 ÷ (3 − n) > 0":                    "not well defined",
		"n = 3 ∨ 6 ÷ (3 − n) > 0":            "",
		"{0 ↦ 1, n ↦ 1} ∈ ℕ ⇸ ℕ":             "",
		"{0 ↦ 1, n ↦ 1} ∈ ℕ ⤔ ℕ":             "up breaks @i",
		"∃x · x ∈ 0‥3 ∧ x > n":               "up breaks @i",
		"card({x · x ∈ 1‥n ∣ x ↦ TRUE}) = n": "",
	} {
		p := &eventb.Project{}
		err := p.Parse("t.eventb", `machine M variables n invariants @t n ∈ ℕ @i `+invariant+` events
			event INITIALISATION then @a n ≔ 0 end
			event up any k where @g k ∈ 1‥3 − n then @a n :∈ n + 1‥n + k end end`)
		if err == nil {
			err = p.Check()
		}
		if err != nil {
			t.Fatal(err)
		}
		steps, err := eventbtest.Run(rand.New(rand.NewPCG(1, 2)), p, p.Machines[0], eventbtest.State{}, 10)
		if want == "" && (err != nil || steps[len(steps)-1].State["n"].Int != 3) || want != "" && (err == nil || !strings.Contains(err.Error(), want)) {
			t.Errorf("%s: got %v and %v, want %q", invariant, steps, err, want)
		}
	}
}
