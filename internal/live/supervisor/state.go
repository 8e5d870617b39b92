package supervisor

import "github.com/plcmon/plcmon/internal/live/health"

// States returns the state of each PLC. Any goroutine may call it, at any time.
func (s *Supervisor) States() []health.PLC {
	states := make([]health.PLC, len(s.monitors))
	for i, m := range s.monitors {
		states[i] = m.state()
	}
	return states
}

func (m *plcMonitor) state() health.PLC {
	m.mu.Lock()
	defer m.mu.Unlock()
	s := m.active
	state := health.PLC{
		Name: m.plc.Name, Poll: m.plc.Poll, Link: m.link.status(), Stopped: m.stopped, ReloadProblem: m.reloadProblem,
		Header: s.header, Scans: s.checker.Scans(), Latest: s.checker.Latest(),
	}
	for i, result := range s.checker.Results() {
		_, failing := s.failing[result.ID]
		state.Requirements = append(state.Requirements, health.Requirement{Result: result, Definition: &s.spec.Requirements[i], Failing: failing})
	}
	return state
}
