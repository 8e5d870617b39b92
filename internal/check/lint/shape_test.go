package lint

import (
	"testing"

	"github.com/plcmon/plcmon/edtl"
)

func TestASoundRequirementExcusesOnlyItsLikes(t *testing.T) {
	spec, err := edtl.Parse("t.edtl", `
		REQ Sound1 TRIGGER := a AND NOT b; INVARIANT := c; END_REQ
		REQ Sound2 TRIGGER := b AND NOT c; INVARIANT := a; END_REQ
		REQ Never1 TRIGGER := a AND NOT a; INVARIANT := c; END_REQ
		REQ Never2 TRIGGER := b AND NOT b; INVARIANT := c; END_REQ
		REQ Sound3 TRIGGER := x > 1.5 AND x < 2.5; INVARIANT := c; END_REQ
		REQ Never3 TRIGGER := x > 3.5 AND x < 2.5; INVARIANT := c; END_REQ`)
	if err != nil {
		t.Fatal(err)
	}
	got := ""
	for _, w := range Vacuous(spec) {
		got += w.Requirement + " "
	}
	if got != "Never1 Never2 Never3 " {
		t.Errorf("got warnings for %s", got)
	}
}
