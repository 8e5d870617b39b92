package sqlitefile

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"syscall"
	"time"
)

// File is a file that stays open for writing. A new one begins when it is damaged or deleted.
// Remains, Saved and Loss may be called at any time, and the other methods by one goroutine at a time.
type File struct {
	format Format
	path   string
	log    *slog.Logger

	db *sql.DB
	// pin keeps SQLite from deleting the log when db renews its connection.
	pin *sql.DB
	// These can still be read once they are deleted. Closing main ends the process's locks on it, so that comes last.
	main, wal *os.File
	parts     map[string]fs.FileInfo // by suffix
	damage    error                  // that the file has yet to be set aside for

	mu      sync.Mutex
	remains []*Remains
	loss    Loss
}

// Loss is the latest time that a file was found damaged or deleted.
type Loss struct {
	Found time.Time
	// Account says in whole sentences what happened, and Outcome how much has been saved.
	Account, Outcome string
}

func (l Loss) String() string { return l.Account + " " + l.Outcome }

// File returns a File that is not open yet.
func (f Format) File(path string, log *slog.Logger) *File {
	if info, err := os.Lstat(path); err == nil && info.Mode()&fs.ModeSymlink != 0 { // SQLite keeps the log beside the target.
		if target, err := filepath.EvalSymlinks(path); err == nil {
			path = target
		}
	}
	return &File{format: f, path: path, log: log}
}

// Open makes or opens the file, which is not open, and has prepare look at it. If either finds damage, a new file takes its place.
// After an error that does not wrap ErrRefused, a later call may work.
func (f *File) Open(prepare func(*sql.DB) error) (*sql.DB, error) {
	for isNew := false; ; isNew = true {
		if f.damage != nil {
			if err := f.moveAside(); err != nil {
				return nil, fmt.Errorf("%s is damaged, and cannot be set aside: %w", f.path, err)
			}
		}
		err := f.open()
		if err == nil {
			f.findRemains()
			err = prepare(f.db)
		}
		if err == nil {
			return f.db, nil
		}
		if _ = f.Close(); isNew || !IsDamage(err) {
			return nil, err
		}
		f.damage = err
	}
}

func (f *File) open() (err error) {
	if err := cmp.Or(os.MkdirAll(filepath.Dir(f.path), 0o750), checkSize(f.path)); err != nil {
		return err
	}
	if !exists(f.path) {
		if err := f.format.begin(f.path); err != nil {
			return err
		}
	}
	// SQLite would open a file that it may not write, and stay a reader even once it may.
	if f.main, err = os.OpenFile(f.path, os.O_RDWR, 0); err != nil {
		return err
	}
	if err := f.format.checkOwner(f.main); err != nil {
		return fmt.Errorf("%s: %w", f.path, err)
	}
	if err := f.format.checkLog(f.main); err != nil {
		return err
	}
	if f.db, err = f.format.Create(f.path); err != nil {
		return err
	}
	if f.pin, err = open(f.path, "mode=ro"); err != nil {
		return err
	}
	if _, err := f.format.version(f.pin); err != nil {
		return err
	}
	if err := Update(context.Background(), f.db, func(*sql.Tx) error { return nil }); err != nil {
		return fmt.Errorf("%s: %w", f.path, err)
	}
	f.parts = map[string]fs.FileInfo{}
	for _, suffix := range suffixes() {
		if f.parts[suffix], err = os.Stat(f.path + suffix); err != nil {
			return err
		}
	}
	f.wal, err = os.Open(f.path + "-wal")
	return err
}

// begin makes a file without tables. That gets its name once it is whole, so that a kill or a full disk leaves nothing that looks damaged.
func (f Format) begin(path string) error {
	draft := path + ".new"
	if err := os.WriteFile(draft, nil, 0o644); err != nil { //nolint:gosec // Other users may read the store, if the folder lets them.
		return err
	}
	db, err := Format{PageSize: f.PageSize}.Create(draft)
	if err == nil {
		err = db.Close()
	}
	if err != nil {
		return err
	}
	return os.Rename(draft, path)
}

func suffixes() []string { return []string{"", "-wal", "-shm"} }

// Close closes the file, if it is open.
func (f *File) Close() error {
	_ = f.wal.Close() // Windows would not let SQLite delete it.
	err := f.disconnect()
	_ = f.main.Close()
	f.main, f.wal = nil, nil
	return err
}

