package store

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"slices"
	"sync"
	"sync/atomic"
	"time"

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
	keeperHolder
	// MaxAge and MaxSize, in bytes, each remove the oldest data beyond them. 0 sets no limit.
	MaxAge  time.Duration
	MaxSize int64
	// MaxReactionAge is MaxAge for reaction times. MaxSize removes those only while they take more than a quarter of it.
	MaxReactionAge time.Duration
	// Forwarded says that someone takes the Unsent data, so that removing any of that is a loss to report.
	Forwarded bool
	// WaitsForFolder makes a folder that cannot be made or written a Problem, and not an error of Create.
	WaitsForFolder bool
	// Log is told of trouble and losses. If it is nil, the default logger is.
	Log *slog.Logger
}

// Writer records in a data folder, in the background. It is safe for concurrent use.
//
// When the disk fails, it keeps trying, and keeps some megabytes of each recording in memory meanwhile.
// The scans that it loses beyond those are logged, and read back as blind.
// When the store is damaged or deleted, it goes on in a new one, and saves there what it can read of the old: see Damage.
type Writer struct {
	folder      string
	options     Options
	file        *sqlitefile.File
	freeSpace   func(folder string) (int64, bool)
	packer      *zstd.Encoder
	backlogSize int
	stop        context.CancelFunc
	workers     sync.WaitGroup

	flushing  sync.Mutex // held by whoever writes; never by a Recorder
	lock      sqlitefile.Lock
	carries   map[*Recorder]*carry
	losing    bool
	retention retention

	turn      atomic.Int32 // the kind of data that the next Batch tries first
	isSuspect atomic.Bool  // asks for a check

	mu             sync.Mutex
	db             *sql.DB // nil while it cannot be opened
	recorders      []*Recorder
	newest         map[string]Recording // of each PLC
	problem        error
	salvageProblem error
	lastUnsent     time.Time // when unsent data was last removed
}

// Create opens a data folder for recording, and makes it if need be. Only one Writer can have a folder.
// A disk that is full or failing and a damaged store are no errors here: see Problem and Damage.
func Create(folder string, options Options) (*Writer, error) {
	w, err := newWriter(folder, options)
	if err == nil {
		var ctx context.Context
		ctx, w.stop = context.WithCancel(context.Background())
		w.workers.Go(func() { w.run(ctx) })
		w.workers.Go(func() { w.upkeep(ctx) })
	}
	return w, err
}

func newWriter(folder string, options Options) (*Writer, error) {
	packer, err := newPacker()
	if err != nil {
		return nil, err
	}
	options.Log = cmp.Or(options.Log, slog.Default())
	w := &Writer{
		folder: folder, options: options, packer: packer, backlogSize: backlogSize, freeSpace: sqlitefile.FreeSpace,
		file: format().File(filepath.Join(folder, fileName), options.Log), newest: map[string]Recording{}, carries: map[*Recorder]*carry{},
	}
	switch err := w.open(); {
	case isAnothers(err):
		return nil, errors.Join(err, w.release())
	case err != nil && !sqlitefile.IsDiskTrouble(err) && !options.WaitsForFolder:
		return nil, errors.Join(fmt.Errorf("%w; %s", err, folderAdvice), w.release())
	case err != nil:
		w.fail(err)
	}
	return w, nil
}

// isAnothers reports whether err says that the folder or the file belongs to another process or program.
func isAnothers(err error) bool {
	return errors.Is(err, sqlitefile.ErrInUse) || errors.Is(err, sqlitefile.ErrRefused)
}

func (w *Writer) release() error { return errors.Join(w.file.Release(), w.lock.Close()) }

// open makes ready for a write: the folder is locked, the database open, and the reserve in place.
func (w *Writer) open() error {
	if err := w.openDatabase(); err != nil {
		return err
	}
	return makeReserve(w.folder)
}

