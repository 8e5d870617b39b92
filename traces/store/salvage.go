package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"iter"
	"time"

	"github.com/plcmon/plcmon/internal/sqlitefile"
)

// A salvage adds what is left of an old file to the store, while that records. It adds nothing twice, so it can begin again after a crash.
// It leaves out the summaries, which are made again.
type salvage struct {
	ctx    context.Context
	writer *Writer
	db     *sql.DB
	old    *sqlitefile.Salvage

	// These are by the numbers of the old file.
	recordings map[int64]*savedRecording
	chunks     map[int64]*oldChunk
	// keepsSent is false unless the old file fed the same InfluxDB.
	keepsSent bool

	scans, violations, lostRecordings int64
}

type savedRecording struct {
	Recording
	number int64
	// first and end are those of the scans that were saved.
	first int64
	end   extent
}

// makeRoomForOld has new rows numbered from the clock, so that the saved ones keep their numbers and stay the oldest.
func makeRoomForOld(tx *sql.Tx) error {
	_, err := tx.Exec(`INSERT INTO sqlite_sequence SELECT value, ? FROM json_each('["recordings", "chunks", "violations"]')
		WHERE value NOT IN (SELECT name FROM sqlite_sequence)`, time.Now().UnixMicro())
	return err
}

func newSalvage(ctx context.Context, w *Writer, db *sql.DB, remains *sqlitefile.Remains) (*salvage, error) {
	old, err := remains.Read(ctx, db)
	return &salvage{ctx: ctx, writer: w, db: db, old: old, recordings: map[int64]*savedRecording{}, chunks: map[int64]*oldChunk{}}, err
}

