package rovers_test

import (
	"testing"

	"github.com/plcmon/plcmon/examples/internal/exampletest"
	"github.com/plcmon/plcmon/monitor/monitortest"
)

func TestTraces(t *testing.T) {
	exampletest.Check(t, "rovers.ears", map[string]string{
		"good.csv": "", "double-booking.csv": "V1", "moves-unbooked.csv": "V2.rover_1 V6",
		"leaves-without-order.csv": "V3", "drives-after-stop.csv": "V5", "books-late.csv": "V7", "collision.csv": "V1",
	})
}

func TestPatterns(t *testing.T) {
	exampletest.Check(t, "booking.patterns", map[string]string{
		"good.csv": "", "collision.csv": "excl excl.booked", "double-booking.csv": "excl.booked", "moves-unbooked.csv": "excl.booked.rover_1",
		"leaves-without-order.csv": "", "drives-after-stop.csv": "", "books-late.csv": "",
	})
	exampletest.Check(t, "advance.patterns", map[string]string{
		"good.csv": "", "collision.csv": "excl next excl.booked", "double-booking.csv": "excl next excl.booked", "moves-unbooked.csv": "excl.booked.rover_1",
		"leaves-without-order.csv": "", "drives-after-stop.csv": "", "books-late.csv": "",
	})
}

func TestStaticBooking(t *testing.T) {
	spec := monitortest.Load(t, "static.patterns")
	const first = "at1: 1 1 2 3 \n next1: 0 2 2 0 \n last1: 0 3 3 0 \n"
	monitortest.Timeline(t, spec, first+"at2: 4*4 1 2 \n next2: 0*3 1 1 0 \n last2: 0*3 2 2 0").Holds().Exercised()
	monitortest.Timeline(t, spec, first+"at2: 4 \n next2: 0 5 \n last2: 0 3").Violates("rest", 1)
}

func TestGate(t *testing.T) {
	spec := monitortest.Load(t, "gate.patterns")
	monitortest.Timeline(t, spec, "button: 0100 1 0 \n gate_open: 001 0*3s 1").Holds().Exercised()
	monitortest.Timeline(t, spec, "button: 0100 1 0 \n gate_open: 001 0*2900ms 1").Violates("rest", 32)
	monitortest.Timeline(t, spec, "button: 0100 \n gate_open: 001 0*3s 1").Violates("asked", 33)
}