func (w *Writer) openDatabase() error {
	if w.file.CloseIfGone() {
		w.use(nil)
	}
	if err := w.lock.Hold(w.folder); err != nil || w.db != nil {
		return err
	}
	db, err := w.file.Open(func(db *sql.DB) error {
		return sqlitefile.Update(context.Background(), db, func(tx *sql.Tx) error {
			if len(w.file.Remains()) > 0 {
				if err := makeRoomForOld(tx); err != nil {
					return err
				}
			}
			return sealAll(tx, w.packer)
		})
	})
	w.use(db)
	return err
}

func (w *Writer) use(db *sql.DB) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.db = db
}

func (w *Writer) setAside(damage error) {
	w.use(nil)
	if !w.file.CloseIfGone() {
		w.file.SetAside(damage)
	}
}

func (w *Writer) run(ctx context.Context) {
	ticker := time.NewTicker(flushPeriod)
	defer ticker.Stop()
	var nextFlush, nextPrune, nextSummary time.Time
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		if time.Now().After(nextFlush) && w.Flush() != nil {
			nextFlush = time.Now().Add(retryPeriod)
		}
		if w.isSalvaging() {
			continue
		}
		if time.Now().After(nextPrune) && w.prune(time.Now()) {
			nextPrune = time.Now().Add(prunePeriod)
		}
		if time.Now().After(nextSummary) && w.Problem() == nil {
			// After a failure the chunks are read without summaries. If the disk is at fault, a flush will say so.
			if more, err := w.summarizeFor(flushPeriod / 10); err != nil || !more {
				w.Suspect(err)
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

	err := w.open()
	if err == nil {
		err = w.write(recorders, backlogs)
	}
	if err != nil {
		err = w.retry(recorders, backlogs, isLast)
	}
	// Only now, since SQLite may report a read that fails once as damage.
	if sqlitefile.IsDamage(err) && w.db != nil {
		w.setAside(err)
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
		w.carries[r].add(&backlogs[i])
		if r.confirm(backlogs[i]) {
			delete(w.carries, r)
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
	err := sqlitefile.Update(context.Background(), w.db, func(tx *sql.Tx) error {
		for i, r := range recorders {
			if w.carries[r] == nil {
				w.carries[r] = &carry{db: w.db}
			}
			isMoved := w.carries[r].db != w.db
			if isMoved {
				if err := w.carries[r].insert(tx, &r.recording, w.packer); err != nil {
					return err
				}
			}
			if b := &backlogs[i]; isMoved || !b.isEmpty() {
				if err := b.insert(tx, &r.recording, w.packer); err != nil {
					return err
				}
			}
		}
		return nil
	})
	for i := 0; i < len(recorders) && err == nil; i++ {
		w.carries[recorders[i]].db = w.db
	}
	return err
}

const folderAdvice = `check that this user may write there and that the disk is not read-only, or name another folder under "data"`

func (w *Writer) fail(cause error) {
	advice := folderAdvice
	if sqlitefile.IsDiskTrouble(cause) || w.db != nil {
		advice = "free some disk space, or check the disk"
	}
	if isAnothers(cause) {
		advice = "until then nothing is recorded"
	} else {
		freeReserve(w.folder)
	}
	w.mu.Lock()
	isNew := w.problem == nil
	w.problem = fmt.Errorf("cannot write to the store in %s: %w; %s", w.folder, cause, advice)
	w.mu.Unlock()
	if isNew {
		w.options.Log.Error("cannot write to the store; monitoring goes on, and scans wait in memory", "folder", w.folder, "error", cause, "advice", advice)
	}
}

// Problem returns why the store cannot be written, or why the data of a damaged one cannot be saved,
// or that it has lately had to remove unsent data; or else nil.
func (w *Writer) Problem() error {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.problem == nil && !w.lastUnsent.IsZero() && time.Since(w.lastUnsent) < 5*chunkLength {
		return errors.New(unsentRemoved)
	}
	return cmp.Or(w.problem, w.salvageProblem)
}

// Close ends every Recording, stores what is left, and frees the folder. An error means that scans were lost.
func (w *Writer) Close() error {
	w.stop()
	w.workers.Wait()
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
	if err == nil {
		ctx, cancel := context.WithTimeout(context.Background(), lastSalvage)
		defer cancel()
		_ = w.salvageAll(ctx) // It is logged.
	}
	return errors.Join(err, w.release())
}
