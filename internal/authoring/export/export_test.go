package export_test

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/export"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

const declarations = "INTERVAL := T#10ms; VAR_INPUT a, H : BOOL; END_VAR VAR_OUTPUT c : BOOL; n : INT; END_VAR\n"

type scan struct {
	a, h, c bool
	n       int
}

func anyOf(r *rand.Rand, choices ...string) string { return choices[r.IntN(len(choices))] }

func randomFormula(r *rand.Rand, depth int, timers bool) string {
	switch kind := r.IntN(5); {
	case depth > 0 && kind < 2:
		return "(" + randomFormula(r, depth-1, timers) + anyOf(r, " AND ", " OR ", " XOR ", " -> ", " = ", " <> ") + randomFormula(r, depth-1, timers) + ")"
	case depth > 0 && kind == 2:
		return anyOf(r, "NOT", "RE", "FE", "HIGH", "LOW", "PREV", "changes") + "(" + randomFormula(r, depth-1, false) + ")"
	case timers && kind == 3:
		return anyOf(r, "passed(20ms)", "passed(1 scan)")
	}
	return anyOf(r, "a", "H", "c", "a", "H", "c", "TRUE", "FALSE", "(n > 1)", "TON(a, 20ms)")
}

func randomSpec(t *testing.T, r *rand.Rand) *edtl.Spec {
	t.Helper()
	text := declarations + "REQ R SEMANTICS := " + anyOf(r, "LTL", "SCAN") + ";"
	for _, attribute := range []string{"TRIGGER", "RELEASE", "FINAL", "DELAY", "INVARIANT", "REACTION"} {
		if r.IntN(3) > 0 {
			text += fmt.Sprintf(" %s := %s;", attribute, randomFormula(r, 2, true))
		}
	}
	return parse(t, "r.edtl", text+" END_REQ")
}

func parse(t *testing.T, name, text string) *edtl.Spec {
	t.Helper()
	spec, err := edtl.Parse(name, text)
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return spec
}

func randomTrace(r *rand.Rand) []scan {
	trace := make([]scan, 1+r.IntN(9))
	for i := range trace {
		trace[i] = scan{r.IntN(3) > 0, r.IntN(2) == 0, r.IntN(3) == 0, r.IntN(4)}
	}
	return trace
}

// results returns the monitor's result after each scan.
func results(t *testing.T, spec *edtl.Spec, trace []scan) (all []monitor.Result) {
	t.Helper()
	signals := []traces.Signal{{Name: "a", Type: traces.Bool}, {Name: "H", Type: traces.Bool}, {Name: "c", Type: traces.Bool}, {Name: "n", Type: traces.Int}}
	m, err := monitor.New(spec, monitor.Options{Header: traces.Header{Signals: signals}})
	if err != nil {
		t.Fatal(err)
	}
	for i, s := range trace {
		next := traces.NewScan(len(signals))
		next.Time = time.Duration(i) * 10 * time.Millisecond
		for k, v := range []traces.Value{traces.BoolValue(s.a), traces.BoolValue(s.h), traces.BoolValue(s.c), traces.IntValue(int64(s.n))} {
			next.Set(k, v)
		}
		if err := m.Step(next); err != nil {
			t.Fatal(err)
		}
		all = append(all, m.Results()[0])
	}
	return all
}

func TestTextAndTableGiveTheSameResults(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 300 {
		spec := randomSpec(t, r)
		table, _ := export.Table(spec)
		trace := randomTrace(r)
		for name, text := range map[string]string{"r.csv": table, "r.edtl": spec.String()} {
			if got, want := results(t, parse(t, name, text), trace), results(t, spec, trace); !reflect.DeepEqual(got, want) {
				t.Fatalf("got %v, want %v from\n%s", got, want, text)
			}
		}
	}
}

func TestTableIsSafeAndReadsBack(t *testing.T) {
	spec := parse(t, "r.edtl", `INTERVAL := T#5ms; VAR_INPUT w AT %IW0 : WORD; "a;b", WAHR : BOOL; n : INT; s : STRING; END_VAR
		REQ "=1+1" '@SUM(A1), "x"' SOURCE := '+cmd'; ADVICE := '''-quoted'; PRIORITY := HIGH; TOLERANCE := 0; SEMANTICS := LTL;
			TRIGGER := ~w = 3 AND "a;b"; RELEASE := WAHR; INVARIANT := -n / 2 < 1; REACTION := 'x' = s; END_REQ
		REQ "*" '-' TRIGGER := WAHR; NL: "so"; END_REQ`)
	table, warnings := export.Table(spec)
	rows, err := csv.NewReader(strings.NewReader(table)).ReadAll()
	if err != nil || len(warnings) != 1 {
		t.Fatalf("got %v and the warnings %q", err, warnings)
	}
	for _, cell := range slices.Concat(rows...) {
		if strings.IndexAny(cell, "=+-@\t\r") == 0 {
			t.Errorf("a spreadsheet would run %q", cell)
		}
	}
	spec.Requirements[1].Trigger.Text = ""
	if got := parse(t, "r.csv", table).String(); got != spec.String() {
		t.Errorf("got\n%s\nwant\n%s", got, spec)
	}
}

