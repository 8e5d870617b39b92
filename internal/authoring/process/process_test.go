package process_test

import (
	"os"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/internal/authoring/process/processtest"
)

// terms returns the text without its layout.
func terms(t *testing.T, file string) string {
	t.Helper()
	text := strings.Join(strings.Fields(processtest.Model(t, file).Text()), " ")
	return strings.NewReplacer(" .", ".", "( ", "(", " )", ")").Replace(text)
}

// These have the structure of Core, and of Core' and Supervisor, in the EARS paper's Fig. 2.
func TestGrid(t *testing.T) {
	const (
		end    = ".([clk1 = 5s], {clk1}).Planner"
		orders = "a_plan_is_found.put_the_plan_to_the_vote.the_controllers_agree" +
			".(send_the_battery_targets" + end + " | send_the_switching_orders" + end + " | send_the_curtailment_orders" + end + ")"
	)
	for name, want := range map[string]string{
		"deadlock.ears": "Planner = inv(clk1 ≤ 5s).compute_a_plan.(" + orders +
			" + (no_plan_is_found, {clk2}).inv(clk1 ≤ 5s ∧ clk2 ≤ 1m).([10s ≤ clk2 ≤ 1m], run_the_fallback_rules).inv(clk1 ≤ 5s)" + end + ") (R1, R2, R3, R4, R5, R6A)",
		"grid.ears": "Planner = inv(clk1 ≤ 5s).compute_a_plan.(!" + orders + " + !no_plan_is_found" + end + ") (R1, R2, R3, R4, R5, R6B) " +
			"Supervisor = ([normal_mode], ?no_plan_is_found, {clk2}, ▷fallback_mode).Supervisor" +
			" + [fallback_mode].inv(clk2 ≤ 1m).([10s ≤ clk2 ≤ 1m], run_the_fallback_rules, ▷normal_mode).inv(True).Supervisor" +
			" + ([fallback_mode], ?a_plan_is_found, ▷normal_mode).Supervisor (R6B, R7, R8) // Initial mode: normal_mode",
	} {
		file, err := os.ReadFile("../../../examples/grid/" + name)
		if err != nil {
			t.Fatal(err)
		}
		if got := terms(t, string(file)); got != want {
			t.Errorf("%s:\n got %s\nwant %s", name, got, want)
		}
	}
}

func TestForms(t *testing.T) {
	for sentences, want := range map[string]string{
		"A: when c0, x shall r0. B: if c0, x shall r1. C: when c1, x shall r2.": "X = c0.(r0.X | r1.X) + c1.r2.X (A, B, C)",
		"A: when c0, x shall r0 and not r1.":                                    "X = c0.(r0.X | not_r1.X) (A)",
		"A: when c0, x shall r0 after 2 s.":                                     "X = (c0, {clk1}).inv(clk1 ≤ 2s).([clk1 = 2s], r0).inv(True).X (A)",
		"A: when c0, x shall r0 for 3 scans.":                                   "X = c0.(r0, {clk1}).inv(clk1 ≤ 300ms).([clk1 = 300ms], end_of_r0).inv(True).X (A)",
		"A: while c0 and not c1, x shall r0.":                                   "X = [c0_and_not_c1].r0.X (A)",
		"A: when c0, x shall r0. B: upon A, y shall r1.":                        "X = c0.!r0.X (A) Y = ?r0.r1.Y (B)",
		"A: upon A, x shall r0.":                                                "X = ?r0.!r0.X (A) // X starts after its first input.",
		"A: x shall r0. B: when c0 upon A, x shall r1.":                         "X = r0_and_c0.r1.X (B) // no term for A: it has no trigger",
		"A: when c0, x shall r0. B: if no c1 within 1 s upon A, y shall r1.": "X = c0.!r0.X (A) " +
			"Y = ?r0.(c1.Y + {clk1}.inv(clk1 ≤ 1s).([clk1 = 1s], timeout).inv(True).r1.Y) (B)",
		"A: every 1 s, x shall r0. B: when c0, x shall r1.":                                             "X = X_A | X_B X_A = inv(clk1 ≤ 1s).r0.([clk1 = 1s], {clk1}).X_A (A) X_B = c0.r1.X_B (B)",
		"A: when c0, x shall r0. B: upon A, while m0, x shall enter m1, and return in m0.":              "X = c0.r0.([m0].(enter_m1, ▷m1).▷m0.X + [¬m0].X) (A, B) // Initial mode: m0",
		`"go on" means r0. "go-on" means r1. "inv" means r2. A: when "go on", x shall "go-on" and inv.`: "X = go_on.(go_on_2.X | inv_2.X) (A)",
		"A: while c0, x shall not r0. B: r0 only if r1.":                                                `// no term for A: "shall not" is no action // no term for B: it is a pattern, or is written in EDTL`,
	} {
		if got := terms(t, processtest.Declarations+sentences); got != want {
			t.Errorf("%s\n got %s\nwant %s", sentences, got, want)
		}
	}
}
