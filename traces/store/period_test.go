package store

import (
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/traces"
)

const quarter = 15 * time.Minute

// randomPeriods follow each other from dawn on.
func randomPeriods(requirement string, count int) []traces.ReactionTimes {
	random, periods := rand.New(rand.NewPCG(1, 0)), make([]traces.ReactionTimes, count)
	for i := range periods {
		periods[i] = traces.ReactionTimes{Requirement: requirement, Version: "0123456789ab", Start: dawn.Add(time.Duration(i) * quarter).Local(), Limit: time.Second, Late: int64(i % 2)}
		for range 40 {
			periods[i].Add(500*time.Millisecond + time.Duration(random.Int64N(int64(100*time.Millisecond))))
		}
	}
	return periods
}

func recordPeriods(r *Recorder, periods []traces.ReactionTimes) {
	for _, period := range periods {
		r.ReactionTimes(period)
	}
}

func storedPeriods(t testing.TB, s *Store, filter Filter) (all []traces.ReactionTimes) {
	t.Helper()
	for period, err := range s.ReactionTimes(t.Context(), filter) {
		check(t, err)
		all = append(all, period)
	}
	return all
}

func wantPeriods(t *testing.T, s *Store, filter Filter, want []traces.ReactionTimes) {
	t.Helper()
	if got := storedPeriods(t, s, filter); !reflect.DeepEqual(got, want) {
		t.Errorf("%+v: got %d periods, want %d\n%v", filter, len(got), len(want), got[:min(len(got), 2)])
	}
}

func TestPeriodsReadBackOnceAndOutlastTheirRecording(t *testing.T) {
	folder, periods := t.TempDir(), randomPeriods("R'1", 10)
	b := newBench(t, folder, Options{MaxAge: time.Hour, MaxReactionAge: 30 * time.Hour, Forwarded: true})
	r := b.Record("press", header, "")
	record(t, b, r, randomScans(1, 10))
	recordPeriods(r, periods)
	recordPeriods(b.Record("saw", header, ""), periods[:1])
	check(t, b.write([]*Recorder{r}, []backlog{r.offer()})) // a commit that worked, but seemed to fail
	r.Close()
	check(t, b.Flush())

	s := open(t, folder)
	wantPeriods(t, s, Filter{PLC: "press"}, periods)
	wantPeriods(t, s, Filter{PLC: "press", Requirement: "R'1", Limit: 3}, periods[7:])
	wantPeriods(t, s, Filter{Window: Window{From: periods[2].Start, To: periods[5].Start}, Limit: 20}, periods[2:6])
	wantPeriods(t, s, Filter{Requirement: "R2"}, nil)

	b.pruneAt(t, dawn.Add(31*time.Hour))
	wantRecordings(t, folder, Window{}, 0)
	wantPeriods(t, s, Filter{}, periods[4:])
	if !strings.Contains(b.log.String(), "lost_periods=5") {
		t.Errorf("the log is %s", &b.log)
	}
}

func TestPeriodsKeepAQuarterOfAFullStore(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector, and other tests run the same goroutines")
	}
	const size = 160_000
	folder, periods := t.TempDir(), randomPeriods("R1", 700)
	b := newBench(t, folder, Options{MaxSize: size})
	r := b.Record("press", header, "")
	recordPeriods(r, periods)
	record(t, b, r, randomScans(1, 25_000))
	for finished := false; !finished; {
		finished = b.pruneAt(t, dawn)
	}
	s := open(t, folder)
	kept := len(storedPeriods(t, s, Filter{}))
	wantPeriods(t, s, Filter{}, periods[len(periods)-kept:])
	var used, scans int
	if check(t, s.db.QueryRow("SELECT "+usedSize+", (SELECT count(*) FROM chunks)").Scan(&used, &scans)); used > size || scans < 5 || kept < 200 || kept > 280 {
		t.Errorf("%d bytes hold %d periods and %d minutes of scans", used, kept, scans)
	}
}

func TestPeriodsAreForwardedUntilTheyAreMarked(t *testing.T) {
	b := newBench(t, t.TempDir(), Options{})
	recordPeriods(b.Record("press", header, ""), randomPeriods("R1", 3))
	check(t, b.Flush())
	b.exec(t, "UPDATE periods SET histogram = x'80' WHERE serial = 2")
	if got := storedPeriods(t, open(t, b.folder), Filter{}); len(got) != 2 {
		t.Errorf("%d periods read back, of two whole ones", len(got))
	}
	for _, destination := range []string{"first", "second"} {
		_, err := b.SendTo(t.Context(), destination)
		check(t, err)
		var batch *Batch
		for range 2 {
			if batch, err = b.Unsent(t.Context()); err != nil || len(batch.Periods) != 3 || batch.Periods[2].Count() != 40 || batch.Periods[2].PLC != "press" {
				t.Fatalf("got %+v, %v", batch, err)
			}
		}
		check(t, b.MarkSent(t.Context(), batch))
		if batch, err = b.Unsent(t.Context()); batch != nil || err != nil {
			t.Errorf("got %+v, %v", batch, err)
		}
	}
}

func TestPeriodsThatWaitForTheDiskAreBounded(t *testing.T) {
	r, period := newBench(t, t.TempDir(), Options{}).Record("press", header, ""), randomPeriods("R1", 1)[0]
	for range backlogPeriods + 3 {
		r.ReactionTimes(period)
	}
	if b := r.offer(); len(b.periods) != backlogPeriods || b.lostPeriods != 3 {
		t.Errorf("%d wait, and %d are lost", len(b.periods), b.lostPeriods)
	}
}

// BenchmarkPeriods reads a day of 1,000 requirements, as a start does.
func BenchmarkPeriods(b *testing.B) {
	const requirements, day = 1000, 96
	w, periods := newBench(b, b.TempDir(), Options{}), randomPeriods("", day)
	r := w.Record("press", header, "")
	for _, period := range periods {
		for i := range requirements {
			period.Requirement = "R" + time.Duration(i).String()
			r.ReactionTimes(period)
		}
		check(b, w.Flush())
	}
	s := open(b, w.folder)
	for b.Loop() {
		for _, err := range s.ReactionTimes(b.Context(), Filter{PLC: "press", Limit: day}) {
			check(b, err)
		}
	}
	var used float64
	check(b, s.db.QueryRow("SELECT "+usedSize).Scan(&used))
	b.ReportMetric(used/requirements/day, "B/period")
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/requirements/day, "ns/period")
}
