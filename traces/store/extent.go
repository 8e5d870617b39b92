package store

import (
	"context"
	"database/sql"
	"time"

	"github.com/plcmon/plcmon/internal/recording/storeindex"
	"github.com/plcmon/plcmon/internal/sqlitefile"
	"github.com/plcmon/plcmon/traces/internal/numbered"
)

func longestStep(interval, tolerance time.Duration) time.Duration { return 2*interval + tolerance }

// hasScans is true of the extent e of a recording r, unless retention has removed all its scans from ?2 to ?3.
// It is asked only if the extent reaches into that window.
const hasScans = `(SELECT coalesce(max(latest >= ?2 AND earliest <= ?3), 0) OR e.removed < e.scans AND (count(*) = 0 OR
		coalesce((SELECT min(earliest) FROM chunks WHERE recording = r.number AND first_scan >= e.removed), ?3) <= ?3)
	FROM chunks WHERE recording = r.number AND first_scan < e.removed)`

func (s index) Removed(ctx context.Context, recording string) (scans int64, err error) {
	version, err := versionOf(ctx, s.db)
	if err != nil {
		return 0, err
	}
	// In the minute after that, LacksRepeats may miss the first failures that it counts.
	reached := "iif(removed > 0 AND thinned > removed, min(thinned, removed + 60000000000 / max(interval, 1)), removed)"
	if version < 3 {
		reached = "removed"
	}
	err = s.db.QueryRowContext(ctx, "SELECT coalesce(max("+reached+"), 0) FROM extents JOIN recordings ON number = recording WHERE id = ?", recording).Scan(&scans)
	return scans, err
}

func (s index) Extents(ctx context.Context) ([]storeindex.Extent, error) {
	rows, err := s.db.QueryContext(ctx, `SELECT r.id, r.plc, r.interval, r.tolerance, e.earliest, e.latest
		FROM recordings r JOIN extents e ON e.recording = r.number
		WHERE e.removed < e.scans OR EXISTS (SELECT 1 FROM chunks WHERE recording = r.number) ORDER BY r.number`)
	return sqlitefile.Collect(rows, err, func(rows *sql.Rows, e *storeindex.Extent) error {
		var earliest, latest int64
		var tolerance time.Duration
		err := rows.Scan(&e.Recording, &e.PLC, &e.Interval, &tolerance, &earliest, &latest)
		e.LongestStep, e.Window = longestStep(e.Interval, tolerance), Window{From: time.Unix(0, earliest), To: time.Unix(0, latest)}
		return err
	})
}

const (
	failureEnd = `iif(ended, last_time, coalesce((
		WITH RECURSIVE chain (id, number) AS (SELECT r.id, r.number UNION
			SELECT next.id, next.number FROM recordings next JOIN chain ON next.continues = chain.id AND next.keeps_state)
		SELECT max(latest) FROM extents e JOIN chain ON e.recording = chain.number), last_time))`
	// Those that began more than a minute before the window come from the index violations_long, so that the rest are not read.
	failuresDuring = ` FROM (
			SELECT * FROM violations WHERE first_time BETWEEN ?2 - 60000000000 AND ?3 UNION ALL
			SELECT * FROM violations WHERE number IN (SELECT number FROM main.violations WHERE NOT ended OR last_time - first_time > 60000000000)
				AND +first_time < ?2 - 60000000000
		) v CROSS JOIN recordings r ON r.number = v.recording
		WHERE r.plc = ?1 AND max(first_time, ` + failureEnd + `) >= ?2 `
)

func (s index) FailuresDuring(ctx context.Context, plc string, window storeindex.Window, limit int) ([]storeindex.Failure, error) {
	from, to := Window(window).bounds()
	rows, err := query(ctx, s.db, `SELECT v.id, requirement, blame <> '', ended, first_time, max(first_time, `+failureEnd+`)`+
		failuresDuring+`LIMIT ?4`, plc, from, to, limit)
	return sqlitefile.Collect(rows, err, func(rows *sql.Rows, f *storeindex.Failure) error {
		var first, last int64
		err := rows.Scan(&f.ID, &f.Requirement, &f.Doubtful, &f.Ended, &first, &last)
		f.Window = Window{From: numbered.WallTime(first), To: numbered.WallTime(last)}
		return err
	})
}

func (s index) CountFailures(ctx context.Context, plc string, window storeindex.Window, step time.Duration) ([]storeindex.FailureCount, error) {
	from, to := Window(window).bounds()
	rows, err := query(ctx, s.db, `SELECT (max(first_time, ?2) - ?2) / ?4, sum(blame = ''), sum(blame <> '')`+
		failuresDuring+`GROUP BY 1 ORDER BY 1`, plc, from, to, step)
	return sqlitefile.Collect(rows, err, func(rows *sql.Rows, c *storeindex.FailureCount) error {
		return rows.Scan(&c.Column, &c.Violations, &c.Doubtful)
	})
}
