package ccsl_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/ccsl"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/monitor/bounded"
	"github.com/plcmon/plcmon/traces"
)

// A claim is a formula, and what a run shows of it from a scan on: that it is true, or that it is false.
type claim struct {
	text  string
	shows func(r run, scan int, truth bool) bool
}

func negation(x claim) claim {
	return claim{"!" + x.text, func(r run, i int, truth bool) bool { return x.shows(r, i, !truth) }}
}

func either(x, y claim) claim {
	return claim{"(" + x.text + " | " + y.text + ")", func(r run, i int, truth bool) bool {
		if truth {
			return x.shows(r, i, true) || y.shows(r, i, true)
		}
		return x.shows(r, i, false) && y.shows(r, i, false)
	}}
}

// until can be shown to be true. The formulas here never need it to be shown false.
func until(x, y claim) claim {
	return claim{"(" + x.text + " U " + y.text + ")", func(r run, i int, truth bool) bool {
		for i < len(r) && !y.shows(r, i, true) && x.shows(r, i, true) {
			i++
		}
		return truth && i < len(r) && y.shows(r, i, true)
	}}
}

func (x claim) written(text ...string) claim { return claim{strings.Join(text, ""), x.shows} }

func eventually(x claim) claim {
	return until(claim{"TRUE", func(_ run, _ int, truth bool) bool { return truth }}, x).written("F ", x.text)
}

func always(x claim) claim { return negation(eventually(negation(x))).written("G ", x.text) }

func conjunction(x, y claim) claim {
	return negation(either(negation(x), negation(y))).written("(", x.text, " & ", y.text, ")")
}

// randomClaim returns a safety formula, or else the negation of one.
func randomClaim(random *rand.Rand, depth int, safety bool) claim {
	same := func() claim { return randomClaim(random, depth-1, safety) }
	if depth == 0 {
		clock := random.IntN(3)
		x := claim{"abc"[clock : clock+1], func(r run, i int, truth bool) bool { return r.ticks(1<<clock, i) == truth }}
		return []claim{x, x, negation(x)}[random.IntN(3)]
	}
	switch x, y, kind := same(), randomClaim(random, random.IntN(depth), safety), random.IntN(9); {
	case kind == 0:
		return negation(randomClaim(random, depth-1, !safety))
	case kind == 1:
		return either(x, y)
	case kind == 2:
		return conjunction(x, y)
	case kind == 3:
		premise := randomClaim(random, random.IntN(depth), !safety)
		return either(negation(premise), x).written("(", premise.text, " -> ", x.text, ")")
	case kind == 4:
		return claim{"X " + x.text, func(r run, i int, truth bool) bool { return i+1 < len(r) && x.shows(r, i+1, truth) }}
	case kind == 5 && safety:
		return always(x)
	case kind == 5:
		return eventually(x)
	default:
		if random.IntN(2) == 0 {
			x, y = y, x
		}
		if !safety {
			return until(x, y)
		} else if kind == 6 {
			return negation(until(negation(x), negation(y))).written("(", x.text, " R ", y.text, ")")
		}
		return negation(until(negation(y), conjunction(negation(x), negation(y)))).written("(", x.text, " W ", y.text, ")")
	}
}

type midRun struct{ traces.Reader }

func (m midRun) Header() traces.Header {
	header := m.Reader.Header()
	header.MidRun = true
	return header
}

// onBothEngines returns the result, and the first failing scan or -1.
func onBothEngines(t *testing.T, spec *edtl.Spec, r run, isMidRun bool) (monitor.Result, int) {
	t.Helper()
	var reports []monitor.Report
	for _, check := range []func(*edtl.Spec, traces.Reader) (monitor.Report, error){monitor.Check, bounded.Check} {
		reader := r.reader()
		if isMidRun {
			reader = midRun{reader}
		}
		report, err := check(spec, reader)
		if err != nil {
			t.Fatal(err)
		}
		reports = append(reports, report)
	}
	if !slices.Equal(reports[0].Violations, reports[1].Violations) || reports[0].Results[0].Verdict != reports[1].Results[0].Verdict {
		t.Fatalf("the engines differ on %v: %+v\n%s", r, reports, spec)
	}
	if len(reports[0].Violations) == 0 {
		return reports[0].Results[0], -1
	}
	return reports[0].Results[0], int(reports[0].Violations[0].First.Scan)
}

