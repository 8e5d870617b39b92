package store

import (
	"bytes"
	"context"
	"crypto/rand"
	"database/sql/driver"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"modernc.org/sqlite"

	"github.com/plcmon/plcmon/internal/sqlitefile"
	"github.com/plcmon/plcmon/traces"
)

const page = 1024

// evenScans has 600 scans in each chunk.
func evenScans(count int) []*traces.Scan {
	scans := randomScans(3, count)
	for i, scan := range scans {
		scan.Time = time.Duration(i) * interval
	}
	return scans
}

// filled returns a Writer that has recorded the scans, with a violation at each hundredth.
func filled(t *testing.T, scans []*traces.Scan) (*bench, *Recorder) {
	b := newBench(t, t.TempDir(), Options{})
	r := b.Record("press", header, "REQ R END_REQ")
	for i := 0; i < len(scans); i += 100 {
		r.Violation(violationAt(scans, int64(i)))
	}
	r.ReactionTimes(traces.ReactionTimes{Requirement: "R", Start: dawn})
	record(t, b, r, scans)
	return b, r
}

func (b *bench) path() string { return filepath.Join(b.folder, fileName) }

// mend does what the background would.
func (b *bench) mend(t *testing.T) {
	t.Helper()
	b.check(t.Context())
	check(t, b.Flush())
	check(t, b.salvageAll(t.Context()))
	check(t, b.Problem())
	check(t, checkFile(t.Context(), b.path()))
}

func (b *bench) count(t *testing.T, query string) (n int) {
	t.Helper()
	check(t, b.db.QueryRow("SELECT "+query).Scan(&n))
	return n
}

func contents(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	check(t, err)
	return data
}

// startOn starts a Writer on a file and its log.
func startOn(t *testing.T, file, log []byte) *bench {
	folder := t.TempDir()
	check(t, os.WriteFile(filepath.Join(folder, fileName), file, 0o600))
	check(t, os.WriteFile(filepath.Join(folder, fileName+"-wal"), log, 0o600))
	return newBench(t, folder, Options{})
}

func zeroed(data []byte, from, length int) []byte {
	data = bytes.Clone(data)
	clear(data[from : from+length])
	return data
}

func (b *bench) wantAside(t *testing.T, count int) []string {
	t.Helper()
	kept, _ := filepath.Glob(b.path() + ".damaged-*Z")
	if _, account := b.Damage(); len(kept) != count || !strings.Contains(account, kept[count-1]) || strings.Contains(filepath.Base(kept[0]), ":") {
		t.Fatalf("kept %v, and said %q", kept, account)
	}
	return kept
}

func TestAZeroedPageCostsOnlyItsOwnRows(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector, and other tests run the same goroutines")
	}
	t.Parallel()
	scans := evenScans(3000)
	b, _ := filled(t, scans)
	rootOf := func(name string) int { return b.count(t, "rootpage FROM sqlite_schema WHERE name = '"+name+"'") }
	cases := []struct {
		page              int
		scans             string
		violations, times int
	}{
		{1, "0-2999", 30, 1},
		{2, "0-2999", 30, 1},
		{rootOf("recordings"), "0-2999", 30, 1},
		{rootOf("extents"), "0-2999", 30, 1},
		{rootOf("chunks"), "0-2999", 30, 1},
		{rootOf("pieces"), "0-2999", 30, 1},
		{rootOf("violations"), "0-2999", 30, 1},
		{rootOf("trends"), "0-2999", 30, 1},
		{rootOf("periods"), "0-2999", 30, 0},
		{0, "0-599? 600-2999", 30, 1},
		{0, "0-1199 1200-1799? 1800-2999", 30, 1},
	}
	var ends [2][]byte // of two chunks, which lie in their last pages
	check(t, b.db.QueryRow("SELECT substr(data, -20) FROM pieces WHERE chunk = 1").Scan(&ends[0]))
	check(t, b.db.QueryRow("SELECT substr(data, -20) FROM pieces WHERE chunk = 3").Scan(&ends[1]))
	check(t, b.finish())
	whole := contents(t, b.path())
	for i, end := range ends {
		cases[len(cases)-2+i].page = 1 + bytes.Index(whole, end)/page
	}
	for _, c := range cases {
		damaged := zeroed(whole, (c.page-1)*page, page)
		b := startOn(t, damaged, nil)
		b.mend(t)
		wantScans(t, b.folder, Window{}, scans, c.scans)
		if violations, times := b.count(t, "count(*) FROM violations"), b.count(t, "count(*) FROM periods"); violations != c.violations || times != c.times {
			t.Errorf("page %d: saved %d violations and %d periods", c.page, violations, times)
		}
		if kept := b.wantAside(t, 1); c.page == 1 && !bytes.Equal(contents(t, kept[0]), damaged) {
			t.Error("the old file was changed")
		}
	}
}

