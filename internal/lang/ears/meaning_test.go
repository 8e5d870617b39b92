package ears_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/monitor/bounded"
	"github.com/plcmon/plcmon/traces"
)

const glossary = `INTERVAL := T#10ms;
VAR a, b, c, w, r, m : BOOL; p, q, x, y : INT; END_VAR
"start is pressed" means RE a.
"the guard is closed" means w.
"run" or "running" means r.
"kick" means RE r.
"ask" or "the question" means b.
"an answer comes" means RE c.
"slow mode" means m.
"fast mode" means NOT m.
"cart 1" holds p and books x.
"cart 2" holds q and books y.
"the yard" means 0.
`

// violations checks a trace such as "a=0110 r=0?11" on both engines. A character is a scan, and a signal keeps its last value.
func violations(t *testing.T, sentences, lines string, tolerance time.Duration) string {
	t.Helper()
	spec, err := edtl.Parse("t.ears", glossary+sentences)
	if err != nil {
		t.Fatal(err)
	}
	values, scans := map[string]string{}, 0
	for line := range strings.FieldsSeq(lines) {
		name, digits, _ := strings.Cut(line, "=")
		values[name], scans = digits, max(scans, len(digits))
	}
	text := "time (ms)"
	for _, s := range spec.Signals {
		text += "," + s.Name
	}
	for i := range scans {
		text += fmt.Sprint("\n", 10*i)
		for _, s := range spec.Signals {
			digits := "0" + values[s.Name]
			text += "," + strings.ReplaceAll(string(digits[min(i+1, len(digits)-1)]), "?", "null")
		}
	}
	var found [2][]string
	for i, check := range []func(*edtl.Spec, traces.Reader) (monitor.Report, error){monitor.Check, bounded.Check} {
		options := monitor.TraceOptions(spec)
		options.Tolerance = tolerance
		trace, err := traces.NewFile("t.csv", strings.NewReader(text+"\n"), options)
		if err != nil {
			t.Fatal(err)
		}
		report, err := check(spec, trace)
		if err != nil {
			t.Fatal(err)
		}
		for _, v := range report.Violations {
			found[i] = append(found[i], fmt.Sprintf("%s@%d", v.Requirement, v.First.Scan))
		}
	}
	if !slices.Equal(found[0], found[1]) {
		t.Errorf("the engines disagree on %s: %v and %v", lines, found[0], found[1])
	}
	return strings.Join(found[0], " ")
}

