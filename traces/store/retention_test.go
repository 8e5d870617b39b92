package store

import (
	"fmt"
	"os"
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/plcmon/plcmon/internal/recording/storeindex"
	"github.com/plcmon/plcmon/traces"
)

const year = 365 * 24 * time.Hour

// runFor lets a time go by in a synctest bubble, and prunes before and after.
func (b *bench) runFor(d time.Duration) {
	b.prune(time.Now())
	time.Sleep(d)
	for !b.prune(time.Now()) { //nolint:revive // Each call does a part.
	}
}

func (b *bench) wantRows(t *testing.T, want string) {
	t.Helper()
	var got string
	check(t, b.db.QueryRow(`SELECT format('%d chunks, %d violations, %d periods',
		(SELECT count(*) FROM chunks), (SELECT count(*) FROM violations), (SELECT count(*) FROM periods))`).Scan(&got))
	if got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestAgeIsTheTimeThatTheWriterHasRun(t *testing.T) {
	for _, wrongBy := range []time.Duration{0, -20 * year, 20 * year} {
		synctest.Test(t, func(t *testing.T) {
			folder, options := t.TempDir(), Options{MaxAge: time.Hour, MaxReactionAge: 2 * time.Hour}
			b, scans, periods := newBench(t, folder, options), randomScans(1, 10), randomPeriods("R", 1)
			for _, scan := range scans {
				scan.Origin = time.Now().Add(wrongBy)
			}
			periods[0].Start = time.Now().Add(wrongBy)
			r := b.Record("press", header, "")
			r.Violation(violationAt(scans, 5))
			recordPeriods(r, periods)
			record(t, b, r, scans)
			r.Close()
			check(t, b.Flush())
			b.runFor(40 * time.Minute)
			check(t, b.finish())

			time.Sleep(10 * year) // as after a start with a wrong clock
			b = newBench(t, folder, options)
			b.runFor(19 * time.Minute)
			b.wantRows(t, "1 chunks, 1 violations, 1 periods")
			b.runFor(2 * time.Minute)
			b.wantRows(t, "0 chunks, 0 violations, 1 periods")
			b.runFor(time.Hour)
			b.wantRows(t, "0 chunks, 0 violations, 0 periods")
		})
	}
}

func TestRowsKeepTheirAgeWithoutAClock(t *testing.T) {
	for name, c := range map[string]struct{ stamps, want string }{
		"salvaged, with a garbled stamp": {fmt.Sprintf("UPDATE chunks SET stamp = iif(number = 20, 1 << 60, latest - %d)", dawn.UnixNano()), "9 chunks, 540"},
		"upgraded":                       {stampOldChunks, "6 chunks, 360"},
	} {
		t.Run(name, func(t *testing.T) {
			b, keeper, _ := flapping(t, Options{MaxAge: 330 * time.Second}, 0)
			keeper.listed = nil
			b.exec(t, c.stamps)
			for !b.prune(dawn) { //nolint:revive // Each call does a part.
			}
			b.wantRows(t, c.want+" violations, 0 periods")
		})
	}
}

func TestAStoreOfTheReleaseAgesFromItsLastScan(t *testing.T) {
	folder := t.TempDir()
	check(t, os.CopyFS(folder, os.DirFS("testdata/format1")))
	b := newBench(t, folder, Options{MaxAge: time.Hour})
	b.prune(dawn.Add(10 * year))
	b.wantRows(t, "2 chunks, 1 violations, 0 periods")
	for !b.prune(dawn.Add(10*year + 2*time.Hour)) { //nolint:revive // Each call does a part.
	}
	b.wantRows(t, "0 chunks, 0 violations, 0 periods")
}

type alarms struct {
	listed  []storeindex.Evidence
	unknown bool
}

func (a *alarms) Evidence() ([]storeindex.Evidence, bool) { return a.listed, !a.unknown }

// flapping records 20 minutes with a violation each second, and lists that of scan 2000 with some time on each side.
func flapping(t *testing.T, options Options, margin time.Duration) (b *bench, keeper *alarms, scans []*traces.Scan) {
	keeper, scans = &alarms{}, randomScans(8, 12_000)
	storeindex.Keep(&options, keeper.Evidence)
	b = newBench(t, t.TempDir(), options)
	r := b.Record("press", header, "")
	for i, scan := range scans {
		scan.Time = time.Duration(i) * interval
		if r.Scan(scan); i%10 > 0 {
			continue
		}
		v := violationAt(scans, int64(i))
		v.Ended = true
		if v = r.Violation(v); i == 2000 {
			keeper.listed = []storeindex.Evidence{{Violation: v.ID, PLC: v.PLC, Window: Window{From: v.First.Time.Add(-margin), To: v.First.Time.Add(margin)}}}
		}
	}
	r.Close()
	check(t, b.Flush())
	return b, keeper, scans
}

func TestEvidenceOutlastsItsAge(t *testing.T) {
	b, keeper, scans := flapping(t, Options{MaxAge: 5 * time.Minute}, 30*time.Second)
	pruneAt := func(now time.Time) {
		for !b.pruneAt(t, now) { //nolint:revive // Each call does a part.
		}
	}
	keeper.unknown = true
	b.pruneAt(t, dawn.Add(time.Hour))
	b.wantRows(t, "20 chunks, 1200 violations, 0 periods")

	keeper.unknown = false
	pruneAt(dawn.Add(20 * time.Minute))
	b.wantRows(t, "7 chunks, 301 violations, 0 periods")
	wantScans(t, b.folder, Window{To: wall(scans[5000])}, scans, "1200-2399")
	wantScans(t, b.folder, Window{From: wall(scans[5000])}, scans, "9000-11999")
	wantScans(t, b.folder, Window{}, scans, "1200-2399 2400-8999? 9000-11999")
	wantRecordings(t, b.folder, Window{From: wall(scans[2400]), To: wall(scans[8999])}, 0)

	pruneAt(dawn.Add(time.Hour))
	b.wantRows(t, "2 chunks, 1 violations, 0 periods")
	wantScans(t, b.folder, Window{}, scans, "1200-2399")
	if holes, err := unsentHoles(t.Context(), b.db); err != nil || len(holes) > 0 {
		t.Errorf("what was removed counts as lost: %v, %v", holes, err)
	}

	keeper.listed = nil
	pruneAt(dawn.Add(time.Hour))
	wantRecordings(t, b.folder, Window{}, 0)
}

func TestEvidenceTakesUpToHalfOfAFullStore(t *testing.T) {
	const size = 70 << 10
	for _, margin := range []time.Duration{30 * time.Second, time.Hour} {
		b, keeper, scans := flapping(t, Options{MaxSize: size}, margin)
		for !b.prune(dawn) { //nolint:revive // Each call does a part.
		}
		want := keeper.listed[0]
		wantScans(t, b.folder, Window{From: wall(scans[1800]), To: wall(scans[2300])}, scans, "1800-2300")
		var used int
		check(t, b.db.QueryRow("SELECT "+usedSize).Scan(&used))
		if _, err := open(t, b.folder).Violation(t.Context(), want.Violation); err != nil || used > size {
			t.Errorf("with a margin of %v, the store has %d bytes: %v", margin, used, err)
		}
	}
}

func TestAFloodIsStoredWholeAndInFewBytes(t *testing.T) {
	const requirements, bursts = 1000, 21
	b, scans := newBench(t, t.TempDir(), Options{}), randomScans(1, bursts)
	r := b.Record("press", header, "")
	var want []Violation
	for i, scan := range scans {
		r.Scan(scan)
		for n := range requirements {
			v := violationAt(scans, int64(i))
			v.Requirement = fmt.Sprint("R", n)
			v.Message = fmt.Sprintf("R%d violated at %s: D was due by this scan, 100ms after H rose at %[2]s.", n, v.First.Time.Format("15:04:05.000"))
			want = append(want, r.Violation(v))
		}
		if i == 0 { // Some are stored before they end, and all others wait together.
			check(t, b.Flush())
		}
		for n := range requirements {
			v := &want[i*requirements+n]
			v.Ended = true
			r.Violation(*v)
		}
	}
	check(t, b.Flush())
	got, err := open(t, b.folder).Violations(t.Context(), Filter{})
	if slices.Reverse(got); err != nil || !slices.Equal(got, want) {
		t.Errorf("got %d violations that differ from the %d recorded: %v", len(got), len(want), err)
	}
	var used, chunks int
	check(t, b.db.QueryRow("SELECT "+usedSize+", (SELECT count(*) FROM chunks)").Scan(&used, &chunks))
	if each := used / len(want); each > 230 || chunks < 2 {
		t.Errorf("a violation takes %d bytes, and they lie in %d chunks", each, chunks)
	}
}
