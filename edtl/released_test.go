package edtl_test

import (
	"slices"
	"testing"

	"github.com/plcmon/plcmon/edtl"
)

// scripts/check-api guards the rest of the formula tree, but apidiff does not look at what an iterator yields.
func TestReleasedTreeYieldsItsNodes(t *testing.T) {
	spec, err := edtl.Parse("r.edtl", "REQ R INVARIANT := NOT A; END_REQ")
	if err != nil {
		t.Fatal(err)
	}
	not := spec.Requirements[0].Invariant
	if got := slices.Collect(not.All()); len(got) != 2 || got[0] != not.Node || got[1] != not.Args[0] {
		t.Errorf("got %v, want NOT A and A", got)
	}
}
