package store

import (
	"cmp"
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"time"

	"github.com/plcmon/plcmon/internal/sqlitefile"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/internal/numbered"
)

// Batch is recorded data that has not been forwarded yet: violations, reaction times, or up to a minute of one recording's scans.
type Batch struct {
	// Violations come again when they end. So do Doubtful failures, which travel with them.
	Violations, Doubtful []Violation
	Periods              []Period

	Recording Recording
	// Scans is nil if there are none. It starts with the scans of its minute that have been sent already,
	// so that a receiver of changes knows what the first new scan differs from.
	Scans Reader
	// FirstUnsent is the number of the first new scan.
	FirstUnsent int64

	// Holes come with any Batch, as a full disk may keep the one before from being marked.
	Holes []Hole

	chunk, upTo int64
	nextTurn    int32
}

// Hole is the lost end of a Recording. It comes again when it grows. If the disk recovers, its scans may come after all.
type Hole struct {
	Recording Recording
	// Scans yields the Recording's last scan, blind. If no scan is stored, it yields the first before that.
	Scans Reader

	recording, upTo int64
}

// SendTo names where batches go, and reports whether they went elsewhere before. Then all that is stored is unsent again.
func (w *Writer) SendTo(ctx context.Context, destination string) (changed bool, _ error) {
	db, err := w.database()
	if err != nil {
		return false, err
	}
	var before sql.NullString
	if err := db.QueryRowContext(ctx, "SELECT max(name) FROM destination").Scan(&before); err != nil || before.Valid && before.String == destination {
		return false, err
	}
	err = sqlitefile.Update(ctx, db, func(tx *sql.Tx) error {
		_, err := tx.Exec(`UPDATE chunks SET sent = 0 WHERE sent; UPDATE extents SET sent = 0 WHERE sent; UPDATE violations SET sent = 0 WHERE sent;
			UPDATE periods SET sent = 0 WHERE sent = 1; DELETE FROM destination; INSERT INTO destination VALUES (?)`, destination)
		return err
	})
	return before.Valid && err == nil, err
}

// Unsent returns the next Batch, or nil if all has been sent. It returns the same data until MarkSent is called.
// Violations, scans and reaction times take turns, the oldest first, so that none can starve another on a slow link.
func (w *Writer) Unsent(ctx context.Context) (*Batch, error) {
	db, err := w.database()
	if err != nil {
		return nil, err
	}
	b := &Batch{}
	if b.Holes, err = unsentHoles(ctx, db); err != nil {
		return nil, err
	}
	turns := []func(context.Context, *sql.DB, *Batch) error{addViolations, w.addScans, w.addPeriods}
	b.nextTurn = w.turn.Load()
	for range turns {
		add := turns[b.nextTurn]
		b.nextTurn = (b.nextTurn + 1) % int32(len(turns))
		if err := add(ctx, db, b); err != nil {
			return nil, err
		}
		if len(b.Violations)+len(b.Doubtful)+len(b.Periods) > 0 || b.Scans != nil {
			return b, nil
		}
	}
	if len(b.Holes) == 0 {
		return nil, nil
	}
	return b, nil
}

// AllUnsent yields every Batch that waits, for a sender that joins many into one request.
// Violations and reaction times come first, then the scans of all PLCs, the oldest first. After an error, nothing follows.
func (w *Writer) AllUnsent(ctx context.Context) iter.Seq2[*Batch, error] {
	return func(yield func(*Batch, error) bool) {
		b := &Batch{}
		db, err := w.database()
		if err == nil {
			b.Holes, err = unsentHoles(ctx, db)
		}
		if err == nil {
			err = errors.Join(addViolations(ctx, db, b), w.addPeriods(ctx, db, b))
		}
		if err == nil && len(b.Holes)+len(b.Violations)+len(b.Doubtful)+len(b.Periods) > 0 && !yield(b, nil) {
			return
		}
		for err == nil {
			b = &Batch{chunk: b.chunk}
			if err = w.addScans(ctx, db, b); err == nil && (b.Scans == nil || !yield(b, nil)) {
				return
			}
		}
		yield(nil, err)
	}
}

func unsentHoles(ctx context.Context, db *sql.DB) ([]Hole, error) {
	type row struct {
		Hole
		first, earliest, origin int64
		lastTime                time.Duration
	}
	rows, err := db.QueryContext(ctx, `SELECT r.id, r.number, e.scans, iif(c.number IS NULL, e.removed, e.scans - 1), e.earliest, e.last_origin, e.last_time
		FROM extents e JOIN recordings r ON r.number = e.recording
		LEFT JOIN chunks c ON c.recording = r.number AND c.first_scan = (SELECT max(first_scan) FROM chunks WHERE recording = r.number AND first_scan >= e.removed)
		WHERE e.scans > max(e.sent, coalesce(c.first_scan + c.scans, e.removed))`)
	found, err := sqlitefile.Collect(rows, err, func(rows *sql.Rows, r *row) error {
		return rows.Scan(&r.Recording.ID, &r.recording, &r.upTo, &r.first, &r.earliest, &r.origin, &r.lastTime)
	})
	var holes []Hole
	for _, r := range found {
		if r.Recording, err = findRecording(ctx, db, r.Recording.ID); err != nil {
			return nil, err
		}
		end := traces.NewScan(len(r.Recording.Header.Signals))
		end.Time, end.Origin, end.Blind = r.lastTime, numbered.WallTime(r.origin), true
		r.Scans = numbered.NewReader(r.Recording.Header, lost(end, r.first, r.upTo-1, r.earliest))
		holes = append(holes, r.Hole)
	}
	return holes, err
}

