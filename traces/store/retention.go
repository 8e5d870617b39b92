package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"math"
	"time"

	"github.com/plcmon/plcmon/internal/sqlitefile"
	"github.com/plcmon/plcmon/traces/internal/numbered"
)

const unsentRemoved = "retention has removed data that never reached InfluxDB; mend the link to it, or raise the limits under \"retention\""

// stamps is the part of version 3 that tells the age of rows. The scans of an older store are as old as they were at its last scan.
const stamps = sqlitefile.ClockTable + `;
ALTER TABLE chunks ADD COLUMN ` + sqlitefile.StampColumn + `;
ALTER TABLE extents ADD COLUMN ` + sqlitefile.StampColumn + `;
ALTER TABLE periods ADD COLUMN ` + sqlitefile.StampColumn + `;
UPDATE chunks SET stamp = min(0, latest - (SELECT min(max(latest), unixepoch() * 1000000000) FROM chunks)) WHERE sealed;
DROP INDEX chunks_by_time;
CREATE INDEX chunks_by_stamp ON chunks (stamp) WHERE sealed;
CREATE INDEX periods_by_stamp ON periods (sent, stamp, start)`

const usedSize = "(SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size)"

// retention is what one round of pruning needs to know of those before it.
type retention struct {
	clock       sqlitefile.Clock
	interrupted time.Time // when the last round ran out of time, if it did
}

// removal is what one round of pruning has taken.
type removal struct {
	scans, violations, periods int64 // that had not been sent
	recordings                 map[int64]bool
	latest                     int64 // by the wall clock
}

// prune removes what is beyond the limits, and reports whether it has finished. It stops in time for the next flush.
func (w *Writer) prune(now time.Time) (finished bool) {
	w.flushing.Lock()
	defer w.flushing.Unlock()
	if w.db == nil {
		return true
	}
	oldest := oldestKept(now, w.options.MaxAge)
	gone := removal{recordings: map[int64]bool{}, latest: oldest}
	removed := false
	err := sqlitefile.Update(context.Background(), w.db, func(tx *sql.Tx) error {
		for began := time.Now(); time.Since(began) < flushPeriod/5; removed = true {
			more, err := w.removeOldestPeriods(tx, oldestKept(now, w.options.MaxReactionAge), &gone)
			if err == nil && !more {
				more, err = w.removeOldest(tx, oldest, &gone)
			}
			if finished = !more; err != nil {
				return err
			} else if finished {
				break
			}
		}
		for recording := range gone.recordings {
			_, err := tx.Exec(`UPDATE extents SET earliest = coalesce((SELECT min(earliest) FROM chunks WHERE recording = ?1), earliest)
				WHERE recording = ?1`, recording)
			if err != nil {
				return err
			}
		}
		return w.removeEmptyRecordings(tx, &gone)
	})
	if err == nil && removed {
		_, err = w.db.Exec("PRAGMA incremental_vacuum")
	}
	if err != nil {
		if w.Problem() == nil {
			w.options.Log.Warn("cannot remove old data from the store", "error", err)
		}
		return true
	}
	if w.options.Forwarded && gone.scans+gone.violations+gone.periods > 0 {
		w.options.Log.Error(unsentRemoved, "lost_scans", gone.scans, "lost_violations", gone.violations, "lost_periods", gone.periods)
		w.mu.Lock()
		defer w.mu.Unlock()
		w.lastUnsent = time.Now()
	}
	return finished
}

func oldestKept(now time.Time, maxAge time.Duration) int64 {
	if maxAge <= 0 {
		return math.MinInt64
	}
	return numbered.Nanoseconds(now.Add(-maxAge))
}

// removeOldest removes one chunk that is too old, or else the first if the store is too large.
// Violations go with the chunk in which they begin.
func (w *Writer) removeOldest(tx *sql.Tx, oldest int64, gone *removal) (bool, error) {
	var chunk sql.NullInt64
	err := tx.QueryRow(`SELECT coalesce(
		(SELECT number FROM chunks WHERE latest < ?1 AND sealed ORDER BY latest LIMIT 1),
		(SELECT number FROM chunks WHERE sealed AND ?2 > 0 AND ?2 < `+usedSize+` ORDER BY number LIMIT 1))`, oldest, w.options.MaxSize).Scan(&chunk)
	if err != nil || !chunk.Valid {
		return false, err
	}
	var recording, end, latest, unsent int64
	err = tx.QueryRow("DELETE FROM chunks WHERE number = ? RETURNING recording, first_scan + scans, latest, scans - sent", chunk).
		Scan(&recording, &end, &latest, &unsent)
	if err != nil {
		return false, err
	}
	gone.scans, gone.recordings[recording], gone.latest = gone.scans+unsent, true, max(gone.latest, latest)
	// If no chunk is left, what remains is a hole that begins a scan later.
	_, err = tx.Exec(`UPDATE extents SET removed = max(removed, ?2),
		earliest = min(latest, ?3 + (SELECT interval FROM recordings WHERE number = ?1)) WHERE recording = ?1`, recording, end, latest)
	if err != nil {
		return false, err
	}
	return true, gone.removeViolations(tx, recording, end)
}

func (gone *removal) removeViolations(tx *sql.Tx, recording, before int64) error {
	rows, err := tx.Query("DELETE FROM violations WHERE recording = ? AND first_scan < ? RETURNING sent", recording, before)
	_, unsent, err := countUnsent(rows, err)
	gone.violations += unsent
	return err
}

// countUnsent counts rows whose only column is sent, given what Query returned.
func countUnsent(rows *sql.Rows, err error) (all, unsent int64, _ error) {
	found, err := sqlitefile.Collect(rows, err, func(rows *sql.Rows, sent *bool) error { return rows.Scan(sent) })
	for _, sent := range found {
		if !sent {
			unsent++
		}
	}
	return int64(len(found)), unsent, err
}

// removeEmptyRecordings removes those that have nothing left. One that is all hole stays for as long as its scans would have.
func (w *Writer) removeEmptyRecordings(tx *sql.Tx, gone *removal) error {
	active := []string{}
	w.mu.Lock()
	for _, r := range w.recorders {
		active = append(active, r.recording.ID)
	}
	w.mu.Unlock()
	list, err := json.Marshal(active)
	if err != nil {
		return err
	}
	rows, err := tx.Query(`SELECT number FROM recordings r WHERE id NOT IN (SELECT value FROM json_each(?))
		AND NOT EXISTS (SELECT 1 FROM chunks WHERE recording = r.number)
		AND NOT EXISTS (SELECT 1 FROM extents WHERE recording = r.number AND removed < scans AND latest >= ?)`, string(list), gone.latest)
	empty, err := sqlitefile.Collect(rows, err, func(rows *sql.Rows, number *int64) error { return rows.Scan(number) })
	for i := 0; i < len(empty) && err == nil; i++ {
		if err = gone.removeViolations(tx, empty[i], math.MaxInt64); err == nil {
			_, err = tx.Exec("DELETE FROM recordings WHERE number = ?", empty[i])
		}
	}
	return err
}
