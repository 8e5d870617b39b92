package export_test

import (
	"fmt"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/internal/authoring/export"
	"github.com/plcmon/plcmon/monitor"
)

func TestFutureLTLAgreesWithTheMonitor(t *testing.T) {
	t.Parallel()
	past, r, seen := regexp.MustCompile(`\([YZ] `), rand.New(rand.NewPCG(5, 6)), map[string]int{}
	for i := range 300 {
		spec := randomSpec(t, r)
		if i%3 == 0 { // deeper edges
			spec = parse(t, "r.edtl", fmt.Sprintf("%sREQ R TRIGGER := RE PREV(%s); DELAY := %s; REACTION := changes(FE(%s)); END_REQ",
				declarations, randomFormula(r, 3, false), randomFormula(r, 2, false), randomFormula(r, 2, false)))
		}
		text, warnings := export.FutureLTL(spec)
		line, named := strings.CutPrefix(text, "/* R */ ")
		if !named || past.MatchString(line) {
			t.Fatalf("got %s", text)
		}
		for range 4 {
			// The formula looks ahead, so the run goes on with its last scan until all has settled.
			trace := randomTrace(r)
			trace = append(trace, slices.Repeat(trace[len(trace)-1:], 14)...)
			if len(warnings) == 0 && strings.Contains(line, "(T#") {
				t.Fatalf("no warning of the times in %s", line)
			}
			var triggers, finals []int
			if strings.Contains(line, "counted from") {
				var overlap bool
				if triggers, finals, overlap = starts(t, spec, trace); overlap && strings.Contains(line, "the latest") {
					continue
				}
			}
			holds := oracle{t: t, scans: len(trace), repeats: true, variable: func(quoted string) property {
				return proposition(t, strings.Trim(quoted, `"`), trace, triggers, finals)
			}}.parse(line)(0)
			all := results(t, spec, trace)
			verdict := all[len(all)-1].Verdict
			if holds != (verdict != monitor.Violated) {
				t.Fatalf("on %v the LTL is %v and the verdict %s\n%s\n%s", trace, holds, verdict, spec, text)
			}
			seen[fmt.Sprint(spec.Requirements[0].Semantics, verdict)]++
		}
	}
	if min(seen["0holds"], seen["0violated"], seen["1holds"], seen["1violated"]) < 40 {
		t.Errorf("too few cases of some semantics and verdict: %v", seen)
	}
}

func TestFutureLTLNamesItsPropositionsAndTheirLimits(t *testing.T) {
	deep := strings.Repeat("RE ", 9) + "a"
	for requirement, want := range map[string]string{
		`R TRIGGER := RE H; FINAL := TRUE; INVARIANT := Fb`:                    `/* R */ G ((!"H" & (X "H")) -> (X "Fb")) []`,
		`R FINAL := TRUE; INVARIANT := PREV(a)`:                                `/* R */ ("a" & G "a") []`,
		`"a*/b" FINAL := TRUE; INVARIANT := DB1.On OR "n > 1" OR n > 1`:        `/* a* /b */ G (("DB1.On" | "\"n > 1\"") | "n > 1") []`,
		`R FINAL := TRUE; INVARIANT := s = 'a\b'`:                              `G "s = 'a\\b'" []`,
		`R FINAL := TRUE; INVARIANT := increases(n)`:                           `G "increases(n)" [some propositions of "R" depend`,
		`R FINAL := TRUE; INVARIANT := ` + deep:                                `[some propositions of "R" depend`,
		`R TOLERANCE := 5ms; TRIGGER := a; DELAY := passed(1s); REACTION := b`: `no place for the tolerance of "R"`,
	} {
		text, warnings := export.FutureLTL(parse(t, "r.edtl", "REQ "+requirement+"; END_REQ"))
		if got := fmt.Sprint(strings.TrimSpace(text), " ", warnings); !strings.Contains(got, want) {
			t.Errorf("%s: want %s in %s", requirement, want, got)
		}
	}
}

func TestSafetyFormulasKeepTheirOperators(t *testing.T) {
	r, specified := rand.New(rand.NewPCG(7, 8)), regexp.MustCompile(`LTLSPEC NAME R := (.*);`)
	for _, text := range []string{
		"G((a → G H) ∧ (c → G a))", "G(e -> X(H W c))", "!c W e", "G(a -> H W (c & X X !e))", "G(c R (a | G H)) & !F(e & X c)", "a -> G(H | X G c)",
	} {
		spec, seen := parse(t, "r.ccsl", "clock e = RE a\nR: "+text), map[bool]bool{}
		future, warnings := export.FutureLTL(spec)
		module, _ := export.LTL(spec)
		for range 60 {
			trace := randomTrace(r)
			trace = append(trace, slices.Repeat(trace[len(trace)-1:], 6)...)
			o := oracle{t: t, scans: len(trace), repeats: true, variable: func(name string) property {
				return proposition(t, strings.TrimSuffix(strings.Trim(name, `"`), "_1"), trace, nil, nil)
			}}
			want := results(t, spec, trace)[len(trace)-1].Violations == 0
			if seen[want] = true; o.parse(strings.TrimPrefix(future, "/* R */ "))(0) != want || o.parse(specified.FindStringSubmatch(module)[1])(0) != want {
				t.Fatalf("on %v %s is %t, but not one of\n%s%s", trace, text, want, future, module)
			}
		}
		if len(seen) < 2 || len(warnings) > 0 {
			t.Errorf("%s: the verdicts are %v, and the warnings %q", text, seen, warnings)
		}
	}
}
