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

// Keeper keeps a file open for writing, and begins a new one when it is damaged or deleted.
// Remains, Saved and Loss may be called at any time, and the other methods by one goroutine at a time.
type Keeper struct {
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

// Keep returns a Keeper that has not opened its file yet.
func (f Format) Keep(path string, log *slog.Logger) *Keeper {
	return &Keeper{format: f, path: path, log: log}
}

// Open makes or opens the file, which is not open, and has prepare look at it. If either finds damage, a new file takes its place.
// After an error that does not wrap ErrRefused, a later call may work.
func (k *Keeper) Open(prepare func(*sql.DB) error) (*sql.DB, error) {
	for isNew := false; ; isNew = true {
		if k.damage != nil {
			if err := k.moveAside(); err != nil {
				return nil, fmt.Errorf("%s is damaged, and cannot be set aside: %w", k.path, err)
			}
		}
		err := k.open()
		if err == nil {
			k.findRemains()
			err = prepare(k.db)
		}
		if err == nil {
			return k.db, nil
		}
		if _ = k.Close(); isNew || !IsDamage(err) {
			return nil, err
		}
		k.damage = err
	}
}

func (k *Keeper) open() (err error) {
	if err := cmp.Or(os.MkdirAll(filepath.Dir(k.path), 0o750), checkSize(k.path)); err != nil {
		return err
	}
	// SQLite would open a file that it may not write, and stay a reader even once it may.
	if k.main, err = os.OpenFile(k.path, os.O_RDWR|os.O_CREATE, 0o644); err != nil {
		return err
	}
	if err := k.format.checkOwner(k.main); err != nil {
		return fmt.Errorf("%s: %w", k.path, err)
	}
	if err := k.format.checkLog(k.main); err != nil {
		return err
	}
	wasEmpty := sizeOf(k.main) == 0
	if k.db, err = k.format.Create(k.path); err != nil {
		if wasEmpty { // What a full disk leaves of a new file must not pass for damage.
			_, _, _ = k.Close(), os.Remove(k.path+"-wal"), os.Remove(k.path)
		}
		return err
	}
	if k.pin, err = open(k.path, "mode=ro"); err != nil {
		return err
	}
	if _, err := k.format.version(k.pin); err != nil {
		return err
	}
	if err := Update(context.Background(), k.db, func(*sql.Tx) error { return nil }); err != nil {
		return fmt.Errorf("%s: %w", k.path, err)
	}
	k.parts = map[string]fs.FileInfo{}
	for _, suffix := range suffixes() {
		if k.parts[suffix], err = os.Stat(k.path + suffix); err != nil {
			return err
		}
	}
	k.wal, err = os.Open(k.path + "-wal")
	return err
}

func suffixes() []string { return []string{"", "-wal", "-shm"} }

// Close closes the file, if it is open.
func (k *Keeper) Close() error {
	_ = k.wal.Close() // Windows would not let SQLite delete it.
	err := k.disconnect()
	_ = k.main.Close()
	k.main, k.wal = nil, nil
	return err
}

func (k *Keeper) disconnect() (err error) {
	for _, db := range []*sql.DB{k.pin, k.db} {
		if db != nil {
			err = errors.Join(err, db.Close())
		}
	}
	k.pin, k.db = nil, nil
	return err
}

// Release is Close for good. Remains that are in the folder wait for the next start.
func (k *Keeper) Release() error {
	for _, r := range k.Remains() {
		r.close()
	}
	return k.Close()
}

// SetAside closes a damaged file. Open then renames it.
func (k *Keeper) SetAside(damage error) {
	_ = k.Close() // A damaged file may not take its log.
	k.damage = damage
}

func (k *Keeper) moveAside() error {
	stamp, err := moveAside(k.path)
	if err != nil {
		return err
	}
	aside := k.path + damagedSuffix + stamp
	k.log.Error("a file is damaged; it is set aside, a new one begins, and monitoring goes on", "file", aside, "error", k.damage)
	k.damage = nil
	k.report(fmt.Sprintf("%s was damaged, and a new one has begun. The old one is kept as %s.", filepath.Base(k.path), aside))
	return nil
}

func (k *Keeper) report(account string) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.loss = Loss{Found: time.Now(), Account: account, Outcome: "What can be read of it is being saved."}
}