// A disk loses 4 KiB at a time. The first hold both the schema and the row of the recording.
func TestTheFirstBlockOfTheFileIsLost(t *testing.T) {
	t.Parallel()
	scans := evenScans(700)
	b, _ := filled(t, scans)
	check(t, b.finish())
	b = startOn(t, zeroed(contents(t, b.path()), 0, 4096), nil)
	b.mend(t)
	wantScans(t, b.folder, Window{}, scans, "0-699")
	if n := b.count(t, "count(*) FROM violations, recordings WHERE requirements = 'REQ R END_REQ'"); n != 7 {
		t.Errorf("got %d violations", n)
	}
}

func TestAWriteThatMeetsDamageGoesToANewFile(t *testing.T) {
	t.Parallel()
	scans := evenScans(100)
	b, _ := filled(t, scans)
	at := b.count(t, "rootpage FROM sqlite_schema WHERE name = 'extents'")
	check(t, b.finish())
	b = startOn(t, zeroed(contents(t, b.path()), (at-1)*page, page), nil)
	record(t, b, b.Record("other", header, ""), scans)
	check(t, b.Flush())
	b.wantAside(t, 1)
	wantScans(t, b.folder, Window{}, scans, "0-99")
}

// An SQL function that is TRUE only once stands in for the disk.
func TestAReadThatFailsOnceIsNotDamage(t *testing.T) {
	var fails atomic.Bool
	failsNow := "fails_" + rand.Text()
	check(t, sqlite.RegisterDeterministicScalarFunction(failsNow, 1, func(*sqlite.FunctionContext, []driver.Value) (driver.Value, error) {
		return fails.Swap(false), nil
	}))
	failOnce := func(b *bench, what string, read func()) {
		fails.Store(true)
		read()
		if found, account := b.Damage(); fails.Load() || !found.IsZero() {
			t.Fatalf("%s: missed the failure: %v; said %q", what, fails.Load(), account)
		}
	}
	b := newBench(t, t.TempDir(), Options{})
	b.exec(t, "CREATE TABLE flaky (n, m AS (nullif("+failsNow+"(n), TRUE)) NOT NULL); INSERT INTO flaky VALUES (1)")
	failOnce(b, "a check", func() { b.check(t.Context()) })

	b.exec(t, "CREATE TABLE bad (n); CREATE TRIGGER flaky AFTER INSERT ON recordings WHEN "+failsNow+"(new.id) BEGIN INSERT INTO bad VALUES (1); END")
	at := b.count(t, "rootpage FROM sqlite_schema WHERE name = 'bad'")
	check(t, b.finish())
	b = startOn(t, zeroed(contents(t, b.path()), (at-1)*page, page), nil)
	scans := evenScans(100)
	failOnce(b, "a write", func() { record(t, b, b.Record("press", header, ""), scans) })
	wantScans(t, b.folder, Window{}, scans, "0-99")
}

func TestAFileThatIsCutShort(t *testing.T) {
	t.Parallel()
	scans := evenScans(6000)
	b, _ := filled(t, scans)
	_, err := b.SendTo(t.Context(), "influx")
	check(t, err)
	b.exec(t, "UPDATE chunks SET sent = scans WHERE first_scan = 0")
	check(t, b.finish())
	whole := contents(t, b.path())

	b = startOn(t, whole[:len(whole)-6*page+7], nil)
	later := b.Record("other", header, "")
	record(t, b, later, scans[:10])
	b.mend(t)
	s := open(t, b.folder)
	recordings, err := s.Recordings(t.Context(), "", Window{})
	check(t, err)
	if len(recordings) != 2 || recordings[0].PLC != "press" {
		t.Fatalf("the saved recording must be the oldest: %+v", recordings)
	}
	r, err := s.Scans(t.Context(), recordings[0], Window{})
	check(t, err)
	if got := compare(t, r, scans); !strings.HasPrefix(got, "0-") || !strings.HasSuffix(got, "-5999?") || b.count(t, "count(*) FROM chunks") < 5 {
		t.Errorf("got scans %q", got)
	}
	for batch, err := range b.AllUnsent(t.Context()) {
		if check(t, err); batch.Scans != nil {
			if batch.FirstUnsent != 600 {
				t.Errorf("forwarding goes on from scan %d", batch.FirstUnsent)
			}
			break
		}
	}
	for _, length := range []int{1, 99, page + 1} {
		b = startOn(t, whole[:length], nil)
		b.mend(t)
		b.wantAside(t, 1)
	}
}

