package ccsl_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
	"github.com/plcmon/plcmon/internal/lang/ccsl"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/monitor/bounded"
	"github.com/plcmon/plcmon/traces"
)

// A run has a set of clocks for each scan. All of them are unknown at a scan that is blind.
type run []int

const (
	a = 1 << iota
	b
	c
	blind = -1
)

func (r run) ticks(clock, scan int) bool { return r[scan]&clock != 0 }

func (r run) count(clock, upTo int) (n int) {
	for scan := 0; scan <= upTo; scan++ {
		if r.ticks(clock, scan) {
			n++
		}
	}
	return n
}

func (r run) reader() traces.Reader {
	trace := &finding.Trace{}
	for _, name := range "abcde" {
		trace.Signals = append(trace.Signals, traces.Signal{Name: string(name), Type: traces.Bool})
	}
	for scan := range r {
		values := make([]traces.Value, len(trace.Signals))
		for i := 0; i < len(values) && r[scan] != blind; i++ {
			values[i] = traces.BoolValue(r.ticks(1<<i, scan))
		}
		trace.Add(1, values)
	}
	return trace.Reader()
}

func everyRun(clocks, scans int, try func(run)) {
	r := make(run, scans)
	for bits := range 1 << (clocks * scans) {
		for scan := range r {
			r[scan] = bits >> (clocks * scan) & (1<<clocks - 1)
		}
		try(r)
	}
}

