package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"math"
	"time"

	"github.com/plcmon/plcmon/internal/recording/storeindex"
	"github.com/plcmon/plcmon/internal/sqlitefile"
)

const unsentRemoved = "retention has removed data that never reached InfluxDB; mend the link to it, or raise the limits under \"retention\""

// stamps is the part of version 3 that tells the age of rows.
const stamps = sqlitefile.ClockTable + `;
ALTER TABLE chunks ADD COLUMN ` + sqlitefile.StampColumn + `;
ALTER TABLE extents ADD COLUMN ` + sqlitefile.StampColumn + `;
ALTER TABLE periods ADD COLUMN ` + sqlitefile.StampColumn + `;
` + stampOldChunks + `;
DROP INDEX chunks_by_time;
CREATE INDEX chunks_by_stamp ON chunks (stamp) WHERE sealed;
CREATE INDEX periods_by_stamp ON periods (sent, stamp, start);` + repeatsColumns

// stampOldChunks makes the scans of an older store as old as they were at its last scan.
const stampOldChunks = "UPDATE chunks SET stamp = min(0, latest - (SELECT min(max(latest), unixepoch() * 1000000000) FROM chunks)) WHERE sealed"

const usedSize = "(SELECT (page_count - freelist_count) * page_size FROM pragma_page_count, pragma_freelist_count, pragma_page_size)"

// retention is what lasts from one round of pruning to the next.
type retention struct {
	clock  sqlitefile.Clock
	warned time.Time // of removed repeats
}

// A removal is one round of pruning.
type removal struct {
	tx          *sql.Tx
	maxSize     int64
	isForwarded bool
	kept        kept

	repeats        int  // that were removed
	areRepeatsGone bool // all that may go

	reached    storedChunk   // the last that was looked at
	passed     []storedChunk // those that are evidence
	passedSize int64

	scans, violations, periods int64 // that were removed, and had not been sent
	recordings                 map[int64]bool
	latest                     int64 // the stamp up to which scans have been removed
}

// A storedChunk is what retention reads of a sealed chunk.
type storedChunk struct {
	chunkSpan
	stamp, recording int64
	recordingID, plc string
	isPassed         bool // by an earlier round
	// These two are set for evidence.
	size         int64
	hasViolation bool
}

