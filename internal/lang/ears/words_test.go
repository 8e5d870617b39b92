package ears_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/explain"
	"github.com/plcmon/plcmon/internal/check"
	"github.com/plcmon/plcmon/internal/check/lint"
	"github.com/plcmon/plcmon/internal/check/meaning"
	"github.com/plcmon/plcmon/internal/check/wording"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

var lowered = regexp.MustCompile(`\b(RE|FE|HIGH|LOW|PREV|TON|COUNT|NOT|AND|OR|TRUE|FALSE|TRIGGER|RELEASE|FINAL|DELAY|INVARIANT|REACTION|TOLERANCE|final)\b|` +
	`passed\(|T#|->|the phrase at|""|\b1ns|\b(with|after|for|without|of) [,;.]`)

// No text about a sentence shows what it was lowered to, also when it is read back as from a recording.
func TestSentencesAreToldInTheirOwnPhrases(t *testing.T) {
	t.Parallel()
	var all []string
	for sentences := range meanings() {
		all = append(all, sentences)
	}
	for seed := range uint64(40) {
		all = append(all, anyForm(rand.New(rand.NewPCG(seed, 4))).String())
	}
	all = append(all, "S: when a and not a, the cell shall run.", "S: when r, the cell shall run.", "S: when a, the cell shall run within 1 ms, with a tolerance of 1 s.")
	for _, sentences := range all {
		written, err := edtl.Parse("t.ears", glossary+sentences)
		if err != nil {
			t.Fatal(err)
		}
		spec, err := edtl.Parse("recorded.edtl", written.String())
		if err != nil {
			t.Fatal(err)
		}
		told := checked(t, spec, 0) + checked(t, spec, 20*time.Millisecond)
		for i := range spec.Requirements {
			r := &spec.Requirements[i]
			if told += meaning.Sentence(r, spec.Interval) + "\n"; !wording.IsSentence(r) {
				t.Errorf("%s: %s has no words", sentences, r.ID)
			}
		}
		for _, w := range lint.Check(spec) {
			told += w.Message + "\n"
		}
		for line := range strings.Lines(told) {
			if word := lowered.FindString(line); word != "" {
				t.Fatalf("%s\n\t%q is in %s", sentences, word, line)
			}
		}
	}
}

// checked returns the text report on a random trace with a blind scan.
func checked(t *testing.T, spec *edtl.Spec, tolerance time.Duration) string {
	t.Helper()
	const scans = 120
	r, rows := rand.New(rand.NewPCG(1, 2)), make([]string, scans+1)
	for _, s := range spec.Signals {
		rows[0] += "," + s.Name
		for i, value := range wave(r, scans/2, 4) + "?" + wave(r, scans/2-1, 2) {
			rows[i+1] += "," + strings.Replace(string(value), "?", "null", 1)
		}
	}
	text := "time (ms)" + rows[0] + "\n"
	for i, row := range rows[1:] {
		text += fmt.Sprint(10*i, row, "\n")
	}
	options := monitor.TraceOptions(spec)
	options.Tolerance = tolerance
	trace, err := traces.NewFile("t.csv", strings.NewReader(text), options)
	if err != nil {
		t.Fatal(err)
	}
	report, err := check.Trace(spec, trace, check.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer report.Close()
	var b strings.Builder
	if err := report.WriteText(&b); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestExplanations(t *testing.T) {
	for sentences, want := range map[string][2]string{
		"S: when start is pressed, the cell shall not run.": {
			`At each scan with "start is pressed", the end of "run" is due in the next scan, unless "run" ends in that same scan.`,
			`The end of "run" was due by this scan, after "start is pressed" at `,
		},
		"S: while not the guard is closed, the cell shall not run.": {
			`At each scan with not "the guard is closed", the end of "run" is due in that scan or the next; "run" must not begin once not "the guard is closed" ` +
				`has lasted for a scan; nothing more is demanded after a scan with "the guard is closed".`,
			`"run"`,
		},
		"S: running only if the guard is closed.": {
			`At each scan with "running", "the guard is closed" must hold.`,
			`Not met: "the guard is closed" must hold. This was at a scan with "running".`,
		},
		"S: when start is pressed, the cell shall run for 50 ms.": {
			`At each scan with "start is pressed", a wait begins for "run"; counting from the end of that wait, "run" must last for 50ms.`,
			`Not met: "run" must last for 50ms. This was after "start is pressed" at `,
		},
		"Q: when a, the cell shall ask. S: if no c within 1 s upon Q, the cell shall enter slow mode.": {
			`At each scan with the start of "ask", a wait begins for 1s without "c"; counting from the end of that wait, "slow mode" is due in that scan or the next; `,
			`, and then 1s without "c" at `,
		},
	} {
		spec, err := edtl.Parse("t.ears", glossary+sentences)
		if err != nil {
			t.Fatal(err)
		}
		e, err := explain.Explain(spec, &spec.Requirements[len(spec.Requirements)-1])
		if err != nil || e.Passing == nil || e.Failing == nil {
			t.Fatalf("%s: got %+v, %v", sentences, e, err)
		}
		if !strings.HasPrefix(e.Sentence, want[0]) || !strings.Contains(e.Failing.Message, want[1]) || lowered.MatchString(e.Text()) {
			t.Errorf("%s: got\n%s", sentences, e.Text())
		}
	}
}
