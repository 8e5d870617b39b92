package alarm

import (
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"time"

	"modernc.org/sqlite"
	codes "modernc.org/sqlite/lib"

	"github.com/plcmon/plcmon/edtl"
)

var errDamaged = errors.New("it is damaged")

// sqliteCode returns the primary code of err, or 0 if it does not come from SQLite.
func sqliteCode(err error) int {
	if e, ok := errors.AsType[*sqlite.Error](err); ok {
		return e.Code() & 0xFF
	}
	return 0
}

func isCorrupt(err error) bool {
	return sqliteCode(err) == codes.SQLITE_CORRUPT || sqliteCode(err) == codes.SQLITE_NOTADB
}

// isBadContent reports whether a failure to read lies in the file, and not in the disk or a lock.
func isBadContent(err error) bool {
	return isCorrupt(err) || sqliteCode(err) == 0 || sqliteCode(err) == codes.SQLITE_ERROR
}

// checkPages finds the damage that only a later write would run into.
func checkPages(db *sql.DB) error {
	var finding string
	if err := db.QueryRow("PRAGMA quick_check(1)").Scan(&finding); err != nil || finding == "ok" {
		return err
	}
	return errors.New(finding)
}

// setAside renames a damaged file, so that monitoring can start with a new one, and raises an alarm.
func (b *Board) setAside(damage error) error {
	path := b.file.path
	aside := path + ".damaged-" + time.Now().UTC().Format("20060102T150405.000000Z")
	for _, suffix := range []string{"-wal", "-shm", ""} { // The log goes first, so that it never meets the new file.
		if err := os.Rename(path+suffix, aside+suffix); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return errors.Join(damage, err)
		}
	}
	b.options.Log.Error("the file of alarms is damaged; it is set aside, and a new one begins", "file", aside, "error", damage)
	b.mu.Lock()
	defer b.mu.Unlock()
	b.reportLoss(Alarm{
		ID: identify(Store, "", "damage"), Kind: Store, Priority: edtl.PriorityHigh, Description: "The file of alarms was damaged",
		Message: b.options.Redact(fmt.Sprintf("Earlier alarms, their history and unsent notifications are lost. The file is kept as %s.", aside)),
		Advice:  "Check the health of the data folder's disk. The recordings are in another file.",
	})
	return nil
}
