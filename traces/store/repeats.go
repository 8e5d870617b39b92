package store

import (
	"database/sql"
	"encoding/json"
	"maps"
	"slices"

	"github.com/plcmon/plcmon/internal/sqlitefile"
)

// A repeat is a violation beyond the first few of its requirement in one minute. A full store gives up old repeats
// before any scans, so that a requirement that flaps does not push out the history of all others.

// repeatsColumns is a part of version 3. Before the scan that is called thinned, a recording may have lost repeats.
const repeatsColumns = `
ALTER TABLE violations ADD COLUMN repeated INTEGER NOT NULL DEFAULT 0;
ALTER TABLE extents ADD COLUMN thinned INTEGER NOT NULL DEFAULT 0;
CREATE INDEX violations_repeated ON violations (number) WHERE repeated`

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

// removeOldestRepeats leaves those that are evidence, and those that wait for InfluxDB.
func (gone *removal) removeOldestRepeats() (bool, error) {
	const atOnce = chunkSize / violationSize
	except, err := json.Marshal(slices.AppendSeq([][]string{}, maps.Values(gone.kept.violations)))
	if err != nil {
		return false, err
	}
	rows, err := gone.tx.Query(`DELETE FROM violations WHERE (sent OR NOT ?1) AND number IN (SELECT number FROM violations WHERE repeated
			AND number <= (SELECT number FROM violations WHERE repeated ORDER BY number DESC LIMIT 1 OFFSET ?2)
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
	gone.areRepeatsGone = len(removed) < atOnce
	return len(removed) > 0, nil
}
