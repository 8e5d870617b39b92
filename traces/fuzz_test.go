package traces

import (
	"errors"
	"io"
	"strings"
	"testing"
	"time"
)

// Any text gives either an error that names the file, or well-formed scans.
func FuzzFile(f *testing.F) {
	for typ, cell := range []string{"TRUE", "16#FF", "1.5e3", "T#1m30s", `"x""y"`} {
		f.Add("time_s,a\n0,"+cell+"\n0.5,\n9e5,X\n", uint8(typ), uint16(10))
		f.Add("Time;Tag;Value;Quality\r\n2024-03-01T08:00:01+01:00;a;"+cell+";Good\r\n2024-03-01T06:00Z;b;0;Bad\r\n", uint8(typ), uint16(0))
		f.Add("a\n\n"+cell, uint8(typ), uint16(1))
	}
	f.Fuzz(func(t *testing.T, text string, kind uint8, interval uint16) {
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
			if v := scan.Value(0); v.Known() && v.Type() != typ || scan.Line < 2 || scan.Held < 0 || last == nil && scan.Held > 0 {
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
	})
}
