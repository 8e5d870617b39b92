package supervisor

import (
	"time"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// State is a PLC as of its latest scan. The counts of scans and requirements start again at a reload.
type State struct {
	Name string
	Poll time.Duration
	Link adapters.Status
	// Stopped is the fault in plcmon that has ended the monitoring of this PLC, or nil.
	Stopped error
	// ReloadProblem says why the latest reload failed, or is nil.
	ReloadProblem error

	Header traces.Header
	Scans  int64
	// Latest has all values unknown before the first scan.
	Latest       *traces.Scan
	Requirements []RequirementState
}

// RequirementState is a requirement as of the latest scan.
type RequirementState struct {
	monitor.Result
	Definition *edtl.Requirement
	// Failing is true during a violation.
	Failing bool
}

// States returns the state of each PLC. Any goroutine may call it, at any time.
func (s *Service) States() []State {
	states := make([]State, len(s.watches))
	for i, w := range s.watches {
		states[i] = w.state()
	}
	return states
}

func (w *watch) state() State {
	w.mu.Lock()
	defer w.mu.Unlock()
	s := w.stint
	state := State{
		Name: w.plc.Name, Poll: w.plc.Poll, Link: w.link.status(), Stopped: w.stopped, ReloadProblem: w.reloadProblem,
		Header: s.plan.header, Scans: s.checker.Scans(), Latest: s.checker.Latest(),
	}
	for i, result := range s.checker.Results() {
		_, failing := s.failing[result.ID]
		state.Requirements = append(state.Requirements, RequirementState{Result: result, Definition: &s.spec.Requirements[i], Failing: failing})
	}
	return state
}
