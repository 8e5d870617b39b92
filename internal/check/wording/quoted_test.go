package wording_test

import (
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

func TestAQuotedRequirementIsToldWithoutFormulas(t *testing.T) {
	for _, c := range []struct{ attributes, rows, want string }{
		{"TRIGGER := HIGH TRUE AND PREV(n) = 1 AND a; FINAL := TRUE; INVARIANT := n = 2;", "0,0,0,1 10,1,0,3",
			"At this scan, n was 3 and a was on. At the scan before, n was 1."},
		{"INVARIANT := NOT changes(n);", "0,0,0,1 10,0,0,3", "At this scan, n was 3. At the scan before, n was 1."},
		{"INVARIANT := PREV(a);", "0,0,0,0", ""},
		{"TRIGGER := RE a; DELAY := passed(20ms); REACTION := b;", "0,0,0,0 10,1,0,0 90,1,0,0",
			"At this scan, b was off. The response was due by this scan, 30ms after a rose at 10ms."},
		{"TRIGGER := RE (a OR n > 2); INVARIANT := NOT b;", "0,0,0,0 10,1,0,0 90,1,1,0",
			"At this scan, b was on. This was 80ms after the requirement was triggered at 10ms."},
	} {
		spec, err := edtl.Parse("test", "INTERVAL := T#10ms; VAR a, b : BOOL; n : INT; END_VAR REQ R SOURCE := 'be good'; "+c.attributes+" END_REQ")
		if err != nil {
			t.Fatal(err)
		}
		trace, err := traces.NewFile("test.csv", strings.NewReader("time (ms),a,b,n\n"+strings.ReplaceAll(c.rows, " ", "\n")+"\n"), monitor.TraceOptions(spec))
		if err != nil {
			t.Fatal(err)
		}
		checked, err := check.Trace(spec, trace, check.Options{})
		if err != nil {
			t.Fatal(err)
		}
		_, got, _ := strings.Cut(checked.Requirements[0].First[0].Message, "): ")
		if want := strings.TrimSpace(`The requirement reads: "be good". ` + c.want); got != want {
			t.Errorf("\n got %s\nwant %s", got, want)
		}
		checked.Close()
	}
}
