package store

import (
	"testing"
	"time"
)

func wantRecordings(t *testing.T, folder string, window Window, want int) {
	t.Helper()
	if found, err := open(t, folder).Recordings(t.Context(), "", window); err != nil || len(found) != want {
		t.Errorf("in %v: got %d recordings, %v; want %d", window, len(found), err, want)
	}
}

func (b *bench) refuseScans(t *testing.T) {
	b.exec(t, "CREATE TRIGGER full BEFORE INSERT ON pieces BEGIN SELECT raise(ABORT, 'full'); END")
}

func TestAHoleIsMarkedAndOfferedAtEachRetry(t *testing.T) {
	folder, scans := t.TempDir(), randomScans(1, 300)
	b := newBench(t, folder, Options{})
	r := b.Record("press", header, "")
	record(t, b, r, scans[:100])
	b.refuseScans(t)
	for _, c := range []struct {
		from        int
		stored, end string
	}{{100, "0-99 100-199?", "199-199?"}, {200, "0-99 100-299?", "299-299?"}} {
		for _, scan := range scans[c.from : c.from+100] {
			r.Scan(scan)
		}
		if b.Flush() == nil {
			t.Fatal("the write went through")
		}
		wantScans(t, folder, Window{}, scans, c.stored)
		batch, err := b.Unsent(t.Context())
		check(t, err)
		if len(batch.Holes) != 1 || compare(t, batch.Holes[0].Scans, scans) != c.end {
			t.Fatalf("got %+v", batch.Holes)
		}
		check(t, b.MarkSent(t.Context(), batch))
		if batch, err := b.Unsent(t.Context()); batch != nil || err != nil {
			t.Errorf("it came again: %+v, %v", batch, err)
		}
	}
}

func TestARecordingThatIsAllHoleStaysUntilItAgesOut(t *testing.T) {
	folder, scans := t.TempDir(), randomScans(1, 300)
	b := newBench(t, folder, Options{})
	b.refuseScans(t)
	r := b.Record("press", header, "")
	for _, scan := range scans {
		r.Scan(scan)
	}
	if b.finish() == nil {
		t.Fatal("the write went through")
	}
	b = newBench(t, folder, Options{MaxAge: time.Hour})
	b.pruneAt(t, dawn.Add(time.Hour))
	wantScans(t, folder, Window{}, scans, "0-299?")
	wantScans(t, folder, Window{From: dawn.Add(interval * 19 / 2), To: dawn.Add(interval * 41 / 2)}, scans, "10-20?")
	b.pruneAt(t, dawn.Add(2*time.Hour))
	wantRecordings(t, folder, Window{}, 0)
}

func TestWhatRetentionRemovedIsNoLongerRecorded(t *testing.T) {
	folder, scans := t.TempDir(), randomScans(1, 3000)
	b := newBench(t, folder, Options{MaxAge: time.Minute})
	r := b.Record("press", header, "")
	record(t, b, r, scans[:2900])
	for !b.pruneAt(t, wall(scans[2899])) {
		check(t, b.Flush())
	}
	record(t, b, r, scans[2900:])
	wantRecordings(t, folder, Window{To: wall(scans[1700])}, 0)
	wantRecordings(t, folder, Window{To: wall(scans[1900])}, 1)
}

func TestViolationsAndScansTakeTurns(t *testing.T) {
	scans := randomScans(1, 6)
	b := newBench(t, t.TempDir(), Options{})
	r := b.Record("press", header, "")
	for i := range scans {
		r.Violation(violationAt(scans, int64(i)))
		record(t, b, r, scans[i:i+1])
		batch, err := b.Unsent(t.Context())
		check(t, err)
		if (batch.Scans != nil) != (i%2 == 1) {
			t.Fatalf("batch %d is %+v", i, batch)
		}
		check(t, b.MarkSent(t.Context(), batch))
	}
}
