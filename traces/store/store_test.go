package store

import (
	"database/sql"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/internal/sqlitefile"
	"github.com/plcmon/plcmon/traces"
)

func TestScansReadBackExactly(t *testing.T) {
	folder, scans := filepath.Join(t.TempDir(), "odd ?#% name"), randomScans(1, 2000)
	b := newBench(t, folder, Options{})
	record(t, b, b.Record("press", header, "REQ …"), scans)
	wantScans(t, folder, Window{}, scans, "0-1999")
	wantScans(t, folder, Window{From: wall(scans[700]), To: wall(scans[1300])}, scans, "700-1300")
	wantScans(t, folder, Window{From: wall(scans[1999]).Add(1)}, scans, "")
	wantScans(t, folder, Window{To: wall(scans[0])}, scans, "0-0")
	check(t, b.finish())
	wantScans(t, folder, Window{}, scans, "0-1999")

	s := open(t, folder)
	recordings, err := s.Recordings(t.Context(), "press", Window{From: wall(scans[1999])})
	check(t, err)
	if len(recordings) != 1 || !reflect.DeepEqual(recordings[0].Header, header) || recordings[0].Requirements != "REQ …" {
		t.Errorf("got %+v", recordings)
	}
	for plc, window := range map[string]Window{"other": {}, "press": {To: dawn.Add(-1)}, "": {From: dawn.Add(time.Hour)}} {
		if none, err := s.Recordings(t.Context(), plc, window); err != nil || len(none) > 0 {
			t.Errorf("%q in %v: got %v, %v", plc, window, none, err)
		}
	}
}

func TestHeldScansAreRecordedEach(t *testing.T) {
	folder, scans := t.TempDir(), randomScans(1, 4)
	for i := 1; i <= 2; i++ {
		scans[i] = scans[0].Clone()
		scans[i].Time += time.Duration(i) * interval
		scans[i].Missed = scans[3].Missed
	}
	scans[3].Held = 2
	b := newBench(t, folder, Options{})
	record(t, b, b.Record("press", header, ""), []*traces.Scan{scans[0], scans[3]})
	wantScans(t, folder, Window{}, scans, "0-3")
}

func TestClockSetBackLeavesAHoleInAWindow(t *testing.T) {
	folder, scans := t.TempDir(), randomScans(2, 100)
	for _, scan := range scans[50:] {
		scan.Origin = dawn.Add(-30 * interval)
	}
	b := newBench(t, folder, Options{})
	record(t, b, b.Record("press", header, ""), scans)
	wantScans(t, folder, Window{From: dawn.Add(40 * interval)}, scans, "40-49 50-69? 70-99")
}

func TestCrashLosesOnlyWhatWasNotFlushed(t *testing.T) {
	folder, scans := t.TempDir(), randomScans(3, 900)
	b := newBench(t, folder, Options{})
	r := b.Record("press", header, "")
	record(t, b, r, scans[:895])
	r.Scan(scans[895])
	b.crash()
	wantScans(t, folder, Window{}, scans, "0-894")
	check(t, newBench(t, folder, Options{}).finish())
	wantScans(t, folder, Window{}, scans, "0-894")
}

func TestWriterFlushesByItself(t *testing.T) {
	folder := t.TempDir()
	w, err := Create(folder, Options{})
	check(t, err)
	w.Record("press", header, "").Scan(randomScans(1, 1)[0])
	for s, found := open(t, folder), []Recording(nil); len(found) == 0; time.Sleep(10 * time.Millisecond) {
		found, err = s.Recordings(t.Context(), "", Window{})
		check(t, err)
	}
	check(t, w.Close())
}

