package edtl_test

import (
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/internal/check/lint"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

func TestReferenceExamples(t *testing.T) {
	page, err := os.ReadFile("../docs/language.md")
	if err != nil {
		t.Fatal(err)
	}
	blocks := regexp.MustCompile("(?s)```(edtl|csv)\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	if len(blocks) == 0 {
		t.Fatal("the page has no examples")
	}
	for _, block := range blocks {
		if warnings := lint.Check(parse(t, "example."+block[1], block[2])); len(warnings) > 0 {
			t.Errorf("%s\nhas warnings: %v", block[2], warnings)
		}
	}
}

func TestHistoryGuards(t *testing.T) {
	page, err := os.ReadFile("../docs/language.md")
	if err != nil {
		t.Fatal(err)
	}
	guarded := string(regexp.MustCompile("REQ warmed_up[^`]*").Find(page))
	bare := strings.NewReplacer("TON(TRUE, 1s) AND", "", "HIGH TRUE AND", "").Replace(guarded)
	for _, c := range []struct {
		text, rows string
		want       monitor.Verdict
	}{
		{bare, "0,1,1 3,1,1", monitor.Violated},
		{guarded, "0,1,1 3,1,1", monitor.Holds},
		{bare, "0,1,0 2,1,1 3,,1 4,1,1 6,1,1", monitor.Violated},
		{guarded, "0,1,0 2,1,1 3,,1 4,1,1 6,1,1", monitor.Inconclusive},
		{guarded, "0,0,0 2,1,1", monitor.Violated},
	} {
		spec := parse(t, "f.edtl", "INTERVAL := 100ms; "+c.text)
		rows := strings.NewReader("time_s,H,D\n" + strings.ReplaceAll(c.rows, " ", "\n"))
		trace, err := traces.NewFile("t.csv", rows, monitor.TraceOptions(spec))
		if err != nil {
			t.Fatal(err)
		}
		report, err := monitor.Check(spec, trace)
		if err != nil {
			t.Fatal(err)
		}
		for _, result := range report.Results {
			if result.Verdict != c.want {
				t.Errorf("%s\non %s: %s is %s, want %s", c.text, c.rows, result.ID, result.Verdict, c.want)
			}
		}
	}
}