// Each case is a trace, and after the colon each violation with its first scan.
func meanings() map[string][]string {
	const periodic = "P: every 50 ms, the cell shall ask. "
	const asks = "Q: when a, the cell shall ask. "
	return map[string][]string{
		"S: the cell shall run.":                              {"r=111:", "r=101: S@1"},
		"S: the cell shall not run.":                          {"r=000:", "r=001: S@2"},
		"S: when start is pressed, the cell shall run.":       {"a=0100 r=0100:", "a=0100 r=0010:", "a=0100 r=0001: S@2", "a=1111:"},
		"S: if start is pressed then the cell shall run.":     {"a=0100 r=0010:", "a=0100: S@2"},
		"S: when a and not b, the cell shall run.":            {"a=0100 b=0100:", "a=0100: S@2"},
		"S: when a or b, the cell shall run.":                 {"b=0100 r=0010:", "b=0100: S@2"},
		"S: when a, the cell shall run within 30 ms.":         {"a=0100000 r=0000010:", "a=0100000 r=0000001: S@5", "a=0100000 r=00?0000:"},
		"S: when a, while w, the cell shall run within 30ms.": {"a=0100000:", "a=0100000 w=1111100:", "a=0100000 w=1111110: S@5"},
		"S: when a, the cell shall run within [20, 40] ms.": {
			"a=01000000 r=00100000: S.early@2", "a=01000000 r=01000000: S.early@1", "a=01000000 r=00010000:",
			"a=01000000 r=00000010:", "a=01000000 r=00000001: S@6", "a=01111111 r=00010000:", "a=0100 r=1111:",
		},
		"S: while the guard is closed, the cell shall run.": {"w=01110 r=00110:", "w=01110 r=00010: S@2", "w=11111 r=11011: S@2", "w=0100:", "w=111 r=011:"},
		"S: while w, the cell shall not run.":               {"w=01110 r=11001:", "w=01110 r=11100: S@2", "w=1111 r=0010: S@2"},
		"S: while w, the cell shall not kick.":              {"w=0111 r=0111:", "w=0111 r=0011: S@2"},
		"S: while w, the cell shall run within 20 ms.": {
			"w=0111111 r=0000111:", "w=0111111 r=0000011: S@4", "w=0111111 r=1101111:", "w=0111111 r=0011101: S@5", "w=0111000:", "w=111?111 r=0000001:",
		},
		"S: while w, the cell shall run within [20 ms, 30 ms].":                                {"w=011111 r=000111:", "w=011111 r=001111: S.early@2"},
		"S: if w, then the cell shall not run.":                                                {"w=0110 r=1101:", "w=0110 r=1110: S@2", "w=0111 r=0010: S@2"},
		"S: when start is pressed, the cell shall not run.":                                    {"a=0111 r=1101:", "a=0111 r=1110: S@2", "a=0111 r=1011:", "a=0111 r=0001:"},
		"S: when start is pressed, while w, the cell shall not run.":                           {"a=0111 w=1 r=0011: S@2", "a=0111 w=1101 r=0011:", "a=0111 r=0011:"},
		"S: when w, the cell shall kick within 10 ms.":                                         {"w=0111111 r=0001111:", "w=0111111 r=0000111: S@3", "w=01111 r=01111:"},
		"S: every 30 ms, the cell shall kick.":                                                 {"r=010001:", "r=0100001: S@5", "r=01111111: S@5"},
		"S: when a, the cell shall not run within 30 ms.":                                      {"a=010000 r=110011:", "a=010000 r=001000: S@2", "a=010000 r=000100: S@3"},
		"S: when a, while w, the cell shall not run for 30 ms.":                                {"a=01000 w=11100 r=00010:", "a=01000 w=1 r=00010: S@3"},
		"S: when a, the cell shall not run within [20, 40] ms.":                                {"a=0100000 r=0010010:", "a=0100000 r=0001000: S@3", "a=0100000 r=0000100: S@4"},
		"S: every 30 ms, the cell shall run.":                                                  {"r=100010001:", "r=1000010: S@4", "r=00010:", "r=00001: S@3", "r=100?0001:"},
		"S: every 30 ms, while w, the cell shall run.":                                         {"w=0111110 r=0000010:", "w=0111110: S@5", "w=0111100:"},
		"S: every 30 ms, the cell shall run within 10 ms.":                                     {"r=1000010:", "r=1000001: S@5"},
		"S: every 20 ms when a, the cell shall run.":                                           {"a=010000 r=000010:", "a=010000 r=000001: S@4"},
		"S: when a, the cell shall enter slow mode.":                                           {"a=0100 m=0011:", "a=0100 m=0001: S@2"},
		"S: when a, while in fast mode, the cell shall enter in slow mode within [20, 30] ms.": {"a=01000 m=00011:", "a=01000 m=00111: S.early@2"},
		"S: when entering slow mode, the cell shall run within 10 ms.":                         {"m=01111 r=00010:", "m=01111: S@3", "m=1111:", "m=01100:"},
		"S: when entering in slow mode, the cell shall run within 20 ms, and return in fast mode.": {
			"m=01110 r=00010:", "m=01100 r=00010:", "m=011110 r=000100: S.return@4", "m=01000:",
		},
		"S: when a, while w, the cell shall run, and return to slow mode.": {"a=0100 w=1100 r=0010: S.return@3", "a=0100 w=1100:"},
		"Q: when a, the cell shall ask. S: upon Q, the cell shall run.":    {"b=0111 r=0010:", "b=0111: S@2", "b=1111:"},
		"Q: when a, the cell shall ask. S: when an answer comes upon the question, the cell shall run.": {
			"c=0100:", "b=01000 c=00100 r=00010:", "b=01000 c=00100: S@3", "b=010000 c=010100 r=001000:", "b=01?000 c=000010:",
		},
		"Q: when a, the cell shall ask. S: if c upon anything at all (Q), the cell shall run within [20, 30] ms.": {
			"b=0100000 c=0010000 r=0000100:", "b=0100000 c=0010000 r=0001000: S.early@3", "b=0100000 c=0010000: S@6",
		},
		"Q: when a, the cell shall ask. S: if c upon Q, the cell shall not run within 30 ms.": {
			"c=0100 r=0010:", "b=01000 c=00100 r=00010: S@3", "b=0100000 c=0010010 r=0000001:", "b=01?0000 c=0000100 r=0000010:", "b=0?01000 c=0000100 r=0000010: S@5",
		},
		periodic + "S: upon P, the cell shall run.":                               {"b=0100100 r=0000010:", "b=0100100 r=0000001: S@5", "b=01000000: P@7 S@7"},
		periodic + "S: upon P, the robot shall run.":                              {"b=0100 r=0010:", "b=0100: S@2"},
		periodic + "S: if c upon P, the cell shall run within 1 s.":               {"b=0100100 c=0010000 r=0000010:", "b=0100100 c=0010000: S.period@5"},
		periodic + "Q: upon P, the cell shall m. S: upon Q, the cell shall run.":  {"b=0100100 m=0011111 r=0000010:", "b=0100100 m=0011111: S@5"},
		"S: when a, the cell shall run and enter slow mode within 10 ms.":         {"a=01000 r=01000 m=00010:", "a=01000 r=01000: S.slow_mode@3", "a=01000 m=1: S.run@3"},
		"S: when a, the cell shall run, ask and not m.":                           {"a=010 r=001 b=001 m=110:", "a=010 r=001 b=001 m=1: S.m@2"},
		"S: when a, the cell shall run and ask, and return in slow mode.":         {"a=0100 r=0100 b=0010 m=0001:", "a=0100 r=0100 b=0010: S.return@3"},
		"S: while w, the cell shall not run or ask.":                              {"w=0111:", "w=0111 b=0010: S.ask@2"},
		"S: while w, the cell shall not run after 20 ms.":                         {"w=011111 r=111100:", "w=011111 r=110000:", "w=011111 r=111110: S@4"},
		"S: when a, after 2 scans, the cell shall run.":                           {"a=010000 r=000100:", "a=010000 r=000010:", "a=010000 r=001000: S.early@2", "a=010000: S@4"},
		"S: when a, the cell shall not run after 20 ms for 20 ms.":                {"a=010000 r=111001:", "a=010000 r=000010: S@4"},
		"S: when start is pressed, the cell shall run for 30 ms.":                 {"a=010000 r=011100:", "a=010000 r=001110:", "a=010000 r=001100: S.for@4", "a=0100: S@2"},
		"S: when a, the cell shall run within 1 scan.":                            {"a=01000 r=00010:", "a=01000 r=00001: S@3"},
		"S: no running after a during 3 scans.":                                   {"a=010000 r=010010:", "a=010000 r=000100: S@3"},
		"Q: when a, the cell shall ask and m. S: upon m (Q), the cell shall run.": {"b=0100:", "m=0100: S@2"},
		asks + "S: if c upon Q, the cell shall run for 20 ms.":                    {"b=010000 c=001000 r=000110:", "b=010000 c=001000 r=000100: S.for@4"},
		asks + `"no answer comes" means NOT c. S: if no answer comes within 40 ms upon Q, the cell shall run.`: {
			"b=0101010 r=0000001:", "b=0101010: S@6", "b=0100000 c=0000010:", "b=0100000 c=0100000:", "b=0100000 c=1000000: S@6",
		},
		asks + "S: if no c or w upon Q within 20 ms, the cell shall not run.": {"b=01000 r=11110:", "b=01000 r=1: S@4", "b=01000 w=00100 r=1:"},
		asks + "S: if no c within 20 ms upon Q, while w, the cell shall run, and return in slow mode.": {
			"b=010000 w=1 r=000010 m=000001:", "b=010000 w=1 r=000010: S.return@5", "b=010000 w=111011 r=000100:", "b=010000 w=1 c=001000 r=000010:",
		},
		periodic + "S: if no c within 70 ms upon P, the cell shall run.": {"b=0100100100 r=0000000001:", "b=0100100100: S@9"},
		periodic + "S: every 2 scans upon P, the cell shall run.":        {"b=01000 r=00001:", "b=01000: S@4"},
		"S: a precedes each b.": {
			"a=0001000 b=0100010:", "b=01010: S@3", "b=01110:", "b=010:", "a=00010 b=01010:", "a=000100 b=010101: S@5",
			"a=0010100 b=0100101:", "a=00?00 b=01001:", "a=0101000 b=0000101: S@6",
		},
		"S: a precedes each b, from the start.":                                  {"b=010: S.first@1", "a=010 b=001:", "a=100 b=010:", "a=0?000 b=00010:"},
		"S: no running after a during 30 ms.":                                    {"a=010000 r=010010:", "a=010000 r=001000: S@2", "a=010000 r=000100: S@3", "a=0100 r=00?1:"},
		"S: no a after a during 30 ms.":                                          {"a=010010:", "a=010100: S@3"},
		"S: start is pressed only if w.":                                         {"a=010 w=010:", "a=010 w=101: S@1"},
		"S: no two of a, b and c hold at once.":                                  {"a=100 b=010 c=001:", "a=110 c=011: S.a.c@1", "a=? b=1 c=1: S.b.c@0"},
		"S: no two of cart 1 and cart 2 hold the same section.":                  {"p=1 x=2 q=3 y=4:", "p=1 x=23 q=3 y=4: S@1", "p=1 x=0 q=3 y=0: S@0"},
		"S: no two of cart 1 and cart 2 hold the same section, except the yard.": {"p=01 q=00:", "p=01 q=01: S@1", "x=02 y=02: S@1"},
		"S: cart 1 moves only into what it has booked, except the yard.":         {"p=0110 x=1000:", "p=01 x=01:", "p=001 x=100: S@2", "p=5:", "p=1?2:"},
		"S: each of cart 1 and cart 2 moves only into what it has booked.":       {"p=12 x=2 q=34 y=4:", "p=12 x=2 q=34 y=5: S.cart_2@1"},
	}
}

