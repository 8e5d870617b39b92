package sqlitefile

import (
	"context"
	"database/sql"
	"encoding/binary"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"
)

// ErrDamaged is wrapped by the errors for damage that SQLite itself does not report as such.
var ErrDamaged = errors.New("bad content")

// IsDamage reports whether err comes from a damaged file.
func IsDamage(err error) bool {
	return errors.Is(err, ErrDamaged) || hasCode(err, codes.SQLITE_CORRUPT) || hasCode(err, codes.SQLITE_NOTADB)
}

// ExplainDamage says what to do about the file at path.
func ExplainDamage(path string, err error) error {
	return fmt.Errorf(`%s is damaged, or not a database (%w); "plcmon run" sets it aside and saves what can be read`, path, err)
}

// IsBadContent reports whether the failure of a sound query lies in the file, and not in the disk or a lock.
func IsBadContent(err error) bool {
	_, isSQLite := errors.AsType[*sqlite.Error](err)
	return err != nil && !isSQLite || IsDamage(err) || hasCode(err, codes.SQLITE_ERROR)
}

// CheckPages reads the whole file, to find the damage that only a later read or write would run into.
func CheckPages(ctx context.Context, db *sql.DB) error {
	var finding string
	if err := db.QueryRowContext(ctx, "PRAGMA quick_check(1)").Scan(&finding); err != nil || finding == "ok" {
		return err
	}
	return fmt.Errorf("%w: %s", ErrDamaged, finding[strings.LastIndexByte(finding, '\n')+1:])
}

// checkSize finds a file that has lost its header, or is gone from beside its log. SQLite would take it for a new one, and delete the log.
func checkSize(path string) error {
	info, err := os.Stat(path)
	switch {
	case errors.Is(err, os.ErrNotExist) && hasContent(path+"-wal"):
		return fmt.Errorf("%w: only its write-ahead log is left", ErrDamaged)
	case err == nil && info.Mode().IsRegular() && info.Size() < headerSize && isUsed(filepath.Dir(path)):
		return fmt.Errorf("%w: it has only %d bytes", ErrDamaged, info.Size())
	}
	return nil
}

// isUsed reports whether a database in a folder has content. If none has, an empty one is new, and has lost nothing.
func isUsed(folder string) bool {
	entries, _ := os.ReadDir(folder) // Opening the file reports a folder that cannot be read.
	return slices.ContainsFunc(entries, func(entry os.DirEntry) bool {
		return filepath.Ext(strings.TrimSuffix(entry.Name(), "-wal")) == ".db" && hasContent(filepath.Join(folder, entry.Name()))
	})
}

func hasContent(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Size() > 0
}

// checkLog finds a log that would have SQLite drop commits. Nobody may be writing the file.
func (f Format) checkLog(main *os.File) error {
	log, err := os.Open(main.Name() + "-wal")
	if err != nil {
		return ignoreMissing(err)
	}
	defer log.Close()
	p, err := f.openPages(main, log)
	if err == nil && p.logged.isDamaged() {
		return fmt.Errorf("%w: its write-ahead log has a bad page, or is older than the file", ErrDamaged)
	}
	return err
}

// checkOwner refuses a foreign or newer file by its header, which may be all that can be read of it.
func (f Format) checkOwner(main *os.File) error {
	header, isSound := readHeader(main)
	if !isSound {
		return nil
	}
	return f.refusal(int32(binary.BigEndian.Uint32(header[68:])), int(int32(binary.BigEndian.Uint32(header[60:]))), 0)
}
