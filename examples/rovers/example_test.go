package rovers_test

import (
	"testing"

	"github.com/plcmon/plcmon/examples/internal/exampletest"
)

func TestTraces(t *testing.T) {
	exampletest.Check(t, "rovers.ears", map[string]string{
		"good.csv": "", "double-booking.csv": "V1", "moves-unbooked.csv": "V2.rover_1 V6",
		"leaves-without-order.csv": "V3", "drives-after-stop.csv": "V5", "books-late.csv": "V7",
	})
}
