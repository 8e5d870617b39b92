package ears_test

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/lint"
)

func faults(t *testing.T, text string) edtl.ErrorList {
	t.Helper()
	_, err := edtl.Parse("t.ears", text)
	list, _ := errors.AsType[edtl.ErrorList](err)
	return list
}

// A ‸ marks where each error is expected.
func TestErrors(t *testing.T) {
	for text, want := range map[string]string{
		"S: when ‸start is presed, the cell shall run.":                                        `unknown phrase "start is presed"; did you mean "start is pressed"?`,
		"S: when ‸somebody has pressed start, the cell shall run.":                             `the nearest in the glossary is "start is pressed"`,
		"S: when a, the cell shall ‸fly.":                                                      `add it to the glossary`,
		"S: when start is pressed ‸twice, the cell shall run.":                                 `expected "and", "or", ",", "then", "when", "if", "while", "every" or "upon", found "twice"`,
		"S: when a, the cell shall run ‸quickly.":                                              `expected "and", "within", "after", "for", "and return in" or a full stop`,
		"S: when a, ‸unless b, the cell shall run.":                                            `"while", "every", "upon" or the name of a system, found "unless"`,
		"S: when a, the cell must run‸.":                                                       `expected "shall"`,
		"S: when ‸, the cell shall run.":                                                       `a phrase of the glossary`,
		"S: when a and b ‸or c, the cell shall run.":                                           `can be read in two ways`,
		"S: when a, the cell shall run within ‸??.":                                            `this is a hole`,
		"S: when a, the cell shall run within [1 s, ‸??].":                                     `this is a hole`,
		"S: every ‸??, the cell shall run.":                                                    `this is a hole`,
		`"slow" means TON(a, ‸??). S: when slow, the cell shall run.`:                          `this is a hole`,
		"S: when a, the cell shall run within ‸200.":                                           `is not a time`,
		"S: when a, the cell shall run within ‸soon.":                                          `expected "[" or a time`,
		"S: when a, the cell shall run within [‸3, 2] s.":                                      `ends before it starts`,
		"S: when a, the cell shall run within ‸w.":                                             `is not a TIME`,
		"S: when a, the cell shall run within ‸p scans.":                                       `not a constant whole number`,
		"S: when a, the cell shall run within ‸1.5 scans.":                                     `not a number of scans`,
		"S: when a, the cell shall run within [‸3 scans, 20 ms].":                              `ends before it starts`,
		"S: when a, the cell shall run within [‸1, 2].":                                        `has no unit`,
		"P: every 1 s, x shall ask within 5 ms. S: upon P, x shall run within [‸1, 2].":        `has no unit`,
		"S: when a, the cell shall run and ‸running.":                                          `twice`,
		"S: when a, the cell shall not run ‸and ask.":                                          `can be read in two ways`,
		"S: when a, the cell shall run within 1 s ‸and ask.":                                   `applies to all responses`,
		"S: when a, the cell shall run after 1 s ‸within 2 s.":                                 `already says when`,
		"S: when a, the cell shall not run ‸after 1 s.":                                        `until when`,
		"S: when a, the cell shall ‸kick for 1 s.":                                             `cannot last`,
		"S: when a, the cell shall not run ‸for 1 scan.":                                       `window is empty`,
		"S: the cell shall run ‸for 1 s.":                                                      `nothing to count from`,
		"S: every 3 scans, the cell shall run ‸within 20 ms.":                                  `all of them in scans`,
		"S: if no c ‸within 1 s, the cell shall run.":                                          `"upon" to count from`,
		"Q: x shall ask. S: if ‸no c upon Q, x shall run.":                                     `needs a time`,
		"Q: x shall ask. S: if c ‸within 1 s upon Q, x shall run.":                             `can be read in two ways`,
		"Q: x shall ask and m. S: upon the rest (‸Q), x shall run.":                            `several responses`,
		`"no luck" means RE c. Q: x shall ask. S: if no luck ‸within 1 s upon Q, x shall run.`: `is an edge`,
		`"late" means p * T#1s. S: x shall run, with a tolerance of ‸late.`:                    `must be a fixed time`,
		`"early" means T#1s - T#2s. S: when a, x shall run within ‸early.`:                     `is negative`,
		"S: every ‸0 s, the cell shall run.":                                                   `above zero`,
		"S: every 1 s, the cell shall not ‸run.":                                               `does not go with`,
		"S: the cell shall run ‸within 1 s.":                                                   `nothing to count from`,
		"S: when start is pressed, the cell shall not ‸kick.":                                  `nothing would be forbidden`,
		"S: while w, the cell shall run ‸and return in slow mode.":                             `needs a response to an event`,
		"S: while w, the cell shall ‸kick within 1 s.":                                         `cannot be kept up`,
		"S: the cell shall ‸kick.":                                                             `cannot be kept up`,
		"S: when b, ‸while start is pressed, the cell shall run.":                              `needs a state`,
		"S: the cell shall run‸":                                                               `expected a full stop`,
		"S: the cell shall run. ‸s: the cell shall ask.":                                       `already a sentence`,
		"R1: the cell shall ask. S: upon ‸R2, the cell shall run.":                             `unknown sentence "R2"`,
		"N: a precedes each b. S: upon ‸N, the cell shall run.":                                `has no response`,
		"S: upon ‸the question, the cell shall run.":                                           `no sentence has the response`,
		"S: ‸the cell runs.":                                                                   `expected a sentence with "shall"`,
		"S: no two of ‸a hold at once.":                                                        `one member`,
		"S: when ‸cart 1, the cell shall run.":                                                 `is an agent`,
		"S: ‸a moves only into what it has booked.":                                            `books nothing`,
		`‸"Run" means a. S: the cell shall run.`:                                               `already defined on line 5`,
		`"idle" means NOT ‸rr. S: the cell shall run.`:                                         `unknown signal "rr"`,
		`"idle" means‸. S: the cell shall idle.`:                                               `expected a formula`,
		`"idle" ‸is a. S: the cell shall idle.`:                                                `expected "means"`,
		"‸SEMANTICS := LTL;\nS: the cell shall run.":                                           `remove this setting`,
		"‸when a, the cell shall run.":                                                         `an id and a colon`,
		"‸S: when a" + strings.Repeat(" or a", 300) + ", x shall r.":                           `split it`,
	} {
		before, after, _ := strings.Cut(text, "‸")
		line, column := strings.Count(glossary, "\n")+1, len([]rune(before))+1
		got := faults(t, glossary+before+after)
		if len(got) != 1 || got[0].Pos.Line != line || got[0].Pos.Column != column || !strings.Contains(got[0].Message, want) {
			t.Errorf("%s: want one error at %d:%d with %s, got\n%v", text, line, column, want, got)
		}
	}
}

