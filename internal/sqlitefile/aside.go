package sqlitefile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// A file is set aside under its name, damagedSuffix and the time. Until its rows are saved, an empty file
// with pendingSuffix and the same time says so to the next start.
const (
	damagedSuffix, pendingSuffix = ".damaged-", ".salvage-"
	stampLayout                  = "20060102T150405.000000Z" // Windows allows no colon.
)

// Remains are a file that was damaged or deleted, and whose rows have not been saved yet. They are only read.
type Remains struct {
	// Path is empty if the file was taken from the folder. Then it can be read only until it is released.
	Path string

	format    Format
	main, log *os.File // either may be nil
	mark      string
}

// Size is in bytes.
func (r *Remains) Size() int64 { return sizeOf(r.main) + sizeOf(r.log) }

func (r *Remains) close() {
	_, _ = r.main.Close(), r.log.Close() // They were not written.
}

// pendingStamps returns the times of the files that were set aside and still have to be read, the oldest first.
func pendingStamps(path string) (stamps []string) {
	entries, _ := os.ReadDir(filepath.Dir(path)) // Opening the file reports a folder that cannot be read.
	for _, entry := range entries {
		if stamp, found := strings.CutPrefix(entry.Name(), filepath.Base(path)+pendingSuffix); found {
			stamps = append(stamps, stamp)
		}
	}
	return stamps
}

func (f Format) openRemains(path, stamp string) (*Remains, error) {
	r := &Remains{Path: path + damagedSuffix + stamp, format: f, mark: path + pendingSuffix + stamp}
	var mainErr, logErr error
	r.main, mainErr = os.Open(r.Path)
	r.log, logErr = os.Open(r.Path + "-wal")
	if err := errors.Join(ignoreMissing(mainErr), ignoreMissing(logErr)); err != nil {
		r.close()
		return nil, err
	}
	return r, nil
}

// moveAside renames a closed file and its log, and returns their time. If it is cut short, the next call completes it.
func moveAside(path string) (stamp string, _ error) {
	for _, earlier := range pendingStamps(path) {
		if aside := path + damagedSuffix + earlier; !exists(aside+"-wal") && exists(path) != exists(aside) {
			stamp = earlier
		}
	}
	for at := time.Now().UTC(); stamp == ""; at = at.Add(time.Microsecond) {
		if aside := path + damagedSuffix + at.Format(stampLayout); !exists(aside) && !exists(aside+"-wal") {
			stamp = at.Format(stampLayout)
		}
	}
	if err := os.WriteFile(path+pendingSuffix+stamp, nil, 0o600); err != nil {
		return "", err
	}
	for _, suffix := range []string{"", "-wal"} {
		if err := ignoreMissing(os.Rename(path+suffix, path+damagedSuffix+stamp+suffix)); err != nil {
			return "", err
		}
	}
	return stamp, ignoreMissing(os.Remove(path + "-shm")) // It is only an index of the log.
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

func ignoreMissing(err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}
