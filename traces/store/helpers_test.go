package store

import (
	"errors"
	"fmt"
	"io"
	"log/slog"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/traces"
)

const interval = 100 * time.Millisecond

var (
	dawn   = time.Date(2026, 3, 1, 6, 0, 0, 0, time.UTC)
	header = traces.Header{Interval: interval, Tolerance: 300 * time.Millisecond, Signals: []traces.Signal{
		{Name: `"DB1".on, off`, Type: traces.Bool}, {Name: "time", Type: traces.Int}, {Name: `level\`, Type: traces.Real},
		{Name: "Füllzeit", Type: traces.Time}, {Name: "'; DROP TABLE chunks", Type: traces.String},
	}}
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A bench is a Writer that writes only when told to.
type bench struct {
	*Writer
	log strings.Builder
}

func newBench(t testing.TB, folder string, options Options) *bench {
	b := &bench{}
	options.Log = slog.New(slog.NewTextHandler(&b.log, nil))
	var err error
	b.Writer, err = newWriter(folder, options)
	check(t, err)
	t.Cleanup(b.crash)
	return b
}

func (b *bench) crash() {
	_ = b.file.Release()
	_ = b.lock.Close()
}

func (b *bench) exec(t *testing.T, statement string) {
	t.Helper()
	_, err := b.db.Exec(statement)
	check(t, err)
}

// pruneAt prunes as if b had been running since dawn with a clock that is right, and had stored everything at its time.
func (b *bench) pruneAt(t *testing.T, now time.Time) (finished bool) {
	t.Helper()
	b.exec(t, fmt.Sprintf(`UPDATE chunks SET stamp = latest - %[1]d; UPDATE extents SET stamp = latest - %[1]d;
		UPDATE periods SET stamp = start - %[1]d; REPLACE INTO clock VALUES (1, %[2]d)`, dawn.UnixNano(), now.Sub(dawn)))
	b.retention = retention{}
	return b.prune(now)
}

func open(t testing.TB, folder string) *Store {
	s, err := Open(folder)
	check(t, err)
	t.Cleanup(func() { _ = s.Close() })
	return s
}

// randomScans are about an interval apart from dawn on, and have every kind of value.
func randomScans(seed uint64, count int) []*traces.Scan {
	random := rand.New(rand.NewPCG(seed, 0))
	choices := [][]traces.Value{
		{traces.BoolValue(true), traces.BoolValue(false), {}},
		{traces.IntValue(0), traces.IntValue(-7), traces.IntValue(math.MaxInt64), traces.IntValue(math.MinInt64), {}},
		{traces.RealValue(0.1), traces.RealValue(2.5), traces.RealValue(math.Inf(-1)), traces.RealValue(math.Copysign(0, -1)), {}},
		{traces.TimeValue(time.Hour), traces.TimeValue(-1), {}},
		{traces.StringValue(""), traces.StringValue("a\x00\n\xff"), traces.StringValue("null"), {}},
	}
	scans := make([]*traces.Scan, count)
	scan := traces.NewScan(len(choices))
	for i := range scans {
		scan.Time = time.Duration(i)*interval + time.Duration(random.Int64N(int64(time.Millisecond)))
		scan.Origin, scan.Blind = dawn.Add(time.Duration(i/1000)*time.Microsecond), random.IntN(50) == 0
		scan.Missed = i%7 < 2
		for signal, values := range choices {
			if random.IntN(4) == 0 {
				scan.Set(signal, values[random.IntN(len(values))])
			}
		}
		scans[i] = scan.Clone()
	}
	return scans
}

func record(t testing.TB, b *bench, r *Recorder, scans []*traces.Scan) {
	for i, scan := range scans {
		if r.Scan(scan); i%250 == 0 {
			check(t, b.Flush())
		}
	}
	check(t, b.Flush())
}

func describe(scan *traces.Scan) string {
	text := fmt.Sprint(scan.Time, scan.Origin.UnixNano(), scan.Blind, scan.Missed)
	for signal := range scan.Len() {
		text += fmt.Sprintf(" %s:%q", scan.Value(signal).Type(), scan.Value(signal))
	}
	return text
}

// compare reads all of r, and returns the runs of scan numbers that are as recorded, and with a ? those that are holes.
func compare(t *testing.T, r Reader, recorded []*traces.Scan) string {
	t.Helper()
	var runs []string
	first, last, mark := int64(-1), int64(-1), ""
	for {
		scan, err := r.Read()
		now := ""
		if err == nil && describe(scan) != describe(recorded[r.Number()]) {
			if now = "?"; !scan.Blind {
				t.Fatalf("scan %d is\n%s, want\n%s", r.Number(), describe(scan), describe(recorded[r.Number()]))
			}
		}
		if first >= 0 && (err != nil || now != mark || r.Number() != last+1) {
			runs, first = append(runs, fmt.Sprintf("%d-%d%s", first, last, mark)), -1
		}
		if errors.Is(err, io.EOF) {
			return strings.Join(runs, " ")
		}
		check(t, err)
		if last, mark = r.Number(), now; first < 0 {
			first = last
		}
	}
}

// wantScans checks what the only recording in a folder has in a window.
func wantScans(t *testing.T, folder string, window Window, recorded []*traces.Scan, want string) {
	t.Helper()
	s := open(t, folder)
	recordings, err := s.Recordings(t.Context(), "", Window{})
	check(t, err)
	if len(recordings) != 1 {
		t.Fatalf("got %d recordings", len(recordings))
	}
	r, err := s.Scans(t.Context(), recordings[0], window)
	check(t, err)
	if got := compare(t, r, recorded); got != want {
		t.Errorf("got scans %q, want %q", got, want)
	}
}

func wall(scan *traces.Scan) time.Time { return scan.Origin.Add(scan.Time).Local() }

func violationAt(scans []*traces.Scan, number int64) Violation {
	at := Moment{Scan: number, Time: wall(scans[number])}
	return Violation{Requirement: "R'1", Kind: "reaction", Message: "late", First: at, Last: at, Trigger: at, Final: at, Delay: Moment{Scan: -1}}
}
