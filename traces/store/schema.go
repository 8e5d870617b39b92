package store

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"math"

	"github.com/plcmon/plcmon/internal/sqlitefile"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/internal/numbered"
)

const fileName = "recordings.db"

func format() sqlitefile.Format {
	return sqlitefile.Format{ID: 0x504C4352, Migrations: []string{version1}, PageSize: 1024} // "PLCR"
}

// Times by the wall clock are nanoseconds since 1970. What changes often is kept apart from what is large,
// and out of indexes where it can be: each page that a commit touches wears the disk.
// The pieces keep a rowid: without one, SQLite reads the whole blob of each row that a search passes.
const version1 = `
CREATE TABLE recordings (
	number       INTEGER PRIMARY KEY AUTOINCREMENT,
	id           TEXT NOT NULL UNIQUE,
	plc          TEXT NOT NULL,
	started      INTEGER NOT NULL,
	interval     INTEGER NOT NULL,
	tolerance    INTEGER NOT NULL,
	signals      TEXT NOT NULL,
	requirements TEXT NOT NULL,
	continues    TEXT NOT NULL
);
CREATE TABLE extents (
	recording   INTEGER PRIMARY KEY REFERENCES recordings ON DELETE CASCADE,
	scans       INTEGER NOT NULL,
	earliest    INTEGER NOT NULL,
	latest      INTEGER NOT NULL,
	last_time   INTEGER NOT NULL,
	last_origin INTEGER NOT NULL,
	removed     INTEGER NOT NULL DEFAULT 0,
	sent        INTEGER NOT NULL DEFAULT 0
);
CREATE TABLE destination (name TEXT NOT NULL);
CREATE TABLE chunks (
	number     INTEGER PRIMARY KEY AUTOINCREMENT,
	recording  INTEGER NOT NULL REFERENCES recordings,
	first_scan INTEGER NOT NULL,
	scans      INTEGER NOT NULL,
	earliest   INTEGER NOT NULL,
	latest     INTEGER NOT NULL,
	sealed     INTEGER NOT NULL DEFAULT 0,
	sent       INTEGER NOT NULL DEFAULT 0,
	UNIQUE (recording, first_scan)
);
CREATE INDEX chunks_by_time ON chunks (latest) WHERE sealed;
CREATE INDEX chunks_unsent ON chunks (number) WHERE sent < scans;
CREATE TABLE pieces (
	chunk INTEGER NOT NULL REFERENCES chunks ON DELETE CASCADE,
	up_to INTEGER NOT NULL,
	data  BLOB NOT NULL,
	PRIMARY KEY (chunk, up_to)
);
CREATE TABLE violations (
	number       INTEGER PRIMARY KEY AUTOINCREMENT,
	id           TEXT NOT NULL UNIQUE,
	recording    INTEGER NOT NULL REFERENCES recordings,
	requirement  TEXT NOT NULL,
	kind         TEXT NOT NULL,
	message      TEXT NOT NULL,
	first_scan   INTEGER NOT NULL, first_time   INTEGER NOT NULL,
	last_scan    INTEGER NOT NULL, last_time    INTEGER NOT NULL,
	trigger_scan INTEGER NOT NULL, trigger_time INTEGER NOT NULL,
	final_scan   INTEGER NOT NULL, final_time   INTEGER NOT NULL,
	delay_scan   INTEGER NOT NULL, delay_time   INTEGER NOT NULL,
	ended        INTEGER NOT NULL,
	sent         INTEGER NOT NULL DEFAULT 0
);
CREATE INDEX violations_by_time ON violations (first_time);
CREATE INDEX violations_by_recording ON violations (recording, first_scan);
CREATE INDEX violations_unsent ON violations (number) WHERE NOT sent`

const recordingColumns = "r.id, r.plc, r.started, r.interval, r.tolerance, r.signals, r.requirements, r.continues"

type signalJSON struct {
	Name string `json:"name"`
	Type string `json:"type"`
}

func readRecording(rows *sql.Rows, r *Recording) error {
	var started int64
	var text []byte
	var signals []signalJSON
	if err := rows.Scan(&r.ID, &r.PLC, &started, &r.Header.Interval, &r.Header.Tolerance, &text, &r.Requirements, &r.Continues); err != nil {
		return err
	}
	if err := json.Unmarshal(text, &signals); err != nil {
		return fmt.Errorf("the signals of recording %s are damaged: %w", r.ID, err)
	}
	r.Started = numbered.WallTime(started)
	for _, stored := range signals {
		signal := traces.Signal{Name: stored.Name}
		for typ := traces.Bool; typ <= traces.String; typ++ {
			if typ.String() == stored.Type {
				signal.Type = typ
			}
		}
		r.Header.Signals = append(r.Header.Signals, signal)
	}
	return nil
}

// insertRecording adds r unless it is there, and returns its number.
func insertRecording(tx *sql.Tx, r *Recording) (number int64, err error) {
	const find = "SELECT coalesce(max(number), 0) FROM recordings WHERE id = ?"
	if err := tx.QueryRow(find, r.ID).Scan(&number); err != nil || number != 0 {
		return number, err
	}
	signals := make([]signalJSON, len(r.Header.Signals))
	for i, signal := range r.Header.Signals {
		signals[i] = signalJSON{Name: signal.Name, Type: signal.Type.String()}
	}
	text, err := json.Marshal(signals)
	if err != nil {
		return 0, err
	}
	err = tx.QueryRow(`INSERT INTO recordings (id, plc, started, interval, tolerance, signals, requirements, continues)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?) RETURNING number`,
		r.ID, r.PLC, numbered.Nanoseconds(r.Started), r.Header.Interval, r.Header.Tolerance, string(text), r.Requirements, r.Continues).Scan(&number)
	return number, err
}

func (w Window) bounds() (from, to int64) {
	from, to = math.MinInt64, math.MaxInt64
	if !w.From.IsZero() {
		from = numbered.Nanoseconds(w.From)
	}
	if !w.To.IsZero() {
		to = numbered.Nanoseconds(w.To)
	}
	return from, to
}
