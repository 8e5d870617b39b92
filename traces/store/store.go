// Package store records scans, violations and reaction times in a folder, and reads them back exactly.
//
// One process records, through a Writer. Any number may read meanwhile, through a Store.
// The format is described in docs/recording.md.
package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/plcmon/plcmon/internal/recording/storeindex"
	"github.com/plcmon/plcmon/internal/sqlitefile"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/internal/numbered"
)

// Recording is an unbroken stretch of monitoring one PLC. A restart, or a change of requirements, begins another.
type Recording struct {
	// ID is made of letters and digits, and is unique across stores.
	ID  string
	PLC string
	// Started is by the wall clock.
	Started time.Time
	Header  traces.Header
	// Requirements are those that were in force, in the text form.
	Requirements string
	// Continues is the ID of the Recording that this one follows with no scan missed, or empty.
	Continues string
	// KeepsState says that each requirement that did not change went on from there. That was never so in version 1.
	KeepsState bool
	// Learnt adds to Header.Fleeting, the earliest first.
	Learnt []Learnt
}

// Window is a span of wall-clock time, both ends included. A zero end sets no limit.
type Window struct {
	From, To time.Time
}

// Reader yields the scans of a Recording. Each scan that was lost reads back as a blind one.
type Reader interface {
	traces.Reader
	// Number returns the number in its Recording of the scan that was read last.
	Number() int64
	Close() error
}

// Store reads a data folder. It is safe for concurrent use.
type Store struct {
	indexHolder
	db   *sql.DB
	path string
}

type indexHolder = storeindex.Holder

// Open opens a data folder for reading, and leaves its format as it is. If nothing was ever recorded there, the error wraps fs.ErrNotExist.
func Open(folder string) (*Store, error) {
	path := filepath.Join(folder, fileName)
	if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf(`%s: %w; nothing is recorded there until "plcmon run" has run`, path, fs.ErrNotExist)
	}
	db, err := format().Open(path)
	for older := format(); errors.Is(err, sqlitefile.ErrOlder) && len(older.Migrations) > 1; {
		older.Migrations = older.Migrations[:len(older.Migrations)-1]
		db, err = older.Open(path)
	}
	if errors.Is(err, sqlitefile.ErrOlder) { // It has no tables yet.
		if err = migrate(folder); err == nil {
			db, err = format().Open(path)
		}
	}
	if err != nil {
		return nil, err
	}
	return &Store{db: db, path: path, indexHolder: storeindex.Hold(index{db})}, nil
}

func migrate(folder string) error {
	var lock sqlitefile.Lock
	defer lock.Close()
	if err := lock.Hold(folder); err != nil {
		return fmt.Errorf("the store must be upgraded before it is read, but %w", err)
	}
	db, err := format().Create(filepath.Join(folder, fileName))
	if err != nil {
		return err
	}
	return db.Close()
}

// Explain adds the file and the remedy to an error that comes from damage in s. It returns any other as it is.
func (s *Store) Explain(err error) error {
	if isDamage(err) {
		return sqlitefile.ExplainDamage(s.path, err)
	}
	return err
}

func isDamage(err error) bool { return sqlitefile.IsDamage(err) || errors.Is(err, ErrDamaged) }

// Close ends the use of s and of its Readers.
func (s *Store) Close() error { return s.db.Close() }

// Recordings lists the recordings of a PLC, or of all if plc is empty, that reach into a window. The oldest is first.
func (s *Store) Recordings(ctx context.Context, plc string, window Window) ([]Recording, error) {
	from, to := window.bounds()
	rows, err := query(ctx, s.db, `SELECT `+recordingColumns+` FROM recordings r JOIN extents e ON e.recording = r.number
		WHERE ?1 IN ('', r.plc) AND `+hasScans+` AND e.latest >= ?2 AND e.earliest <= ?3 ORDER BY r.number`, plc, from, to)
	return sqlitefile.Collect(rows, err, readRecording)
}

// Recording returns the recording with an ID. If there is none, the error wraps fs.ErrNotExist.
func (s *Store) Recording(ctx context.Context, id string) (Recording, error) {
	return findRecording(ctx, s.db, id)
}

func findRecording(ctx context.Context, db *sql.DB, id string) (Recording, error) {
	rows, err := query(ctx, db, `SELECT `+recordingColumns+` FROM recordings r WHERE r.id = ?`, id)
	found, err := sqlitefile.Collect(rows, err, readRecording)
	return only(found, err, "recording", id)
}

func notFound(what, id string) error {
	return numbered.NotFound{Place: "the store", What: what, ID: id}
}

func only[T Recording | Violation](found []T, err error, what, id string) (one T, _ error) {
	if err != nil {
		return one, err
	}
	if len(found) == 0 {
		return one, notFound(what, id)
	}
	return found[0], nil
}
