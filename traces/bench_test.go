package traces

import (
	"bytes"
	"errors"
	"io"
	"strconv"
	"testing"
	"time"
)

// endless is a trace that is made as it is read, a row each 10 ms.
type endless struct {
	dated  bool
	cells  string
	rows   int64
	row    [128]byte
	unread bytes.Buffer
}

func (e *endless) Read(p []byte) (int, error) {
	for ; e.unread.Len() < len(p); e.rows++ {
		row := e.row[:0]
		if e.dated {
			row = time.UnixMilli(10*e.rows).UTC().AppendFormat(row, time.RFC3339Nano)
		} else {
			row = strconv.AppendInt(row, 10*e.rows, 10)
		}
		e.unread.Write(append(row, e.cells...))
	}
	return e.unread.Read(p)
}

type workload struct {
	name, headings, cells string
	dated                 bool
	signals               []Signal
}

func workloads() []workload {
	return []workload{
		{"Booleans", "time_ms,a,b\n", ",0,1\n", false, bools("a", "b")},
		{"every type", "time,b,n,w,x,d,s\n", ",TRUE,-12,0xFF,1.25,T#250ms,\"idle\"\n", true,
			[]Signal{{"b", Bool}, {"n", Int}, {"w", Int}, {"x", Real}, {"d", Time}, {"s", String}}},
	}
}

func (w workload) open(tb testing.TB) *File {
	source := &endless{dated: w.dated, cells: w.cells}
	source.unread.Grow(1 << 20)
	source.unread.WriteString(w.headings)
	f, err := NewFile("t.csv", source, Options{Signals: w.signals, Interval: 10 * ms})
	if err != nil {
		tb.Fatal(err)
	}
	return f
}

// readRows reads at least so many. One scan may stand for thousands of rows that are alike.
func readRows(tb testing.TB, f *File, rows int64) {
	for rows > 0 {
		scan, err := f.Read()
		if err != nil {
			tb.Fatal(err)
		}
		rows -= 1 + scan.Held
	}
}

func TestWideRowsDoNotAllocate(t *testing.T) {
	const rows = 20_000
	for _, w := range workloads() {
		f := w.open(t)
		allocations := testing.AllocsPerRun(5, func() { readRows(t, f, rows) })
		if allocations > 0 {
			t.Errorf("%s: %v allocations in %d rows", w.name, allocations, rows)
		}
	}
}

// The time includes making each row.
func BenchmarkWideRow(b *testing.B) {
	for _, w := range workloads() {
		b.Run(w.name, func(b *testing.B) {
			f := w.open(b)
			b.ReportAllocs()
			b.ResetTimer()
			readRows(b, f, int64(b.N))
		})
	}
}

func BenchmarkLongFile(b *testing.B) {
	const rows = 1_000_000
	text := []byte("time_ms,tag,value\n")
	for i := range int64(rows) {
		text = append(strconv.AppendInt(text, i*7919%rows, 10), ",a,1\n"...)
	}
	b.SetBytes(int64(len(text)))
	b.ReportAllocs()
	for b.Loop() {
		f, err := NewFile("t.csv", bytes.NewReader(text), Options{Signals: bools("a")})
		if err != nil {
			b.Fatal(err)
		}
		for err == nil {
			_, err = f.Read()
		}
		if closeErr := f.Close(); closeErr != nil || !errors.Is(err, io.EOF) {
			b.Fatal(err, closeErr)
		}
	}
}
