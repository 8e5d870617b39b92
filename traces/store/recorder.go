package store

import (
	"crypto/rand"
	"database/sql"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/klauspost/compress/zstd"

	"github.com/plcmon/plcmon/internal/sqlitefile"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/internal/numbered"
)

const (
	// A chunk is complete at either of these.
	chunkLength = time.Minute
	chunkSize   = 1 << 20
	// A violation counts this much towards its chunk's size, so that retention never has to remove very many at once.
	violationSize = 100

	// While the disk takes nothing, each recorder keeps this much in memory, and loses what comes after.
	backlogSize       = 16 << 20
	backlogViolations = 300_000
	backlogPeriods    = 40_000
)

// Recorder adds to one Recording. Its methods never wait for the disk, and are called one at a time.
type Recorder struct {
	writer     *Writer
	recording  Recording
	codec      *codec
	violations int64
	periods    int64
	repeats    repeatCounter
	sizeLimit  int // of the backlog

	mu       sync.Mutex
	backlog  backlog
	chunk    piece // the one being filled, without its data; upTo is 0 if there is none
	began    time.Duration
	size     int // of the chunk
	wordings wordings
	// begun has the places in the backlog of the violations that go on, until the writer is handed them.
	begun map[string]int
}

// backlog is what a Recorder has that the disk has not.
type backlog struct {
	extent     extent
	pieces     []piece
	violations []violationRow
	wordings   []string // all of the recording
	learnt     []Learnt
	periods    []packedPeriod
	closed     bool

	offered                   int // how many pieces the writer has been handed; those no longer change
	size                      int
	lostScans, lostViolations int64
	lostPeriods               int64
}

// extent is how far a recording has come, lost scans included.
type extent struct {
	scans int64
	span
	lastTime   time.Duration
	lastOrigin int64
}

// Record begins a Recording. The requirements are in the text form.
func (w *Writer) Record(plc string, header traces.Header, requirements string) *Recorder {
	return w.begin(Recording{PLC: plc, Header: header, Requirements: requirements}, false)
}

// Continue is like Record, for scans that directly follow those of the last Recording that w began for the PLC.
// If the signals, interval and tolerance are the same, each requirement that did not change is taken to keep its state.
// The header's Fleeting.Seen lists all that is known by now.
func (w *Writer) Continue(plc string, header traces.Header, requirements string) *Recorder {
	return w.begin(Recording{PLC: plc, Header: header, Requirements: requirements}, true)
}

func (w *Writer) begin(recording Recording, continues bool) *Recorder {
	const idLength = 10
	recording.ID, recording.Started = strings.ToLower(rand.Text()[:idLength]), time.Now()
	w.mu.Lock()
	defer w.mu.Unlock()
	if last, found := w.newest[recording.PLC]; found && continues {
		a, b := last.Header, recording.Header
		recording.Continues = last.ID
		recording.KeepsState = slices.Equal(a.Signals, b.Signals) && a.Interval == b.Interval && a.Tolerance == b.Tolerance
	}
	r := &Recorder{writer: w, codec: newCodec(recording.Header), sizeLimit: w.backlogSize, recording: recording, begun: map[string]int{}}
	w.recorders, w.newest[recording.PLC] = append(w.recorders, r), recording
	return r
}

// Scan records the next scan. It has an Origin, and the signals of the header.
func (r *Recorder) Scan(scan *traces.Scan) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if scan.Held > 0 {
		held := r.codec.scan.Clone()
		held.Missed = scan.Missed
		for left := scan.Held; left > 0; {
			held.Time += r.codec.interval
			r.add(held)
			left -= 1 + r.repeat(held, left-2)
		}
	}
	r.add(scan)
}

// repeat adds up to most copies of the scan just added, an interval apart, and returns how many. Each is two zero bytes.
// It moves the scan's time on, and leaves room in the chunk for one more, which brings the spans up to date.
func (r *Recorder) repeat(scan *traces.Scan, most int64) int64 {
	const size = 2
	b, interval := &r.backlog, r.codec.interval
	if r.chunk.upTo == 0 || scan.Blind || interval <= 0 {
		return 0
	}
	room := min(int64((chunkLength-1-(scan.Time-r.began))/interval), int64(min(chunkSize-r.size, r.sizeLimit-b.size)/size))
	n := max(0, min(most, room-1))
	scan.Time += time.Duration(n) * interval
	r.codec.scan.Time, b.extent.scans, r.chunk.upTo = scan.Time, b.extent.scans+n, r.chunk.upTo+n
	p := r.openPiece()
	p.data = append(p.data, make([]byte, size*n)...)
	r.size, b.size = r.size+size*int(n), b.size+size*int(n)
	return n
}

func (r *Recorder) add(scan *traces.Scan) {
	b, e := &r.backlog, &r.backlog.extent
	number, origin := e.scans, numbered.Nanoseconds(scan.Origin)
	wall := origin + int64(scan.Time)
	e.add(wall, number == 0)
	e.scans, e.lastTime, e.lastOrigin = number+1, scan.Time, origin

	full := b.size >= r.sizeLimit
	if full || r.size >= chunkSize || scan.Time-r.began >= chunkLength {
		r.endChunk()
	}
	if full {
		b.lostScans++
		return
	}
	if r.chunk.upTo == 0 {
		r.codec.restart()
		r.chunk.firstScan, r.began, r.size = number, scan.Time, 0
	}
	r.chunk.add(wall, r.chunk.upTo == 0)
	r.chunk.upTo++
	p := r.openPiece()
	before := len(p.data)
	p.data, r.codec.scan.Blind = r.codec.encode(p.data, scan), scan.Blind
	r.size, b.size = r.size+len(p.data)-before, b.size+len(p.data)-before
}

