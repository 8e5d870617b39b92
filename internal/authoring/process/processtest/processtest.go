// Package processtest has files of sentences for the tests of processes.
package processtest

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/process"
)

// Declarations has the conditions c0 to c2, the responses r0 to r9, and the modes m0 to m2.
const Declarations = `INTERVAL := T#100ms;
VAR_INPUT c0, c1, c2 : BOOL; END_VAR
VAR_OUTPUT r0, r1, r2, r3, r4, r5, r6, r7, r8, r9, m0, m1, m2 : BOOL; END_VAR
`

// Model returns the processes of a file of sentences.
func Model(t *testing.T, text string) *process.Model {
	t.Helper()
	spec, err := edtl.Parse("test.ears", text)
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return process.New(spec)
}

// Random returns a file of three to seven sentences. About a quarter of such files have a deadlock.
func Random(seed uint64) string {
	r := rand.New(rand.NewPCG(seed, 0))
	chance := func(percent int) bool { return r.IntN(100) < percent }
	count, text := 3+r.IntN(5), Declarations
	for i := range count {
		var clauses []string
		add := func(format string, args ...any) { clauses = append(clauses, fmt.Sprintf(format, args...)) }
		kind := r.IntN(20)
		periodic := i == 0 && kind < 16 || kind == 0
		switch {
		case periodic:
			add("every %d s", 2+r.IntN(4))
		case i == 0, kind < 2:
			add("when c%d", r.IntN(3))
		case kind < 5:
			add("when entering m%d", r.IntN(3))
		case kind < 7:
			add("upon S%d", r.IntN(count))
		case kind < 8:
			add("if no c%d within %d s upon S%d", r.IntN(3), 1+r.IntN(6), r.IntN(i))
		case kind < 14:
			add("upon S%d", r.IntN(i))
		default:
			add("when c%d upon S%d", r.IntN(2), r.IntN(i))
		}
		if !periodic && kind != 7 && chance(10) {
			add("every %d s", 2+r.IntN(4))
		}
		if chance(25) {
			add("while %sm%d", []string{"", "", "not "}[r.IntN(3)], r.IntN(3))
		}
		response := fmt.Sprint("r", i)
		switch {
		case chance(30):
			response = fmt.Sprint("enter m", r.IntN(3))
		case chance(12):
			response += " and r9"
		}
		switch least := 1 + r.IntN(4); {
		case chance(45):
			response += fmt.Sprintf(" within [%d, %d] s", least, least+r.IntN(3))
		case chance(20):
			response += fmt.Sprintf(" within %d s", least)
		case !periodic && chance(15):
			response += fmt.Sprintf(" for %d s", least)
		case !periodic && chance(10):
			response += fmt.Sprintf(" after %d s", least)
		}
		if !periodic && !strings.Contains(response, " for ") && chance(12) {
			response += fmt.Sprint(", and return in m", r.IntN(3))
		}
		text += fmt.Sprintf("S%d: %s, the %s shall %s.\n", i, strings.Join(clauses, ", "), []string{"cell", "cell", "cell", "robot", "line"}[r.IntN(5)], response)
	}
	return text
}
