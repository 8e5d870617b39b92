package edtl_test

import (
	"testing"

	"github.com/plcmon/plcmon/edtl"
)

func TestSourceIsPrintedBack(t *testing.T) {
	text := `REQ A SOURCE := 'it''s on'; INVARIANT := source; END_REQ`
	for range 2 {
		spec, err := edtl.Parse("r.edtl", text)
		if err != nil || spec.Requirements[0].Source != "it's on" {
			t.Fatalf("got %+v, %v from %s", spec, err, text)
		}
		text = spec.String()
	}
}
