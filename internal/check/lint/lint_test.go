package lint_test

import (
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/lint"
	"github.com/plcmon/plcmon/monitor/bounded"
	"github.com/plcmon/plcmon/traces"
)

func parse(t *testing.T, name, text string) *edtl.Spec {
	t.Helper()
	spec, err := edtl.Parse(name, text)
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

// codes lists the warnings about the requirement itself.
func codes(spec *edtl.Spec) []string {
	var all []string
	for _, w := range lint.Check(spec) {
		if w.Requirement != "" {
			all = append(all, w.Code)
		}
	}
	return all
}

func requirement(t *testing.T, attributes string) *edtl.Spec {
	t.Helper()
	return parse(t, "test.edtl", "INTERVAL := 10ms; VAR a, b : BOOL; n, m : INT; x : REAL; s : STRING; END_VAR\nREQ R "+attributes+"; END_REQ")
}

func TestNeverTriggers(t *testing.T) {
	for want, triggers := range map[string][]string{
		"never-triggers": {
			"FALSE", "a AND NOT a", "RE a AND FE a", "HIGH a AND LOW a", "RE a AND PREV(a)", "RE TRUE", "a XOR a", "a <> a",
			"HIGH RE a", "changes(a) AND HIGH a", "TON(a, 1s) AND NOT a", "NOT (a -> a)", "1 > 4", "n < n",
			"x > 5 AND x < 3", "x > 5 AND 5 >= x", "n > 3 AND n < 4", "n = 1 AND n = 2", "n = 1.5", "x < -1.5 AND x > 2 - 3",
			"n > m AND m > n", "increases(n) AND decreases(n)", "increases(n) AND NOT changes(n)", "COUNT(a) < 0",
			"s = 'on' AND 'off' = s", "'on' = 'off'",
		},
		"": {
			"a", "RE a AND FE b", "FE RE a", "a AND NOT PREV(a)", "NOT HIGH TRUE", "a AND NOT TON(a, 1s)", "x > 3 AND x < 4",
			"x >= 5 AND x <= 5", "n > 5 AND PREV(n) < 3", "RE (n > 5)", "COUNT(a) = 0", "increases(n) AND n < m",
			"s <> 'on' AND s <> 'off'", "n > 9007199254740992 AND n < 9007199254740994", "NOT changes(n) AND NOT increases(n)",
		},
	} {
		for _, trigger := range triggers {
			if got := strings.Join(codes(requirement(t, "TRIGGER := "+trigger+"; INVARIANT := m.0")), " "); got != want {
				t.Errorf("%s: got %q, want %q", trigger, got, want)
			}
		}
	}
}

func TestWarnings(t *testing.T) {
	for attributes, want := range map[string]string{
		"TRIGGER := a": "never-fails",
		"TRIGGER := RE a; RELEASE := RE a; INVARIANT := b":                          "never-fails",
		"TRIGGER := RE a; RELEASE := a; INVARIANT := b":                             "never-fails",
		"INVARIANT := a OR NOT a":                                                   "never-fails",
		"RELEASE := NOT a; INVARIANT := a":                                          "never-fails",
		"TRIGGER := RE a; DELAY := TRUE; REACTION := a":                             "never-fails",
		"TRIGGER := n > 5; FINAL := TRUE; INVARIANT := n > 3":                       "never-fails",
		"FINAL := a AND NOT a; DELAY := TRUE; REACTION := b":                        "never-fails",
		"TRIGGER := a; DELAY := b; REACTION := b":                                   "never-fails",
		"TRIGGER := a; REACTION := b":                                               "never-fails reaction-without-delay",
		"INVARIANT := a; REACTION := b":                                             "reaction-without-delay",
		"INVARIANT := a; DELAY := passed(1s)":                                       "delay-without-reaction",
		"INVARIANT := a; DELAY := TRUE":                                             "delay-without-reaction",
		"DELAY := passed(1ms); REACTION := b":                                       "short-time",
		"INVARIANT := NOT TON(a, 2 * 4ms)":                                          "short-time",
		"DELAY := passed(10ms) OR passed(0s); REACTION := b":                        "",
		"TRIGGER := a; INVARIANT := a":                                              "",
		"TRIGGER := passed(1s); RELEASE := passed(1s); INVARIANT := a":              "",
		"TRIGGER := a; REACTION := a; DELAY := b; INVARIANT := b":                   "never-fails",
		"SEMANTICS := LTL; TRIGGER := a; REACTION := a; DELAY := b; INVARIANT := b": "",
	} {
		if got := strings.Join(codes(requirement(t, attributes)), " "); got != want {
			t.Errorf("%s: got %q, want %q", attributes, got, want)
		}
	}
}

func TestPositions(t *testing.T) {
	var got []string
	for _, w := range lint.Check(parse(t, "f.edtl", "VAR a, spare : BOOL; END_VAR\nREQ R1\n  TRIGGER := a AND NOT a;\nEND_REQ")) {
		got = append(got, fmt.Sprintf("%s [%s] %s", w.Pos, w.Requirement, w.Message))
	}
	want := []string{
		`f.edtl:1:8 [] no requirement uses the signal "spare"; write one for it, or remove its declaration`,
		`f.edtl:3:16 [R1] R1 can never trigger: "a AND NOT a" is never true; correct the TRIGGER`,
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %q\nwant %q", got, want)
	}
}

func TestDryerIsClean(t *testing.T) {
	spec := parse(t, "dryer.csv", `id,trigger,invariant,final,delay,reaction,release
stops,FE H AND D,D,passed(1s),passed(10ms),NOT D,H
starts,RE H AND NOT D,NOT D,TRUE,TRUE,D,FALSE
stays on,H AND D,D,NOT H,TRUE,TRUE,FALSE
stays off,NOT H AND NOT D,NOT D,FALSE,TRUE,TRUE,H
rests,RE D,TRUE,passed(1h),TRUE,FE D,FE D`)
	spec.Interval = 10 * time.Millisecond
	if got := lint.Check(spec); len(got) > 0 {
		t.Errorf("got %v", got)
	}
}

func TestSearchGivesUp(t *testing.T) {
	var bits []string
	for i := range 60 {
		bits = append(bits, fmt.Sprintf("n.%d", i))
	}
	parity := "(" + strings.Join(bits, " XOR ") + ")"
	for _, trigger := range []string{parity + " AND NOT " + parity + " OR a", strings.Repeat("HIGH ", 200) + "a"} {
		if got := codes(requirement(t, "TRIGGER := "+trigger+"; INVARIANT := b")); len(got) > 0 {
			t.Errorf("got %v", got)
		}
	}
}

// randomTrace yields a, b and n.
type randomTrace struct {
	*rand.Rand
	scans     int
	tolerance time.Duration
}

func (r *randomTrace) Header() traces.Header {
	return traces.Header{Interval: 10 * time.Millisecond, Tolerance: r.tolerance,
		Signals: []traces.Signal{{Name: "a", Type: traces.Bool}, {Name: "b", Type: traces.Bool}, {Name: "n", Type: traces.Int}}}
}

func (r *randomTrace) Read() (*traces.Scan, error) {
	if r.scans++; r.scans > 150 {
		return nil, io.EOF
	}
	s := traces.NewScan(3)
	s.Time, s.Blind = time.Duration(r.scans)*10*time.Millisecond, r.IntN(15) == 0
	s.SetBool(0, r.IntN(2) == 0)
	s.SetBool(1, r.IntN(2) == 0)
	s.Set(2, traces.IntValue(r.Int64N(4)))
	return s, nil
}

func randomFormula(r *rand.Rand, depth int) string {
	pick := func(from ...string) string { return from[r.IntN(len(from))] }
	switch {
	case depth == 0:
		return pick("a", "a", "b", "TRUE", "FALSE", "passed(20ms)", "TON(a, 10ms)", pick("changes", "increases", "decreases")+"(n)",
			"("+pick("n", "PREV(n)", "1", "COUNT(a, b)")+pick(" < ", " <= ", " = ", " <> ", " > ", " >= ")+pick("0", "1", "1.5", "n", "PREV(n)")+")")
	case r.IntN(2) == 0:
		return pick("NOT", "NOT", "RE", "FE", "HIGH", "LOW", "PREV", "changes") + "(" + randomFormula(r, depth-1) + ")"
	}
	return "(" + randomFormula(r, depth-1) + pick(" AND ", " AND ", " OR ", " XOR ", " -> ", " = ") + randomFormula(r, depth-1) + ")"
}

func TestNeverMeansNever(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	claims := map[string]int{}
	for range 4000 {
		attributes := "SEMANTICS := " + []string{"SCAN", "LTL"}[r.IntN(2)]
		for _, name := range []string{"TRIGGER", "RELEASE", "FINAL", "DELAY", "INVARIANT", "REACTION"} {
			if r.IntN(3) > 0 {
				attributes += "; " + name + " := " + randomFormula(r, r.IntN(4))
			}
		}
		spec := requirement(t, attributes)
		for _, code := range codes(spec) {
			if !strings.HasPrefix(code, "never") {
				continue
			}
			claims[code]++
			report, err := bounded.Check(spec, &randomTrace{Rand: r, tolerance: time.Duration(r.IntN(2)) * 10 * time.Millisecond})
			if err != nil {
				t.Fatal(err)
			}
			if result := report.Results[0]; result.Violations > 0 || code == "never-triggers" && result.Triggers > 0 {
				t.Fatalf("%s: %s, yet %+v", attributes, code, result)
			}
		}
	}
	if claims["never-fails"] < 100 || claims["never-triggers"] < 100 {
		t.Errorf("too few claims were tried: %v", claims)
	}
}
