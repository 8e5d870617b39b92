package live

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/internal/live/alarm"
	"github.com/plcmon/plcmon/internal/live/alarm/receivers"
	"github.com/plcmon/plcmon/internal/live/health"
	"github.com/plcmon/plcmon/internal/live/supervisor"
	"github.com/plcmon/plcmon/internal/sqlitefile"
)

// alarms is the board, and the receivers behind it.
type alarms struct {
	board      *alarm.Board
	log        *slog.Logger
	disconnect func()
}

// openAlarms relies on the store to lock the data folder.
func openAlarms(config *configs.Config, storage *storage, log *slog.Logger) (*alarms, error) {
	all, disconnect, err := receivers.New(config)
	if err != nil {
		return nil, err
	}
	board, err := alarm.Open(config.Data, alarm.Options{
		MaxAge: config.Retention.Age, Receivers: all, AlivePeriod: alarm.AlivePeriod, Redact: config.Redact, Log: log,
		InUse: func() bool { return errors.Is(storage.writer.Problem(), sqlitefile.ErrInUse) },
	})
	if err != nil {
		return nil, err
	}
	stopStatus := receivers.KeepStatus(all, func(receiver string, err error) {
		log.Warn(`cannot publish to "status_topic"; trying until it works`, "receiver", receiver, "error", err)
	})
	return &alarms{board: board, log: log, disconnect: func() { stopStatus(); disconnect() }}, nil
}

// healthOf returns what both the alarms and the page look at.
func healthOf(monitors *supervisor.Supervisor, storage *storage) func() health.State {
	return func() health.State {
		state := health.State{PLCs: monitors.States(), Store: storage.writer.Problem()}
		state.StoreDamage.At, state.StoreDamage.Account = storage.writer.Damage()
		if storage.influx != nil {
			state.InfluxDB = storage.influx.Problem()
		}
		return state
	}
}

// observe shows the board the health of the run, until ctx ends or the returned function is called.
func (a *alarms) observe(ctx context.Context, look func() health.State) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var observing sync.WaitGroup
	observing.Go(func() {
		ticks := time.NewTicker(alarm.ObservePeriod)
		defer ticks.Stop()
		for {
			select {
			case <-ctx.Done():
				return
			case <-ticks.C:
				a.board.Observe(look())
			}
		}
	})
	return func() {
		cancel()
		observing.Wait()
		a.board.ObserveLosses(look()) // The next start would not know of them.
	}
}

func (a *alarms) close() error {
	defer a.disconnect()
	err := a.board.Close()
	for _, d := range a.board.Deliveries() {
		if d.Waiting > 0 && err == nil {
			a.log.Warn("not all alerts are delivered; the rest are sent at the next start", "receiver", d.Name, "waiting", d.Waiting)
		}
	}
	return err
}
