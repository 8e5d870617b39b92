package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/gofrs/flock"
	"github.com/klauspost/compress/zstd"

	"github.com/plcmon/plcmon/internal/sqlitefile"
)

const (
	// flushPeriod leaves the other half of a second for the write itself.
	flushPeriod = 500 * time.Millisecond
	retryPeriod = 2 * time.Second
	prunePeriod = 10 * time.Second
)

// Options says how long a store keeps what it has.
type Options struct {
	// MaxAge and MaxSize, in bytes, each remove the oldest data beyond them. 0 sets no limit.
	MaxAge  time.Duration
	MaxSize int64
	// MaxReactionAge is MaxAge for reaction times. MaxSize removes those only while they take more than a quarter of it.
	MaxReactionAge time.Duration
	// Forwarded says that someone takes the Unsent data, so that removing any of that is a loss to report.
	Forwarded bool
	// Keeper, if set, names violations and scans that outlast MaxAge and MaxSize.
	Keeper Keeper
	// Log is told of trouble and losses. If it is nil, the default logger is.
	Log *slog.Logger
}

// Writer records in a data folder, in the background. It is safe for concurrent use.
//
// When the disk fails, it keeps trying, and keeps some megabytes of each recording in memory meanwhile.
// The scans that it loses beyond those are logged, and read back as blind.
type Writer struct {
	folder      string
	options     Options
	lock        *flock.Flock
	packer      *zstd.Encoder
	backlogSize int
	stop, done  chan struct{}

	flushing  sync.Mutex // held by whoever writes; never by a Recorder
	losing    bool
	retention retention

	turn atomic.Int32 // the kind of data that the next Batch tries first

	mu         sync.Mutex
	db         *sql.DB // nil until the disk lets it be opened
	recorders  []*Recorder
	newest     map[string]Recording // of each PLC
	problem    error
	lastUnsent time.Time // when unsent data was last removed
}

// Create opens a data folder for recording, and makes it if need be. Only one Writer can have a folder.
// A disk that is full or failing is no error here: see Problem.
func Create(folder string, options Options) (*Writer, error) {
	w, err := newWriter(folder, options)
	if err == nil {
		go w.run()
	}
	return w, err
}

func newWriter(folder string, options Options) (*Writer, error) {
	if err := os.MkdirAll(folder, 0o750); err != nil {
		return nil, fmt.Errorf("cannot make the data folder: %w; name another under \"data\"", err)
	}
	packer, err := newPacker()
	if err != nil {
		return nil, err
	}
	lock, err := lockFolder(folder)
	if err != nil {
		return nil, err
	}
	options.Log = cmp.Or(options.Log, slog.Default())
	w := &Writer{
		folder: folder, options: options, lock: lock, packer: packer, backlogSize: backlogSize,
		stop: make(chan struct{}), done: make(chan struct{}), newest: map[string]Recording{},
	}
	if err := w.open(); sqlitefile.IsDiskTrouble(err) {
		w.fail(err)
	} else if err != nil {
		_ = lock.Close()
		return nil, err
	}
	return w, nil
}

func lockFolder(folder string) (*flock.Flock, error) {
	lock := flock.New(filepath.Join(folder, "lock"))
	switch locked, err := lock.TryLock(); {
	case err != nil:
		return nil, fmt.Errorf("cannot lock the data folder: %w; check that this user may write there", err)
	case !locked:
		return nil, fmt.Errorf("another plcmon is recording in %s; stop it, or name another folder under \"data\"", folder)
	}
	return lock, nil
}

// open makes ready for a write: the reserve is in place, and the database open.
func (w *Writer) open() error {
	if err := makeReserve(w.folder); err != nil {
		return err
	}
	return w.openDatabase()
}

