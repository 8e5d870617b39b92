//go:build integration

package integration

import (
	"bytes"
	"encoding/xml"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/internal/authoring/analyze/deadlocks"
	analysis "github.com/plcmon/plcmon/internal/authoring/analyze/finding"
	"github.com/plcmon/plcmon/internal/authoring/export"
	processes "github.com/plcmon/plcmon/internal/authoring/process"
	"github.com/plcmon/plcmon/internal/authoring/process/processtest"
)

var spinSets = flag.Int("spin-sets", 3, "how many random sets of sentences Spin checks with a deadlock, and how many without")

// awkwardPhrases would end a comment, a string or a label, or clash as names.
var awkwardPhrases = []string{`*/ od } /* "`, `50% of \N &amp; <b>`, "Tür öffnen 弁", "run-it", "run it", "init", `ends in \`}

func awkwardSentences() string {
	text := processtest.Declarations
	for i, phrase := range awkwardPhrases {
		text += fmt.Sprintf("\"%s\" means r%d.\n", strings.ReplaceAll(phrase, `"`, `""`), i)
	}
	text += "proctype: every 2 s, the init shall r9.\nnever: the init shall not r8.\n"
	for i, phrase := range awkwardPhrases {
		system := []string{"init", "größe", "gr__e"}[i%3]
		text += fmt.Sprintf("Ü%d: when \"%s\" upon proctype, the %s shall enter \"%[2]s\" within [3, 4] s.\n", i, strings.ReplaceAll(phrase, `"`, `""`), system)
	}
	return text
}

func gridExample(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("../examples/grid", name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func exploredDeadlock(t *testing.T, m *processes.Model) bool {
	t.Helper()
	found, undecided := deadlocks.Analyze(t.Context(), m, 0)
	if undecided != nil {
		t.Fatal(undecided)
	}
	return slices.ContainsFunc(found, func(f analysis.Finding) bool { return f.Kind == analysis.Deadlock })
}

func spinDeadlock(t *testing.T, m *processes.Model) bool {
	t.Helper()
	model, err := export.Promela(m)
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "model.pml"), []byte(model), 0o600); err != nil {
		t.Fatal(err)
	}
	var report string
	for _, args := range [][]string{{"spin", "-a", "model.pml"}, {"gcc", "-O0", "-w", "-DSAFETY", "-o", "pan", "pan.c"}, {"./pan", "-m200000", "-w18", "-n"}} {
		cmd := exec.CommandContext(t.Context(), args[0], args[1:]...)
		cmd.Dir = dir
		out, err := cmd.CombinedOutput()
		if report = string(out); err != nil {
			t.Fatalf("%s: %v\n%s\n%s", args[0], err, out, model)
		}
	}
	found := strings.Contains(report, "pan:1: invalid end state")
	if !found && (!strings.Contains(report, "errors: 0") || strings.Contains(report, "too small") || strings.Contains(report, "not completed")) {
		t.Fatalf("Spin has no verdict:\n%s", report)
	}
	return found
}

func TestSpinAgreesOnDeadlocks(t *testing.T) {
	t.Parallel()
	compare := func(name, text string, want bool) {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			m := processtest.Model(t, text)
			if ours, spin := exploredDeadlock(t, m), spinDeadlock(t, m); ours != want || spin != want {
				t.Errorf("a deadlock is %v for plcmon and %v for Spin, want %v, in\n%s", ours, spin, want, text)
			}
		})
	}
	draft := gridExample(t, "deadlock.ears")
	compare("R6A", draft, true)
	compare("R6A within the period", strings.Replace(draft, "[10, 60]", "[2, 4]", 1), false)
	compare("R6B R7 R8", gridExample(t, "grid.ears"), false)
	compare("awkward phrases", awkwardSentences(), true)

	taken := map[bool]int{}
	for seed := uint64(0); min(taken[true], taken[false]) < *spinSets; seed++ {
		text := processtest.Random(seed)
		if found := exploredDeadlock(t, processtest.Model(t, text)); taken[found] < *spinSets {
			taken[found]++
			compare(fmt.Sprint("seed ", seed), text, found)
		}
	}
}

func TestGraphvizDrawsProcesses(t *testing.T) {
	t.Parallel()
	drawings := map[string][]string{
		gridExample(t, "deadlock.ears"): {"planner", "R6A", "clk1 ≤ 5s ∧ clk2 ≤ 1m", "send the battery targets"},
		gridExample(t, "grid.ears"):     {"supervisor", "!no plan is found", "?no plan is found", "▷fallback mode"},
		awkwardSentences():              awkwardPhrases,
	}
	for seed := range uint64(*spinSets) {
		drawings[processtest.Random(seed)] = []string{"S0", "S1", "S2"}
	}
	for text, labels := range drawings {
		var warnings bytes.Buffer
		cmd := exec.CommandContext(t.Context(), "dot", "-Tsvg")
		cmd.Stdin, cmd.Stderr = strings.NewReader(export.ProcessDot(processtest.Model(t, text))), &warnings
		svg, err := cmd.Output()
		if err != nil || warnings.Len() > 0 {
			t.Fatalf("dot: %v: %s, for\n%s", err, &warnings, text)
		}
		var drawing struct {
			Rows []string `xml:"g>g>text"`
		}
		if err := xml.Unmarshal(svg, &drawing); err != nil {
			t.Fatal(err)
		}
		shown := strings.Join(strings.Fields(strings.Join(drawing.Rows, " ")), " ")
		for _, label := range labels {
			if !strings.Contains(shown, label) {
				t.Errorf("the drawing lacks %q: %s", label, shown)
			}
		}
	}
}
