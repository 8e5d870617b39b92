package web

import (
	"net/http"
	"testing"

	"github.com/plcmon/plcmon/edtl"
)

func TestASafetyFormulaIsToldByItsOwnOperators(t *testing.T) {
	r := newRig(t, "")
	r.state = stateOf(must(edtl.Parse("r.ccsl", "stays: G(a -> G b)")))
	r.expect("GET /api/v1/requirement?requirement=stays", http.StatusOK, `"sentence":"At every scan, if a ticks, then b ticks from then on."`)
}
