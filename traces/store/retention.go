package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"math"
	"time"

	"github.com/plcmon/plcmon/internal/database"
)

const unsentRemoved = "retention has removed data that never reached InfluxDB; mend the link to it, or raise the limits under \"retention\""

// removal counts what was removed though it had not been sent.
type removal struct {
	scans, violations int64
}

// prune removes what is beyond the limits, and reports whether it has finished. It stops in time for the next flush.
func (w *Writer) prune(now time.Time) (finished bool) {
	w.flushing.Lock()
	defer w.flushing.Unlock()
	if w.db == nil {
		return true
	}
	oldest := int64(math.MinInt64)
	if w.options.MaxAge > 0 {
		oldest = nanoseconds(now.Add(-w.options.MaxAge))
	}
	var unsent removal
	removed := false
	err := database.Update(context.Background(), w.db, func(tx *sql.Tx) error {
		for began := time.Now(); time.Since(began) < flushPeriod/5; removed = true {
			more, err := w.removeOldest(tx, oldest, &unsent)
			if finished = !more; err != nil {
				return err
			} else if finished {
				break
			}
		}
		return w.removeEmptyRecordings(tx)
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
	if w.options.Forwarded && unsent != (removal{}) {
		w.options.Log.Error(unsentRemoved, "lost_scans", unsent.scans, "lost_violations", unsent.violations)
		w.mu.Lock()
		defer w.mu.Unlock()
		w.lastUnsent = time.Now()
	}
	return finished
}

// removeOldest removes one chunk that is too old, or else the first if the store is too large.
// Violations go with the chunk in which they begin.
func (w *Writer) removeOldest(tx *sql.Tx, oldest int64, unsent *removal) (bool, error) {
	var chunk sql.NullInt64
	err := tx.QueryRow(`SELECT coalesce(
		(SELECT number FROM chunks WHERE latest < ?1 AND sealed ORDER BY latest LIMIT 1),
		(SELECT number FROM chunks WHERE sealed AND ?2 > 0 AND ?2 <
			(SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size)
			ORDER BY number LIMIT 1))`, oldest, w.options.MaxSize).Scan(&chunk)
	if err != nil || !chunk.Valid {
		return false, err
	}
	var recording, end, scans int64
	err = tx.QueryRow("DELETE FROM chunks WHERE number = ? RETURNING recording, first_scan + scans, scans - sent", chunk).Scan(&recording, &end, &scans)
	if err != nil {
		return false, err
	}
	// Those in a hole at the end of a recording go with its last chunk.
	rows, err := tx.Query(`DELETE FROM violations WHERE recording = ?1
		AND (first_scan < ?2 OR NOT EXISTS (SELECT 1 FROM chunks WHERE recording = ?1)) RETURNING sent`, recording, end)
	violations, err := database.Collect(rows, err, func(rows *sql.Rows, sent *bool) error { return rows.Scan(sent) })
	unsent.scans += scans
	for _, sent := range violations {
		if !sent {
			unsent.violations++
		}
	}
	return true, err
}

func (w *Writer) removeEmptyRecordings(tx *sql.Tx) error {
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
	_, err = tx.Exec(`DELETE FROM recordings WHERE id NOT IN (SELECT value FROM json_each(?))
		AND NOT EXISTS (SELECT 1 FROM chunks WHERE recording = recordings.number)
		AND NOT EXISTS (SELECT 1 FROM violations WHERE recording = recordings.number)`, string(list))
	return err
}
