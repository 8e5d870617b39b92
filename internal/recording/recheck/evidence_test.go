package recheck

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/plcmon/plcmon/internal/recording/storeindex"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

func TestEvidenceDoesNotPassForATimeWithoutViolations(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		window := store.Window{From: start, To: start.Add(5 * time.Second)}
		options := store.Options{MaxAge: time.Second}
		storeindex.Keep(&options, func() ([]storeindex.Evidence, bool) {
			return []storeindex.Evidence{{PLC: "press", Window: window}}, true
		})
		w, err := store.Create(t.TempDir(), options)
		if err != nil {
			t.Fatal(err)
		}
		defer w.Close()
		r, scan := w.Record("press", traces.Header{Interval: time.Second}, ""), traces.NewScan(0)
		for scan.Origin = start; scan.Time < 10*time.Second; scan.Time += time.Second {
			r.Scan(scan)
		}
		r.Violation(store.Violation{Requirement: "R", First: store.Moment{Scan: 1, Time: start.Add(time.Second)}})
		r.Close()
		time.Sleep(30 * time.Second)
		source, err := w.Open()
		if err != nil {
			t.Fatal(err)
		}
		defer source.Close()
		got, err := Recorded(t.Context(), source, "", window, func(*store.Violation) error { return nil })
		if err != nil || len(got.Gaps) != 1 || !strings.Contains(got.Gaps[0], "only the evidence of alarms") {
			t.Errorf("got %+v, %v", got, err)
		}
	})
}

func TestRemovedRepeatsAreToldOfOnlyWhereTheyWere(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		start := time.Now()
		w, err := store.Create(t.TempDir(), store.Options{MaxSize: 300 << 10})
		if err != nil {
			t.Fatal(err)
		}
		defer w.Close()
		r, scan := w.Record("press", traces.Header{Interval: 20 * time.Millisecond}, ""), traces.NewScan(0)
		scan.Origin = start
		for i := range int64(6000) { // A quiet minute, and one that flaps.
			scan.Time = time.Duration(i) * 20 * time.Millisecond
			if r.Scan(scan); i >= 3000 {
				at := store.Moment{Scan: i, Time: start.Add(scan.Time)}
				r.Violation(store.Violation{Requirement: "R", First: at, Last: at, Ended: true})
			}
		}
		r.Close()
		time.Sleep(30 * time.Second)
		source, err := w.Open()
		if err != nil {
			t.Fatal(err)
		}
		defer source.Close()
		for second, want := range map[int]string{10: "", 55: "may be too low", 70: "the first failures of each minute"} {
			window := store.Window{From: start.Add(time.Duration(second) * time.Second), To: start.Add(time.Duration(second+10) * time.Second)}
			got, err := Recorded(t.Context(), source, "", window, func(*store.Violation) error { return nil })
			if gaps := strings.Join(got.Gaps, "; "); err != nil || !strings.Contains(gaps, want) || want == "" && gaps != "" {
				t.Errorf("from second %d: got %+v, %v", second, got, err)
			}
		}
	})
}