func (w *Writer) openDatabase() error {
	if w.db != nil {
		return nil
	}
	db, err := format().Create(filepath.Join(w.folder, fileName))
	if err != nil {
		return err
	}
	if err := sqlitefile.Update(context.Background(), db, func(tx *sql.Tx) error { return sealAll(tx, w.packer) }); err != nil {
		return errors.Join(err, db.Close())
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	w.db = db
	return nil
}

func (w *Writer) run() {
	defer close(w.done)
	ticker := time.NewTicker(flushPeriod)
	defer ticker.Stop()
	var nextFlush, nextPrune, nextSummary time.Time
	for {
		select {
		case <-w.stop:
			return
		case <-ticker.C:
		}
		if time.Now().After(nextFlush) && w.Flush() != nil {
			nextFlush = time.Now().Add(retryPeriod)
		}
		if time.Now().After(nextPrune) && w.prune(time.Now()) {
			nextPrune = time.Now().Add(prunePeriod)
		}
		if time.Now().After(nextSummary) && w.Problem() == nil {
			// After a failure the chunks are read without summaries. If the disk is at fault, a flush will say so.
			if more, err := w.summarizeFor(flushPeriod / 10); err != nil || !more {
				nextSummary = time.Now().Add(prunePeriod)
			} else {
				nextPrune = time.Time{} // Those of an older store come quickly, and take room.
			}
		}
	}
}

// Open stores all that has been recorded, if it can, and opens the folder for reading.
func (w *Writer) Open() (*Store, error) {
	_ = w.Flush() // A failure is logged, and what is stored can still be read.
	return Open(w.folder)
}

// Flush stores all that has been recorded, without waiting for the next period.
func (w *Writer) Flush() error { return w.flush(false) }

func (w *Writer) flush(isLast bool) error {
	w.flushing.Lock()
	defer w.flushing.Unlock()
	w.mu.Lock()
	recorders, wasFailing := slices.Clone(w.recorders), w.problem != nil
	w.mu.Unlock()
	backlogs := make([]backlog, len(recorders))
	var lostScans, lostViolations, lostPeriods int64
	for i, r := range recorders {
		backlogs[i] = r.offer()
		lostScans, lostViolations = lostScans+backlogs[i].lostScans, lostViolations+backlogs[i].lostViolations
		lostPeriods += backlogs[i].lostPeriods
	}

	var err error
	if wasFailing {
		err = w.open()
	}
	if err == nil {
		err = w.write(recorders, backlogs)
	}
	if err != nil {
		err = w.retry(recorders, backlogs, isLast)
	}
	if err != nil {
		w.fail(err)
		w.markHoles(recorders)
		if lostScans+lostViolations > 0 && !w.losing {
			w.losing = true
			w.options.Log.Error("scans are being lost, as the store still cannot be written; they will read back as blind")
		}
		return err
	}

	w.mu.Lock()
	w.problem, w.losing = nil, false
	for i, r := range recorders {
		if r.confirm(backlogs[i]) {
			w.recorders = slices.DeleteFunc(w.recorders, func(other *Recorder) bool { return other == r })
		}
	}
	w.mu.Unlock()
	if lostPeriods > 0 {
		w.options.Log.Error("some reaction times were lost, as too many waited for the store", "lost_periods", lostPeriods)
	}
	if lostScans+lostViolations > 0 {
		w.options.Log.Error("the store is written again, but has a hole that reads back as blind", "lost_scans", lostScans, "lost_violations", lostViolations)
	} else if wasFailing && lostPeriods == 0 {
		w.options.Log.Info("the store is written again, and nothing was lost")
	}
	return nil
}

func (w *Writer) write(recorders []*Recorder, backlogs []backlog) error {
	return sqlitefile.Update(context.Background(), w.db, func(tx *sql.Tx) error {
		for i, r := range recorders {
			if b := &backlogs[i]; !b.isEmpty() {
				if err := b.insert(tx, &r.recording, w.packer); err != nil {
					return err
				}
			}
		}
		return nil
	})
}

func (w *Writer) fail(cause error) {
	freeReserve(w.folder)
	w.mu.Lock()
	isNew := w.problem == nil
	w.problem = fmt.Errorf("cannot write to the store in %s: %w; free some disk space, or check the disk", w.folder, cause)
	w.mu.Unlock()
	if isNew {
		w.options.Log.Error("cannot write to the store; monitoring goes on, and scans wait in memory. Free some disk space, or check the disk",
			"folder", w.folder, "error", cause)
	}
}

// Problem returns why the store cannot be written, or that it has lately had to remove unsent data; or else nil.
func (w *Writer) Problem() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.problem == nil && !w.lastUnsent.IsZero() && time.Since(w.lastUnsent) < 5*chunkLength {
		return errors.New(unsentRemoved)
	}
	return w.problem
}

// Close ends every Recording, stores what is left, and frees the folder. An error means that scans were lost.
func (w *Writer) Close() error {
	close(w.stop)
	<-w.done
	return w.finish()
}

func (w *Writer) finish() error {
	w.mu.Lock()
	recorders := slices.Clone(w.recorders)
	w.mu.Unlock()
	for _, r := range recorders {
		r.Close()
	}
	err := w.flush(true)
	if err != nil {
		err = fmt.Errorf("the end of the recording is lost: %w", w.Problem())
	}
	if w.db != nil {
		err = errors.Join(err, w.db.Close())
	}
	return errors.Join(err, w.lock.Close())
}