// run saves the extents after the scans, so that no recording seems to have lost what is still to come.
func (s *salvage) run() error {
	for _, step := range []func() error{s.saveDestination, s.saveRecordings, s.saveScans, s.saveDetails, s.saveExtents, s.savePeriods} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

func (s *salvage) outcome() string {
	text := fmt.Sprintf("Scans saved from it: %d. Violations saved: %d.", s.scans, s.violations)
	if len(s.recordings) > 0 {
		text += " Scans that are missing from a saved recording read back as blind."
	}
	if s.lostRecordings > 0 {
		text += fmt.Sprintf(" Recordings lost whole, because the names of their signals cannot be read: %d.", s.lostRecordings)
	}
	return text
}

// each saves rows in commits that are short enough to let the flushes through.
func (s *salvage) each(rows iter.Seq[sqlitefile.Row], save func(*sql.Tx, sqlitefile.Row) error) error {
	next, stop := iter.Pull(rows)
	defer stop()
	commit := func(row sqlitefile.Row) error {
		s.writer.flushing.Lock()
		defer s.writer.flushing.Unlock()
		return sqlitefile.Update(context.Background(), s.db, func(tx *sql.Tx) error {
			for began := time.Now(); row != nil; row, _ = next() {
				if err := save(tx, row); err != nil || time.Since(began) > flushPeriod/5 {
					return err
				}
			}
			return nil
		})
	}
	for row, more := next(); more && s.ctx.Err() == nil; row, more = next() {
		if err := commit(row); err != nil {
			return err
		}
	}
	return s.ctx.Err()
}

func (s *salvage) saveDestination() error {
	return s.each(s.old.Rows("destination"), func(tx *sql.Tx, row sqlitefile.Row) error {
		if _, err := tx.Exec("INSERT INTO destination SELECT ? WHERE NOT EXISTS (SELECT 1 FROM destination)", row["name"]); err != nil {
			return err
		}
		return tx.QueryRow("SELECT max(name) = ? FROM destination", row["name"]).Scan(&s.keepsSent)
	})
}

// insert adds a row that may have a number. It gets a new one if its own is taken.
func (s *salvage) insert(tx *sql.Tx, table string, row sqlitefile.Row) error {
	if !s.keepsSent {
		delete(row, "sent")
	}
	if number, found := row["number"]; found {
		var isTaken bool
		if err := tx.QueryRow("SELECT EXISTS (SELECT 1 FROM "+table+" WHERE number = ?)", number).Scan(&isTaken); err != nil {
			return err
		} else if isTaken {
			delete(row, "number")
		}
	}
	return row.Insert(tx, table)
}

// recordingRows yields the rows that are whole first, since only the first with each ID is saved.
func (s *salvage) recordingRows(yield func(sqlitefile.Row) bool) {
	for _, wantsWhole := range []bool{true, false} {
		for _, table := range []string{"recordings", "copies"} {
			for row := range s.old.Rows(table) {
				if _, isWhole := row["keeps_state"]; isWhole == wantsWhole && !yield(row) {
					return
				}
			}
		}
	}
}

func (s *salvage) saveRecordings() error {
	ids := map[int64]string{}
	err := s.each(s.recordingRows, func(tx *sql.Tx, row sqlitefile.Row) error {
		ids[row.Int("number")] = row.Text("id")
		var hasSignals, hasFleeting bool
		if err := tx.QueryRow("SELECT json_valid(?), json_valid(?)", row.Text("signals"), row.Text("fleeting")).Scan(&hasSignals, &hasFleeting); err != nil || !hasSignals {
			return err
		}
		if !hasFleeting {
			delete(row, "fleeting")
		}
		// Without its requirements, its scans can still be checked against others.
		row["requirements"], row["continues"] = row.Text("requirements"), row.Text("continues")
		return s.insert(tx, "recordings", row)
	})
	if err != nil {
		return err
	}
	// A recording that goes on has written its row again.
	for entry := range s.old.Index("sqlite_autoindex_recordings_1", "id", "number") {
		if _, found := ids[entry.Int("number")]; !found {
			ids[entry.Int("number")] = entry.Text("id")
		}
	}
	for number, id := range ids {
		r := &savedRecording{}
		if err := s.db.QueryRow("SELECT number FROM recordings WHERE id = ?", id).Scan(&r.number); errors.Is(err, sql.ErrNoRows) {
			s.lostRecordings++
			continue
		} else if err != nil {
			return err
		}
		if r.Recording, err = findRecording(s.ctx, s.db, id); err != nil {
			return err
		}
		s.recordings[number] = r
	}
	return nil
}

// eachOfRecording is each for the rows of a table whose recording was saved. They then have its new number.
func (s *salvage) eachOfRecording(table string, save func(*sql.Tx, sqlitefile.Row) error) error {
	return s.each(s.old.Rows(table), func(tx *sql.Tx, row sqlitefile.Row) error {
		r := s.recordings[row.Int("recording")]
		if r == nil {
			return nil
		}
		row["recording"] = r.number
		return save(tx, row)
	})
}

func (s *salvage) saveDetails() error {
	if err := s.eachOfRecording("learnt", func(tx *sql.Tx, row sqlitefile.Row) error { return row.Insert(tx, "learnt") }); err != nil {
		return err
	}
	err := s.eachOfRecording("wordings", func(tx *sql.Tx, row sqlitefile.Row) error {
		if row.Text("text") == "" { // It is a piece.
			return nil
		}
		return row.Insert(tx, "wordings")
	})
	if err != nil {
		return err
	}
	return s.eachOfRecording("violations", func(tx *sql.Tx, row sqlitefile.Row) error {
		if _, isWhole := row["sent"]; !isWhole {
			return nil
		}
		s.violations++
		return s.insert(tx, "violations", row)
	})
}

func (s *salvage) savePeriods() error {
	trends := map[int64]sqlitefile.Row{}
	for entry := range s.old.Index("sqlite_autoindex_trends_1", "plc", "requirement", "number") {
		trends[entry.Int("number")] = entry
	}
	for row := range s.old.Rows("trends") {
		trends[row.Int("number")] = row
	}
	return s.each(s.old.Rows("periods"), func(tx *sql.Tx, row sqlitefile.Row) error {
		trend := trends[row.Int("trend")]
		if trend == nil {
			return nil
		}
		var number int64
		err := tx.QueryRow("INSERT INTO trends (plc, requirement) VALUES (?, ?) ON CONFLICT DO UPDATE SET size = size RETURNING number",
			trend.Text("plc"), trend.Text("requirement")).Scan(&number)
		if err != nil {
			return err
		}
		row["trend"] = number
		return s.insert(tx, "periods", row)
	})
}
