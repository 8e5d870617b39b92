package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"iter"

	"github.com/plcmon/plcmon/internal/sqlitefile"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/internal/numbered"
)

// Period is the reaction times of one requirement in one period, as far as one Recording saw them.
type Period struct {
	Recording, PLC string
	// Serial counts the periods of the Recording, from 1.
	Serial int64
	traces.ReactionTimes
}

// packedPeriod is a Period that waits for the disk. Its histogram is in packed.
type packedPeriod struct {
	traces.ReactionTimes
	serial int64
	packed []byte
}

// ReactionTimes records a period, or a part of one. It outlasts the scans and the Recording: see Options.MaxReactionAge.
func (r *Recorder) ReactionTimes(times traces.ReactionTimes) {
	packed, _ := times.Histogram.AppendBinary([]byte{}) // It never fails.
	times.Histogram = traces.Histogram{}
	r.periods++
	r.mu.Lock()
	defer r.mu.Unlock()
	if b := &r.backlog; len(b.periods) < backlogPeriods {
		b.periods = append(b.periods, packedPeriod{times, r.periods, packed})
	} else {
		b.lostPeriods++
	}
}

func insertPeriods(tx *sql.Tx, recording *Recording, periods []packedPeriod) error {
	if len(periods) == 0 {
		return nil
	}
	addTrend, err := tx.Prepare("INSERT OR IGNORE INTO trends (plc, requirement) VALUES (?, ?)")
	if err != nil {
		return err
	}
	defer addTrend.Close()
	add, err := tx.Prepare(`INSERT OR IGNORE INTO periods (trend, start, recording, serial, version, time_limit, late, worst, total, histogram)
		SELECT number, ?, ?, ?, ?, ?, ?, ?, ?, ? FROM trends WHERE plc = ? AND requirement = ?`)
	if err != nil {
		return err
	}
	defer add.Close()
	for i := 0; i < len(periods) && err == nil; i++ {
		p := &periods[i]
		if _, err = addTrend.Exec(recording.PLC, p.Requirement); err == nil {
			_, err = add.Exec(numbered.Nanoseconds(p.Start), recording.ID, p.serial, p.Version, p.Limit, p.Late, p.Worst, p.Sum, p.packed, recording.PLC, p.Requirement)
		}
	}
	return err
}

var errBadHistogram = errors.New("the histogram is damaged")

const timesColumns = "requirement, version, start, time_limit, late, worst, total, histogram"

// readTimes reads timesColumns, and then any others. If only the histogram is bad, the error wraps errBadHistogram.
func readTimes(rows *sql.Rows, t *traces.ReactionTimes, others ...any) error {
	var start int64
	var packed sql.RawBytes
	columns := []any{&t.Requirement, &t.Version, &start, (*int64)(&t.Limit), &t.Late, (*int64)(&t.Worst), (*int64)(&t.Sum), &packed}
	if err := rows.Scan(append(columns, others...)...); err != nil {
		return err
	}
	if t.Start = numbered.WallTime(start); t.Histogram.UnmarshalBinary(packed) != nil {
		return fmt.Errorf("the reaction times of %q at %s: %w", t.Requirement, t.Start, errBadHistogram)
	}
	return nil
}

// ReactionTimes yields the periods that start in the filter's window. Those of one requirement come together, the oldest first,
// and a period that a restart or a reload has split comes in parts. The filter's Limit applies to each requirement.
// A damaged period is left out. After any other error, nothing follows.
func (s *Store) ReactionTimes(ctx context.Context, filter Filter) iter.Seq2[traces.ReactionTimes, error] {
	return func(yield func(traces.ReactionTimes, error) bool) {
		if err := s.visitTimes(ctx, filter, func(t traces.ReactionTimes) bool { return yield(t, nil) }); err != nil {
			yield(traces.ReactionTimes{}, err)
		}
	}
}

