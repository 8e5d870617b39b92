package conflicts

import (
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
)

// details lists the conflicts by their class, and the notes.
func details(r *finding.Result) string {
	var lines []string
	for _, f := range slices.Concat(r.Findings, r.Notes) {
		word := string(f.Kind)
		if f.Kind == finding.Conflict {
			word = string(f.Class)
		}
		lines = append(lines, word+" "+strings.Join(f.Requirements, " "))
	}
	for _, u := range r.Undecided {
		lines = append(lines, "undecided "+strings.Join(u.Requirements, " "))
	}
	return strings.Join(lines, "; ")
}

// sentences makes sentences A, B and so on.
func sentences(t *testing.T, all ...string) *edtl.Spec {
	t.Helper()
	text := `INTERVAL := T#10ms; VAR_INPUT a, b, c : BOOL; n : INT; END_VAR VAR_OUTPUT x, y, fault : BOOL; END_VAR
"a rises" means RE a. "b rises" means RE b. "x rises" means RE x. "y rises" means RE y. "n is odd" means n % 2 = 1.
`
	for k, sentence := range all {
		text += string(rune('A'+k)) + ": " + sentence + ".\n"
	}
	spec, err := edtl.Parse("test.ears", text)
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

func TestClassesAndAssumptions(t *testing.T) {
	const on, off = "while a, the cell shall x", "while b, the cell shall not x"
	for _, c := range []struct {
		name, want, words string
		sentences         []string
	}{
		{"the gravest first", "unavoidable C D; avoidable A B", "no PLC can avoid it: at scan 1 (10ms) of this run, no output is right: C needs x = TRUE; D needs x = FALSE",
			[]string{"when a rises, the cell shall y within 1 s", "when b rises, the cell shall not y", on, off}},
		{"reset against a standing fault", "avoidable A B", "one way past that scan is fault = TRUE at scan 1, FALSE at scan 2 and TRUE at scan 3; if the PLC should not",
			[]string{"if b, then the cell shall fault", "when a rises, the cell shall not fault"}},
		{"forced after an hour", "unavoidable A B", "", []string{"when a rises, the cell shall x within 1 hour", off}},
		{"forced between two long timers", "unavoidable A B", "", []string{"when a rises, the cell shall x within 1 hour", "when b rises, the cell shall not x for 2 hours"}},
		{"forced by a state that lasts", "unavoidable A B", "", []string{"while a, the cell shall x within 1 hour", off}},
		{"a window", "second-trigger A", "A needs x = TRUE; the lower bound of A needs x = FALSE", []string{"when a rises, the cell shall x within [1, 2] seconds"}},
		{"a window hides no graver conflict", "unavoidable A B; second-trigger A", "", []string{"when a rises, the cell shall x within [1, 2] seconds", off}},
		{"a period that brings the second trigger", "second-trigger B", "", []string{"every 5 s, the cell shall x", "if a rises upon A, the cell shall y within [2, 4] seconds"}},
		{"a plant alone", "", "the plant meets B, whose response is on inputs: no two of a and b hold at once",
			[]string{"when x rises, the plant shall a within 1 s", "no two of a and b hold at once"}},
		{"a plant with a window", "", "the plant meets A", []string{"when x rises, the plant shall a within [1, 2] seconds"}},
		{"a plant in a state", "", "the plant meets B", []string{"while x, the plant shall a within 1 s", "while y, the plant shall not b"}},
		{"a plant that excuses", "", "the plant never breaks C. If it does, a PLC may be unable to meet A and B", []string{on, off, "no two of a and b hold at once"}},
		{"a plant that helps", "avoidable A B", "", []string{"when a rises, the cell shall x within 1 s", off, "no b after a during 500 ms", "no two of a and b hold at once"}},
		{"an interlock is a duty", "unavoidable A B", "", []string{on, "x only if b"}},
		{"an interlock that is the wrong way round", "", "(if it is an interlock, make the output its response): while x", []string{on, "while x, the cell shall b"}},
		{"a plant that contradicts itself", "unavoidable A B; unavoidable C D", "no plant can meet this", []string{on, off, "the plant shall c", "the plant shall not c"}},
		{"a plant that is asked too much", "unavoidable A B; impossible-assumption C D E", "not used as an assumption",
			[]string{on, off, "while y, the plant shall a within 1 s", "while fault, the plant shall b within 2 s", "no two of a and b hold at once"}},
		{"a PLC that may not ask it", "", "",
			[]string{on, off, "while y, the plant shall a within 1 s", "while fault, the plant shall b within 2 s", "no two of a and b hold at once", "no two of y and fault hold at once"}},
		{"an escape", "escape A B", "A and B can both be met only by raising fault", []string{"when a rises, while not fault, the cell shall x within 100 ms", off}},
		{"an escape that is a duty", "", "", []string{"while a and not fault, the cell shall x", off, "while b, the cell shall fault"}},
		{"no formula of a sentence is shown", "undecided A", "what it says about n is beyond", []string{"while n is odd, the cell shall x"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			result := analyzeSpec(t, sentences(t, c.sentences...), Options{})
			var text strings.Builder
			if err := result.WriteText(&text); err != nil || details(result) != c.want || !strings.Contains(text.String(), c.words) {
				t.Errorf("got %q, want %q and the words %q in\n%s", details(result), c.want, c.words, &text)
			}
		})
	}
}

func TestWhichSentencesAreAssumptions(t *testing.T) {
	for sentence, want := range map[string]bool{
		"every 1 s, while x and y, the plant shall a":              true,
		"every 1 s, while a, the cell shall x":                     false,
		"when x rises, while y, the plant shall a for 1 s":         true,
		"when x rises, the plant shall not a for 1 s":              true,
		"when x rises, the plant shall a and b within 1 s":         true,
		"when x rises, the plant shall a and y within 1 s":         true,
		"when x, while y, the plant shall a within [1, 2] seconds": true,
		"while a, the cell shall not x":                            false,
		"x rises precedes each a rises":                            true,
		"a rises precedes each x rises":                            false,
		"no a rises after x rises during 1 s":                      true,
		"a only if b":                                              true,
		"x only if b":                                              false,
	} {
		result := analyzeSpec(t, sentences(t, sentence), Options{})
		if details(result) != "" || (len(result.Assumptions) == 1) != want {
			t.Errorf("%s: got %q and the assumptions %q", sentence, details(result), result.Assumptions)
		}
	}
}

func TestAnOverrunIsUnavoidable(t *testing.T) {
	spec := sentences(t, "every 5 s, the cell shall x", "if a rises upon A, the cell shall y within [10, 60] seconds")
	result := analyzeSpec(t, spec, Options{Known: []finding.Finding{{Kind: finding.Conflict, Requirements: []string{"A", "B"}, Pos: spec.Requirements[1].Pos}}})
	if details(result) != "unavoidable A B" {
		t.Errorf("got %q", details(result))
	}
}

func TestASharedConditionDoesNotJoinAssumptions(t *testing.T) {
	text := "INTERVAL := T#10ms; VAR_INPUT air, go, stop : BOOL; END_VAR\n"
	for k := range 12 {
		text += strings.ReplaceAll(`VAR_INPUT out#, in# : BOOL; END_VAR VAR_OUTPUT extend#, retract# : BOOL; END_VAR
Out#: while extend# and air, the plant shall out# within 1 s.
In#: while retract# and air, the plant shall in# within 1 s.
Ends#: no two of out# and in# hold at once.
Valves#: no two of extend# and retract# hold at once.
`, "#", strconv.Itoa(k))
	}
	spec, err := edtl.Parse("test.ears", text+"Go: while go and air, the cell shall extend0.\nStop: while stop, the cell shall not extend0.")
	if err != nil {
		t.Fatal(err)
	}
	result := analyzeSpec(t, spec, Options{MaxStates: 5000})
	if details(result) != "unavoidable Go Stop" || len(result.Assumptions) != 36 {
		t.Errorf("got %q and the assumptions %q", details(result), result.Assumptions)
	}
}

func TestOneRequirementCanBindBothSides(t *testing.T) {
	const travel = "TRIGGER := RE a; DELAY := passed(1s); REACTION := b; INVARIANT := x"
	result := analyzeSpec(t, parse(t, file(travel)), Options{})
	if expect(t, result, ""); len(result.Assumptions) != 1 {
		t.Errorf("assumptions are %q, want the deadline of A", result.Assumptions)
	}
	expect(t, analyzeSpec(t, parse(t, file(travel, always("n > 3 -> NOT x"))), Options{}), "conflict A B")
}

func TestALimitNeverGivesAWrongClass(t *testing.T) {
	spec, seen := sentences(t, "when a rises, the cell shall x within 1 hour", "when b rises, the cell shall not x for 2 hours"), map[finding.Class]bool{}
	for limit := 1; limit < 5000; limit += 1 + limit/2 {
		for _, f := range analyzeSpec(t, spec, Options{MaxStates: limit}).Findings {
			seen[f.Class] = true
		}
	}
	if len(seen) != 2 || !seen[finding.Unknown] || !seen[finding.Unavoidable] {
		t.Errorf("got the classes %v, want unknown and unavoidable", seen)
	}
}