// valuesOf says at which scans an attribute holds, with its timers counted from start.
func valuesOf(t *testing.T, spec *edtl.Spec, a edtl.Attribute, start int, trace []scan) (holds []bool) {
	t.Helper()
	text := strings.NewReplacer("passed(T#20ms)", fmt.Sprintf("passed(%d scans)", start+2), "passed(1 scans)", fmt.Sprintf("passed(%d scans)", start+1)).Replace(a.String())
	probe := parse(t, "p.edtl", declarations+"REQ P TRIGGER := "+text+"; END_REQ")
	probe.Interval = spec.Interval
	var before int64
	for _, result := range results(t, probe, trace) {
		holds, before = append(holds, result.Triggers > before), result.Triggers
	}
	return holds
}

// starts returns, for each scan, the latest trigger and the latest end of a waiting phase, and whether obligations overlap.
func starts(t *testing.T, spec *edtl.Spec, trace []scan) (triggers, finals []int, overlap bool) {
	t.Helper()
	r, states := spec.Requirements[0], results(t, spec, trace)
	trigger, final, waiting := len(trace), len(trace), false
	var isFinal []bool
	for i, triggered := range valuesOf(t, spec, r.Trigger, 0, trace) {
		if triggered {
			overlap = overlap || i > 0 && states[i-1].Pending
			trigger, waiting, isFinal = i, true, valuesOf(t, spec, r.Final, i, trace)
		}
		if waiting && isFinal[i] {
			final = i
		}
		waiting = waiting && !isFinal[i] && states[i].Pending
		triggers, finals = append(triggers, trigger), append(finals, final)
	}
	return triggers, finals, overlap
}

// proposition says at which scans of a trace one with this meaning is true.
func proposition(t *testing.T, meaning string, trace []scan, triggers, finals []int) property {
	t.Helper()
	atom, origin, _ := strings.Cut(meaning, " -- counted from ")
	from := map[string][]int{"the first scan": make([]int, len(trace)), "the latest trigger of R": triggers, "the latest scan that ended the waiting phase of R": finals}[origin]
	p := map[string]property{
		"a": func(i int) bool { return trace[i].a }, "H": func(i int) bool { return trace[i].h }, "c": func(i int) bool { return trace[i].c },
		"n > 1":           func(i int) bool { return trace[i].n > 1 },
		"TON(a, T#20ms)":  func(i int) bool { return i >= 2 && trace[i].a && trace[i-1].a && trace[i-2].a },
		"passed(T#20ms)":  func(i int) bool { return i-from[i] >= 2 },
		"passed(1 scans)": func(i int) bool { return i-from[i] >= 1 },
	}[atom]
	if p == nil {
		t.Fatalf("%q is no proposition", meaning)
	}
	return p
}

func TestLTLAgreesWithTheMonitor(t *testing.T) {
	declared, specified := regexp.MustCompile(`(?m)^  (\w+) : boolean; -- (.*)$`), regexp.MustCompile(`LTLSPEC NAME R := (.*);`)
	r := rand.New(rand.NewPCG(3, 4))
	seen := map[string]int{}
	for range 1000 {
		spec := randomSpec(t, r)
		text, warnings := export.LTL(spec)
		meanings := map[string]string{}
		for _, match := range declared.FindAllStringSubmatch(text, -1) {
			meanings[match[1]] = match[2]
		}
		for range 3 {
			trace := randomTrace(r)
			triggers, finals, overlap := starts(t, spec, trace)
			if overlap && len(warnings) > 0 {
				continue
			}
			variable := func(name string) property { return proposition(t, meanings[name], trace, triggers, finals) }
			for i, result := range results(t, spec, trace) {
				if holds := parseLTL(t, specified.FindStringSubmatch(text)[1], i+1, variable)(0); holds != (result.Violations == 0) {
					t.Fatalf("after scan %d of %v the LTL is %v and the verdict %s\n%s\n%s", i, trace, holds, result.Verdict, spec, text)
				}
				seen[fmt.Sprint(spec.Requirements[0].Semantics, len(warnings), result.Verdict)]++
			}
		}
	}
	for _, kind := range []string{"0 0holds", "0 0violated", "0 1holds", "0 1violated", "1 0holds", "1 0violated", "1 1holds", "1 1violated"} {
		if seen[kind] < 50 {
			t.Errorf("too few cases of semantics, timers and verdict %s: %v", kind, seen)
		}
	}
}

func TestLTLNamesAreFreeIdentifiers(t *testing.T) {
	text, _ := export.LTL(parse(t, "r.edtl", `REQ "1.a" INVARIANT := X AND "X_1" AND "b c" AND b_c; END_REQ`))
	if want := "LTLSPEC NAME _1_a := G (G (((X_1 & X_1_1) & b_c) & b_c_1));"; !strings.Contains(text, want) {
		t.Errorf("want %s in\n%s", want, text)
	}
}