func (k *Keeper) findRemains() {
	for _, stamp := range pendingStamps(k.path) {
		if slices.ContainsFunc(k.Remains(), func(r *Remains) bool { return r.mark == k.path+pendingSuffix+stamp }) {
			continue
		}
		r, err := k.format.openRemains(k.path, stamp)
		if err != nil {
			k.log.Error("cannot read a file that was set aside; plcmon tries again at its next start", "error", err)
			continue
		}
		if k.add(r); k.Loss().Found.IsZero() {
			k.report(fmt.Sprintf("%s was damaged before this start. The old one is kept as %s.", filepath.Base(k.path), r.Path))
		}
	}
}

func (k *Keeper) add(r *Remains) {
	k.mu.Lock()
	defer k.mu.Unlock()
	k.remains = append(k.remains, r)
}

// CloseIfGone closes the file if a part of it has been deleted, renamed or replaced, and reports whether it did.
// SQLite itself would go on writing where nobody can read.
func (k *Keeper) CloseIfGone() bool {
	isGone := func(suffix string) bool { return isGone(k.path+suffix, k.parts[suffix]) }
	at := slices.IndexFunc(suffixes(), func(suffix string) bool { return k.db != nil && isGone(suffix) })
	if at < 0 {
		return false
	}
	gone := k.path + suffixes()[at]
	_ = EmptyLog(k.db) // This makes the file whole, wherever it is now. If it fails, the log is read beside it.
	r := &Remains{format: k.format, main: k.main, log: k.wal}
	_, k.main, k.wal = k.disconnect(), nil, nil
	account := gone + " was deleted, renamed or replaced while plcmon ran, and the file has begun again."
	if isGone("") {
		for _, suffix := range suffixes()[1:] { // They must not meet another file.
			if !isGone(suffix) {
				_ = os.Remove(k.path + suffix) // If this fails, so does Open.
			}
		}
	} else if stamp, err := moveAside(k.path); err == nil { // Readers may still use the old log, so the file cannot get a new one.
		r.Path, r.mark = k.path+damagedSuffix+stamp, k.path+pendingSuffix+stamp
		account += " The old one is kept as " + r.Path + "."
	}
	k.log.Error("a file was deleted, renamed or replaced; a new one begins, and monitoring goes on", "file", gone)
	k.add(r)
	k.report(account)
	return true
}

func isGone(path string, known fs.FileInfo) bool {
	now, err := os.Stat(path)
	return errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.ENOTDIR) || err == nil && !os.SameFile(now, known)
}

// Remains returns those that wait to be saved.
func (k *Keeper) Remains() []*Remains {
	k.mu.Lock()
	defer k.mu.Unlock()
	return slices.Clone(k.remains)
}

// Saved ends the use of r. The outcome says in whole sentences how much of it is in the new file.
func (k *Keeper) Saved(r *Remains, outcome string) {
	r.close()
	if r.mark != "" {
		_ = os.Remove(r.mark) // If it stays, the rows are read once more.
	}
	k.log.Warn("the old file has been dealt with", "file", cmp.Or(r.Path, k.path), "outcome", outcome)
	k.mu.Lock()
	defer k.mu.Unlock()
	k.remains, k.loss.Outcome = slices.DeleteFunc(k.remains, func(other *Remains) bool { return other == r }), outcome
}

// Loss is zero if there has been none.
func (k *Keeper) Loss() Loss {
	k.mu.Lock()
	defer k.mu.Unlock()
	return k.loss
}
