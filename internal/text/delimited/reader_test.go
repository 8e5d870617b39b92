package delimited

import (
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/iotest"
)

// rowsOf writes each row as line:cell/cell.
func rowsOf(source io.Reader) (string, error) {
	r, err := NewReader(source)
	var rows []string
	for err == nil {
		var cells [][]byte
		if cells, err = r.Next(); err == nil {
			rows = append(rows, fmt.Sprintf("%d:%s", r.Line, bytes.Join(cells, []byte("/"))))
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return strings.Join(rows, " "), err
}

func TestRows(t *testing.T) {
	for text, want := range map[string]string{
		"":                               "",
		"a,b\n1,2":                       "1:a/b 2:1/2",
		"a,b\r\n1,2\r3,4\r\r\n5,\n\x1A":  "1:a/b 2:1/2 3:3/4 4:5/",
		"\n,\n a , b \n":                 "3:a/b",
		"a;b\n1,5;2,5\n":                 "1:a/b 2:1,5/2,5",
		"a\tb\n\t2\n":                    "1:a/b 2:/2",
		"a|b\n1|2\n":                     "1:a/b 2:1/2",
		"t,node\n0,ns=2;s=A\n1,ns=2;s=B": "1:t/node 2:0/ns=2;s=A 3:1/ns=2;s=B",
		"sep=;\na,b;c\n":                 "2:a,b/c",
		`"a,b", "c""d" ,""`:              `1:a,b/c"d/`,
		`"DB1"."x",5"`:                   `1:"DB1"."x"/5"`,
		"\"a\nb\",c\nd,e":                "1:a\nb/c 3:d/e",
		"\"a\rb\",c\rd,e":                "1:a\rb/c 3:d/e",
	} {
		if got, err := rowsOf(strings.NewReader(text)); got != want || err != nil {
			t.Errorf("%q: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestFaults(t *testing.T) {
	for want, source := range map[string]io.Reader{
		"line 2: a quote":           strings.NewReader("a,b\n\"1,2\n"),
		"line 2: the row is longer": strings.NewReader("a\n" + strings.Repeat("x", MaxRow+1)),
		"unexpected EOF":            io.MultiReader(strings.NewReader("a,b\n1,2"), iotest.ErrReader(io.ErrUnexpectedEOF)),
	} {
		if _, err := rowsOf(source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestBefore(t *testing.T) {
	r, err := NewReader(strings.NewReader(`a, "b"`))
	if err != nil {
		t.Fatal(err)
	}
	if _, err := r.Next(); err != nil || string(r.Before(1)) != `a, "` {
		t.Errorf("got %q, %v", r.Before(1), err)
	}
}

// Rows must come out alike wherever the buffer happens to end.
func TestReadsWhatEncodingCSVWrites(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	pieces := []string{"a", "1", `"`, "x,y", "p\nq", "ü", ""}
	var text strings.Builder
	var want []string
	w, line := csv.NewWriter(&text), 1
	for i := range 30_000 {
		row := make([]string, 3)
		for c := range row {
			row[c] = pieces[random.IntN(len(pieces))] + pieces[random.IntN(len(pieces))]
		}
		row[0] += "r"
		if i == 20_000 {
			row[1] = strings.Repeat("long", bufferSize)
		}
		if err := w.Write(row); err != nil {
			t.Fatal(err)
		}
		w.Flush()
		joined := strings.Join(row, "/")
		want, line = append(want, fmt.Sprintf("%d:%s", line, joined)), line+1+strings.Count(joined, "\n")
	}
	crlf := strings.NewReplacer("p\nq", "p\nq", "\n", "\r\n").Replace(text.String())
	for i, source := range []io.Reader{
		strings.NewReader(text.String()),
		iotest.DataErrReader(strings.NewReader(crlf)),
		iotest.OneByteReader(strings.NewReader(crlf)),
	} {
		if got, err := rowsOf(source); err != nil || got != strings.Join(want, " ") {
			t.Errorf("source %d: the rows differ (%v)", i, err)
		}
	}
}
