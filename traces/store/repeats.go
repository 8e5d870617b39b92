package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"maps"
	"slices"
	"time"

	"github.com/plcmon/plcmon/internal/recording/storeindex"
	"github.com/plcmon/plcmon/internal/sqlitefile"
)

// A repeat is a violation beyond the first few of its requirement in one minute. A full store gives up old repeats
// before any scans, so that a requirement that flaps does not push out the history of all others.

// repeatsColumns is a part of version 3. Before the scan that is called thinned, a recording may have lost repeats.
const repeatsColumns = `
ALTER TABLE violations ADD COLUMN repeated INTEGER NOT NULL DEFAULT 0;
ALTER TABLE extents ADD COLUMN thinned INTEGER NOT NULL DEFAULT 0;
CREATE INDEX violations_repeated ON violations (number) WHERE repeated`

const repeatsRemoved = `the store is full, so it keeps only the first 10 old violations of a requirement in each minute; a re-check finds the rest, or raise "retention.size"`

const (
	violationsInAMinute = 10
	// A full store keeps the newest repeats: this many, unless they would take more than about a tenth of it.
	maxRepeatsKept = 100_000
	sizePerRepeat  = 2000
)

// A repeatCounter counts the failures of one minute.
type repeatCounter struct {
	minute int64
	counts map[failureKind]int
}

type failureKind struct {
	requirement string
	isDoubtful  bool
}

// add reports whether v is a repeat.
func (c *repeatCounter) add(v *Violation) bool {
	if minute := v.First.Time.Unix() / 60; c.counts == nil || minute != c.minute {
		c.minute, c.counts = minute, make(map[failureKind]int, len(c.counts))
	}
	kind := failureKind{v.Requirement, v.Blame != ""}
	c.counts[kind]++
	return c.counts[kind] > violationsInAMinute
}

// removeOldestRepeats leaves those that are evidence, that go on or lasted over a minute, or that wait for InfluxDB.
func (gone *removal) removeOldestRepeats() (bool, error) {
	const atOnce = chunkSize / violationSize
	except, err := json.Marshal(slices.AppendSeq([][]string{}, maps.Values(gone.kept.violations)))
	if err != nil {
		return false, err
	}
	rows, err := gone.tx.Query(`DELETE FROM violations WHERE (sent OR NOT ?1) AND number IN (SELECT number FROM violations WHERE repeated
			AND number <= (SELECT number FROM violations WHERE repeated ORDER BY number DESC LIMIT 1 OFFSET ?2)
			AND ended AND last_time - first_time <= 60000000000
			AND id NOT IN (SELECT id.value FROM json_each(?3) list, json_each(list.value) id) ORDER BY number LIMIT ?4)
		RETURNING recording, first_scan`, gone.isForwarded, min(maxRepeatsKept, gone.maxSize/sizePerRepeat), string(except), atOnce)
	type place struct{ recording, scan int64 }
	removed, err := sqlitefile.Collect(rows, err, func(rows *sql.Rows, p *place) error { return rows.Scan(&p.recording, &p.scan) })
	if err != nil {
		return false, err
	}
	thinned := map[int64]int64{}
	for _, p := range removed {
		thinned[p.recording] = max(thinned[p.recording], p.scan+1)
	}
	for recording, scan := range thinned {
		if _, err := gone.tx.Exec("UPDATE extents SET thinned = max(thinned, ?) WHERE recording = ?", scan, recording); err != nil {
			return false, err
		}
	}
	gone.repeats, gone.areRepeatsGone = gone.repeats+len(removed), len(removed) < atOnce
	return len(removed) > 0, nil
}

// warnOfRepeats says once an hour that some have been removed.
func (w *Writer) warnOfRepeats(removed int, now time.Time) {
	if removed > 0 && now.Sub(w.retention.warned) >= time.Hour {
		w.retention.warned = now
		w.options.Log.Warn(repeatsRemoved)
	}
}

// LacksRepeats looks for a minute that is thinned, and has as many failures as come before a repeat.
func (s index) LacksRepeats(ctx context.Context, plc, requirement string, window storeindex.Window) (lacks bool, _ error) {
	if version, err := versionOf(ctx, s.db); err != nil || version < 3 {
		return false, err
	}
	window.From = window.From.Truncate(time.Minute)
	from, to := Window(window).bounds()
	by, ofRequirement := "violations_by_requirement", "requirement = ?2"
	if requirement == "" {
		by, ofRequirement = "violations_by_time", "TRUE"
	}
	err := s.db.QueryRowContext(ctx, `WITH thin AS MATERIALIZED (SELECT recording, thinned FROM extents e JOIN recordings r ON r.number = recording
			WHERE thinned > removed AND ?1 IN ('', plc))
		SELECT iif(EXISTS (SELECT 1 FROM thin), EXISTS (SELECT 1 FROM violations v INDEXED BY `+by+` CROSS JOIN thin USING (recording)
			WHERE first_time BETWEEN ?3 AND ?4 AND first_scan < thinned AND `+ofRequirement+`
			GROUP BY first_time / 60000000000, recording, requirement, blame = '' HAVING count(*) >= ?5), FALSE)`,
		plc, requirement, from, to, violationsInAMinute).Scan(&lacks)
	return lacks, err
}
