package wording_test

import (
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/wording"
)

func TestBitsAreWrittenAsEngineersDo(t *testing.T) {
	for _, text := range []string{
		"Status.2", "NOT (Status.2 AND Status.10)", "ABS(Status).2 OR Status.2", "(Status + 1).2",
		`"My word".0`, "COUNT(Status.1) > 2", "s = '(Status).2'",
	} {
		spec, err := edtl.Parse("test", `VAR Status, "My word" : INT; s : STRING; END_VAR REQ R TRIGGER := `+text+"; END_REQ")
		if err != nil {
			t.Fatal(err)
		}
		if got := wording.Formula(spec.Requirements[0].Trigger.Node); got != text {
			t.Errorf("got %s, want %s", got, text)
		}
	}
}