func parse(t *testing.T, text string) *edtl.Spec {
	t.Helper()
	spec, err := edtl.Parse("test.ccsl", text)
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

func failing(t *testing.T, spec *edtl.Spec, r run) (scans []int) {
	t.Helper()
	report, err := monitor.Check(spec, r.reader())
	if err != nil {
		t.Fatal(err)
	}
	for _, v := range report.Violations {
		for scan := v.First.Scan; scan <= v.Last.Scan; scan++ {
			scans = append(scans, int(scan))
		}
	}
	return scans
}

type rule func(r run, i int) bool

func delayed(d int) rule {
	return func(r run, i int) bool { return r.count(c, i) == max(r.count(a, i)-d, 0) }
}

func delayedOn(d int) rule {
	return func(r run, i int) bool {
		due := false
		for start := range i {
			due = due || r.ticks(a, start) && r.ticks(b, i) && r.count(b, i)-r.count(b, start) == d
		}
		return r.ticks(c, i) == due
	}
}

func periodic(p int) rule {
	return func(r run, i int) bool { return r.count(c, i)-r.count(c, i-1) == r.count(a, i)/p-r.count(a, i-1)/p }
}

func relations() map[string]rule {
	return map[string]rule{
		"a < b":       func(r run, i int) bool { return r.count(b, i) <= r.count(a, i-1) },
		"a <= b":      func(r run, i int) bool { return r.count(b, i) <= r.count(a, i) },
		"a sub b":     func(r run, i int) bool { return !r.ticks(a, i) || r.ticks(b, i) },
		"a # b":       func(r run, i int) bool { return !r.ticks(a, i) || !r.ticks(b, i) },
		"a == b":      func(r run, i int) bool { return r.ticks(a, i) == r.ticks(b, i) },
		"G(a -> X b)": func(r run, i int) bool { return i == 0 || !r.ticks(a, i-1) || r.ticks(b, i) },
		"G(a & X X !b)": func(r run, i int) bool {
			return r.ticks(a, i) && (i < 2 || !r.ticks(a, i-2) || !r.ticks(b, i))
		},
	}
}

func definitions() map[string]rule {
	return map[string]rule{
		"c = a + b":   func(r run, i int) bool { return r.ticks(c, i) == (r.ticks(a, i) || r.ticks(b, i)) },
		"c = a * b":   func(r run, i int) bool { return r.ticks(c, i) == (r.ticks(a, i) && r.ticks(b, i)) },
		"c = a inf b": func(r run, i int) bool { return r.count(c, i) == max(r.count(a, i), r.count(b, i)) },
		"c = a sup b": func(r run, i int) bool { return r.count(c, i) == min(r.count(a, i), r.count(b, i)) },
		"c = a $ 0":   delayed(0), "c = a $ 2": delayed(2),
		"c = a $ 1 on b": delayedOn(1), "c = a $ 2 on b": delayedOn(2), "c = a $ 3 on b": delayedOn(3),
		"c = a every 1": periodic(1), "c = a every 3": periodic(3),
	}
}

func TestOperatorsFailJustWhereTheirRulesDo(t *testing.T) {
	try := func(rules map[string]rule, clocks, scans int) {
		for text, holds := range rules {
			spec := parse(t, text)
			everyRun(clocks, scans, func(r run) {
				var want []int
				for i := range r {
					if !holds(r, i) {
						want = append(want, i)
					}
				}
				if got := failing(t, spec, r); !slices.Equal(got, want) {
					t.Fatalf("%s on %v fails at %v, want %v", text, r, got, want)
				}
			})
		}
	}
	try(relations(), 2, 5)
	try(definitions(), 3, 4)
}

// obeying returns r with c ticking as a rule says.
func obeying(r run, holds rule) run {
	r = slices.Clone(r)
	for i := range r {
		if !holds(r, i) {
			r[i] ^= c
		}
	}
	return r
}

func TestDefinedClocksTickAsTheirRulesSay(t *testing.T) {
	for text, holds := range definitions() {
		spec := parse(t, "made"+text[1:]+"\nmade == c")
		everyRun(2, 6, func(r run) {
			if r = obeying(r, holds); len(failing(t, spec, r)) > 0 {
				t.Fatalf("%s does not tick as in %v", text, r)
			}
		})
	}
}

func TestLongestDelayOnAClock(t *testing.T) {
	r := make(run, 700)
	for i := range r {
		r[i] = i * i * i / 7 % 4
	}
	r = obeying(r, delayedOn(200))
	spec := parse(t, "c = a $ 200 on b")
	if got := failing(t, spec, r); len(got) > 0 || r.count(c, 699) == 0 {
		t.Errorf("it fails at %v, with %d ticks", got, r.count(c, 699))
	}
}

func TestBlindScanNeverLeadsToAFalseAccusation(t *testing.T) {
	for text, holds := range definitions() {
		spec := parse(t, text)
		everyRun(2, 4, func(r run) {
			r = obeying(slices.Concat(r, run{b, b, b}), holds)
			r[1] = blind
			for _, check := range []func(*edtl.Spec, traces.Reader) (monitor.Report, error){monitor.Check, bounded.Check} {
				if report, err := check(spec, r.reader()); err != nil || report.Results[0].Verdict != monitor.Inconclusive {
					t.Fatalf("%s on %v: %+v, %v", text, r, report.Results, err)
				}
			}
		})
	}
	for text, want := range map[string][]int{
		"a < b": nil, "a <= b": nil, "a # b": {4}, "G(b -> X a)": {3}, "clock e = RE b\nb sub e": {3, 4},
	} {
		if got := failing(t, parse(t, text), run{a, blind, b, b, a | b}); !slices.Equal(got, want) {
			t.Errorf("%s fails at %v, want %v", text, got, want)
		}
	}
}

func TestSymbolsMeanTheirWords(t *testing.T) {
	for symbols, words := range map[string]string{
		"a ≺ b": "a < b", "a ≤ b": "a <= b", "a ⊆ b": "a SUB b", "a = b": "a == b;", "c ≜ a ∧ b": "c = a inf b",
		"c = a ∨ b": "c = a sup b", "c = a ∝ 2": "c = a every 2", "G(¬a ∧ x → X x ∨ g)": "G(NOT a AND x -> (X x) OR g)",
	} {
		if got, want := parse(t, symbols).Requirements[0].Invariant, parse(t, words).Requirements[0].Invariant; !got.Same(want.Node) {
			t.Errorf("%s is %s, want %s", symbols, got, want)
		}
	}
}

func TestClocksMayBeCalledLikeOperators(t *testing.T) {
	for _, name := range []string{"high", "re", "x", "g", "clock", "on", "_a", "I0.0", `"sub"`, `"Part in"`} {
		text := strings.ReplaceAll("@ = a $ 1 on b\n@ == c\nd = a inf c\nG(@ -> X !e)", "@", name)
		spec := parse(t, "clock d\n"+text)
		if got := failing(t, spec, run{a | 8, b | c, b | c | 8}); !slices.Equal(got, []int{2}) {
			t.Errorf("with %s it fails at %v, want [2]", name, got)
		}
	}
}

func TestEncodingsAreSmallAndEquivalent(t *testing.T) {
	for _, f := range []struct {
		text                string
		most, clocks, scans int
	}{
		{"G(a → b)", 1, 2, 4},
		{"G(¬a ∨ ¬b)", 1, 2, 4},
		{"G(¬a ∧ ¬b → (c ∨ (¬d ∧ ¬e)))", 4, 5, 2},
		{"G((a → b) ∧ (a → c))", 2, 3, 3},
		{"G((a → b) ∧ (b → c))", 2, 3, 3},
		{"G((a → (b → (c → d))))", 3, 4, 2},
		{"G((a → b) ∧ (a ∨ c) ∧ (b → (c ∧ d)))", 8, 4, 2},
		{"G((a → b) ∧ (b → a))", 1, 2, 3},
		{"G((a → b) ∧ ((¬b ∧ ¬d) ∨ ¬c))", 3, 4, 2},
		{"G(a & !b | !a & c)", 7, 3, 2},
		{"G(a -> X b)", 5, 2, 4},
		{"G(X a | !b & X X b)", 15, 2, 5},
		{"G(!a)", 1, 1, 3}, {"G(FALSE)", 2, 1, 2}, {"G(a | TRUE)", 2, 1, 2},
		{"c = a + b\nG(a | b -> c)", 4, 3, 2},
	} {
		file, _ := ccsl.Parse("test.ccsl", f.text)
		text, _, err := file.Encode()
		encoded, faults := ccsl.Parse("encoded.ccsl", text)
		if err != nil || len(faults) > 0 || len(encoded.Lines) > f.most || slices.ContainsFunc(encoded.Lines, func(l ccsl.Line) bool { return l.Op == ccsl.Always }) {
			t.Fatalf("want at most %d constraints, got %v, %v in\n%s", f.most, err, faults, text)
		}
		before, after := parse(t, f.text), parse(t, text)
		everyRun(f.clocks, f.scans, func(r run) {
			want, got := append(failing(t, before, r), len(r)), append(failing(t, after, r), len(r))
			if slices.Min(got) != slices.Min(want) {
				t.Fatalf("on %v the formula fails at %v, and at %v as\n%s", r, want, got, text)
			}
		})
	}
}

func TestFaultsPointAtTheAuthorsText(t *testing.T) {
	for text, want := range map[string]string{
		"count = a + b\ncount < a":              `1:1: "count" is a function`,
		"a <":                                   "1:4: expected a clock",
		"a < b < c":                             "1:7: expected the end of the line",
		"c = a $ 201 on b":                      "1:9: expected a number",
		"c = a $ ??":                            "1:9: a hole stands for an operator or a clock",
		"G(a -> b":                              `1:9: expected ")"`,
		"clock c = RE (n +)\nc # a":             "1:18: ",
		"VAR part : BOOL; END_VAR\npart < prat": `2:8: unknown clock "prat"; did you mean "part"?`,
		"VAR a : BOOL;\na < b":                  "1:1: this block never ends",
		"VAR a, b : INT; END_VAR\na < b":        "2:1: ",
		"clock c = a\nclock c = b":              `2:1: "c" is a signal or a clock already`,
		"(* a (* b *) c *)\na <":                "2:4: expected a clock",
		"a < b /* a /* b */":                    "1:7: this comment never ends",
		"VAR CONSTANT k : BOOL := TRUE; END_VAR\nk # a":    `2:1: "k" is a constant`,
		strings.Repeat("+", 100_001):                       "1:100001: this line has more than",
		"// nothing":                                       "there is no constraint",
		"convention synthesys\na < b":                      `1:12: there is no convention "synthesys"; did you mean "synthesis"?`,
		"convention standard\nconvention synthesis\na < b": "2:12: line 1 has chosen",
	} {
		_, err := edtl.Parse("t.ccsl", text)
		if list, _ := errors.AsType[edtl.ErrorList](err); len(list) != 1 || !strings.Contains(list[0].Error(), want) {
			t.Errorf("%q: want one fault with %q, got %v", text, want, err)
		}
	}
}

func FuzzParse(f *testing.F) {
	for text := range definitions() {
		f.Add("x: " + text + "\nc < a // why\n")
	}
	f.Add("VAR a, \"b c\" : BOOL; END_VAR\nclock e = RE a AND PREV(\"b c\")\nR-1: G(e <-> X !a)\n")
	f.Add("a ?? b (* c *)\nclock d, e\ne = ?? + a")
	f.Fuzz(func(t *testing.T, text string) {
		_, err := edtl.Parse("fuzz.ccsl", text)
		file, faults := ccsl.Parse("fuzz.ccsl", text)
		if err != nil || len(faults) > 0 || strings.ContainsAny(text, "\r\x1a") {
			return
		}
		if encoded, _, err := file.Encode(); err == nil {
			if _, err := edtl.Parse("encoded.ccsl", encoded); err != nil && !strings.Contains(fmt.Sprint(err), "more than") {
				t.Errorf("the encoding does not read back: %v\n%s", err, encoded)
			}
		}
	})
}
