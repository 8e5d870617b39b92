package store

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/gofrs/flock"
)

// The sample has one sealed chunk and one that a crash left open.
func TestFormat1ReadsBackBeforeAndAfterItsMigration(t *testing.T) {
	scans, folder := randomScans(9, 700), t.TempDir()
	for _, scan := range scans {
		scan.Missed = true
	}
	check(t, os.CopyFS(folder, os.DirFS("testdata/format1")))
	lock := flock.New(filepath.Join(folder, "lock")) // as the release would, while it records
	_, err := lock.TryLock()
	check(t, err)
	s := open(t, folder)
	want := func(version int) {
		t.Helper()
		wantScans(t, folder, Window{}, scans, "0-699")
		got, err := s.Violations(t.Context(), Filter{})
		if err != nil || len(got) != 1 || got[0].First != violationAt(scans, 10).First {
			t.Fatalf("got %+v, %v", got, err)
		}
		if r, err := s.Recording(t.Context(), got[0].Recording); err != nil || !r.Header.MidRun || r.Learnt != nil {
			t.Errorf("got %+v, %v", r, err)
		}
		wantPeriods(t, s, Filter{}, nil)
		var has int
		if check(t, s.db.QueryRow("PRAGMA user_version").Scan(&has)); has != version {
			t.Errorf("the file has version %d, want %d", has, version)
		}
	}
	want(1)
	check(t, lock.Close())

	b := newBench(t, folder, Options{})
	doubtful := violationAt(scans, 20)
	doubtful.Blame = "Pulse"
	b.Record("press", header, "").Violation(doubtful)
	check(t, b.Flush())
	want(3)
}

func TestAFileWithoutTablesReadsAsEmpty(t *testing.T) {
	folder := t.TempDir()
	check(t, os.WriteFile(filepath.Join(folder, fileName), nil, 0o600))
	wantRecordings(t, folder, Window{}, 0)
}
