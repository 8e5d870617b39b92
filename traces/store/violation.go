package store

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"slices"
	"strings"
	"time"

	"github.com/plcmon/plcmon/internal/sqlitefile"
	"github.com/plcmon/plcmon/traces/internal/numbered"
)

// Moment is a scan's number in its Recording, and its time by the wall clock. Scan is -1 for what did not happen,
// and then Time is zero. Scan is -1 too for what happened in an earlier Recording, and then Time is set.
type Moment struct {
	Scan int64
	Time time.Time
}

// Violation is a violation as it was found live.
type Violation struct {
	// ID is unique across stores. It, Recording and PLC are set by the Recorder.
	ID        string
	Recording string
	PLC       string

	Requirement string
	// Kind is "invariant" or "reaction".
	Kind    string
	Message string
	// Blame, if set, makes this a doubtful failure and no violation. It names the fleeting signal that could explain it.
	Blame string
	// The moments are those of monitor.Violation. If Last lies in a later Recording,
	// its Scan is still counted from the start of this one.
	First, Last, Trigger, Final, Delay Moment
	// Ended is false while the violation goes on, and stays so if a crash cut it short.
	Ended bool
}

const (
	violationColumns = `v.id, r.id, r.plc, requirement, kind, message, blame, ended, first_scan, first_time,
		last_scan, last_time, trigger_scan, trigger_time, final_scan, final_time, delay_scan, delay_time
		FROM violations v JOIN recordings r ON r.number = v.recording `
	selectViolations = `SELECT iif(wording, coalesce((SELECT text FROM wordings w WHERE w.recording = v.recording AND w.number = wording), ''), NULL), ` + violationColumns
)

// queryViolations reads those that a clause selects, from a file of any version.
func queryViolations(ctx context.Context, db *sql.DB, clause string, args ...any) (*sql.Rows, error) {
	version, err := versionOf(ctx, db)
	if err != nil {
		return nil, err
	}
	if version < 3 {
		return query(ctx, db, "SELECT NULL, "+violationColumns+clause, args...)
	}
	return db.QueryContext(ctx, selectViolations+clause, args...)
}

func readViolation(rows *sql.Rows, v *Violation) error {
	var wording sql.NullString
	var first, last, trigger, final, delay int64
	err := rows.Scan(&wording, &v.ID, &v.Recording, &v.PLC, &v.Requirement, &v.Kind, &v.Message, &v.Blame, &v.Ended, &v.First.Scan, &first,
		&v.Last.Scan, &last, &v.Trigger.Scan, &trigger, &v.Final.Scan, &final, &v.Delay.Scan, &delay)
	v.First.Time, v.Last.Time, v.Trigger.Time = numbered.WallTime(first), numbered.WallTime(last), numbered.WallTime(trigger)
	v.Final.Time, v.Delay.Time = numbered.WallTime(final), numbered.WallTime(delay)
	if wording.Valid {
		v.Message = joinMessage(wording.String, []byte(v.Message))
	}
	return err
}

// A violationRow is a Violation that waits for the disk.
type violationRow struct {
	id, requirement, kind, blame       string
	message                            string // only its numbers, if it has a wording
	wording                            int32
	ended, repeated                    bool
	first, last, trigger, final, delay storedMoment
}

type storedMoment struct{ scan, time int64 }

func rowOf(v Violation, known *wordings) violationRow {
	at := func(m Moment) storedMoment { return storedMoment{m.Scan, numbered.Nanoseconds(m.Time)} }
	row := violationRow{
		id: v.ID, requirement: v.Requirement, kind: v.Kind, blame: v.Blame, ended: v.Ended,
		first: at(v.First), last: at(v.Last), trigger: at(v.Trigger), final: at(v.Final), delay: at(v.Delay),
	}
	row.wording, row.message = known.split(v.Message)
	return row
}

// update does in memory what insertViolations does to a row that is stored already.
func (v *violationRow) update(later violationRow) {
	if v.ended, v.last = later.ended, later.last; later.message != "" {
		v.wording, v.message = later.wording, later.message
	}
}

