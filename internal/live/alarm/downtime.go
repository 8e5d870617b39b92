package alarm

import (
	"context"
	"database/sql"
	"time"

	"github.com/plcmon/plcmon/internal/sqlitefile"
)

// AlivePeriod is the Options.AlivePeriod of a real run.
const AlivePeriod = 5 * time.Second

const maxDowntimes = 200

// A Downtime is the time between two runs on one data folder.
type Downtime struct {
	From, To time.Time
	// Stopped says that the earlier run was shut down. If it was not, From is its last sign of life.
	Stopped bool
}

// A run is the life of one Board.
type run struct {
	started, seen time.Time
	stopped       bool
}

// runToSave returns the run as it is now, or nil if the file knows enough of it. Only save calls it.
func (b *Board) runToSave(hasEvents bool) *run {
	period := b.options.AlivePeriod
	if hasEvents || b.run.stopped || b.run.seen.IsZero() || period > 0 && time.Since(b.run.seen) >= period {
		return &run{started: b.run.started, seen: time.Now(), stopped: b.run.stopped}
	}
	return nil
}

func downtimes(ctx context.Context, db *sql.DB, s Selection) ([]Downtime, error) {
	from, to := s.span()
	rows, err := db.QueryContext(ctx, `
		SELECT earlier.seen, later.started, earlier.stopped
		FROM runs later JOIN runs earlier ON earlier.started = (SELECT max(started) FROM runs WHERE started < later.started)
		WHERE later.started >= ? AND earlier.seen <= ? AND earlier.seen < later.started
		ORDER BY later.started DESC LIMIT ?`, from, to, maxDowntimes)
	return sqlitefile.Collect(rows, err, func(rows *sql.Rows, d *Downtime) error {
		var from, to int64
		err := rows.Scan(&from, &to, &d.Stopped)
		d.From, d.To = time.UnixMicro(from), time.UnixMicro(to)
		return err
	})
}
