package supervisor

import (
	"context"

	"github.com/plcmon/plcmon/internal/panics"
)

// reloadOnRequest reads and compiles the requirements away from the scan loop, and sends on those that are new and fit to run.
func (w *watch) reloadOnRequest(ctx context.Context, inForce string, reloaded chan<- *stint) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-w.reload:
		}
		var next *stint
		err := panics.Catch(func() error {
			station, err := load(w.plc)
			if err == nil {
				next, err = w.newStint(station)
			}
			return err
		})
		w.mu.Lock()
		w.reloadProblem = err
		w.mu.Unlock()
		switch {
		case err != nil:
			w.log.Error("cannot reload the requirements; the old ones go on", "error", err)
		case next.text == inForce:
			w.log.Info("requirements reloaded; nothing has changed. The configuration is not read again; restart plcmon for that")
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
func (w *watch) adopt(next *stint) {
	func() {
		w.mu.Lock()
		defer w.mu.Unlock()
		w.endStint()
		w.stint = next
		next.begin()
	}()
	w.log.Info("requirements reloaded", "requirements", len(next.spec.Requirements))
	next.warn(w.log)
}
