package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"path/filepath"
	"time"

	"github.com/plcmon/plcmon/internal/panics"
	"github.com/plcmon/plcmon/internal/sqlitefile"
)

const (
	// The store is checked at the start, and then after checkShare times as long as that took, but at least checkPeriod.
	checkPeriod = 10 * time.Second
	checkShare  = 500
	// salvageMargin, and a tenth of the old file, is the free space that a salvage leaves for recording.
	salvageMargin = 2 << 20
	// lastSalvage is how long Close waits for one. The next start does the rest.
	lastSalvage = 3 * time.Second
)

// upkeep looks for damage, and saves the rows of old files, beside the writes. The end of ctx cuts its work short.
func (w *Writer) upkeep(ctx context.Context) {
	var nextCheck, nextSalvage time.Time
	ticker := time.NewTicker(flushPeriod)
	defer ticker.Stop()
	for {
		if time.Now().After(nextSalvage) && w.salvageAll(ctx) != nil {
			nextSalvage = time.Now().Add(checkPeriod)
		}
		if began := time.Now(); w.isSuspect.Swap(false) || began.After(nextCheck) {
			w.check(ctx)
			nextCheck = time.Now().Add(max(checkPeriod, checkShare*time.Since(began)))
		}
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
	}
}

// Suspect tells w of an error from reading its folder. If that looks like damage, w checks the store at once.
func (w *Writer) Suspect(err error) {
	if isDamage(err) {
		w.isSuspect.Store(true)
	}
}

// Damage says when the store was last found damaged or deleted, what happened, and what has been saved. It is zero if it never was.
func (w *Writer) Damage() (found time.Time, account string) {
	if loss := w.file.Loss(); !loss.Found.IsZero() {
		return loss.Found, loss.String()
	}
	return time.Time{}, ""
}

// check begins a new store, if this one is damaged.
func (w *Writer) check(ctx context.Context) {
	db, err := w.database()
	if err != nil {
		return
	}
	path := filepath.Join(w.folder, fileName)
	// It looks twice, since SQLite may report a read that fails once as damage.
	if err := checkFile(ctx, path); isDamage(err) && isDamage(checkFile(ctx, path)) {
		w.flushing.Lock()
		defer w.flushing.Unlock()
		if w.db == db {
			w.setAside(err)
		}
		_ = w.openDatabase() // If this fails, the next flush says so.
	}
}

// checkFile has a connection of its own, which neither holds up the writes nor has their pages in memory.
func checkFile(ctx context.Context, path string) error {
	db, err := format().Open(path)
	if err != nil {
		return err
	}
	defer db.Close()
	if err := sqlitefile.CheckPages(ctx, db); err != nil {
		return err
	}
	// SQLite does not look inside a value.
	var isBad bool
	if err := db.QueryRowContext(ctx, "SELECT EXISTS (SELECT 1 FROM recordings WHERE NOT (json_valid(signals) AND json_valid(fleeting)))").Scan(&isBad); err != nil {
		return err
	} else if isBad {
		return fmt.Errorf("%w: the signals of a recording cannot be read", sqlitefile.ErrDamaged)
	}
	u, err := newUnpacker(db)
	for chunk := int64(0); err == nil; {
		if err = db.QueryRowContext(ctx, "SELECT number FROM chunks WHERE number > ? ORDER BY number LIMIT 1", chunk).Scan(&chunk); err == nil {
			_, err = u.fetch(ctx, chunk)
		}
	}
	if errors.Is(err, sql.ErrNoRows) {
		return nil
	}
	return err
}

// isSalvaging says that rows are coming in an order in which retention must not see them.
func (w *Writer) isSalvaging() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.salvageProblem == nil && len(w.file.Remains()) > 0
}

func (w *Writer) salvageAll(ctx context.Context) error {
	for _, remains := range w.file.Remains() {
		db, err := w.database()
		if err == nil {
			err = panics.Catch(func() error { return w.salvage(ctx, db, remains) })
		}
		if now, _ := w.database(); ctx.Err() != nil || err != nil && (now == nil || now != db) {
			return nil //nolint:nilerr // It goes on with the next file, or at the next start.
		}
		w.Suspect(err)
		if w.noteSalvage(remains, err); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) noteSalvage(remains *sqlitefile.Remains, err error) {
	if err != nil {
		err = fmt.Errorf("recording goes on, but the data of %s is not saved yet: %w; plcmon keeps trying", cmp.Or(remains.Path, "the old store"), err)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if err != nil && w.salvageProblem == nil {
		w.options.Log.Error("cannot save the data of the old store yet", "error", err)
	}
	w.salvageProblem = err
}

func (w *Writer) salvage(ctx context.Context, db *sql.DB, remains *sqlitefile.Remains) error {
	needed := remains.Size()*11/10 + salvageMargin
	if free, isKnown := w.freeSpace(w.folder); isKnown && free < needed {
		if remains.Path == "" { // It may have been deleted to make room, and takes that room until it is closed.
			w.file.Saved(remains, "The disk has no room to save its data.")
			return nil
		}
		return fmt.Errorf("that needs %d MB more of free disk space", 1+(needed-free)/1e6)
	}
	w.noteSalvage(remains, nil)
	s, err := newSalvage(ctx, w, db, remains)
	if err == nil {
		err = s.run()
	}
	if err == nil {
		w.file.Saved(remains, s.outcome())
	}
	return err
}
