package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"

	"github.com/plcmon/plcmon/internal/database"
	"github.com/plcmon/plcmon/traces"
)

// Batch is recorded data that has not been forwarded yet: violations, or else up to a minute of one recording's scans.
type Batch struct {
	// Violations come again when they end.
	Violations []Violation

	Recording Recording
	// Scans is nil if there are none. It starts with the scans of its minute that have been sent already,
	// so that a receiver of changes knows what the first new scan differs from.
	Scans Reader
	// FirstUnsent is the number of the first new scan.
	FirstUnsent int64

	chunk, upTo int64
}

// Unsent returns the oldest Batch, or nil if all has been sent. It returns the same data until MarkSent is called.
func (w *Writer) Unsent(ctx context.Context) (*Batch, error) {
	const mostViolations = 1000
	db, err := w.database()
	if err != nil {
		return nil, err
	}
	b := &Batch{}
	rows, err := db.QueryContext(ctx, selectViolations+"WHERE NOT v.sent ORDER BY v.number LIMIT ?", mostViolations)
	if b.Violations, err = database.Collect(rows, err, readViolation); err != nil {
		return nil, err
	}
	if len(b.Violations) > 0 {
		return b, nil
	}

	var recording string
	var firstScan, sent int64
	err = db.QueryRowContext(ctx, `SELECT c.number, r.id, first_scan, scans, sent FROM chunks c JOIN recordings r ON r.number = c.recording
		WHERE sent < scans ORDER BY c.number LIMIT 1`).Scan(&b.chunk, &recording, &firstScan, &b.upTo, &sent)
	if errors.Is(err, sql.ErrNoRows) {
		return nil, nil
	}
	if err == nil {
		b.Recording, err = findRecording(ctx, db, recording)
	}
	if err == nil {
		b.FirstUnsent = firstScan + sent
		b.Scans, err = w.readChunk(ctx, db, b, firstScan)
	}
	if err != nil {
		return nil, err
	}
	return b, nil
}

func (w *Writer) readChunk(ctx context.Context, db *sql.DB, b *Batch, firstScan int64) (Reader, error) {
	c, err := newCursor(ctx, db, b.Recording.Header)
	if err != nil {
		return nil, err
	}
	if c.in.data, err = c.fetch(ctx, b.chunk); errors.Is(err, errDamaged) {
		w.options.Log.Error("a minute of scans is damaged in the store, and cannot be forwarded", "plc", b.Recording.PLC, "error", err)
	} else if err != nil {
		return nil, err
	}
	number := firstScan - 1
	return &reader{header: b.Recording.Header, next: func() (*traces.Scan, int64, error) {
		if number++; number >= firstScan+b.upTo || c.decode(&c.in) != nil {
			return nil, 0, io.EOF
		}
		return c.scan, number, nil
	}}, nil
}

// MarkSent notes that a Batch has been forwarded.
func (w *Writer) MarkSent(ctx context.Context, b *Batch) error {
	db, err := w.database()
	if err != nil {
		return err
	}
	return database.Update(ctx, db, func(tx *sql.Tx) error {
		_, err := tx.Exec("UPDATE chunks SET sent = ? WHERE number = ?", b.upTo, b.chunk)
		for i := 0; i < len(b.Violations) && err == nil; i++ {
			_, err = tx.Exec("UPDATE violations SET sent = 1 WHERE id = ? AND ended = ?", b.Violations[i].ID, b.Violations[i].Ended)
		}
		return err
	})
}

func (w *Writer) database() (*sql.DB, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.db == nil {
		return nil, fmt.Errorf("the store is not open yet: %w", w.problem)
	}
	return w.db, nil
}