func TestFullDisk(t *testing.T) {
	scans := randomScans(4, 5000)
	fill := func(t *testing.T, limit int) (string, *bench, *Recorder) {
		folder := t.TempDir()
		b := newBench(t, folder, Options{})
		b.backlogSize = limit
		r := b.Record("press", header, "")
		record(t, b, r, scans[:100])
		b.exec(t, "PRAGMA max_page_count = 1")
		for _, scan := range scans[100:4000] {
			r.Scan(scan)
		}
		for range 3 {
			if b.Flush() == nil || b.Problem() == nil {
				t.Fatal("the failure went unnoticed")
			}
		}
		if strings.Count(b.log.String(), "cannot write") != 1 {
			t.Errorf("want the failure logged once in:\n%s", &b.log)
		}
		return folder, b, r
	}
	mend := func(t *testing.T, b *bench, r *Recorder, logged string) {
		b.exec(t, "PRAGMA max_page_count = 1000000")
		check(t, b.Flush())
		record(t, b, r, scans[4000:])
		if b.Problem() != nil || !strings.Contains(b.log.String(), logged) {
			t.Errorf("problem %v; want %q in:\n%s", b.Problem(), logged, &b.log)
		}
	}
	t.Run("for a short while", func(t *testing.T) {
		folder, b, r := fill(t, backlogSize)
		mend(t, b, r, "nothing was lost")
		wantScans(t, folder, Window{}, scans, "0-4999")
	})
	t.Run("for longer than memory lasts", func(t *testing.T) {
		folder, b, r := fill(t, 20_000)
		lost := r.offer().lostScans
		mend(t, b, r, fmt.Sprintf("lost_scans=%d", lost))
		wantScans(t, folder, Window{}, scans, fmt.Sprintf("0-%d %d-3999? 4000-4999", 3999-lost, 4000-lost))
		wantScans(t, folder, Window{To: wall(scans[3500]).Add(interval / 2)}, scans, fmt.Sprintf("0-%d %d-3500?", 3999-lost, 4000-lost))
	})
	t.Run("to the end", func(t *testing.T) {
		folder, b, r := fill(t, backlogSize)
		r.Scan(scans[4000])
		if err := b.finish(); err == nil || !strings.Contains(err.Error(), "is lost") {
			t.Errorf("got %v", err)
		}
		wantScans(t, folder, Window{}, scans, "0-99 100-4000?")
	})
}

func TestDamagedChunkIsNeverPassedOver(t *testing.T) {
	folder, scans := t.TempDir(), randomScans(5, 1500)
	for i, scan := range scans {
		scan.Time = time.Duration(i) * interval
	}
	b := newBench(t, folder, Options{})
	r := b.Record("press", header, "")
	record(t, b, r, scans)
	b.exec(t, "UPDATE pieces SET data = substr(data, 1, 99) WHERE chunk = (SELECT number FROM chunks WHERE first_scan = 600)")
	wantScans(t, folder, Window{}, scans, "0-599 600-1199? 1200-1499")
	b.exec(t, "UPDATE pieces SET data = x'00' WHERE chunk = 1")
	reader, err := open(t, folder).Scans(t.Context(), r.recording, Window{})
	check(t, err)
	if _, err := reader.Read(); !errors.Is(err, ErrDamaged) {
		t.Errorf("got %v", err)
	}
}

func TestViolations(t *testing.T) {
	folder, scans := t.TempDir(), randomScans(6, 100)
	b := newBench(t, folder, Options{})
	r := b.Record("press", header, "")
	first, second := r.Violation(violationAt(scans, 10)), r.Violation(violationAt(scans, 20))
	record(t, b, r, scans)
	first.Last, first.Ended = Moment{Scan: 15, Time: wall(scans[15])}, true
	r.Violation(first)
	check(t, b.Flush())

	s := open(t, folder)
	for filter, want := range map[Filter][]Violation{
		{}:                                    {second, first},
		{Limit: 1, PLC: "press"}:              {second},
		{Window: Window{To: wall(scans[10])}}: {first},
		{Requirement: "' OR 1 --"}:            nil,
	} {
		if got, err := s.Violations(t.Context(), filter); err != nil || !slices.Equal(got, want) {
			t.Errorf("%+v: got %+v, %v, want %+v", filter, got, err, want)
		}
	}
	if got, err := s.Violation(t.Context(), first.ID); err != nil || got != first {
		t.Errorf("got %+v, %v", got, err)
	}
	if _, err := s.Violation(t.Context(), "none"); !errors.Is(err, fs.ErrNotExist) {
		t.Errorf("got %v", err)
	}
}

// Otherwise the few violations of one requirement are found only by reading all the others.
func TestViolationsAreListedFromAnIndex(t *testing.T) {
	b := newBench(t, t.TempDir(), Options{})
	for requirement, index := range map[string]string{"": "violations_by_time", "R": "violations_by_requirement"} {
		statement, args := Filter{PLC: "press", Requirement: requirement, Limit: 25}.clause()
		rows, err := b.db.Query("EXPLAIN QUERY PLAN "+selectViolations+statement, args...)
		steps, err := sqlitefile.Collect(rows, err, func(rows *sql.Rows, step *string) error { return rows.Scan(new(int), new(int), new(int), step) })
		if plan := strings.Join(steps, "; "); err != nil || !strings.Contains(plan, index) || strings.Contains(plan, "TEMP B-TREE") {
			t.Errorf("for the requirement %q, the plan is %s: %v", requirement, plan, err)
		}
	}
}

