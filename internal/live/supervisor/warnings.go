package supervisor

import (
	"cmp"
	"log/slog"

	"github.com/plcmon/plcmon/internal/check/lint"
)

// warn says what this poll and tolerance cannot check.
func (s *Station) warn(log *slog.Logger) {
	tolerance := s.plc.Tolerance
	polling := lint.Polling{Poll: s.plc.Poll, Header: s.plan.header}
	if s.plan.counter != nil {
		polling.Cycle = s.plan.counter.Cycle
	}
	lint.Live(s.spec, polling, log)
	if timeout := modbusTimeout(s.plc); !s.plc.IsOPCUA() && timeout > tolerance && s.hasSeveralUnits() {
		log.Warn("several units share the link, so each try of a silent one makes a blind scan for all; set the timeout below the tolerance",
			"timeout", timeout, "tolerance", tolerance)
	}
	for _, name := range s.plan.untyped {
		log.Warn(`the signal is not read, since no requirement uses it and it has no "type"; give it one`, "signal", name)
	}
}

func (s *Station) hasSeveralUnits() bool {
	units := map[uint8]bool{}
	for _, signal := range s.plan.signals {
		units[*cmp.Or(signal.Unit, &s.plc.Modbus.Unit)] = true
	}
	return len(units) > 1
}
