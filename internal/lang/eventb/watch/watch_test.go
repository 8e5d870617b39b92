package watch_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/notation"
)

const (
	signals = "VAR a, b : BOOL; p, q : INT; s : STRING; END_VAR\n"
	absence = "no b after a during 3 time units\n"
	agents  = `"x" holds p. "y" holds q. "no ZONE" means 0.` + "\n"
)

func TestFaults(t *testing.T) {
	two := strings.Replace(exclusion, "(using", "@way exclusion on pool ZONE given by way (using", 1)
	for text, want := range map[string]string{
		"":                                  "1:1: there is no pattern",
		"a precedes each go":                `2:17: the glossary does not say when the event "go" happens; add a line such as: "go" means RE go_signal.`,
		"a precedes each p":                 `2:17: the event "p" needs a formula that is true or false`,
		"\"go\" means p.\na precedes go":    `2:1: the event "go" needs a formula`,
		"\"go\" means RE c.\na precedes go": `2:15: unknown signal "c"`,
		"a precedes A":                      `2:12: the glossary cannot tell "A" from "a"`,

		"\"start\" means a.\nstrat precedes b": `did you mean "start"? If not, add a line`,

		absence: `2:1: the glossary does not say how long a time unit is, or when the event "tick" happens`,
		absence + `"time unit" means T#1s. INTERVAL := T#3s;`:                 "2:21: this is 3s, which is over by the next scan",
		"no b after a during n time units\n\"tick\" means a. \"n\" means ??.": "??",
		absence + `"time unit" means 5.`:                                      `3:1: "time unit" must be a constant above zero, such as T#1s`,
		absence + `"time unit" means T#20000d.`:                               "2:21: this is more than 100 years",
		absence + `"time unit" means T#1s. "tick" means a.`:                   `3:25: the glossary has both "tick" and "time unit"`,
		"no b after a during 0 time units\n\"tick\" means a.":                 "2:21: this time forbids nothing",
		"no b after a during p time units\n\"tick\" means a.":                 `2:21: "p" must be a constant above zero`,

		exclusion + `"x" holds p. "no ZONE" means 0.`:                       `2:9: the glossary must name each ROBOT, and at least two; add a line such as: "robot 2" holds excl2 and books booking2.`,
		exclusion + `"x" holds p. "y" holds q.`:                             `3:30: the glossary does not say which value stands for no ZONE at all`,
		exclusion + `"x" holds p. "y" holds q. "no ZONE" means p.`:          `6:27: "no ZONE" must be a constant`,
		exclusion + agents + `"z" holds s.`:                                 `7:11: this is not of the same type as "no ZONE"`,
		exclusion + agents + `"z" holds p, q.`:                              `7:1: "z" holds several, but excl is on a single ZONE`,
		exclusion + agents + `"z" holds p and books q.`:                     `6:1: "x" books nothing, though another agent does; add to this line: and books booking1`,
		exclusion + agents + `"z" holds p as exlc.`:                         `did you mean "excl"?`,
		exclusion + agents + `"book for x" means a.`:                        `6:1: the glossary does not say when the event "move for x" happens`,
		exclusion + agents + `"book for x" means a. "book for yy" means b.`: `did you mean "book for`,
		two + agents: `6:11: this could belong to "excl"`,
		two + `"x" holds p as excl. "y" holds q as excl. "no ZONE" means 0.`:     `6:1: "x" has nothing for way; add to this line: and holds way1_a, way1_b as way`,
		exclusion + agents + `"z" holds p` + strings.Repeat(", p", 16) + ".":     "at most 16 resources that it holds",
		exclusion + agents + `"z" holds p and books` + strings.Repeat(" p,", 17): "this has no end",
	} {
		if _, err := edtl.Parse("t.patterns", signals+text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngot %v\nwant %s", text, err, want)
		}
	}
}

// A user who starts from the patterns alone, and pastes what each error proposes, gets a file that loads.
func TestProposedLinesCanBePasted(t *testing.T) {
	proposal := regexp.MustCompile(`add a line such as: (.*\.)`)
	for _, path := range must(filepath.Glob(examples + "*.patterns")) {
		text, _, _ := strings.Cut(string(must(os.ReadFile(path))), "// `refine`")
		for _, err := edtl.Parse(path, text); err != nil; _, err = edtl.Parse(path, text) {
			line := proposal.FindStringSubmatch(err.Error())
			if line == nil || strings.Contains(text, line[1]) {
				t.Fatalf("%s\n%v", text, err)
			}
			text += line[1] + "\n"
		}
	}
}

func TestNotes(t *testing.T) {
	for text, want := range map[string]string{
		`"go" means RE a.` + "\ngo precedes b": "[3:13 level-event]",
		exclusion + agents:                     "[3:71 unchecked-booking]",
		exclusion + `"x" holds p and books 1. "y" holds q and books 2. "no ZONE" means 0.`:                               "[]",
		exclusion + `"x" holds p and books 1. "y" holds q and books 2. "no ZONE" means 0.` + "\n" + `"book" means RE a.`: "[7:1 unchecked-booking]",
	} {
		var got []string
		for _, n := range notation.Files(must(edtl.Parse("t.patterns", signals+text)))[0].Ignored {
			got = append(got, fmt.Sprintf("%d:%d %s", n.Pos.Line, n.Pos.Column, n.Code))
		}
		if fmt.Sprint(got) != want {
			t.Errorf("%s\ngot %v, want %s", text, got, want)
		}
	}
}

func TestPatternsAmongSentences(t *testing.T) {
	for _, text := range []string{exclusion, absence, "new event a precedes event b", "@p a precedes b (using status s)", "P: " + absence + ".", "P: a precedes each b (using new status s)."} {
		if _, err := edtl.Parse("t.ears", signals+text); err == nil || !strings.Contains(err.Error(), "ends in .patterns") {
			t.Errorf("%s\ngot %v", text, err)
		}
	}
	must(edtl.Parse("t.ears", signals+`"a new event" means a. P: a new event precedes each b.`))
}

func TestAFileWithoutPatternsMayBeEDTL(t *testing.T) {
	const req = "REQ R INVARIANT := a; END_REQ\n"
	for _, text := range []string{req, signals + req, "SEMANTICS := LTL;\n" + req} {
		if got, want := must(edtl.Parse("t.patterns", text)).String(), must(edtl.Parse("t.edtl", text)).String(); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
	}
	if both := must(edtl.Parse("t.patterns", signals+req+"a precedes each b")); len(both.Requirements) != 3 {
		t.Errorf("got\n%s", both)
	}
}

func FuzzLower(f *testing.F) {
	for _, path := range must(filepath.Glob(examples + "*.patterns")) {
		f.Add(string(must(os.ReadFile(path))))
	}
	f.Fuzz(func(t *testing.T, text string) {
		if spec, err := edtl.Parse("t.patterns", text); err == nil {
			if _, err := edtl.Parse("t.edtl", spec.String()); err != nil {
				t.Errorf("%v in\n%s", err, spec)
			}
		} else if strings.Contains(err.Error(), "the phrase at ") && !strings.Contains(text, "the phrase at ") {
			t.Errorf("the error names what the user never wrote: %v", err)
		}
	})
}