func insertViolations(tx *sql.Tx, recording int64, rows []violationRow) error {
	// In a flood, each requirement has a page of an index to itself, and the usual 2 MB cannot hold those.
	const flood, floodCache = 1000, "PRAGMA cache_size = -32768"
	if len(rows) >= flood {
		if _, err := tx.Exec(floodCache); err != nil {
			return err
		}
	}
	// One statement for many rows opens the table and its indexes only once.
	const atOnce = 100
	whole := len(rows) - len(rows)%atOnce
	if err := insertInGroups(tx, recording, rows[:whole], atOnce); err != nil {
		return err
	}
	return insertInGroups(tx, recording, rows[whole:], len(rows)-whole)
}

// insertInGroups is given a multiple of size.
func insertInGroups(tx *sql.Tx, recording int64, rows []violationRow, size int) error {
	if len(rows) == 0 {
		return nil
	}
	const places = "(?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)"
	add, err := tx.Prepare(`INSERT INTO violations (id, recording, requirement, kind, wording, message, blame, ended, repeated, first_scan, first_time,
			last_scan, last_time, trigger_scan, trigger_time, final_scan, final_time, delay_scan, delay_time)
		VALUES ` + strings.Repeat(places+", ", size-1) + places + `
		ON CONFLICT DO UPDATE SET ended = excluded.ended, last_scan = excluded.last_scan, last_time = excluded.last_time, sent = 0,
			wording = iif(excluded.message = '', wording, excluded.wording), message = iif(excluded.message = '', message, excluded.message)`)
	if err != nil {
		return err
	}
	defer add.Close()
	var values []any
	for group := range slices.Chunk(rows, size) {
		values = values[:0]
		for _, v := range group {
			var message driver.Value = v.message
			if v.wording > 0 {
				message = []byte(v.message)
			}
			values = append(values, v.id, recording, v.requirement, v.kind, int64(v.wording), message, v.blame, v.ended, v.repeated, v.first.scan, v.first.time,
				v.last.scan, v.last.time, v.trigger.scan, v.trigger.time, v.final.scan, v.final.time, v.delay.scan, v.delay.time)
		}
		if _, err := add.Exec(values...); err != nil {
			return err
		}
	}
	return nil
}

// Violation returns the violation or doubtful failure with an ID. If there is none, the error wraps fs.ErrNotExist.
func (s *Store) Violation(ctx context.Context, id string) (Violation, error) {
	rows, err := queryViolations(ctx, s.db, "WHERE v.id = ?", id)
	found, err := sqlitefile.Collect(rows, err, readViolation)
	return only(found, err, "violation", id)
}

// Failures chooses between violations and doubtful failures.
type Failures int

// The choices of a Filter.
const (
	OnlyViolations Failures = iota
	OnlyDoubtful
	AllFailures
)

// Filter selects violations. Its zero value selects all of them, and no doubtful failure.
type Filter struct {
	PLC, Requirement string
	Failures         Failures
	// Window is where a violation's first scan lies.
	Window Window
	// Limit keeps only that many of the newest, if it is above 0.
	Limit int
}

// Violations lists violations, the newest first.
func (s *Store) Violations(ctx context.Context, filter Filter) ([]Violation, error) {
	clause, args := filter.clause()
	rows, err := queryViolations(ctx, s.db, clause, args...)
	return sqlitefile.Collect(rows, err, readViolation)
}

func (f Filter) clause() (text string, args []any) {
	from, to := f.Window.bounds()
	if f.Limit <= 0 {
		f.Limit = -1
	}
	ofRequirement := "requirement = ?2" // Only this form can use the index.
	if f.Requirement == "" {
		ofRequirement = "TRUE"
	}
	text = `WHERE ?1 IN ('', r.plc) AND ` + ofRequirement + `
		AND iif(blame = '', ?6, ?7) AND first_time BETWEEN ?3 AND ?4 ORDER BY first_time DESC, v.number DESC LIMIT ?5`
	return text, []any{f.PLC, f.Requirement, from, to, f.Limit, f.Failures != OnlyDoubtful, f.Failures != OnlyViolations}
}