func TestMeanings(t *testing.T) {
	for sentences, cases := range meanings() {
		for _, c := range cases {
			trace, want, _ := strings.Cut(c, ":")
			if got := violations(t, sentences, trace, 0); got != strings.TrimSpace(want) {
				t.Errorf("%s\n\ton %s: got %q, want %q", sentences, trace, got, want)
			}
		}
	}
}

// What passes as a whole must pass when its start, or any one scan, is not seen.
func TestUnseenScansAccuseNobody(t *testing.T) {
	for sentences, cases := range meanings() {
		for _, c := range cases {
			trace, passes := strings.CutSuffix(c, ":")
			for scan := 0; passes && !strings.Contains(sentences, "from the start") && scan < 6; scan++ {
				var late, blind []string
				for line := range strings.FieldsSeq(trace) {
					name, digits, _ := strings.Cut(line, "=")
					if scan < len(digits) {
						late, blind = append(late, name+"="+digits[scan:]), append(blind, name+"="+digits[:scan]+"?"+digits[scan+1:])
					}
				}
				if len(late) < len(strings.Fields(trace)) {
					continue
				}
				for _, lines := range [][]string{late, blind} {
					if got := violations(t, sentences, strings.Join(lines, " "), 0); got != "" {
						t.Errorf("%s\n\ton %v: got %s", sentences, lines, got)
					}
				}
			}
		}
	}
}

