package gate

import (
	"testing"

	"github.com/plcmon/plcmon/monitor/monitortest"
)

// Recordings are pinned: a good one stays good, and the requirements go on catching a known fault.
func TestRecordings(t *testing.T) {
	spec := monitortest.Load(t, "gate.edtl")
	monitortest.File(t, spec, "testdata/one-car.csv").Holds().Triggered()
	monitortest.File(t, spec, "testdata/hits-a-trailer.csv").Violates("Safe", 420).Holds("Opens")
}

// A timeline tests the requirements themselves: would they notice a barrier that comes down too soon?
func TestClosingEarlyIsCaught(t *testing.T) {
	monitortest.Timeline(t, monitortest.Load(t, "gate.edtl"), `
		Car:    0 1*1s 0*3s
		Ticket: 0 1*1s 0
		Open:   0 1*1s 1*1.5s 0
	`).Violates("Closes", 251)
}

// The controller runs for a minute of virtual time. The second car follows before the barrier is down.
func TestController(t *testing.T) {
	var c Controller
	monitortest.Drive(t, monitortest.Load(t, "gate.edtl"), `
		Car:    0*1s 1*5s 0*1s 1*10s 0*43s
		Ticket: 0*2s 1*500ms 0
	`, func(s *monitortest.Scan) {
		s.SetBool("Open", c.Scan(s.Time(), s.Bool("Car"), s.Bool("Ticket")))
	}).Holds().Triggered()
}
