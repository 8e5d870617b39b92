package live

import (
	"context"
	"log/slog"
	"sync"
	"time"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/internal/recording/storeindex"
	"github.com/plcmon/plcmon/traces/influx"
	"github.com/plcmon/plcmon/traces/store"
)

// lastSend is how long a stop waits for InfluxDB. What is not sent by then goes at the next start.
const lastSend = 5 * time.Second

// storage is the local store, and InfluxDB behind it.
type storage struct {
	log    *slog.Logger
	writer *store.Writer
	influx *influx.Client // nil if there is none
	listed listedAlarms

	stopForwarding context.CancelFunc
	forwarding     sync.WaitGroup
}

func openStorage(config *configs.Config, log *slog.Logger) (s *storage, err error) {
	s = &storage{log: log}
	if config.InfluxDB != nil {
		options := config.InfluxDB.Options()
		options.Log = log
		if s.influx, err = influx.New(options); err != nil {
			return nil, err
		}
	}
	limits := store.Options{
		MaxAge: config.Retention.Age, MaxSize: config.Retention.Size, MaxReactionAge: config.Retention.ReactionTimes,
		Forwarded: s.influx != nil, WaitsForFolder: true, Log: log,
	}
	storeindex.Keep(&limits, s.listed.Evidence)
	s.writer, err = store.Create(config.Data, limits)
	if err != nil || s.influx == nil {
		return s, err
	}
	var ctx context.Context
	ctx, s.stopForwarding = context.WithCancel(context.Background())
	s.forwarding.Go(func() { s.influx.Forward(ctx, s.writer) })
	return s, nil
}

// close is called once the last scan has been recorded.
func (s *storage) close() error {
	if s.influx != nil {
		s.stopForwarding()
		s.forwarding.Wait()
		ctx, cancel := context.WithTimeout(context.Background(), lastSend)
		defer cancel()
		_ = s.writer.Flush() // Close reports a failure.
		if err := s.influx.Drain(ctx, s.writer); err != nil {
			s.log.Warn("not all has reached InfluxDB; the rest is sent at the next start", "error", err)
		}
		s.influx.Close()
	}
	return s.writer.Close()
}