// openPiece returns the piece that brings the disk up to the chunk being filled.
func (r *Recorder) openPiece() *piece {
	b := &r.backlog
	if n := len(b.pieces); n == b.offered || b.pieces[n-1].isLast {
		b.pieces = append(b.pieces, piece{})
	}
	p := &b.pieces[len(b.pieces)-1]
	p.firstScan, p.upTo, p.span = r.chunk.firstScan, r.chunk.upTo, r.chunk.span
	return p
}

func (r *Recorder) endChunk() {
	if r.chunk.upTo > 0 {
		r.openPiece().isLast = true
		r.chunk.upTo = 0
	}
}

// Violation records a violation or a doubtful failure that has begun, and returns it with its ID.
// To record its end, call again with that ID, Last and Ended set. That works after Close too,
// for one that ends in a Recording that continues this one. A Message that is not empty then replaces the stored one.
func (r *Recorder) Violation(v Violation) Violation {
	isNew := v.ID == ""
	if isNew {
		r.violations++
		v.ID = r.recording.ID + "-" + strconv.FormatInt(r.violations, 10)
	}
	v.Recording, v.PLC = r.recording.ID, r.recording.PLC
	r.mu.Lock()
	b, row := &r.backlog, rowOf(v, &r.wordings)
	row.repeated = isNew && r.repeats.add(&v)
	if at, waits := r.begun[v.ID]; waits {
		b.violations[at].update(row)
		delete(r.begun, v.ID)
	} else if len(b.violations) < backlogViolations {
		if b.violations = append(b.violations, row); isNew {
			r.begun[v.ID], r.size = len(b.violations)-1, r.size+violationSize
		}
	} else if isNew {
		b.lostViolations++
	}
	closed := b.closed
	r.mu.Unlock()
	if closed {
		r.writer.resume(r)
	}
	return v
}

// resume has w write once more for a Recorder that is closed.
func (w *Writer) resume(r *Recorder) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if !slices.Contains(w.recorders, r) {
		w.recorders = append(w.recorders, r)
	}
}

// Close ends the Recording. The Writer stores what is left of it.
func (r *Recorder) Close() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.endChunk()
	r.backlog.closed = true
}

// offer returns the backlog. It stays with r until it is confirmed.
func (r *Recorder) offer() backlog {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.backlog.offered, r.backlog.wordings = len(r.backlog.pieces), r.wordings.texts
	clear(r.begun)
	return r.backlog
}

// confirm drops what has been written, and reports whether r is closed and has nothing left.
func (r *Recorder) confirm(written backlog) (isDone bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	b := &r.backlog
	b.pieces = append([]piece(nil), b.pieces[len(written.pieces):]...)
	b.violations = append([]violationRow(nil), b.violations[len(written.violations):]...)
	for id := range r.begun {
		r.begun[id] -= len(written.violations)
	}
	b.learnt = append([]Learnt(nil), b.learnt[len(written.learnt):]...)
	b.periods, b.lostPeriods = append([]packedPeriod(nil), b.periods[len(written.periods):]...), b.lostPeriods-written.lostPeriods
	b.offered, b.size = 0, b.size-written.size
	b.lostScans, b.lostViolations = b.lostScans-written.lostScans, b.lostViolations-written.lostViolations
	if written.closed {
		b.extent = extent{} // The late end of a violation must not bring back what retention has removed.
	}
	return written.closed && b.isEmpty()
}

func (b *backlog) isEmpty() bool {
	return len(b.pieces) == 0 && len(b.violations) == 0 && len(b.learnt) == 0 && len(b.periods) == 0 && b.lostScans == 0
}

func (b *backlog) insert(tx *sql.Tx, recording *Recording, packer *zstd.Encoder) error {
	number, err := insertRecording(tx, recording)
	if e := b.extent; err == nil && e.scans > 0 {
		// Once retention has moved the start, only a new scan can move it back.
		recent := e.lastOrigin + int64(e.lastTime)
		for _, p := range b.pieces {
			recent = min(recent, p.earliest)
		}
		_, err = tx.Exec(`INSERT INTO extents (recording, scans, earliest, latest, last_time, last_origin) VALUES (?1, ?2, ?3, ?4, ?5, ?6)
			ON CONFLICT DO UPDATE SET scans = ?2, earliest = iif(removed = 0, ?3, min(earliest, ?7)), latest = ?4, last_time = ?5, last_origin = ?6,
				stamp = `+sqlitefile.Unstamped,
			number, e.scans, e.earliest, e.latest, e.lastTime, e.lastOrigin, recent)
	}
	for i := 0; i < len(b.pieces) && err == nil; i++ {
		err = b.pieces[i].insert(tx, number, packer)
	}
	if len(b.violations) > 0 && err == nil {
		if err = insertWordings(tx, number, b.wordings); err == nil {
			err = insertViolations(tx, number, b.violations)
		}
	}
	for i := 0; i < len(b.learnt) && err == nil; i++ {
		err = b.learnt[i].insert(tx, number)
	}
	if err != nil {
		return err
	}
	return insertPeriods(tx, recording, b.periods)
}
