package supervisor

import "github.com/plcmon/plcmon/internal/live/health"

// States returns the state of each PLC. Any goroutine may call it, at any time.
func (s *Service) States() []health.PLC {
	states := make([]health.PLC, len(s.watches))
	for i, w := range s.watches {
		states[i] = w.state()
	}
	return states
}

func (w *watch) state() health.PLC {
	w.mu.Lock()
	defer w.mu.Unlock()
	s := w.stint
	state := health.PLC{
		Name: w.plc.Name, Poll: w.plc.Poll, Link: w.link.status(), Stopped: w.stopped, ReloadProblem: w.reloadProblem,
		Header: s.header, Scans: s.checker.Scans(), Latest: s.checker.Latest(),
	}
	for i, result := range s.checker.Results() {
		_, failing := s.failing[result.ID]
		state.Requirements = append(state.Requirements, health.Requirement{Result: result, Definition: &s.spec.Requirements[i], Failing: failing})
	}
	return state
}