func addViolations(ctx context.Context, db *sql.DB, b *Batch) error {
	const maxViolations = 10_000
	rows, err := db.QueryContext(ctx, selectViolations+"WHERE NOT v.sent ORDER BY v.number LIMIT ?", maxViolations)
	found, err := sqlitefile.Collect(rows, err, readViolation)
	for _, v := range found {
		if v.Blame == "" {
			b.Violations = append(b.Violations, v)
		} else {
			b.Doubtful = append(b.Doubtful, v)
		}
	}
	return err
}

// addScans adds the first chunk with unsent scans that follows b.chunk.
func (w *Writer) addScans(ctx context.Context, db *sql.DB, b *Batch) error {
	var recording string
	var firstScan, sent int64
	err := db.QueryRowContext(ctx, `SELECT c.number, r.id, first_scan, scans, sent FROM chunks c JOIN recordings r ON r.number = c.recording
		WHERE sent < scans AND c.number > ? ORDER BY c.number LIMIT 1`, b.chunk).Scan(&b.chunk, &recording, &firstScan, &b.upTo, &sent)
	if errors.Is(err, sql.ErrNoRows) {
		return nil
	}
	if err == nil {
		b.Recording, err = findRecording(ctx, db, recording)
	}
	if err == nil {
		b.FirstUnsent = firstScan + sent
		b.Scans, err = w.readChunk(ctx, db, b, firstScan)
	}
	return err
}

func (w *Writer) readChunk(ctx context.Context, db *sql.DB, b *Batch, firstScan int64) (Reader, error) {
	c, err := newCursor(ctx, db, b.Recording.Header)
	if err != nil {
		return nil, err
	}
	if c.in.data, err = c.fetch(ctx, b.chunk); errors.Is(err, ErrDamaged) {
		w.options.Log.Error("a minute of scans is damaged in the store, and cannot be forwarded", "plc", b.Recording.PLC, "error", err)
	} else if err != nil {
		return nil, err
	}
	number := firstScan - 1
	return numbered.NewReader(b.Recording.Header, func() (*traces.Scan, int64, error) {
		if number++; number >= firstScan+b.upTo || c.decode(&c.in) != nil {
			return nil, 0, io.EOF
		}
		return c.scan, number, nil
	}), nil
}

// MarkSent notes that a Batch has been forwarded.
func (w *Writer) MarkSent(ctx context.Context, b *Batch) error {
	w.turn.Store(b.nextTurn)
	return w.MarkAllSent(ctx, []*Batch{b})
}

// MarkAllSent notes in one commit that batches have been forwarded.
func (w *Writer) MarkAllSent(ctx context.Context, batches []*Batch) error {
	db, err := w.database()
	if err != nil {
		return err
	}
	return sqlitefile.Update(ctx, db, func(tx *sql.Tx) error {
		for _, b := range batches {
			if err := b.markSent(tx); err != nil {
				return err
			}
		}
		return nil
	})
}

func (b *Batch) markSent(tx *sql.Tx) error {
	_, err := tx.Exec("UPDATE chunks SET sent = ? WHERE number = ?", b.upTo, b.chunk)
	for i := 0; i < len(b.Holes) && err == nil; i++ {
		_, err = tx.Exec("UPDATE extents SET sent = ? WHERE recording = ?", b.Holes[i].upTo, b.Holes[i].recording)
	}
	if err == nil {
		err = markViolationsSent(tx, slices.Concat(b.Violations, b.Doubtful))
	}
	for i := 0; i < len(b.Periods) && err == nil; i++ {
		err = b.Periods[i].markSent(tx)
	}
	return err
}

// markViolationsSent leaves out one that has ended since it was read.
func markViolationsSent(tx *sql.Tx, sent []Violation) error {
	ids := map[bool][]string{}
	for _, v := range sent {
		ids[v.Ended] = append(ids[v.Ended], v.ID)
	}
	for ended, some := range ids {
		list, err := json.Marshal(some)
		if err != nil {
			return err
		}
		if _, err := tx.Exec("UPDATE violations SET sent = 1 WHERE id IN (SELECT value FROM json_each(?)) AND ended = ?", string(list), ended); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) database() (*sql.DB, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.db == nil {
		return nil, fmt.Errorf("the store is not open yet: %w", cmp.Or(w.problem, errors.New("a new one is being made")))
	}
	return w.db, nil
}
