package check

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/lint"
)

func TestOnlyWhatMayRestOnTheColdStartIsMarked(t *testing.T) {
	const warmed = "INVARIANT := RE b -> TON(a, 500ms);"
	for _, c := range []struct {
		name, attributes, rows string
		inFile, inPipe         bool
	}{
		{"a timer that was running", warmed, "0,1,0 200,1,1", true, true},
		{"a timer that was seen to start", warmed, "0,0,0 100,1,0 200,1,1", false, true},
		{"a timer that fits in the trace", warmed, "0,0,0 400,1,0 500,1,1", false, false},
		{"no history", "INVARIANT := a;", "0,0,0", false, false},
		{"an edge at the first scan", "INVARIANT := b -> RE a;", "0,1,1 10,1,0", true, true},
		{"a failure that goes on", "INVARIANT := b -> RE a;", "0,1,1 50,1,0", false, true},
		{"an edge at the second scan", "INVARIANT := b -> RE a;", "0,1,0 10,1,1", false, false},
		{"an early trigger that fails late", "TRIGGER := a AND NOT HIGH a; DELAY := passed(1s); REACTION := b;", "0,1,0 2000,1,0", true, true},
		{"a timer under an edge", "TRIGGER := RE TON(a, 1s); DELAY := TRUE; REACTION := b;", "0,1,0 2000,1,0", true, true},
		{"a count that was never reset", "INVARIANT := b -> COUNT(RE a, FE b) > 0;", "0,0,0 50,0,1", true, true},
		{"a count that was reset", "INVARIANT := b -> COUNT(RE a, FE a) > 0;", "0,1,0 20,0,0 50,0,1", false, true},
		{"counts without a reset", "INVARIANT := COUNT(FE a) <= COUNT(RE a);", "0,1,0 2000,0,0", true, true},
		{"the time since the start", "TRIGGER := RE a AND NOT passed(1s); FINAL := TRUE; INVARIANT := b;", "0,0,0 500,1,0", true, true},
		{"a start that was not seen", warmed, "0,,0 100,0,0 200,1,1", false, false},
	} {
		spec, err := edtl.Parse("t.edtl", "INTERVAL := 10ms; REQ R "+c.attributes+" END_REQ")
		if err != nil {
			t.Fatal(err)
		}
		text, path := "time_ms,a,b\n"+strings.ReplaceAll(c.rows, " ", "\n"), filepath.Join(t.TempDir(), "t.csv")
		if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		for path, want := range map[string]bool{path: c.inFile, StandardInput: c.inPipe} {
			r, err := Files{Spec: spec, Input: Input{Stdin: strings.NewReader(text)}}.check(path, func(lint.Warning) {}, nil, nil)
			if err != nil {
				t.Fatal(err)
			}
			if q := r.Requirements[0]; len(q.First) == 0 || strings.Contains(q.Explain(), "--mid-run") != want {
				t.Errorf("%s, from %s: want a violation, with the mark %v, in:\n%s", c.name, path, want, q.Explain())
			}
			r.Close()
		}
	}
}
