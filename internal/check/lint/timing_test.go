package lint_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/lint"
)

func TestTiming(t *testing.T) {
	spec, err := edtl.Parse("f.edtl", `
		REQ A FINAL := passed(2 * 50ms); INVARIANT := NOT TON(a, 30ms); END_REQ
		REQ B INVARIANT := a; END_REQ
		REQ C FINAL := passed(1ms); INVARIANT := NOT TON(a, preset); END_REQ`)
	if err != nil {
		t.Fatal(err)
	}
	for milliseconds, want := range map[int]string{0: "", 19: "small-tolerance ", 20: "", 99: "", 100: "large-tolerance A"} {
		got := ""
		for _, w := range lint.Timing(spec, 10*time.Millisecond, time.Duration(milliseconds)*time.Millisecond) {
			got += w.Code + " " + w.Requirement
		}
		if got != want {
			t.Errorf("%d ms: got %q, want %q", milliseconds, got, want)
		}
	}
}

func BenchmarkVacuous(b *testing.B) {
	var text strings.Builder
	for i := range 10_000 {
		fmt.Fprintf(&text, "REQ R%d TRIGGER := FE h%[1]d AND d%[1]d; RELEASE := h%[1]d; FINAL := passed(1s); "+
			"INVARIANT := d%[1]d; DELAY := TRUE; REACTION := NOT d%[1]d; END_REQ\n", i)
	}
	spec, err := edtl.Parse("f.edtl", text.String())
	if err != nil {
		b.Fatal(err)
	}
	for b.Loop() {
		lint.Vacuous(spec)
	}
}
