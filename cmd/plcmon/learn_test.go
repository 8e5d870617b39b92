package main

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func runForOutput(tb testing.TB, want int, args ...string) string {
	tb.Helper()
	var stdout, stderr strings.Builder
	if status := run(tb.Context(), args, nil, &stdout, &stderr); status != want {
		tb.Fatalf("%v: status %d, want %d\n%s%s", args, status, want, stdout.String(), stderr.String())
	}
	return stdout.String()
}

func learnCrossing(tb testing.TB) string {
	tb.Helper()
	good, err := filepath.Glob("../../examples/crossing/traces/good-*.csv")
	if err != nil || len(good) != 5 {
		tb.Fatalf("want five traces, got %v, %v", good, err)
	}
	text := runForOutput(tb, 0, append([]string{"learn", "--bound", "100", "../../examples/crossing/crossing.ccsl"}, good...)...)
	if !strings.HasSuffix(text, "opens:  ew_go == ns_stop  // learnt\ncloses: ew_stop == ns_go  // learnt\n") {
		tb.Fatalf("the holes are filled wrongly:\n%s", text)
	}
	return text
}

func saveLearnt(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func wantViolated(t *testing.T, spec, trace string, want ...string) {
	t.Helper()
	var got []string
	for line := range strings.Lines(runForOutput(t, min(len(want), 1), "check", spec, trace)) {
		if cells := strings.Fields(line); len(cells) >= 8 && cells[1] == "violated" && cells[2] != "at" {
			got = append(got, cells[0])
		}
	}
	if !slices.Equal(got, want) {
		t.Errorf("%s violates %v, want %v", trace, got, want)
	}
}

func TestCrossingExample(t *testing.T) {
	const folder = "../../examples/crossing/traces/"
	complete := saveLearnt(t, "complete.ccsl", learnCrossing(t))
	encoded := saveLearnt(t, "encoded.ccsl", runForOutput(t, 0, "export", complete, "--to", "ccsl"))
	for _, spec := range []string{complete, encoded} {
		if text := runForOutput(t, 0, "analyze", spec); !strings.Contains(text, "There is a schedule of 100 steps") {
			t.Error(text)
		}
		wantViolated(t, spec, folder+"good-1.csv")
		wantViolated(t, spec, folder+"opens-early.csv", "safe", "opens")
	}
}

func BenchmarkLearnCrossing(b *testing.B) {
	for b.Loop() {
		learnCrossing(b)
	}
}

func TestCylinderExample(t *testing.T) {
	const folder = "../../examples/cylinder/"
	var text string
	for _, c := range [][2]string{{"0", "470ms 390ms 330ms 440ms"}, {"20%", "570ms 310ms 400ms 530ms"}} {
		text = runForOutput(t, 0, "learn", folder+"cylinder.edtl", folder+"traces/good.csv", "--margin", c[0])
		var got []string
		for line := range strings.Lines(text) {
			if before, _, learnt := strings.Cut(line, ");  // learnt from "); learnt {
				got = append(got, before[strings.LastIndexAny(before, "( ")+1:])
			}
		}
		if strings.Join(got, " ") != c[1] {
			t.Errorf("margin %s: want %s in\n%s", c[0], c[1], text)
		}
	}
	limits := saveLearnt(t, "limits.edtl", text)
	wantViolated(t, limits, folder+"traces/good.csv")
	wantViolated(t, limits, folder+"traces/leaks.csv", "out", "travel")
	wantViolated(t, limits, folder+"traces/no-part.csv", "loaded")
}
