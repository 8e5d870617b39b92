package alarm

import (
	"context"
	"database/sql"
	"time"

	"github.com/plcmon/plcmon/internal/sqlitefile"
)

// stamps is the part of version 2 that tells the age of the history. That of version 1 is as old as it was at its last event.
const stamps = sqlitefile.ClockTable + `;
	ALTER TABLE events ADD COLUMN ` + sqlitefile.StampColumn + `;
	ALTER TABLE receivers ADD COLUMN ` + sqlitefile.StampColumn + `;
	ALTER TABLE runs ADD COLUMN ` + sqlitefile.StampColumn + `;
	UPDATE events SET stamp = 1000 * min(0, time - (SELECT min(max(time), unixepoch() * 1000000) FROM events));
	CREATE INDEX events_by_stamp ON events (stamp)`

// removeOld removes old history, and the queues of receivers that have long been gone.
func (f *file) removeOld(clock *sqlitefile.Clock, maxAge time.Duration, current []Receiver) error {
	keys := []string{}
	for _, r := range current {
		keys = append(keys, r.Key)
	}
	return sqlitefile.Update(context.Background(), f.db.Load(), func(tx *sql.Tx) error {
		now, err := clock.Advance(tx, time.Now(), "SELECT stamp FROM events")
		w := writer{tx: tx, err: err}
		w.exec("UPDATE events SET stamp = ?1 WHERE stamp > ?1", now)
		w.exec("UPDATE runs SET stamp = ?1 WHERE stamp > ?1", now)
		w.exec("UPDATE receivers SET stamp = iif(key IN (SELECT value FROM json_each(?)), "+sqlitefile.Unstamped+", min(stamp, ?))", w.json(keys), now)
		w.exec("DELETE FROM events WHERE stamp < ?", now-maxAge)
		w.exec("DELETE FROM runs WHERE stamp < ?1 AND started < (SELECT max(started) FROM runs WHERE stamp < ?1)", now-maxAge)
		w.exec("DELETE FROM receivers WHERE stamp < ?", now-maxAge)
		return w.err
	})
}
