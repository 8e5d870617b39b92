package sqlitefile

import (
	"database/sql"
	"time"
)

// The parts of a migration that a Clock needs. A row's stamp is what the Clock showed when it first found the row.
// Until then it lies in the future. So "SET stamp = now WHERE stamp > now" stamps the new rows, and mends those of a lost Clock.
const (
	ClockTable  = "CREATE TABLE clock (id INTEGER PRIMARY KEY, now INTEGER NOT NULL)"
	StampColumn = "stamp INTEGER NOT NULL DEFAULT " + Unstamped
	Unstamped   = "9223372036854775807"
)

// A Clock tells the age of a file's rows. It adds up the time for which the file has been in use, over all runs.
// The wall clock cannot do that: it may be set during a run, or be years off at a start.
type Clock struct {
	last time.Time
}

// Advance adds the time since its last call, and returns what the Clock shows then.
// It is given time.Now, of which it uses only the monotonic reading.
//
// The Clock catches up with the stamps that a query selects, so that rows saved from a damaged file keep their age.
// It leaves out the highest few, since one that is garbled would make all other rows old.
func (c *Clock) Advance(tx *sql.Tx, now time.Time, stamps string) (shown time.Duration, err error) {
	_, err = tx.Exec("INSERT INTO clock SELECT 1, stamp FROM (" + stamps + ") WHERE stamp > 0 AND stamp < " + Unstamped +
		" ORDER BY stamp DESC LIMIT 1 OFFSET 3 ON CONFLICT DO UPDATE SET now = max(now, excluded.now)")
	if err != nil {
		return 0, err
	}
	var elapsed time.Duration
	if !c.last.IsZero() {
		elapsed = now.Sub(c.last)
	}
	c.last = now
	err = tx.QueryRow("INSERT INTO clock VALUES (1, ?1) ON CONFLICT DO UPDATE SET now = now + ?1 RETURNING now", elapsed).Scan(&shown)
	return shown, err
}