func TestAnEmptyFileIsDamagedOnlyInAFolderThatWasUsed(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		files     map[string]string
		isDamaged bool
	}{
		{map[string]string{fileName: "", "alarms.db": "some"}, true},
		{map[string]string{fileName: "", "alarms.db": "", reserveName: "some"}, false},
		{map[string]string{fileName + ".new": "cut by a kill", fileName + ".new-journal": "too", "alarms.db": "some"}, false},
	} {
		folder := t.TempDir()
		for name, text := range c.files {
			check(t, os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600))
		}
		b := newBench(t, folder, Options{})
		b.mend(t)
		if found, account := b.Damage(); found.IsZero() == c.isDamaged {
			t.Errorf("%q: got %q", c.files, account)
		}
	}
}

func TestAFileMayBeALink(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("a link needs a privilege on Windows")
	}
	scans, folder := evenScans(100), t.TempDir()
	b, _ := filled(t, scans)
	check(t, errors.Join(b.finish(), os.Symlink(b.path(), filepath.Join(folder, fileName))))
	newBench(t, folder, Options{}).mend(t)
	wantScans(t, folder, Window{}, scans, "0-99")
}

func TestTheLogIsReadPastItsFaults(t *testing.T) {
	t.Parallel()
	scans := evenScans(1500)
	b, _ := filled(t, scans)
	file, log := contents(t, b.path()), contents(t, b.path()+"-wal")
	for name, parts := range map[string][2][]byte{
		"an empty file": {nil, log}, "a bad header": {file, zeroed(log, 0, 32)}, "a bad frame": {file, zeroed(log, 100, 900)},
	} {
		t.Run(name, func(t *testing.T) {
			b := startOn(t, parts[0], parts[1])
			b.mend(t)
			wantScans(t, b.folder, Window{}, scans, "0-1499")
			if !bytes.Equal(contents(t, b.wantAside(t, 1)[0]+"-wal"), parts[1]) {
				t.Error("the old log was changed")
			}
		})
	}
	b = startOn(t, file, log[:len(log)-page/2])
	if found, account := b.Damage(); !found.IsZero() {
		t.Errorf("a torn last commit is no damage, but: %s", account)
	}
}

func TestAStaleLogIsNotPutOverTheFile(t *testing.T) {
	t.Parallel()
	scans := evenScans(1500)
	b, r := filled(t, scans[:700])
	b.exec(t, "INSERT INTO clock VALUES (1, 10)")
	stale := contents(t, b.path()+"-wal")
	record(t, b, r, scans[700:])
	b.exec(t, "UPDATE clock SET now = 20")
	check(t, b.finish())
	b = startOn(t, contents(t, b.path()), stale)
	b.mend(t)
	b.wantAside(t, 1)
	wantScans(t, b.folder, Window{}, scans, "0-1499")
}

func TestADamagedFileOfFormat1(t *testing.T) {
	t.Parallel()
	scans := randomScans(9, 700)
	for _, scan := range scans {
		scan.Missed = true
	}
	const headerEnd = 100
	b := startOn(t, zeroed(contents(t, "testdata/format1/"+fileName), headerEnd, page-headerEnd), nil)
	b.mend(t)
	wantScans(t, b.folder, Window{}, scans, "0-699")
}

func TestADamagedFileThatIsNotOursStays(t *testing.T) {
	t.Parallel()
	for _, pragma := range []string{"user_version = 99", "application_id = 7"} {
		b := newBench(t, t.TempDir(), Options{})
		b.exec(t, "PRAGMA "+pragma)
		check(t, b.finish())
		check(t, os.Truncate(b.path(), 3*page))
		if _, err := Create(b.folder, Options{}); !errors.Is(err, sqlitefile.ErrRefused) || len(contents(t, b.path())) != 3*page {
			t.Errorf("%s: got %v", pragma, err)
		}
	}
}

func TestReadingADamagedFileChangesNothing(t *testing.T) {
	t.Parallel()
	b, _ := filled(t, evenScans(100))
	check(t, b.finish())
	for _, length := range []int{5 * page, 1} {
		check(t, os.Truncate(b.path(), int64(length)))
		if _, err := Open(b.folder); !strings.Contains(fmt.Sprint(err), `"plcmon run" sets it aside`) || len(contents(t, b.path())) != length {
			t.Errorf("%d bytes: got %v", length, err)
		}
	}
}

