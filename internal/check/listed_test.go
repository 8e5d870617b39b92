package check_test

import (
	"bytes"
	"encoding/json"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check"
	"github.com/plcmon/plcmon/internal/check/report"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// A listener has each violation explained in full. The report is long enough to go to its file twice.
func TestAViolationIsListedAlikeWithAndWithoutItsDiagram(t *testing.T) {
	spec, err := edtl.Parse("r.edtl", `VAR b, a : BOOL; n : INT; END_VAR
		REQ R1 TRIGGER := RE a; DELAY := TRUE; REACTION := b AND n > 8; END_REQ
		REQ R2 SOURCE := 'n "rises" with b'; INVARIANT := n > PREV(n) OR NOT b; END_REQ`)
	if err != nil {
		t.Fatal(err)
	}
	write := func(listener func(*report.Violation)) []byte {
		c, err := check.New(spec, check.Options{Header: traces.Header{Signals: monitor.TraceOptions(spec).Signals, Interval: ms}, OnViolation: listener})
		random, scan := rand.New(rand.NewPCG(1, 2)), traces.NewScan(3)
		for i := 0; i < 80_000 && err == nil; i++ {
			scan.Time, scan.Blind = time.Duration(i)*ms, i%100 == 99
			scan.SetBool(0, random.IntN(2) == 0)
			scan.SetBool(1, random.IntN(2) == 0)
			scan.Set(2, traces.IntValue(random.Int64N(10)))
			err = c.Step(scan)
		}
		if err != nil {
			t.Fatal(err)
		}
		var b bytes.Buffer
		r := c.Finish()
		defer r.Close()
		if err := r.WriteJSON(&b); err != nil {
			t.Fatal(err)
		}
		return b.Bytes()
	}
	heard := 0
	full, brief := write(func(*report.Violation) { heard++ }), write(nil)
	if listed := bytes.Count(brief, []byte(`"kind"`)); !bytes.Equal(full, brief) || !json.Valid(brief) || listed != heard || len(brief) < 8<<20 {
		t.Errorf("the reports have %d and %d bytes, and list %d of %d violations", len(full), len(brief), listed, heard)
	}
}
