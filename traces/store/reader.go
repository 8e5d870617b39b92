package store

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/internal/numbered"
)

// chunksAround gives the first scans of the first and the last chunk to read, for the window from ?2 to ?3.
// A chunk is added on each side, so that a window that ends in a hole ends blind.
// That is not done beside the chunks that retention has passed over, since their neighbours are gone.
const chunksAround = `
	(SELECT coalesce((SELECT max(first_scan) FROM chunks WHERE recording = r.number AND first_scan >= e.removed AND first_scan < inside), min(inside, e.removed))
		FROM (SELECT coalesce(min(first_scan), e.scans) AS inside FROM chunks WHERE recording = r.number AND latest >= ?2)),
	(SELECT iif(inside BETWEEN 0 AND e.removed - 1, inside, coalesce((SELECT min(first_scan) FROM chunks WHERE recording = r.number AND first_scan > inside), e.scans))
		FROM (SELECT coalesce(max(first_scan), -1) AS inside FROM chunks WHERE recording = r.number AND earliest <= ?3))`

// Scans reads the scans of a recording that lie in a window, as far as they are recorded now.
// It holds one minute of them in memory at a time.
func (s *Store) Scans(ctx context.Context, recording Recording, window Window) (Reader, error) {
	c, err := newCursor(ctx, s.db, recording.Header)
	if err != nil {
		return nil, err
	}
	from, to := window.bounds()
	var origin, earliest, removed int64
	var allLost bool
	err = s.db.QueryRowContext(ctx, `SELECT r.number, e.scans - 1, e.last_time, e.last_origin, e.earliest, e.removed,
			NOT EXISTS (SELECT 1 FROM chunks WHERE recording = r.number), `+chunksAround+`
		FROM recordings r JOIN extents e ON e.recording = r.number WHERE r.id = ?1`, recording.ID, from, to).
		Scan(&c.recording, &c.lastScan, &c.end.Time, &origin, &earliest, &removed, &allLost, &c.nextChunk, &c.lastChunk)
	if errors.Is(err, sql.ErrNoRows) {
		err = notFound("recording", recording.ID)
	}
	if err != nil {
		return nil, err
	}
	c.end.Origin = numbered.WallTime(origin)
	next := c.next
	if allLost {
		next = lost(c.end, removed, c.lastScan, earliest)
	} else if c.nextChunk <= removed {
		next = withLostStart(next, c.end, removed, earliest)
	}
	return numbered.NewReader(recording.Header, numbered.Within(window.From, window.To, numbered.Fill(next))), nil
}

// lost yields the first and the last of some lost scans, given the last and the wall-clock time of the first.
func lost(end *traces.Scan, first, last, earliest int64) numbered.Next {
	start, number := end.Clone(), first
	start.Time = min(end.Time, time.Duration(earliest-numbered.Nanoseconds(end.Origin)))
	return func() (*traces.Scan, int64, error) {
		switch {
		case number < last:
			number = last
			return start, first, nil
		case number == last:
			number++
			return end, last, nil
		}
		return nil, 0, io.EOF
	}
}

// withLostStart yields a blind scan before the rest, if the scans from first on are missing. earliest is their wall-clock time.
func withLostStart(next numbered.Next, end *traces.Scan, first, earliest int64) numbered.Next {
	var ahead *traces.Scan
	var aheadNumber int64
	begun := false
	return func() (*traces.Scan, int64, error) {
		if scan := ahead; scan != nil {
			ahead = nil
			return scan, aheadNumber, nil
		}
		scan, number, err := next()
		if begun || err != nil {
			return scan, number, err
		}
		at := time.Duration(earliest - numbered.Nanoseconds(scan.Origin))
		if begun = true; number <= first || at >= scan.Time {
			return scan, number, nil
		}
		start := end.Clone()
		start.Time, start.Origin, ahead, aheadNumber = at, scan.Origin, scan, number
		return start, first, nil
	}
}

// A cursor goes through the chunks of a recording. A damaged one is a hole, unless nothing before it would show that.
type cursor struct {
	ctx context.Context
	*unpacker
	*codec
	recording            int64
	nextChunk, lastChunk int64 // by their first scans
	lastScan             int64
	end                  *traces.Scan // stands in for the last scan, if that was lost

	in     input
	number int64 // of the next scan
	begun  bool
}

func newCursor(ctx context.Context, db *sql.DB, header traces.Header) (*cursor, error) {
	u, err := newUnpacker(db)
	c := &cursor{ctx: ctx, unpacker: u, codec: newCodec(header), end: traces.NewScan(len(header.Signals))}
	c.end.Blind = true
	return c, err
}

func (c *cursor) next() (*traces.Scan, int64, error) {
	for c.number <= c.lastScan {
		if len(c.in.data) > 0 && c.decode(&c.in) == nil {
			c.number, c.begun = c.number+1, true
			return c.scan, c.number - 1, nil
		}
		err := c.nextInput()
		if errors.Is(err, sql.ErrNoRows) && c.lastChunk > c.lastScan {
			c.number = c.lastScan + 1
			return c.end, c.lastScan, nil
		}
		if errors.Is(err, sql.ErrNoRows) {
			break
		}
		if errors.Is(err, ErrDamaged) && !c.begun {
			return nil, 0, fmt.Errorf("%w, and it is the first; choose a window that starts two minutes later", err)
		}
		if err != nil && !errors.Is(err, ErrDamaged) {
			return nil, 0, err
		}
	}
	return nil, 0, io.EOF
}

func (c *cursor) nextInput() error {
	var chunk, firstScan int64
	c.in = input{}
	err := c.db.QueryRowContext(c.ctx, `SELECT number, first_scan FROM chunks
		WHERE recording = ? AND first_scan BETWEEN ? AND ? ORDER BY first_scan LIMIT 1`,
		c.recording, c.nextChunk, min(c.lastChunk, c.lastScan)).Scan(&chunk, &firstScan)
	if err != nil {
		return err
	}
	c.number, c.nextChunk = firstScan, firstScan+1
	c.restart()
	c.in.data, err = c.fetch(c.ctx, chunk)
	return err
}
