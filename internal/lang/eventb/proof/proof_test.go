package proof

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/plcmon/plcmon/internal/lang/eventb"
)

func model(t *testing.T, text string) *eventb.Project {
	t.Helper()
	p := &eventb.Project{}
	if err := p.Parse("m.eventb", text); err != nil {
		t.Fatal(err)
	}
	if err := p.Check(); err != nil {
		t.Fatal(err)
	}
	return p
}

func prove(t *testing.T, p *eventb.Project, o Options) *Report {
	t.Helper()
	if o.Dir == "" {
		o.Dir = t.TempDir()
	}
	report, err := Prove(t.Context(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func read(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func save(t *testing.T, path, text string) {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o700); err != nil {
		t.Fatal(err)
	}
}

const small = "context C sets S constants a b axioms @a a ∈ S ∧ b ∈ S theorem @t a ≠ b end"

func TestWithoutZ3EachKindIsWrittenAndNothingIsProved(t *testing.T) {
	report := prove(t, model(t, read(t, "testdata/kinds.eventb")), Options{})
	var got []string
	for _, r := range report.Results {
		got = append(got, r.Component+"/"+r.Name)
	}
	// Only z3 can tell that these two checks fail.
	want := slices.DeleteFunc(regexp.MustCompile(`\S+/\S+`).FindAllString(read(t, "testdata/kinds.txt"), -1), func(name string) bool {
		return name == "Never/axioms/SAT" || name == "Top/dead/SAT"
	})
	if !slices.Equal(got, want) || report.Count(Proved) > 0 || !strings.Contains(report.String(), "Nothing is proved, because z3 is not on the path") {
		t.Errorf("got\n%swant %q", report, want)
	}
}

func TestAFileStatesItsSizeAndFormulas(t *testing.T) {
	got := read(t, prove(t, model(t, small), Options{Sizes: []string{"2"}}).Results[0].File)
	want := `; plcmon refine wrote 002-C.t.THM.smt2, and removes it in its next run.
; C: t/THM, at size S=2.
; unsat: it is proved at this size. sat: it is refuted.
; Each formula is taken with the condition that it is well defined. A hypothesis x = E puts E in the place of x.
(set-logic ALL)

; @a a ∈ S ∧ b ∈ S
(declare-datatypes ((|%S| 0)) (((|#S1|) (|#S2|))))
(declare-const |$a| |%S|)
(declare-const |$b| |%S|)
(assert true)

; To prove: a ≠ b
(assert (= |$a| |$b|))
(check-sat)
`
	if got != want {
		t.Errorf("got\n%s", got)
	}
}

func TestSizes(t *testing.T) {
	p := model(t, `context C sets A B C D E constants a b c d X axioms
		@a partition(A, {a}, {b}) @b {c, d, c} = B @c card(C) = 5 @d partition(D, X, D ∖ X) theorem @e card(E) = 7 end`)
	for options, want := range map[string]string{
		"":          "at size A=2, B=2, C=5, D=3, E=3",
		"E=1 4 B=1": "at size A=2, B=1, C=5, D=4, E=1",
		"e=2":       `no carrier set "e"; did you mean "E"?`,
		"0":         "with N from 1 to 4096",
		"A=":        "write N or SET=N",
		"5000":      "with N from 1 to 4096",
	} {
		if s, err := sizesOf(p.Contexts, strings.Fields(options)); !strings.Contains(fmt.Sprint(s, err), want) {
			t.Errorf("%q gives %s, %v", options, s, err)
		}
	}
}

func TestWhatCannotBeExpandedIsUndecidedByNameAndPosition(t *testing.T) {
	for theorem, want := range map[string]string{
		"2 ^ n > 0":             `"2 ^ n" needs a number up to 64`,
		"card({x ∣ x > n}) > 0": `"card({x ∣ x > n})" needs the members of a set`,
		"∀s · s ⊆ ℕ ⇒ n ∈ s":    `ranges over sets that are too many to list`,
		"∀a, b, c, d · a ↦ b ↦ c ↦ d ∈ S × S × S × S ∧ n > 0": "is too large to expand; give smaller sets",
	} {
		report := prove(t, model(t, "context C sets S constants n axioms @n n ∈ ℕ\ntheorem @t "+theorem+" end"), Options{Sizes: []string{"40"}})
		r := report.Results[len(report.Results)-1]
		if r.Verdict != Undecided || r.File != "" || !strings.HasPrefix(r.Reason, "m.eventb:2:") || !strings.Contains(r.Reason, want) {
			t.Errorf("%s: %+v", theorem, r)
		}
	}
}

func TestWhatIsNotGeneratedIsUndecided(t *testing.T) {
	report := prove(t, model(t, `machine M variables x y invariants @t x ∈ ℕ ∧ y ∈ ℕ variant @a x @b y events
		convergent event e any p q where @g p ∈ ℕ ∧ q ∈ ℕ then @a x ≔ p end end
		machine N refines M variables x y events event e refines e with @p p = q + 1 @q q = p + 1 then @a x ≔ 1 end end`), Options{})
	for _, name := range []string{"M: e/VAR", "N: e/p/WFIS", "N: e/q/WFIS"} {
		if !strings.Contains(report.String(), "undecided  "+name) {
			t.Errorf("%s is not undecided:\n%s", name, report)
		}
	}
}

func TestLabelsStayText(t *testing.T) {
	p := model(t, small)
	theorem := p.Contexts[0].Axioms[1]
	p.Contexts[0].Name = "../CON"
	for _, theorem.Label = range []string{"T", `..\..\x`, "a:b*?", "|;\n(assert false)", "弁", "\x1b[2J", strings.Repeat("é", 300)} {
		p.Contexts[0].Axioms = append(p.Contexts[0].Axioms, theorem)
	}
	dir, seen := t.TempDir(), map[string]bool{}
	report := prove(t, p, Options{Dir: dir})
	for _, r := range report.Results {
		name := strings.ToLower(filepath.Base(r.File))
		if filepath.Dir(r.File) != dir || seen[name] || !regexp.MustCompile(`^\d{3}-[\w.-]{1,100}\.smt2$`).MatchString(name) {
			t.Errorf("%q is in %q", r.Name, r.File)
		}
		if seen[name] = true; strings.Contains(read(t, r.File), "\n(assert false)") {
			t.Errorf("a label is a command in\n%s", read(t, r.File))
		}
	}
	if len(seen) != 8 || strings.Contains(report.String(), "\x1b") {
		t.Errorf("%q", report)
	}
}

func TestOnlyOurOwnFilesAreRemoved(t *testing.T) {
	dir := t.TempDir()
	old := prove(t, model(t, small), Options{Dir: dir}).Results[0].File
	copied, other := filepath.Join(dir, "kept.smt2"), filepath.Join(dir, "009-C.t.THM.smt2")
	save(t, copied, read(t, old))
	save(t, other, "mine")
	prove(t, model(t, "context C end"), Options{Dir: dir})
	if left, _ := filepath.Glob(filepath.Join(dir, "*")); !slices.Equal(left, []string{other, copied}) {
		t.Errorf("left are %q", left)
	}
	save(t, old, "mine too")
	if _, err := Prove(t.Context(), model(t, small), Options{Dir: dir}); err == nil || !strings.Contains(err.Error(), "is in the way") || read(t, old) != "mine too" {
		t.Errorf("got %v, and the file has %q", err, read(t, old))
	}
}

// fakeZ3 runs some commands of the shell for each check-sat.
func fakeZ3(t *testing.T, commands string) string {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("it needs a shell")
	}
	path := filepath.Join(t.TempDir(), "z3")
	save(t, path, "#!/bin/sh\nwhile read -r line; do case $line in *check-sat*) "+commands+";; *echo*) echo "+endOfAnswer+";; esac; done\n")
	return path
}

func TestOnlyAClearAnswerCounts(t *testing.T) {
	p := model(t, "context C axioms theorem @t 1 < 2 end")
	for commands, want := range map[string]string{
		"echo unsat":                 "it rests on axioms/SAT",
		"echo unknown":               "z3 gave up",
		"echo '(error)'; echo unsat": `z3 failed with "(error) unsat"`,
		"echo unsat; exit 1":         "z3 failed",
		"exec sleep 60":              "z3 found no answer in 20ms",
	} {
		o := Options{Z3: fakeZ3(t, commands), Limit: time.Minute}
		if strings.Contains(commands, "sleep") {
			o.Limit = 20 * time.Millisecond
		}
		if report := prove(t, p, o); report.Count(Undecided) != 2 || !strings.Contains(report.Results[1].Reason, want) {
			t.Errorf("%s:\n%s", commands, report)
		}
	}
}

func TestWhatFailedInACheckIsNotTriedAgain(t *testing.T) {
	const rest = ` theorem @u n > 1 end machine M sees C variables x invariants @x x > n events event e when @g x > 0 then @a x ≔ 1 end end`
	for axiom, files := range map[string]int{"2 ^ n > 0": 1, "n > 0": 6} {
		calls := filepath.Join(t.TempDir(), "calls")
		var done atomic.Int64
		report := prove(t, model(t, "context C constants n axioms @a "+axiom+rest), Options{
			Z3: fakeZ3(t, "echo >>"+calls+"; echo unknown"), Progress: func(float64) { done.Add(1) },
		})
		written, _ := filepath.Glob(filepath.Join(report.dir, "*"))
		// z3 may see the two checks of the axioms, and the context's own obligation, which assumes less than they do.
		if asked, _ := os.ReadFile(calls); len(asked) > 3 || len(written) < files || strings.Count(report.String(), "it rests on axioms/SAT") < 4 ||
			report.Count(Undecided) < 7 || int(done.Load()) != len(report.Results) {
			t.Errorf("%s: %d questions, %d files, %d steps of progress:\n%s", axiom, len(asked), len(written), done.Load(), report)
		}
	}
}

func TestCancellingEndsZ3(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
	defer cancel()
	_, err := Prove(ctx, model(t, small), Options{Dir: t.TempDir(), Z3: fakeZ3(t, "exec sleep 3600"), Limit: time.Hour})
	if !errors.Is(err, context.DeadlineExceeded) {
		t.Error(err)
	}
}

func TestTheReportNamesARefinementWithoutAPattern(t *testing.T) {
	const text = `machine A variables s invariants @s s ∈ BOOL events event a end event b end end
		// pattern: @P a precedes b (using status s)
		machine B refines A variables s events event a extends a end event b extends b end end`
	for comment, isNamed := range map[string]bool{"pattern:": false, "lost:": true} {
		report := prove(t, model(t, strings.Replace(text, "pattern:", comment, 1)), Options{})
		if strings.Contains(report.String(), "No pattern is checked in") != isNamed || isNamed && !slices.Equal(report.WithoutPattern, []string{"B"}) {
			t.Errorf("with the comment %q:\n%s", comment, report)
		}
	}
}