func TestEdgesAreToldFromLevels(t *testing.T) {
	const abbreviations = "ABBR up := RE a; END_ABBR ABBR down FE a END_ABBR ABBR on := a; END_ABBR\n"
	for want, formulas := range map[bool][]string{
		true:  {"RE a", "/a && p > 1", "w AND RE a", "(RE a)", "RE a OR FE b", "/a || \\b", "RE a AND (b OR c)", "RE (p > 1)", "changes(p)", "up", "w AND down"},
		false: {"a", "on", "NOT RE a", "RE a OR b", "RE a AND b OR c", "RE a -> b", "b AND RE a -> c", "RE a = b", "RE a XOR b", "(RE a) = (b)", "p / 2 > 1", "TON(RE a, 1s)"},
	} {
		for _, formula := range formulas {
			got := faults(t, glossary+abbreviations+`"it" means `+formula+". S: while it, the cell shall run.")
			if isEdge := len(got) == 1 && strings.Contains(got[0].Message, "needs a state"); isEdge != want || !isEdge && len(got) > 0 {
				t.Errorf("%s: want an edge: %t, got %v", formula, want, got)
			}
		}
	}
}

func TestTimesAreSpelledInManyWays(t *testing.T) {
	const before = `VAR CONSTANT limit : TIME := T#2s; n : INT := 3; END_VAR VAR set : TIME; END_VAR "the dwell" means 2 * limit.
		P: when c, the cell shall ask within [1, 5] minutes. T: every 1 s, the cell shall m. S: when a, the cell shall run within `
	for written, want := range map[string]string{
		"limit": "T#2s", "the LIMIT": "T#2s", "the dwell": "T#4s", "set": "set", "[0, limit]": "T#2s", "[1 s, set]": "set",
		"n scans": "3 scans", "n ms": "T#3ms", "4scans": "4 scans", "[1, n] scans": "3 scans", "[1,5]": "T#5m",
	} {
		spec, err := edtl.Parse("t.ears", glossary+before+written+".")
		if err != nil {
			t.Fatal(err)
		}
		if got := spec.Requirements[3].Delay.String(); got != "passed("+want+")" {
			t.Errorf("%s: got %s, want %s", written, got, want)
		}
		if isGuess := len(lint.Vacuous(spec)) > 0; isGuess != (written == "[1,5]") {
			t.Errorf("%s: got the warnings %v", written, lint.Vacuous(spec))
		}
	}
}

