package main

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

type analyzeReport struct {
	Findings []struct {
		Kind, Class, Witness string
		Requirements         []string
		Scans                int64
	}
	Notes     []struct{ Kind string }
	Undecided []struct{ Requirements []string }
}

func analyzeAsJSON(t *testing.T, args ...string) (report analyzeReport, summary string, status int) {
	t.Helper()
	var out, errs strings.Builder
	status = run(t.Context(), append([]string{"analyze", "--format", "json"}, args...), nil, &out, &errs)
	if err := json.Unmarshal([]byte(out.String()), &report); err != nil {
		t.Fatalf("%v; status %d: %s", err, status, &errs)
	}
	var lines []string
	for _, f := range report.Findings {
		lines = append(lines, f.Kind+" "+strings.Join(f.Requirements, " "))
	}
	for _, u := range report.Undecided {
		lines = append(lines, "undecided "+strings.Join(u.Requirements, " "))
	}
	return report, strings.Join(lines, "; "), status
}

func TestAnalyzeExamples(t *testing.T) {
	for file, want := range map[string]string{
		"hand-dryer/dryer.edtl": "conflict R1 R5; conflict R3 R5",
		"tank/tank.edtl":        "",
		"grid/deadlock.ears":    "deadlock R1 R6A; conflict R1 R6A",
		"grid/grid.ears":        "",
	} {
		t.Run(file, func(t *testing.T) {
			spec := filepath.Join("../../examples", file)
			report, got, status := analyzeAsJSON(t, spec, "--witness", t.TempDir())
			if got != want || status != min(len(want), 1) {
				t.Fatalf("got %q with status %d, want %q", got, status, want)
			}
			for _, f := range report.Findings {
				if f.Kind != "conflict" {
					continue
				}
				var out, errs strings.Builder
				run(t.Context(), []string{"check", spec, f.Witness, "--format", "json"}, nil, &out, &errs)
				var checked struct {
					Requirements []struct {
						ID         string
						Violations []struct{ Scan int64 }
					}
				}
				if err := json.Unmarshal([]byte(out.String()), &checked); err != nil || errs.Len() > 0 {
					t.Fatalf("check of %s: %v: %s", f.Witness, err, &errs)
				}
				var scans []int64
				for _, r := range checked.Requirements {
					if id, _, _ := strings.Cut(r.ID, "."); slices.Contains(f.Requirements, id) && len(r.Violations) > 0 {
						scans = append(scans, r.Violations[0].Scan)
					}
				}
				if len(scans) == 0 || slices.Min(scans) != f.Scans-1 {
					t.Errorf("%v are first violated at scans %v, want the last of %d", f.Requirements, scans, f.Scans)
				}
			}
		})
	}
}

func TestAnalyzeClassesAndNotes(t *testing.T) {
	const text = `INTERVAL := T#10ms; VAR_INPUT start, stop : BOOL; END_VAR VAR_OUTPUT running, fault : BOOL; END_VAR
"start is pressed" means RE start.
M1: when start is pressed, while not fault, the cell shall running within 100 ms.
M2: while stop, the cell shall not running.
`
	for text, want := range map[string]string{
		text: "0 [] [{escape}]",
		strings.Replace(text, "while not fault, ", "", 1): "1 [unavoidable] []",
	} {
		path := filepath.Join(t.TempDir(), "cell.ears")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		report, _, status := analyzeAsJSON(t, path)
		classes := []string{}
		for _, f := range report.Findings {
			classes = append(classes, f.Class)
		}
		if got := fmt.Sprint(status, classes, report.Notes); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestAnalyzeStatus(t *testing.T) {
	const sentences = "INTERVAL := T#10ms; VAR_INPUT a : BOOL; END_VAR VAR_OUTPUT x, y : BOOL; END_VAR\n\"ping\" means x.\n\"pong\" means y.\n"
	for _, c := range []struct {
		name, text, want string
		status           int
		flags            []string
	}{
		{"count.edtl", "REQ A INVARIANT := COUNT(x) < 3; END_REQ", "undecided A", 3, nil},
		{"late.edtl", "REQ A INVARIANT := x; END_REQ", "undecided A", 3, []string{"--timeout", "1ns"}},
		{"table.csv", "id,trigger,invariant\nA,TRUE,a -> x\nB,TRUE,NOT x\n", "conflict A B", 1, []string{"--input", "a"}},
		{"ring.ears", sentences + "S1: upon S2, the pump shall ping.\nS2: upon S1, the pump shall pong.\n", "zero-time-cycle S1 S2", 1, nil},
	} {
		path := filepath.Join(t.TempDir(), c.name)
		if err := os.WriteFile(path, []byte(c.text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, got, status := analyzeAsJSON(t, append(c.flags, path)...); got != c.want || status != c.status {
			t.Errorf("%s: got %q with status %d, want %q with %d", c.name, got, status, c.want, c.status)
		}
	}
}
