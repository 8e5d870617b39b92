package traces

import (
	"errors"
	"io"
	"strings"
	"testing"
	"time"
)

// FuzzFile covers all formats of delimited text.
func FuzzFile(f *testing.F) {
	for typ, cell := range []string{"TRUE", "16#FF", "1.5e3", "T#1m30s", `"x""y"`} {
		f.Add("time_s,a\n0,"+cell+"\n0.5,\n9e5,X\n", uint8(typ), uint16(10))
		f.Add("Time;Tag;Value;Quality\r\n2024-03-01T08:00:01+01:00;a;"+cell+";Good\r\n2024-03-01T06:00Z;b;0;Bad\r\n", uint8(typ), uint16(0))
		f.Add("a\n\n"+cell, uint8(typ), uint16(1))
	}
	f.Add(gzipped(exports[0].text()), uint8(0), uint16(0))
	f.Add(uaExpertLog, uint8(0), uint16(0))
	f.Add("# plcmon dump 1\n# interval: 10ms\n# tolerance: 0s\n# types: BOOL\ntime,timestamp,blind,a\n0,,0,1\n", uint8(0), uint16(0))
	fuzzExports(f, func(text []byte) bool { return !isVCD(text) && !isJSONLines(text) })
}

func FuzzVCD(f *testing.F) { fuzzExports(f, isVCD) }

func FuzzJSONLines(f *testing.F) { fuzzExports(f, isJSONLines) }

func FuzzWorkbook(f *testing.F) {
	f.Add(workbookOf(f, "Mon"), uint8(0), uint16(0))
	f.Fuzz(readAnything)
}

func fuzzExports(f *testing.F, isSeed func([]byte) bool) {
	for _, e := range exports {
		if isSeed([]byte(e.text())) {
			f.Add(e.text(), uint8(0), uint16(10))
		}
	}
	f.Fuzz(readAnything)
}

// readAnything wants either an error that names the file, or well-formed scans.
func readAnything(t *testing.T, text string, kind uint8, interval uint16) {
	if _, err := Inspect("t.csv", strings.NewReader(text), Options{}); err != nil && !strings.HasPrefix(err.Error(), "t.csv:") {
		t.Fatalf("the error of Inspect does not name the file: %v", err)
	}
	typ := Bool + Type(kind%5)
	options := Options{Signals: []Signal{{"a", typ}}, Interval: time.Duration(interval) * ms, NeedsTime: kind > 127}
	file, err := NewFile("t.csv", strings.NewReader(text), options)
	if err == nil {
		defer file.Close()
	}
	var last *Scan
	for err == nil {
		var scan *Scan
		if scan, err = file.Read(); err != nil {
			break
		}
		if v := scan.Value(0); v.Known() && v.Type() != typ || scan.Line < 1 || scan.Held < 0 || last == nil && scan.Held > 0 {
			t.Fatalf("malformed scan %+v", scan)
		}
		if last != nil && last.Time+time.Duration(scan.Held)*file.Header().Interval > scan.Time {
			t.Fatalf("%+v cannot follow %+v", scan, last)
		}
		last = scan.Clone()
	}
	if ended := errors.Is(err, io.EOF) && last != nil; !ended && !strings.HasPrefix(err.Error(), "t.csv:") {
		t.Fatalf("the error does not name the file: %v", err)
	}
}
