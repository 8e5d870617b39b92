package alarm

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"sync/atomic"
	"time"

	"github.com/plcmon/plcmon/internal/sqlitefile"
)

// format is that of alarms.db, whose ID spells PLCA. Each body is JSON, and each time is in microseconds since 1970.
func format() sqlitefile.Format {
	return sqlitefile.Format{ID: 0x504c4341, Migrations: []string{`
		CREATE TABLE alarms (id TEXT PRIMARY KEY, body TEXT NOT NULL) STRICT;
		CREATE TABLE events (id INTEGER PRIMARY KEY, time INTEGER NOT NULL, body TEXT NOT NULL) STRICT;
		CREATE INDEX events_by_time ON events (time);
		CREATE TABLE receivers (key TEXT PRIMARY KEY, time INTEGER NOT NULL, body TEXT NOT NULL) STRICT;
		CREATE TABLE outbox (
			receiver TEXT NOT NULL REFERENCES receivers ON DELETE CASCADE, serial INTEGER NOT NULL, body TEXT NOT NULL,
			PRIMARY KEY (receiver, serial)) STRICT`,
		`CREATE TABLE runs (started INTEGER PRIMARY KEY, seen INTEGER NOT NULL, stopped INTEGER NOT NULL) STRICT;` + stamps,
	}}
}

type file struct {
	*sqlitefile.File
	path  string
	found atomic.Pointer[finding]
	db    atomic.Pointer[sql.DB] // nil while it cannot be opened
}

// contents is what the file holds, or what is to change in it.
type contents struct {
	records map[string]*record // nil removes one
	events  []Event
	queues  map[string]savedQueue
	run     *run
}

type savedQueue struct {
	toldState
	letters []queuedNotification
	// first is the serial of the oldest notification that still waits.
	first int64
}

func newFile(folder string, log *slog.Logger) *file {
	path := filepath.Join(folder, "alarms.db")
	return &file{File: format().File(path, log), path: path}
}

func (f *file) isOpen() bool { return f.db.Load() != nil }

// open returns all but the history, and the highest serial in use. It saves that much of old files only if withState is set.
func (f *file) open(withState bool) (c contents, serial int64, err error) {
	db, err := f.Open(func(db *sql.DB) (err error) {
		if withState {
			if err := f.salvageState(db); err != nil {
				return err
			}
		}
		if c, serial, err = read(db); sqlitefile.IsBadContent(err) {
			err = fmt.Errorf("%w: %w", sqlitefile.ErrDamaged, err)
		}
		return err
	})
	f.db.Store(db)
	return c, serial, err
}

func read(db *sql.DB) (c contents, serial int64, err error) {
	c = contents{records: map[string]*record{}, queues: map[string]savedQueue{}}
	ctx := context.Background()
	if err := sqlitefile.CheckPages(ctx, db); err != nil {
		return c, 0, err
	}
	records, recordsErr := query[record](ctx, db, "SELECT id, 0, body FROM alarms")
	for _, r := range records {
		c.records[r.key] = &r.body
	}
	receivers, receiversErr := query[toldState](ctx, db, "SELECT key, 0, body FROM receivers")
	for _, r := range receivers {
		if !r.body.isWhole() {
			return c, 0, errors.New("the state of a receiver is incomplete")
		}
		c.queues[r.key] = savedQueue{toldState: r.body}
	}
	letters, lettersErr := query[Notification](ctx, db, "SELECT receiver, serial, outbox.body FROM outbox JOIN receivers ON key = receiver ORDER BY serial")
	err = db.QueryRow("SELECT coalesce(max(id), 0) FROM events").Scan(&serial)
	for _, l := range letters {
		q := c.queues[l.key]
		q.letters = append(q.letters, queuedNotification{l.serial, l.body})
		c.queues[l.key], serial = q, max(serial, l.serial)
	}
	return c, serial, errors.Join(recordsErr, receiversErr, lettersErr, err)
}

type row[T any] struct {
	key    string
	serial int64
	body   T
}

func query[T any](ctx context.Context, db *sql.DB, statement string, args ...any) ([]row[T], error) {
	rows, err := db.QueryContext(ctx, statement, args...)
	return sqlitefile.Collect(rows, err, func(rows *sql.Rows, r *row[T]) error {
		var body []byte
		if err := rows.Scan(&r.key, &r.serial, &body); err != nil {
			return err
		}
		return json.Unmarshal(body, &r.body)
	})
}

// write commits alarms, history and outbox together, so that none can be ahead of another after a crash.
func (f *file) write(c contents) error {
	if len(c.records)+len(c.events)+len(c.queues) == 0 && c.run == nil {
		return nil
	}
	return sqlitefile.Update(context.Background(), f.db.Load(), func(tx *sql.Tx) error {
		w := writer{tx: tx}
		for id, r := range c.records {
			if r == nil {
				w.exec("DELETE FROM alarms WHERE id = ?", id)
			} else {
				w.exec("REPLACE INTO alarms VALUES (?, ?)", id, w.json(r))
			}
		}
		for _, e := range c.events {
			w.exec("REPLACE INTO events (id, time, body) VALUES (?, ?, ?)", e.ID, e.Time.UnixMicro(), w.json(e))
		}
		if r := c.run; r != nil {
			w.exec("REPLACE INTO runs (started, seen, stopped) VALUES (?, ?, ?)", r.started.UnixMicro(), r.seen.UnixMicro(), r.stopped)
		}
		for key, q := range c.queues {
			w.exec("INSERT INTO receivers (key, time, body) VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET time = excluded.time, body = excluded.body",
				key, time.Now().UnixMicro(), w.json(q.toldState))
			w.exec("DELETE FROM outbox WHERE receiver = ? AND serial < ?", key, q.first)
			for _, l := range q.letters {
				w.exec("REPLACE INTO outbox VALUES (?, ?, ?)", key, l.serial, w.json(l.Notification))
			}
		}
		return w.err
	})
}

// writer does nothing after its first error.
type writer struct {
	tx       *sql.Tx
	prepared map[string]*sql.Stmt // They end with tx.
	err      error
}

func (w *writer) exec(statement string, args ...any) {
	if w.prepared == nil {
		w.prepared = map[string]*sql.Stmt{}
	}
	if w.err == nil && w.prepared[statement] == nil {
		w.prepared[statement], w.err = w.tx.Prepare(statement)
	}
	if w.err == nil {
		_, w.err = w.prepared[statement].Exec(args...)
	}
}

func (w *writer) json(value any) string {
	text, err := json.Marshal(value)
	w.err = errors.Join(w.err, err)
	return string(text)
}
