// Package sqlitefile opens the SQLite files of the data folder, keeps their formats in step with the program,
// and saves what it can of one that is damaged or deleted.
package sqlitefile

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

// Format describes a kind of file.
type Format struct {
	// ID tells this kind of file from other SQLite files.
	ID int32
	// Migrations[n] is the SQL that takes a file from version n to version n+1. A released one never changes.
	Migrations []string
	// PageSize is that of a new file, or 0 for the default. A commit writes each page that it touches whole.
	PageSize int
}

// ErrOlder is the error of a file that must be migrated before it is read.
var ErrOlder = errors.New("it has an older format")

// ErrRefused is wrapped by the error of a file that is not this program's to change.
var ErrRefused = errors.New("plcmon leaves the file alone")

// Create opens a file for writing, makes it if need be, and migrates it. A commit is on the disk when it returns.
func (f Format) Create(path string) (*sql.DB, error) {
	db, err := open(path, "_txlock=immediate&_pragma=synchronous(full)&_pragma=foreign_keys(on)&_pragma=journal_size_limit(4194304)")
	if err != nil {
		return nil, err
	}
	db.SetMaxOpenConns(1)
	if err := f.migrate(db); err != nil {
		_ = db.Close()
		return nil, explain(path, err)
	}
	return db, nil
}

// Open opens a file for reading, while another process may write it. If a new file takes its place, that is read within a second.
func (f Format) Open(path string) (*sql.DB, error) {
	if err := checkSize(path); err != nil {
		return nil, explain(path, err)
	}
	db, err := open(path, "mode=ro")
	if err != nil {
		return nil, err
	}
	db.SetConnMaxLifetime(time.Second)
	version, err := f.version(db)
	if err == nil && version < len(f.Migrations) {
		err = ErrOlder
	}
	if err != nil {
		_ = db.Close()
		if IsDiskTrouble(err) {
			// Reading without SQLite's index of the log would go wrong if a writer started meanwhile.
			err = fmt.Errorf("its disk is full or failing (%w), and even reading needs 32 KiB beside the file; free some space, or copy its folder to another disk", err)
		}
		return nil, explain(path, err)
	}
	return db, nil
}

func open(path, settings string) (*sql.DB, error) {
	absolute, err := filepath.Abs(path)
	if err != nil {
		return nil, err
	}
	// As a URI, so that a ? or # in a folder's name stays a part of it.
	name := url.URL{Scheme: "file", Path: "/" + strings.TrimPrefix(filepath.ToSlash(absolute), "/"), RawQuery: "_pragma=busy_timeout(5000)&" + settings}
	return sql.Open("sqlite", name.String())
}

func (f Format) version(db *sql.DB) (int, error) {
	var id int32
	var version, tables int
	err := db.QueryRow(`SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
		FROM pragma_application_id, pragma_user_version`).Scan(&id, &version, &tables)
	if err != nil {
		return 0, err
	}
	return version, f.refusal(id, version, tables)
}

func (f Format) refusal(id int32, version, tables int) error {
	switch {
	case id != f.ID && (id != 0 || tables > 0) || version < 0:
		return fmt.Errorf("%w: this is another program's database; move it away, or choose another data folder", ErrRefused)
	case version > len(f.Migrations):
		return fmt.Errorf("%w: a newer plcmon wrote it, in format %d, and this one knows formats up to %d; upgrade plcmon", ErrRefused, version, len(f.Migrations))
	}
	return nil
}

func (f Format) migrate(db *sql.DB) error {
	version, err := f.version(db)
	if err != nil {
		return err
	}
	if _, err := db.Exec(fmt.Sprintf("PRAGMA page_size = %d; PRAGMA auto_vacuum = incremental; PRAGMA journal_mode = wal", f.PageSize)); err != nil {
		return err
	}
	for ; version < len(f.Migrations); version++ {
		err := Update(context.Background(), db, func(tx *sql.Tx) error {
			_, err := tx.Exec(fmt.Sprintf("%s; PRAGMA application_id = %d; PRAGMA user_version = %d", f.Migrations[version], f.ID, version+1))
			return err
		})
		if err != nil {
			return fmt.Errorf("cannot bring it to format %d: %w", version+1, err)
		}
	}
	return nil
}

// Update commits what change does, or nothing if it fails.
func Update(ctx context.Context, db *sql.DB, change func(*sql.Tx) error) error {
	tx, err := db.BeginTx(ctx, nil)
	if err != nil {
		return err
	}
	if err := change(tx); err != nil {
		_ = tx.Rollback() // SQLite may have rolled back by itself.
		return err
	}
	return tx.Commit()
}

// EmptyLog moves the write-ahead log into the file, and gives its space back to the disk.
func EmptyLog(db *sql.DB) error {
	_, err := db.Exec("PRAGMA wal_checkpoint(truncate)")
	return err
}

// Collect reads all the rows of a query, given what Query returned.
func Collect[T any](rows *sql.Rows, err error, read func(*sql.Rows, *T) error) ([]T, error) {
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	var all []T
	for rows.Next() {
		var item T
		if err := read(rows, &item); err != nil {
			return nil, err
		}
		all = append(all, item)
	}
	return all, rows.Err()
}

// IsDiskTrouble reports whether err comes from a disk that is full or failing, which may pass.
func IsDiskTrouble(err error) bool {
	return hasCode(err, codes.SQLITE_FULL) || hasCode(err, codes.SQLITE_IOERR) || errors.Is(err, syscall.ENOSPC)
}

func hasCode(err error, code int) bool {
	e, ok := errors.AsType[*sqlite.Error](err)
	return ok && e.Code()&0xFF == code
}

func explain(path string, err error) error {
	switch {
	case IsDamage(err):
		return ExplainDamage(path, err)
	case hasCode(err, codes.SQLITE_CANTOPEN), hasCode(err, codes.SQLITE_READONLY):
		return fmt.Errorf("%s: %w; check that this user may write in its folder", path, err)
	}
	return fmt.Errorf("%s: %w", path, err)
}