func TestSafetyFormulasFailAtTheirFirstBadPrefix(t *testing.T) {
	t.Parallel()
	random, seen := rand.New(rand.NewPCG(5, 6)), map[string]int{}
	for range 120 {
		x := randomClaim(random, 1+random.IntN(3), true)
		if random.IntN(4) > 0 || !strings.ContainsAny(x.text, "GFUWR") {
			x = always(x)
		}
		spec, err := edtl.Parse("test.ccsl", x.text)
		if err != nil {
			if seen["too large"]++; !strings.Contains(err.Error(), "too many") || seen["too large"] > 6 {
				t.Fatal(err)
			}
			continue
		}
		file, _ := ccsl.Parse("test.ccsl", x.text)
		text, _, err := file.Encode()
		if err != nil {
			t.Fatal(err)
		}
		encoded := parse(t, text)
		if file.Lines[0].Remembers() && text != x.text {
			seen["encoded"] += 10
		}
		for range 10 {
			r, usual := make(run, 9), random.IntN(8)
			for i := range r {
				r[i] = usual ^ random.IntN(8)&random.IntN(8)
			}
			want := -1
			for end := len(r); end > 0 && x.shows(r[:end], 0, false); end-- {
				want = end - 1
			}
			result, got := onBothEngines(t, spec, r, false)
			if seen[string(result.Verdict)]++; got != want || result.BlindScans > 0 {
				t.Fatalf("%s on %v first fails at %d, want %d: %+v", x.text, r, got, want, result)
			}
			if got := append(failing(t, encoded, r), len(r)); slices.Min(got) != (want+len(r)+1)%(len(r)+1) {
				t.Fatalf("on %v it should first fail at %d, but fails at %v as\n%s", r, want, got, text)
			}

			hidden, skipped := slices.Clone(r), random.IntN(3)
			if skipped == 0 {
				hidden[1+random.IntN(4)] = blind
			}
			result, got = onBothEngines(t, spec, hidden[skipped:], skipped > 0)
			if seen["hidden "+string(result.Verdict)]++; got >= 0 && (want < 0 || got+skipped < want) || skipped == 0 && result.Verdict == monitor.Holds {
				t.Fatalf("%s on %v without %d scans first fails at %d, and the whole run at %d: %+v", x.text, hidden, skipped, got, want, result)
			}
		}
	}
	if min(seen["holds"], seen["encoded"], seen["violated"], seen["hidden violated"], seen["hidden inconclusive"]) < 120 {
		t.Errorf("too few of some outcome: %v", seen)
	}
}

func TestWhatAFormulaRemembersOfAnUnseenPast(t *testing.T) {
	const d = 8
	for _, test := range []struct {
		text      string
		r         run
		midRun    bool
		want      monitor.Verdict
		exercised bool
	}{
		{"G(a -> G b)", run{0, b, 0}, false, monitor.Holds, false},
		{"G(a -> G b)", run{0, a | b, b}, false, monitor.Holds, true},
		{"G(a -> G b)", run{0, b, 0}, true, monitor.Inconclusive, false},
		{"G(a -> G b)", run{0, a | b, b, 0}, true, monitor.Violated, true},
		{"G(a -> G b)", run{0, blind, 0, a | b, 0}, false, monitor.Violated, true},
		{"G(a -> b W c)", run{a | b, blind, 0, 0}, false, monitor.Inconclusive, true},
		{"G((a → G b) ∧ (c → G d))", run{0, a | b, b | d, 0}, true, monitor.Violated, true},
		{"!b W a", run{0, b}, false, monitor.Violated, true},
		{"!b W a", run{0, b, a}, true, monitor.Inconclusive, false},
		{"¬F(a ∧ b)", run{a, b}, true, monitor.Holds, true},
	} {
		if got, _ := onBothEngines(t, parse(t, test.text), test.r, test.midRun); got.Verdict != test.want || got.Exercised != test.exercised {
			t.Errorf("%+v: got %+v", test, got)
		}
	}
}

func TestWhatNoFiniteTraceRefutesIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"G(a -> F b)": `1:8: "F"`, "F a": `1:1: "F"`, "G(a U b)": `1:5: "U"`, "G(G a -> b)": `1:3: "G"`, "!(a W b)": `1:5: "W"`,
		"G(a <-> G b)": `1:9: "G"`, "!F !F a": `1:5: "F"`, "G(a -> !(b U G c))": `1:14: "G"`,
	} {
		if _, err := edtl.Parse("t.ccsl", text); err == nil || !strings.Contains(err.Error(), want) || !strings.Contains(err.Error(), "no finite trace can refute") {
			t.Errorf("%s: want a refusal at %s, got %v", text, want, err)
		}
	}
	for _, text := range []string{strings.Repeat("a W X b W ", 200) + "c", "G(G a" + strings.Repeat(" | (b W G X c) | G(a | X b)", 60) + ")", strings.Repeat("G(a | ", 200) + "b" + strings.Repeat(")", 200)} {
		if _, err := edtl.Parse("t.ccsl", text); err != nil && !strings.Contains(err.Error(), "split it") {
			t.Errorf("%.40s: %.200v", text, err)
		}
	}
}

func TestNewWordsMeanWhatTheySayAndStayNames(t *testing.T) {
	for text, same := range map[string]string{
		"c = a earliest b": "c = a inf b", "c = a LATEST b": "c = a sup b",
		"convention synthesis\nc = a ∨ b": "c = a inf b", "c = a inf b\nconvention synthesis;": "c = a sup b",
		"convention synthesis\nc = a latest b": "c = a sup b", "convention standard\nc = a ∨ b": "c = a sup b",
		"convention synthesis\nG(a ∨ b)":      "G(a OR b)",
		"convention = earliest latest latest": `"convention" = "earliest" sup "latest"`, "convention < latest": `"convention" < "latest"`,
		"G(g W r)": `G("g" W "r")`, "G(X u & w)": `G(X "u" & "w")`, "G(G u W r)": `G((G "u") W "r")`, "g # u": `"g" # "u"`, "r sub w": `"r" sub "w"`,
		"□a ∧ ¬◇b": "G(a & !b)",
	} {
		if got, want := parse(t, text).Requirements[0].Invariant, parse(t, same).Requirements[0].Invariant; !got.Same(want.Node) {
			t.Errorf("%q is %s, want %s", text, got, want)
		}
	}
}

func TestWarnings(t *testing.T) {
	for text, want := range map[string]string{
		"c = a ∨ b": `read as the latest`, "c = a ∧ b": `read as the earliest`, "c = a sup b": "", "G(a ∨ b)": "",
		"c = a ∧ b\nconvention standard": "", "convention synthesis\nc = a ∧ b": "",
		"G((g ∧ t) → Xy)": `"X y"`, "G(a → Gb)": `"G b"`, "G(a -> XXready)": `"X X ready"`, "G(Door -> XDoor)": `"X Door"`, "G(a -> !Fg_ns)": `"F g_ns"`,
		"G(Gate -> Fan | X1)": "", "clock Xy\nG(a -> Xy)": "", `G(a -> "Xy")`: "", "G(a -> Xy)\nXy < a": "",
	} {
		file, faults := ccsl.Parse("t.ccsl", text)
		if len(faults) > 0 || len(file.Warnings) != min(len(want), 1) || want != "" && !strings.Contains(file.Warnings[0].Message, want) {
			t.Errorf("%q: want %q, got %v, %v", text, want, file.Warnings, faults)
		}
	}
}

func TestFormulasInWords(t *testing.T) {
	for text, want := range map[string]string{
		"G((a → G b) ∧ (c → G d))": "(if a ticks, then b ticks from then on) and (if c ticks, then d ticks from then on)",
		"G(a & b -> X(!c W d))":    "if a ticks and b ticks, then at the next scan c does not tick until d ticks (or for ever)",
		"a R (b | X X c)":          "if it is the first, then (b ticks or (2 scans later c ticks)) up to and including the first scan at which a ticks (or for ever)",
		"G(F a -> b)":              "if (it is not true that (a does not tick from then on)), then b ticks",
	} {
		file, _ := ccsl.Parse("t.ccsl", text)
		if got := file.Words(file.Lines[0]); got != "At every scan, "+want+"." {
			t.Errorf("%s: got %s", text, got)
		}
	}
}