func TestAFileNeedsASentence(t *testing.T) {
	for _, text := range []string{"", glossary} {
		if got := faults(t, text); len(got) != 1 || !strings.Contains(got[0].Message, "no sentence") {
			t.Errorf("got %v", got)
		}
	}
	if got := faults(t, glossary+"REQ R INVARIANT := a; END_REQ"); len(got) > 0 {
		t.Errorf("got %v", got)
	}
}

func TestAllErrorsAtOnce(t *testing.T) {
	got := faults(t, glossary+"\"odd\" means nothing.\nA: when, x shall run.\nB: x shall run\nC: x shall fly.\nD: upon A, x shall run.")
	if len(got) != 4 {
		t.Errorf("want 4 errors, got\n%v", got)
	}
}

func TestManyAgentsMeetALimit(t *testing.T) {
	text, agents := glossary, []string{}
	for i := range 32 {
		agents = append(agents, fmt.Sprint("rover ", i))
		text += fmt.Sprintf("%q holds p and books x%s.\n", agents[i], strings.Repeat(", y", 15))
	}
	for i := range 100 {
		text += fmt.Sprintf("S%d: no two of %s hold the same section, except the yard.\n", i, strings.Join(agents, ", "))
	}
	if got := faults(t, text); len(got) != 1 || !strings.Contains(got[0].Message, "8 MiB") {
		t.Errorf("got %.500v", got)
	}
}

func TestSourceIsTheSentence(t *testing.T) {
	spec, err := edtl.Parse("t.ears", glossary+"S: When a, // why\n  the operator's cell shall run within [1, 2.5] Seconds.")
	if err != nil {
		t.Fatal(err)
	}
	for _, r := range spec.Requirements {
		if r.Source != "When a, the operator's cell shall run within [1, 2.5] Seconds." || r.Pos.Line != 14 {
			t.Errorf("got %q at %s", r.Source, r.Pos)
		}
	}
}

func FuzzParse(f *testing.F) {
	for sentences := range meanings() {
		f.Add(sentences)
	}
	f.Fuzz(func(t *testing.T, text string) {
		spec, err := edtl.Parse("t.ears", glossary+text)
		if err != nil {
			return
		}
		if again, err := edtl.Parse("t.edtl", spec.String()); err != nil || again.String() != spec.String() {
			t.Errorf("the lowered text does not read back: %v\n%s", err, spec)
		}
	})
}
