package traces

import (
	"bytes"
	"compress/gzip"
	"errors"
	"io"
	"strings"
	"testing"
)

// packed returns a gzip file of head, and then of some megabytes of one unit.
func packed(t *testing.T, head, unit string, megabytes int) io.Reader {
	member := func(text string) []byte {
		var b bytes.Buffer
		w := gzip.NewWriter(&b)
		if _, err := io.WriteString(w, text); err != nil || w.Close() != nil {
			t.Fatal("cannot pack the text")
		}
		return b.Bytes()
	}
	return bytes.NewReader(append(member(head), bytes.Repeat(member(strings.Repeat(unit, 1<<20/len(unit))), megabytes)...))
}

func countScans(r io.Reader) (scans int64, _ error) {
	f, err := NewFile("t.gz", r, Options{Signals: bools("H"), Interval: 1e6})
	if err != nil {
		return 0, err
	}
	defer f.Close()
	for {
		scan, err := f.Read()
		if errors.Is(err, io.EOF) {
			return scans, nil
		} else if err != nil {
			return scans, err
		}
		scans += 1 + scan.Held
	}
}

func TestEndlessPaddingIsRefused(t *testing.T) {
	t.Parallel()
	const csv, json, vcd = "time_ms,H\n0,1\n", `{"time_ms":0,"H":1}` + "\n", "$timescale 1ms $end $var wire 1 ! H $end $enddefinitions $end\n#0 1!\n"
	for _, c := range []struct{ head, unit, want string }{
		{"", "\n", "nearly all blank"},
		{csv, " ,\r\n", "nearly all blank"},
		{csv, "time_ms,H\n", "t.gz:100002: more than 100000 comments or other lines"},
		{csv, "x", "t.gz:3: the row is longer"},
		{csv, ",", "t.gz:3: the row has more than the limit"},
		{json, " ", "t.gz:2: the line is longer"},
		{vcd, "\r", "nearly all blank"},
		{vcd, "b", "t.gz:3: a word is longer"},
		{vcd, "$comment a $end\n", "more than 100000 comments"},
		{vcd + "$comment ", "a ", "is its $end missing?"},
	} {
		if _, err := countScans(packed(t, c.head, c.unit, 1000)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: got %v; want %q", c.unit, err, c.want)
		}
	}
}

func TestRowsAllowBlankLinesBetweenThem(t *testing.T) {
	t.Parallel()
	if scans, err := countScans(packed(t, "H,D\n", "1,0\n\n\n\n\n", 5)); err != nil || scans != 5<<20/8 {
		t.Errorf("got %d scans, %v", scans, err)
	}
}
