package edtl_test

import (
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
)

func TestPriorityAndAdvice(t *testing.T) {
	for name, text := range map[string]string{
		"r.edtl": `REQ A priority := High; ADVICE := 'Don''t wait'; INVARIANT := priority AND advice AND high; END_REQ
			REQ B INVARIANT := advice; END_REQ  REQ C INVARIANT := priority; PRIORITY := LOG; END_REQ`,
		"r.csv": "id,Priority,advice,invariant\nA,HIGH,Don't wait,priority AND advice AND high\nB,,,advice\nC,log,*,priority\n",
	} {
		spec, err := edtl.Parse(name, text)
		if err != nil {
			t.Fatal(err)
		}
		var got []string
		for _, r := range spec.Requirements {
			got = append(got, r.Priority.String()+":"+r.Advice)
		}
		if strings.Join(got, " ") != "high:Don't wait medium: log:" || len(spec.Signals) != 3 {
			t.Errorf("%s: got %q over %v", name, got, spec.Signals)
		}
		checkRoundTrip(t, spec)
	}
}

func TestPriorityAndAdviceFaults(t *testing.T) {
	for _, c := range []struct{ name, text, want string }{
		{"r.edtl", "REQ A PRIORITY := URGENT; END_REQ", "1:19: expected one of LOG, LOW"},
		{"r.edtl", "REQ A PRIORITY := ; END_REQ", "expected one of LOG, LOW"},
		{"r.edtl", "REQ A PRIORITY := LOW; PRIORITY := HIGH; END_REQ", "given twice"},
		{"r.edtl", "REQ A PRIORTY := LOW; END_REQ", `did you mean "PRIORITY"`},
		{"r.edtl", "REQ A ADVICE := run away; END_REQ", "one text in quotes"},
		{"r.csv", "id,priority,invariant\nA,1,a", `2:3: unknown priority "1"`},
	} {
		if _, err := edtl.Parse(c.name, c.text); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s: got %v, want %q", c.text, err, c.want)
		}
	}
}