func TestASalvageWaitsForRoomAndOutlastsACrash(t *testing.T) {
	t.Parallel()
	scans := evenScans(1500)
	b, _ := filled(t, scans)
	check(t, b.finish())
	b = startOn(t, zeroed(contents(t, b.path()), 0, page), nil)
	b.freeSpace = func(string) (int64, bool) { return 1 << 20, true }
	if b.salvageAll(t.Context()) == nil || !strings.Contains(fmt.Sprint(b.Problem()), "2 MB more") || b.isSalvaging() {
		t.Errorf("got %v", b.Problem())
	}
	s, err := newSalvage(context.Background(), b.Writer, b.db, b.file.Remains()[0])
	check(t, errors.Join(err, s.saveRecordings(), s.saveScans(), b.file.Release(), b.lock.Close()))

	check(t, os.WriteFile(b.path(), zeroed(contents(t, b.path()), 0, page), 0o600)) // The new file is damaged too.
	b = newBench(t, b.folder, Options{})
	b.mend(t)
	b.wantAside(t, 2)
	wantScans(t, b.folder, Window{}, scans, "0-1499")
	if n := b.count(t, "count(*) FROM violations"); n != 15 {
		t.Errorf("got %d violations", n)
	}
	check(t, b.finish())
	if found, account := newBench(t, b.folder, Options{}).Damage(); !found.IsZero() {
		t.Errorf("the next start says: %s", account)
	}
}

func TestARecordingGoesOnWhateverHappensToItsFile(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("Windows lets nobody delete an open file")
	}
	scans := evenScans(2000)
	remove := func(name string) func(*bench) error {
		return func(b *bench) error { return os.RemoveAll(filepath.Join(b.folder, name)) }
	}
	for name, harm := range map[string]func(*bench) error{
		"file": remove(fileName), "log": remove(fileName + "-wal"), "index": remove(fileName + "-shm"), "lock": remove("lock"), "folder": remove(""),
		"renamed":  func(b *bench) error { return os.Rename(b.path(), b.path()+".old") },
		"restored": func(b *bench) error { return os.Rename(b.path()+".backup", b.path()) },
		"overwritten": func(b *bench) error {
			err := sqlitefile.EmptyLog(b.db)
			at := b.count(t, "rootpage FROM sqlite_schema WHERE name = 'recordings'")
			return errors.Join(err, os.WriteFile(b.path(), zeroed(contents(t, b.path()), (at-1)*page, page), 0o600))
		},
	} {
		t.Run(name, func(t *testing.T) {
			b, r := filled(t, scans[:700])
			b.exec(t, "VACUUM INTO '"+b.path()+".backup'")
			r.Fleeting("on")
			record(t, b, r, scans[700:1500])
			b.exec(t, "UPDATE extents SET thinned = 5")
			check(t, harm(b))
			b.mend(t)
			if _, err := Create(b.folder, Options{}); !errors.Is(err, sqlitefile.ErrInUse) {
				t.Errorf("a second Writer got %v", err)
			}
			record(t, b, r, scans[1500:])
			wantScans(t, b.folder, Window{}, scans, "0-1999")
			if found, _ := b.Damage(); found.IsZero() != (name == "lock") || b.count(t, "count(*) FROM violations") != 7 || b.count(t, "count(*) FROM learnt, extents WHERE thinned = 5") != 1 {
				t.Errorf("the log is:\n%s", &b.log)
			}
		})
	}
}

func TestADeletedFileGivesUpItsRoom(t *testing.T) {
	t.Parallel()
	if runtime.GOOS == "windows" {
		t.Skip("Windows lets nobody delete an open file")
	}
	scans := evenScans(2000)
	b, r := filled(t, scans[:1500])
	b.freeSpace = func(string) (int64, bool) { return 0, true }
	check(t, os.RemoveAll(b.folder))
	record(t, b, r, scans[1500:])
	b.mend(t)
	wantScans(t, b.folder, Window{}, scans, "0-1199? 1200-1999")
}

func TestRecordingBeginsOnceTheFolderCanBeMade(t *testing.T) {
	t.Parallel()
	obstacle, scans := filepath.Join(t.TempDir(), "file"), evenScans(100)
	check(t, os.WriteFile(obstacle, nil, 0o600))
	if _, err := Create(filepath.Join(obstacle, "data"), Options{}); !strings.Contains(fmt.Sprint(err), "cannot make the data folder") {
		t.Errorf("without WaitsForFolder: got %v", err)
	}
	b := newBench(t, filepath.Join(obstacle, "data"), Options{WaitsForFolder: true})
	r := b.Record("press", header, "")
	for _, scan := range scans {
		r.Scan(scan)
	}
	if b.Flush() == nil || !strings.Contains(b.Problem().Error(), "check that this user may write there") {
		t.Errorf("got %v", b.Problem())
	}
	check(t, os.Remove(obstacle))
	b.mend(t)
	wantScans(t, b.folder, Window{}, scans, "0-99")
}