func TestUnsentComesUntilItIsMarked(t *testing.T) {
	scans := randomScans(7, 500)
	b := newBench(t, t.TempDir(), Options{})
	r := b.Record("press", header, "")
	v := r.Violation(violationAt(scans, 10))
	record(t, b, r, scans[:300])
	next := func() *Batch {
		batch, err := b.Unsent(t.Context())
		check(t, err)
		return batch
	}

	begun := next()
	v.Ended = true
	r.Violation(v)
	check(t, errors.Join(b.Flush(), b.MarkSent(t.Context(), begun)))
	early := next()
	record(t, b, r, scans[300:])
	if got := compare(t, early.Scans, scans); got != "0-299" || early.FirstUnsent != 0 || b.MarkSent(t.Context(), early) != nil {
		t.Fatalf("got %s from %d", got, early.FirstUnsent)
	}
	if ended := next(); !slices.Equal(ended.Violations, []Violation{v}) || b.MarkSent(t.Context(), ended) != nil {
		t.Fatalf("the end of a violation that was on its way was not offered: %+v", ended)
	}
	next()
	late := next()
	if got := compare(t, late.Scans, scans); got != "0-499" || late.FirstUnsent != 300 || b.MarkSent(t.Context(), late) != nil || next() != nil {
		t.Fatalf("got %s from %d", got, late.FirstUnsent)
	}
}

func TestRetention(t *testing.T) {
	scans := randomScans(8, 30_000)
	for i, scan := range scans {
		scan.Time = time.Duration(i) * interval
	}
	prune := func(t *testing.T, options Options, now time.Time) (string, *bench) {
		folder := t.TempDir()
		b := newBench(t, folder, options)
		r := b.Record("press", header, "")
		r.Violation(violationAt(scans, 5))
		r.Violation(violationAt(scans, 29_990))
		for _, scan := range scans {
			r.Scan(scan)
		}
		r.Close()
		check(t, b.Flush())
		for !b.pruneAt(t, now) {
			check(t, b.Flush())
		}
		return folder, b
	}
	t.Run("by age", func(t *testing.T) {
		folder, b := prune(t, Options{MaxAge: 10 * time.Minute}, wall(scans[29_999]))
		wantScans(t, folder, Window{}, scans, "24000-29999")
		if left, err := open(t, folder).Violations(t.Context(), Filter{}); err != nil || len(left) != 1 || b.log.Len() > 0 {
			t.Errorf("left %v, %v, and logged %s", left, err, &b.log)
		}
	})
	t.Run("by size, before it was sent", func(t *testing.T) {
		const limit = 64 << 10
		folder, b := prune(t, Options{MaxSize: limit, Forwarded: true}, dawn)
		if b.Problem() == nil || !strings.Contains(b.log.String(), "lost_violations=1") {
			t.Errorf("problem %v, log %s", b.Problem(), &b.log)
		}
		check(t, b.finish())
		if info, err := os.Stat(filepath.Join(folder, fileName)); err != nil || info.Size() > limit || info.Size() < limit*3/4 {
			t.Errorf("got %d bytes, %v", info.Size(), err)
		}
		wantScans(t, folder, Window{From: wall(scans[29_000])}, scans, "29000-29999")
	})
	t.Run("of everything", func(t *testing.T) {
		folder, _ := prune(t, Options{MaxAge: time.Hour}, dawn.Add(24*time.Hour))
		if left, err := open(t, folder).Recordings(t.Context(), "", Window{}); err != nil || len(left) > 0 {
			t.Errorf("left %v, %v", left, err)
		}
	})
}

func TestRefusals(t *testing.T) {
	folder := t.TempDir()
	refuses := func(err error, want string) {
		t.Helper()
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	_, err := Open(folder)
	refuses(err, "nothing is recorded there")
	b := newBench(t, folder, Options{})
	_, err = Create(folder, Options{})
	refuses(err, "another plcmon is recording")
	b.exec(t, "PRAGMA user_version = 99")
	check(t, b.finish())
	_, err = Create(folder, Options{})
	refuses(err, "a newer plcmon")
	_, err = Open(folder)
	refuses(err, "upgrade plcmon")
}

func FuzzDecode(f *testing.F) {
	c := newCodec(header)
	var data []byte
	for _, scan := range randomScans(1, 20) {
		data = c.encode(data, scan)
	}
	f.Add(data)
	f.Fuzz(func(t *testing.T, data []byte) {
		from, to, back := newCodec(header), newCodec(header), newCodec(header)
		for in := (input{data: data}); len(in.data) > 0 && from.decode(&in) == nil; {
			if back.decode(&input{data: to.encode(nil, from.scan)}) != nil || describe(back.scan) != describe(from.scan) {
				t.Fatalf("%s came back as %s", describe(from.scan), describe(back.scan))
			}
		}
	})
}