func (s *Store) visitTimes(ctx context.Context, filter Filter, visit func(traces.ReactionTimes) bool) error {
	if version, err := versionOf(ctx, s.db); err != nil || version < 3 {
		return err
	}
	from, to := filter.Window.bounds()
	chosen := "?1 IN ('', plc) AND ?2 IN ('', requirement)"
	if filter.PLC != "" && filter.Requirement != "" {
		chosen = "plc = ?1 AND requirement = ?2" // which can use the index
	}
	rows, err := s.db.QueryContext(ctx, `SELECT `+timesColumns+` FROM trends t CROSS JOIN periods ON trend = t.number
		WHERE `+chosen+` AND start <= ?4 AND start >= coalesce((SELECT start FROM periods
			WHERE ?5 > 0 AND trend = t.number AND start BETWEEN ?3 AND ?4 ORDER BY start DESC LIMIT 1 OFFSET ?5 - 1), ?3)
		ORDER BY t.number, start`, filter.PLC, filter.Requirement, from, to, filter.Limit)
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		var t traces.ReactionTimes
		switch err := readTimes(rows, &t); {
		case errors.Is(err, errBadHistogram):
		case err != nil:
			return err
		case !visit(t):
			return nil
		}
	}
	return rows.Err()
}

func (w *Writer) addPeriods(ctx context.Context, db *sql.DB, b *Batch) error {
	const maxPeriods = 1000
	rows, err := db.QueryContext(ctx, `SELECT `+timesColumns+`, plc, recording, serial FROM periods JOIN trends ON number = trend
		WHERE sent = 0 ORDER BY stamp, start LIMIT ?`, maxPeriods)
	b.Periods, err = sqlitefile.Collect(rows, err, func(rows *sql.Rows, p *Period) error {
		err := readTimes(rows, &p.ReactionTimes, &p.PLC, &p.Recording, &p.Serial)
		if errors.Is(err, errBadHistogram) { // It must not hold up the rest.
			w.options.Log.Error("a period is damaged in the store, and is forwarded without its times", "plc", p.PLC, "error", err)
			p.Worst, p.Sum, err = 0, 0, nil
		}
		return err
	})
	return err
}

func (p *Period) markSent(tx *sql.Tx) error {
	_, err := tx.Exec(`UPDATE periods SET sent = 1 WHERE trend = (SELECT number FROM trends WHERE plc = ? AND requirement = ?)
		AND start = ? AND recording = ? AND serial = ?`, p.PLC, p.Requirement, numbered.Nanoseconds(p.Start), p.Recording, p.Serial)
	return err
}

// removeOldestPeriods removes some of the earliest periods, if they are too old, or if the store is too large and they have more than their share of it.
func (gone *removal) removeOldestPeriods(oldest int64) (bool, error) {
	const share, atOnce = 4, 500
	var stamp, start int64
	var isCrowded bool
	err := gone.tx.QueryRow(`SELECT stamp, start, CASE WHEN ?1 > 0 AND ?1 < `+usedSize+` THEN (SELECT total(size) FROM trends) > ?1 / ?2 ELSE 0 END FROM (
		SELECT * FROM (SELECT stamp, start FROM periods WHERE sent = 0 ORDER BY stamp, start LIMIT 1) UNION ALL
		SELECT * FROM (SELECT stamp, start FROM periods WHERE sent = 1 ORDER BY stamp, start LIMIT 1)) ORDER BY stamp, start LIMIT 1`,
		gone.maxSize, share).Scan(&stamp, &start, &isCrowded)
	if errors.Is(err, sql.ErrNoRows) {
		return false, nil
	}
	if err != nil || stamp >= oldest && !isCrowded {
		return false, err
	}
	rows, err := gone.tx.Query(`DELETE FROM periods WHERE (trend, start, recording, serial) IN
		(SELECT trend, start, recording, serial FROM periods WHERE sent IN (0, 1) AND stamp = ? AND start = ? LIMIT ?) RETURNING sent`, stamp, start, atOnce)
	all, unsent, err := countUnsent(rows, err)
	gone.periods += unsent
	return all > 0, err
}