func TestToleranceWidensEachBound(t *testing.T) {
	for _, c := range [][3]string{
		{"S: when a, the cell shall run within [40, 50] ms.", "a=0100000000 r=0001000000", "a=0100000000 r=0010000000"},
		{"S: when a, the cell shall run within 10 ms.", "a=01000000 r=00000100", "a=01000000 r=00000001"},
		{"S: no running after a during 90 ms.", "a=010000 r=111100", "a=010000 r=111110"},
		{"S: when a, the cell shall run for 50 ms.", "a=0100000 r=0111000", "a=0100000 r=0110000"},
		{"Q: when a, x shall ask. S: if no c within 40 ms upon Q, x shall run.", "b=0100000000 c=0000000010", "b=01000000000 c=00000000001"},
		{"Q: when a, x shall ask. S: if no c within 40 ms upon Q, x shall run.", "b=0100000000 r=0001000000", "b=0100000000 r=0010000000"},
		{"Q: when a, x shall ask. S: if no c within 10 ms upon Q, x shall run within 50 ms, with a tolerance of 20 ms.", "b=0100000000000 c=0000010", "b=0100000000000 c=0000001"},
		{"Q: when a, x shall ask. S: if no c within 10 ms upon Q, x shall run within 50 ms.", "b=0100000000000 c=0000010", "b=0100000000000 c=0000001"},
		{"Q: when a, x shall ask. S: if no c or m within 10 ms upon Q, while w, x shall not run for 90 ms.", "b=01 w=1 m=0000010 r=00000001", "b=01 w=1 m=0000001 r=00000001"},
		{"Q: when a, x shall ask. S: if no c within 10 ms upon Q, x shall run after 80 ms.", "b=01 c=0000010 r=00000001", "b=01 c=0000001 r=00000001"},
		{"S: every 30 ms, the cell shall run.", "r=10000010", "r=10000001"},
	} {
		if pass, fail := violations(t, c[0], c[1], 20*time.Millisecond), violations(t, c[0], c[2], 20*time.Millisecond); pass != "" || fail == "" {
			t.Errorf("%s: got %q and %q, want only the second to fail", c[0], pass, fail)
		}
	}
}

func TestOwnTolerance(t *testing.T) {
	for sentences, want := range map[string]string{
		"S: when a, the cell shall run within [10, 20] ms, and return in slow mode, with a tolerance of 5 ms.": "5ms 5ms 5ms",
		"S: a precedes each b, with a tolerance of T#1s. T: b only if a.":                                      "1s <nil>",
		"S: the cell shall run with a tolerance of 0.":                                                         "0s",
		`"run with a tolerance of 2 mm" means r. S: the cell shall run with a tolerance of 2 mm.`:              "<nil>",
		"S: the cell shall run, with a tolerance of 2.":                                                        `"2" is not a time`,
		"S: the cell shall run, with a tolerance of.":                                                          "expected a time",
	} {
		spec, err := edtl.Parse("t.ears", glossary+sentences)
		if err != nil && strings.Contains(err.Error(), want) {
			continue
		} else if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, r := range spec.Requirements {
			got = append(got, fmt.Sprint(r.Tolerance))
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got %q, want %s", sentences, got, want)
		}
	}
}
