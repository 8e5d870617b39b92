package supervisor

import (
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
)

func TestAModelNeedsAStepCounter(t *testing.T) {
	const model = "[1] when it is in state shut, then it will be in state open.\n"
	for _, c := range []struct {
		file, text string
		warned     bool
	}{
		{"gate.mostml", model, true},
		{"gate.mostml", model + "[2] The steps should be counted by n.", false},
		{"gate.edtl", "REQ R INVARIANT := a; END_REQ", false},
	} {
		spec, err := edtl.Parse(c.file, c.text)
		if err != nil {
			t.Fatal(err)
		}
		if got := warningsOf(&Station{spec: spec}); strings.Contains(got, "no step counter") != c.warned {
			t.Errorf("%s: got %s", c.text, got)
		}
	}
}
