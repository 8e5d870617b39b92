package store

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"math"

	"github.com/plcmon/plcmon/internal/sqlitefile"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/internal/numbered"
)

const fileName = "recordings.db"

func format() sqlitefile.Format {
	return sqlitefile.Format{ID: 0x504C4352, Migrations: []string{version1, version2, version3}, PageSize: 1024} // "PLCR"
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

// version2 rewrites no row, so it needs next to no time or room.
const version2 = `
ALTER TABLE recordings ADD COLUMN mid_run INTEGER NOT NULL DEFAULT 1;
ALTER TABLE recordings ADD COLUMN fleeting TEXT NOT NULL DEFAULT '{}';
ALTER TABLE recordings ADD COLUMN keeps_state INTEGER NOT NULL DEFAULT 0;
ALTER TABLE violations ADD COLUMN blame TEXT NOT NULL DEFAULT '';
CREATE TABLE learnt (
	recording INTEGER NOT NULL REFERENCES recordings ON DELETE CASCADE,
	condition TEXT NOT NULL,
	scan      INTEGER NOT NULL,
	PRIMARY KEY (recording, condition)
)`

// version3 adds summaries, indexes of the violations by requirement and of those that last over a minute, and reaction times.
// The latter refer to no recording, since they outlast it.
// A trend's size is about the bytes that its periods take, with their index. A long histogram takes a page of its own.
const version3 = `
ALTER TABLE chunks ADD COLUMN summarized INTEGER NOT NULL DEFAULT 0;
CREATE INDEX chunks_to_summarize ON chunks (number) WHERE sealed AND NOT summarized;
CREATE TABLE summaries (
	chunk INTEGER NOT NULL REFERENCES chunks ON DELETE CASCADE,
	part  INTEGER NOT NULL,
	data  BLOB NOT NULL,
	PRIMARY KEY (chunk, part)
);
CREATE INDEX violations_long ON violations (last_time) WHERE NOT ended OR last_time - first_time > 60000000000;
CREATE INDEX violations_by_requirement ON violations (requirement, first_time);
CREATE TABLE trends (
	number      INTEGER PRIMARY KEY,
	plc         TEXT NOT NULL,
	requirement TEXT NOT NULL,
	size        INTEGER NOT NULL DEFAULT 0,
	UNIQUE (plc, requirement)
);
CREATE TABLE periods (
	trend      INTEGER NOT NULL,
	start      INTEGER NOT NULL,
	recording  TEXT NOT NULL,
	serial     INTEGER NOT NULL,
	sent       INTEGER NOT NULL DEFAULT 0,
	version    TEXT NOT NULL,
	time_limit INTEGER NOT NULL,
	late       INTEGER NOT NULL,
	worst      INTEGER NOT NULL,
	total      INTEGER NOT NULL,
	histogram  BLOB NOT NULL,
	PRIMARY KEY (trend, start, recording, serial)
) WITHOUT ROWID;
CREATE TRIGGER period_added AFTER INSERT ON periods BEGIN
	UPDATE trends SET size = size + 120 + length(new.histogram) + 900 * (length(new.histogram) > 170) WHERE number = new.trend;
END;
CREATE TRIGGER period_removed AFTER DELETE ON periods BEGIN
	UPDATE trends SET size = size - 120 - length(old.histogram) - 900 * (length(old.histogram) > 170) WHERE number = old.trend;
	DELETE FROM trends WHERE number = old.trend AND NOT EXISTS (SELECT 1 FROM periods WHERE trend = old.trend);
END;` + stamps + ";" + wordingsTable + ";" + copiesTable

// copiesTable has each recording's row once more, for a salvage. Without that row, none of its scans can be read.
const copiesTable = `
CREATE TABLE copies (
	number INTEGER PRIMARY KEY REFERENCES recordings ON DELETE CASCADE,
	id TEXT, plc TEXT, started INTEGER, interval INTEGER, tolerance INTEGER, signals TEXT, requirements TEXT, continues TEXT,
	mid_run INTEGER, fleeting TEXT, keeps_state INTEGER
);
INSERT INTO copies SELECT * FROM recordings;
CREATE TRIGGER recording_added AFTER INSERT ON recordings BEGIN
	INSERT INTO copies SELECT * FROM recordings WHERE number = new.number;
END`

func versionOf(ctx context.Context, db *sql.DB) (version int, err error) {
	err = db.QueryRowContext(ctx, "PRAGMA user_version").Scan(&version)
	return version, err
}

// asVersion2 goes before a query, to show it a file of version 1 as the migration would leave it.
const asVersion2 = `WITH
	recordings AS (SELECT *, 1 AS mid_run, '{}' AS fleeting, 0 AS keeps_state FROM main.recordings),
	violations AS (SELECT *, '' AS blame FROM main.violations),
	learnt (rowid, recording, condition, scan) AS (SELECT 0, 0, '', 0 WHERE 0) `

// query reads recordings or violations from a file of any version. A reader never migrates one: it may lack
// the right or the room, or an older plcmon may be recording there. A newer one may migrate it at any time.
func query(ctx context.Context, db *sql.DB, statement string, args ...any) (*sql.Rows, error) {
	version, err := versionOf(ctx, db)
	if err != nil {
		return nil, err
	}
	if version == 1 {
		statement = asVersion2 + statement
	}
	return db.QueryContext(ctx, statement, args...)
}

const recordingColumns = `r.id, r.plc, r.started, r.interval, r.tolerance, r.mid_run, r.signals, r.fleeting, r.requirements, r.continues, r.keeps_state,
	(SELECT json_group_array(json_object('scan', scan, 'condition', condition) ORDER BY l.rowid) FROM learnt l WHERE recording = r.number)`

type fleetingJSON struct {
	Always []string `json:"always,omitempty"`
	Never  []string `json:"never,omitempty"`
	Seen   []string `json:"seen,omitempty"`
}

type signalJSON struct {
	Name string `json:"name"`
	Type string `json:"type"`
}

func readRecording(rows *sql.Rows, r *Recording) error {
	var started int64
	var signalsText, fleetingText, learntText []byte
	err := rows.Scan(&r.ID, &r.PLC, &started, &r.Header.Interval, &r.Header.Tolerance, &r.Header.MidRun,
		&signalsText, &fleetingText, &r.Requirements, &r.Continues, &r.KeepsState, &learntText)
	if err != nil {
		return err
	}
	var signals []signalJSON
	var fleeting fleetingJSON
	var learnt []Learnt
	if err := errors.Join(json.Unmarshal(signalsText, &signals), json.Unmarshal(fleetingText, &fleeting), json.Unmarshal(learntText, &learnt)); err != nil {
		return fmt.Errorf("%w: the signals of recording %s cannot be read: %w", sqlitefile.ErrDamaged, r.ID, err)
	}
	r.Started, r.Header.Fleeting, r.Learnt = numbered.WallTime(started), traces.Fleeting(fleeting), append(r.Learnt, learnt...)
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
	fleeting, err := json.Marshal(fleetingJSON(r.Header.Fleeting))
	if err != nil {
		return 0, err
	}
	err = tx.QueryRow(`INSERT INTO recordings (id, plc, started, interval, tolerance, mid_run, signals, fleeting, requirements, continues, keeps_state)
		VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?) RETURNING number`,
		r.ID, r.PLC, numbered.Nanoseconds(r.Started), r.Header.Interval, r.Header.Tolerance, r.Header.MidRun,
		string(text), string(fleeting), r.Requirements, r.Continues, r.KeepsState).Scan(&number)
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
