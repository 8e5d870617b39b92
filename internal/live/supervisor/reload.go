package supervisor

import (
	"context"
	"slices"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/internal/live/health"
	"github.com/plcmon/plcmon/internal/panics"
)

// reloadOnRequest reads the requirements away from the scan loop, and sends on those that are new and fit to run.
func (m *plcMonitor) reloadOnRequest(ctx context.Context, inForce *Station, reloaded chan<- *Station) {
	for request := m.reload.take(ctx); request != nil; request = m.reload.take(ctx) {
		var next *Station
		err := panics.Catch(func() (err error) {
			next, err = inForce.reloaded()
			return err
		})
		m.mu.Lock()
		m.reloadProblem = err
		m.mu.Unlock()
		outcome := health.Reload{Outcome: health.Reloaded}
		switch {
		case err != nil:
			m.log.Error("cannot reload the requirements; the old ones go on", "error", err)
			outcome = health.Reload{Outcome: health.ReloadFailed, Err: err}
		case next.text == inForce.text && inForce.readsLike(next):
			m.log.Info("requirements reloaded; nothing has changed. The configuration is not read again; restart plcmon for that")
			outcome.Outcome = health.ReloadUnchanged
		default:
			select {
			case <-m.reload.ended:
				return
			case reloaded <- next:
			}
			select {
			case <-m.reload.ended:
				return
			case outcome.Reconnected = <-m.reload.adopted:
				inForce = next
			}
		}
		outcome.Requirements = len(inForce.spec.Requirements)
		request.answer(outcome)
	}
}

// adopt puts other requirements in force from the next scan. Those that have not changed go on.
func (m *plcMonitor) adopt(next *Station) error {
	earlier := m.periodsBeforeReload(next)
	m.mu.Lock()
	defer m.mu.Unlock()
	if err := m.active.reload(next, earlier); err != nil {
		return err
	}
	m.beforeFault = nil
	m.adopted(next, false)
	return nil
}

// startAfresh is adopt for requirements that need a new link. The poller has stopped.
func (m *plcMonitor) startAfresh(next *Station) error {
	fresh, err := m.newActiveSpec(next) // It reads the store, so it holds no lock, and the hole must cover it.
	if err == nil {
		err = m.markHole()
	}
	if err != nil {
		return err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.addToReport(m.active.finish())
	m.active, m.latest = fresh, latestScan{}
	fresh.begin(true)
	m.beforeFault = nil
	m.adopted(next, true)
	return nil
}

func (m *plcMonitor) adopted(next *Station, reconnected bool) {
	m.next = nil
	m.log.Info("requirements reloaded", "requirements", len(next.spec.Requirements))
	select {
	case m.reload.adopted <- reconnected:
	default:
	}
}

// grouped is a device that needs to know which signals are judged together.
type grouped interface {
	Groups() []int
	Regroup(groups []int)
}

// regroup has the device read as next needs, and waits until no sample is left that was read otherwise.
func (m *plcMonitor) regroup(device adapters.Device, next *Station, stopped <-chan struct{}) {
	now, ok := device.(grouped)
	if !ok {
		return
	}
	groups := next.poller.Device.(grouped).Groups()
	if slices.Equal(groups, m.active.poller.Device.(grouped).Groups()) {
		return
	}
	now.Regroup(groups)
	for range 2 + m.queue.waiting.Load() { // Besides those that wait, a read that is under way can give a blind scan and a sample.
		select {
		case <-m.stepped:
		case <-stopped:
		}
	}
}