func (f *File) disconnect() (err error) {
	for _, db := range []*sql.DB{f.pin, f.db} {
		if db != nil {
			err = errors.Join(err, db.Close())
		}
	}
	f.pin, f.db = nil, nil
	return err
}

// Release is Close for good. Remains that are in the folder wait for the next start.
func (f *File) Release() error {
	for _, r := range f.Remains() {
		r.close()
	}
	return f.Close()
}

// SetAside closes a damaged file. Open then renames it.
func (f *File) SetAside(damage error) {
	_ = f.Close() // A damaged file may not take its log.
	f.damage = damage
}

func (f *File) moveAside() error {
	stamp, err := moveAside(f.path)
	if err != nil {
		return err
	}
	aside := f.path + damagedSuffix + stamp
	f.log.Error("a file is damaged; it is set aside, a new one begins, and monitoring goes on", "file", aside, "error", f.damage)
	f.damage = nil
	f.report(fmt.Sprintf("%s was damaged, and a new one has begun. The old one is kept as %s.", filepath.Base(f.path), aside))
	return nil
}

func (f *File) report(account string) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.loss = Loss{Found: time.Now(), Account: account, Outcome: "What can be read of it is being saved."}
}

func (f *File) findRemains() {
	for _, stamp := range pendingStamps(f.path) {
		if slices.ContainsFunc(f.Remains(), func(r *Remains) bool { return r.mark == f.path+pendingSuffix+stamp }) {
			continue
		}
		r, err := f.format.openRemains(f.path, stamp)
		if err != nil {
			f.log.Error("cannot read a file that was set aside; plcmon tries again at its next start", "error", err)
			continue
		}
		if f.add(r); f.Loss().Found.IsZero() {
			f.report(fmt.Sprintf("%s was damaged before this start. The old one is kept as %s.", filepath.Base(f.path), r.Path))
		}
	}
}

func (f *File) add(r *Remains) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.remains = append(f.remains, r)
}

// CloseIfGone closes the file if a part of it has been deleted, renamed or replaced, and reports whether it did.
// SQLite itself would go on writing where nobody can read.
func (f *File) CloseIfGone() bool {
	isGone := func(suffix string) bool { return isGone(f.path+suffix, f.parts[suffix]) }
	at := slices.IndexFunc(suffixes(), func(suffix string) bool { return f.db != nil && isGone(suffix) })
	if at < 0 {
		return false
	}
	gone := f.path + suffixes()[at]
	_ = EmptyLog(f.db) // This makes the file whole, wherever it is now. If it fails, the log is read beside it.
	r := &Remains{format: f.format, main: f.main, log: f.wal}
	_, f.main, f.wal = f.disconnect(), nil, nil
	account := gone + " was deleted, renamed or replaced while plcmon ran, and the file has begun again."
	if isGone("") {
		for _, suffix := range suffixes()[1:] { // They must not meet another file.
			if !isGone(suffix) {
				_ = os.Remove(f.path + suffix) // If this fails, so does Open.
			}
		}
	} else if stamp, err := moveAside(f.path); err == nil { // Readers may still use the old log, so the file cannot get a new one.
		r.Path, r.mark = f.path+damagedSuffix+stamp, f.path+pendingSuffix+stamp
		account += " The old one is kept as " + r.Path + "."
	}
	f.log.Error("a file was deleted, renamed or replaced; a new one begins, and monitoring goes on", "file", gone)
	f.add(r)
	f.report(account)
	return true
}

func isGone(path string, known fs.FileInfo) bool {
	now, err := os.Stat(path)
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) || err == nil && !os.SameFile(now, known)
}

// Remains returns those that wait to be saved.
func (f *File) Remains() []*Remains {
	f.mu.Lock()
	defer f.mu.Unlock()
	return slices.Clone(f.remains)
}

// Saved ends the use of r. The outcome says in whole sentences how much of it is in the new file.
func (f *File) Saved(r *Remains, outcome string) {
	r.close()
	if r.mark != "" {
		_ = os.Remove(r.mark) // If it stays, the rows are read once more.
	}
	f.log.Warn("the old file has been dealt with", "file", cmp.Or(r.Path, f.path), "outcome", outcome)
	f.mu.Lock()
	defer f.mu.Unlock()
	f.remains, f.loss.Outcome = slices.DeleteFunc(f.remains, func(other *Remains) bool { return other == r }), outcome
}

// Loss is zero if there has been none.
func (f *File) Loss() Loss {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.loss
}