// prune removes what is beyond the limits, and reports whether it has finished. It stops early to let the next flush come.
func (w *Writer) prune(now time.Time) (finished bool) {
	evidence, isKnown := storeindex.Kept(&w.options.keeperHolder)
	if !isKnown {
		return false
	}
	w.flushing.Lock()
	defer w.flushing.Unlock()
	if w.db == nil {
		return true
	}
	gone := removal{
		maxSize: w.options.MaxSize, isForwarded: w.options.Forwarded, kept: keptOf(evidence),
		reached: storedChunk{stamp: math.MinInt64}, recordings: map[int64]bool{},
	}
	removed := false
	err := sqlitefile.Update(context.Background(), w.db, func(tx *sql.Tx) error {
		shown, err := w.retention.clock.Advance(tx, now, "SELECT stamp FROM chunks WHERE sealed")
		if err != nil {
			return err
		}
		added, err := stampNewRows(tx, shown)
		if err != nil {
			return err
		}
		oldest := oldestKept(shown, w.options.MaxAge)
		gone.tx, gone.latest = tx, oldest
		// However long it takes, it keeps up with the flushes. Otherwise a flood would fill the disk.
		for began := time.Now(); !finished && (added >= 0 || time.Since(began) < flushPeriod/5); added-- {
			more, err := gone.removeOldestPeriods(oldestKept(shown, w.options.MaxReactionAge))
			if err == nil && !more {
				more, err = gone.removeOldest(oldest)
			}
			if err != nil {
				return err
			}
			finished, removed = !more, removed || more
		}
		for recording := range gone.recordings {
			_, err := tx.Exec(`UPDATE extents SET (earliest, latest) = (SELECT coalesce(min(c.earliest), extents.earliest),
				iif(extents.removed < extents.scans, extents.latest, coalesce(max(c.latest), extents.latest)) FROM chunks c WHERE c.recording = ?1) WHERE recording = ?1`, recording)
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
		w.Suspect(err)
		if w.Problem() == nil {
			w.options.Log.Warn("cannot remove old data from the store", "error", err)
		}
		return true
	}
	w.warnOfRepeats(gone.repeats, now)
	if w.options.Forwarded && gone.scans+gone.violations+gone.periods > 0 {
		w.options.Log.Error(unsentRemoved, "lost_scans", gone.scans, "lost_violations", gone.violations, "lost_periods", gone.periods)
		w.mu.Lock()
		defer w.mu.Unlock()
		w.lastUnsent = time.Now()
	}
	return finished
}

// stampNewRows returns how many chunks were among them.
func stampNewRows(tx *sql.Tx, now time.Duration) (chunks int64, _ error) {
	result, err := tx.Exec(`UPDATE extents SET stamp = ?1 WHERE stamp > ?1; UPDATE periods SET stamp = ?1 WHERE sent IN (0, 1) AND stamp > ?1;
		UPDATE chunks SET stamp = ?1 WHERE sealed AND stamp > ?1`, now)
	if err != nil {
		return 0, err
	}
	return result.RowsAffected()
}

// oldestKept returns a stamp.
func oldestKept(now, maxAge time.Duration) int64 {
	if maxAge <= 0 {
		return math.MinInt64
	}
	return int64(now - maxAge)
}

// removeOldest removes the oldest chunk that is not evidence, if it is too old or the store is too large.
// Violations go with the chunk in which they begin, or when that is passed over. Only repeats go sooner.
func (gone *removal) removeOldest(oldest int64) (bool, error) {
	var isCrowded bool
	if err := gone.tx.QueryRow("SELECT ?1 > 0 AND ?1 < "+usedSize, gone.maxSize).Scan(&isCrowded); err != nil {
		return false, err
	}
	if isCrowded && !gone.areRepeatsGone {
		if some, err := gone.removeOldestRepeats(); some || err != nil {
			return some, err
		}
	}
	for !isCrowded || gone.passedSize <= gone.maxSize/evidenceShare {
		c, err := gone.nextChunk()
		if errors.Is(err, sql.ErrNoRows) || err == nil && c.stamp >= oldest && !isCrowded {
			return false, nil
		} else if err != nil {
			return false, err
		}
		if gone.reached = c; !gone.kept.needs(c.plc, c.span) {
			return true, gone.removeChunk(c)
		}
		if !c.isPassed {
			err = gone.pass(c)
		}
		if err == nil {
			err = gone.addEvidence(c)
		}
		if err != nil || !c.isPassed { // Its violations may have made enough room.
			return true, err
		}
	}
	return true, gone.removeChunk(gone.giveUpEvidence())
}

func (gone *removal) nextChunk() (c storedChunk, err error) {
	err = gone.tx.QueryRow(`SELECT c.number, c.stamp, c.recording, r.id, r.plc, first_scan, first_scan + c.scans, c.earliest, c.latest, first_scan < removed
		FROM chunks c CROSS JOIN recordings r ON r.number = c.recording CROSS JOIN extents e ON e.recording = c.recording
		WHERE sealed AND (c.stamp, c.number) > (?, ?) ORDER BY c.stamp, c.number LIMIT 1`, gone.reached.stamp, gone.reached.chunk).
		Scan(&c.chunk, &c.stamp, &c.recording, &c.recordingID, &c.plc, &c.firstScan, &c.endScan, &c.earliest, &c.latest, &c.isPassed)
	return c, err
}

func (gone *removal) removeChunk(c storedChunk) error {
	var unsent int64
	if err := gone.tx.QueryRow("DELETE FROM chunks WHERE number = ? RETURNING scans - sent", c.chunk).Scan(&unsent); err != nil {
		return err
	}
	gone.scans += unsent
	return gone.pass(c)
}

// pass notes that retention has come to the end of c, and removes the violations up to there that are not evidence.
func (gone *removal) pass(c storedChunk) error {
	gone.recordings[c.recording], gone.latest = true, max(gone.latest, c.stamp)
	// If no chunk is left, what remains is a hole that begins a scan later.
	_, err := gone.tx.Exec(`UPDATE extents SET removed = ?2, earliest = min(latest, ?3 + (SELECT interval FROM recordings WHERE number = ?1))
		WHERE recording = ?1 AND removed < ?2`, c.recording, c.endScan, c.latest)
	if err != nil {
		return err
	}
	var from int64 // Those of a hole go with the chunk after it.
	err = gone.tx.QueryRow(`SELECT coalesce((SELECT first_scan + scans FROM chunks WHERE recording = ? AND first_scan < ? ORDER BY first_scan DESC LIMIT 1), -1)`,
		c.recording, c.firstScan).Scan(&from)
	if err != nil {
		return err
	}
	return gone.removeViolations(c.recording, from, c.endScan, gone.kept.violations[c.recordingID])
}

// removeViolations removes those that begin from one scan up to before another, but for some IDs.
func (gone *removal) removeViolations(recording, from, before int64, except []string) error {
	list, err := json.Marshal(append([]string{}, except...))
	if err != nil {
		return err
	}
	rows, err := gone.tx.Query(`DELETE FROM violations WHERE recording = ? AND first_scan >= ? AND first_scan < ?
		AND id NOT IN (SELECT value FROM json_each(?)) RETURNING sent`, recording, from, before, string(list))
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
		AND NOT EXISTS (SELECT 1 FROM extents WHERE recording = r.number AND removed < scans AND stamp >= ?)`, string(list), gone.latest)
	empty, err := sqlitefile.Collect(rows, err, func(rows *sql.Rows, number *int64) error { return rows.Scan(number) })
	for i := 0; i < len(empty) && err == nil; i++ {
		if err = gone.removeViolations(empty[i], math.MinInt64, math.MaxInt64, nil); err == nil {
			_, err = tx.Exec("DELETE FROM recordings WHERE number = ?", empty[i])
		}
	}
	return err
}
