package supervisor

import (
	"context"

	"github.com/plcmon/plcmon/internal/panics"
)

// reloadOnRequest reads and compiles the requirements away from the scan loop, and sends on those that are new and fit to run.
func (m *plcMonitor) reloadOnRequest(ctx context.Context, inForce string, reloaded chan<- *activeSpec) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-m.reload:
		}
		var next *activeSpec
		err := panics.Catch(func() error {
			station, err := load(m.plc)
			if err == nil {
				next, err = m.newActiveSpec(station)
			}
			return err
		})
		m.mu.Lock()
		m.reloadProblem = err
		m.mu.Unlock()
		switch {
		case err != nil:
			m.log.Error("cannot reload the requirements; the old ones go on", "error", err)
		case next.text == inForce:
			m.log.Info("requirements reloaded; nothing has changed. The configuration is not read again; restart plcmon for that")
		default:
			select {
			case <-ctx.Done():
			case reloaded <- next:
				inForce = next.text
			}
		}
	}
}

// adopt puts other requirements in force from the next scan.
func (m *plcMonitor) adopt(next *activeSpec) {
	func() {
		m.mu.Lock()
		defer m.mu.Unlock()
		m.endActive()
		m.active = next
		next.begin()
	}()
	m.log.Info("requirements reloaded", "requirements", len(next.spec.Requirements))
	next.warn(m.log)
}
