package influx

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"net/http/httptest"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

const (
	day       = 24 * time.Hour
	oddName   = `line' OR "x" = $plc, 1`
	mockStart = 1_800_000_000
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func serveMock(t *testing.T, m *mock3) *Client {
	t.Helper()
	c, _ := serve(t, m.ServeHTTP)
	if err := c.CheckVersion(t.Context()); !errors.Is(err, errors.ErrUnsupported) {
		must(t, err)
	}
	return c
}

// recordSteps records a counter, and a violation and a period at every tenth scan.
func recordSteps(w *store.Writer, plc string, origin time.Time, step time.Duration, count int) {
	recorder := w.Record(plc, traces.Header{Interval: step, Signals: []traces.Signal{{Name: "n", Type: traces.Int}}}, "")
	scan := traces.NewScan(1)
	for n := range count {
		scan.Time, scan.Origin = time.Duration(n)*step, origin
		scan.Set(0, traces.IntValue(int64(n)))
		if recorder.Scan(scan); n%10 == 0 {
			at := store.Moment{Scan: int64(n), Time: origin.Add(scan.Time)}
			recorder.Violation(store.Violation{Requirement: oddName, First: at, Last: at, Ended: true})
			recorder.ReactionTimes(traces.ReactionTimes{Requirement: oddName, Start: at.Time, Late: 1, Limit: time.Second})
		}
	}
	recorder.Close()
}

type archive interface {
	Recordings(ctx context.Context, plc string, window store.Window) ([]store.Recording, error)
	Scans(ctx context.Context, recording store.Recording, window store.Window) (store.Reader, error)
	Violations(ctx context.Context, filter store.Filter) ([]store.Violation, error)
}

// contents describes the recordings, scans and violations of a window.
func contents(t *testing.T, a archive, window store.Window) (all []string) {
	t.Helper()
	found, err := a.Recordings(t.Context(), oddName, window)
	must(t, err)
	for _, recording := range found {
		reader, err := a.Scans(t.Context(), recording, window)
		must(t, err)
		for scan, err := reader.Read(); !errors.Is(err, io.EOF); scan, err = reader.Read() {
			must(t, err)
			all = append(all, fmt.Sprint(recording.ID, reader.Number(), scan.Blind, scan.Value(0)))
		}
		reader.Close()
	}
	failures, err := a.Violations(t.Context(), store.Filter{PLC: oddName, Requirement: oddName, Window: window})
	must(t, err)
	for _, v := range failures {
		all = append(all, v.ID)
	}
	return all
}

func TestMockOf3ReadsMoreThanOneQueryMayTouch(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector, and other tests run the same goroutines")
	}
	const steps, step = 240, 2 * time.Hour
	folder, origin := t.TempDir(), time.Unix(mockStart, 0)
	w, err := store.Create(folder, store.Options{})
	must(t, err)
	defer w.Close()
	recordSteps(w, oddName, time.Unix(3600, 0), time.Second, 5) // before the clock was set
	recordSteps(w, oddName, origin, step, steps)
	m := newMock3(t, 10)
	m.fileLimit = 16 // as with --query-file-limit, so that little data goes beyond it
	c := serveMock(t, m)
	must(t, c.Drain(t.Context(), w))
	local, err := store.Open(folder)
	must(t, err)
	defer local.Close()

	lately := store.Window{From: origin.Add(19*day + time.Hour)}
	for _, m.minor = range []int{7, 10} {
		for _, window := range []store.Window{{}, {To: origin.Add(day)}, {From: origin.Add(5 * day), To: origin.Add(9 * day)}, lately} {
			if got, want := contents(t, c, window), contents(t, local, window); !reflect.DeepEqual(got, want) || len(got) == 0 {
				t.Errorf("3.%d, %v:\n got %v\nwant %v", m.minor, window, got, want)
			}
		}
	}
	m.filesRead = 0
	if contents(t, c, lately); m.filesRead > steps/2 {
		t.Errorf("the last day took %d files", m.filesRead)
	}

	want, err := local.Violations(t.Context(), store.Filter{})
	must(t, err)
	for _, v := range []store.Violation{want[0], want[len(want)-1]} {
		got, err := c.Violation(t.Context(), v.ID)
		must(t, err)
		recording, err := c.Recording(t.Context(), got.Recording)
		if must(t, err); got.ID != v.ID || recording.ID != v.Recording {
			t.Errorf("got %+v of %+v", got, recording)
		}
	}
	if _, err := c.Violation(t.Context(), oddName); !errors.Is(err, fs.ErrNotExist) {
		t.Error(err)
	}
	var last time.Time
	var periods int
	for period, err := range c.ReactionTimes(t.Context(), store.Filter{PLC: oddName}) {
		if must(t, err); !period.Start.After(last) {
			t.Errorf("%v follows %v", period.Start, last)
		}
		last, periods = period.Start, periods+1
	}
	if periods != len(want) {
		t.Errorf("%d periods", periods)
	}

	m.fileLimit = 0
	if _, err := c.Recordings(t.Context(), "", store.Window{}); err == nil || !strings.Contains(err.Error(), "raise --query-file-limit") {
		t.Error(err)
	}
}

func TestMockOf3ReadsALongHoleAsBlind(t *testing.T) {
	m, w, origin := newMock3(t, 10), newStore(t), time.Unix(mockStart, 0)
	c := serveMock(t, m)
	recordSteps(w, oddName, origin, day, 9)
	must(t, c.Drain(t.Context(), w))
	table := m.databases["plc/autogen"][blocks]
	for key, point := range table.points {
		if n := point.cells["first_scan"].(int64); 0 < n && n < 8 {
			delete(table.points, key)
		}
	}
	got := contents(t, c, store.Window{From: origin.Add(4*day - time.Hour), To: origin.Add(4*day + time.Hour)})
	if len(got) != 1 || !strings.Contains(got[0], "4 true") {
		t.Errorf("got %v", got)
	}
}

func TestMockOf3GetsAllPLCsInTwoWrites(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector, and other tests run the same goroutines")
	}
	const plcs, steps = 30, 100
	for maxBody, wantWrites := range map[int]int{10 << 20: 2, 600 << 10: 4} {
		m, w := newMock3(t, 10), newStore(t)
		m.maxBody = maxBody
		c := serveMock(t, m)
		for plc := range plcs {
			recordSteps(w, fmt.Sprint("plc", plc), time.Unix(mockStart, 0), time.Second, steps)
		}
		if err := c.Drain(t.Context(), w); (err != nil) != (wantWrites > 2) {
			t.Errorf("with requests of %d bytes: %v", maxBody, err)
		}
		must(t, c.Drain(t.Context(), w))
		if got := len(m.databases["plc/autogen"][scans].points); m.writes != wantWrites || got != plcs*steps {
			t.Errorf("with requests of %d bytes: %d scans in %d writes", maxBody, got, m.writes)
		}
	}
}

func TestMockOf3LosesOnlyTheMeasurementInConflict(t *testing.T) {
	for _, minor := range []int{0, 7, 10} {
		m, w := newMock3(t, minor), newStore(t)
		m.write(httptest.NewRecorder(), "plc/autogen", signals+`,by=another value="text" 1`)
		c := serveMock(t, m)
		recordSteps(w, oddName, time.Unix(mockStart, 0), time.Second, 2)
		must(t, c.Drain(t.Context(), w))
		if err := c.Problem(); err == nil || !strings.Contains(err.Error(), "a bucket of its own") {
			t.Errorf("3.%d: the problem is %v", minor, err)
		}
		m.minor = 10
		if got := contents(t, c, store.Window{}); len(got) != 3 || !strings.Contains(got[0], "true") || !strings.Contains(got[1], "true") {
			t.Errorf("3.%d: want two blind scans and a violation, got %v", minor, got)
		}
	}
}

func TestMockOf3WithoutParamsIsToldAtOnce(t *testing.T) {
	for _, minor := range []int{0, 6} {
		c, log := serve(t, newMock3(t, minor).ServeHTTP)
		w := newStore(t)
		ctx, cancel := context.WithCancel(t.Context())
		var forwarding sync.WaitGroup
		forwarding.Go(func() { c.Forward(ctx, w) })
		await(t, "the warning", func() bool { return strings.Contains(log.String(), adviceOnParams) })
		cancel()
		forwarding.Wait()
		recordSteps(w, "plc", time.Unix(mockStart, 0), time.Second, 1)
		must(t, c.Drain(t.Context(), w))
		if _, err := c.Recording(t.Context(), "id"); err == nil || !strings.Contains(err.Error(), adviceOnParams) {
			t.Error(err)
		}
	}
}

func TestVersions(t *testing.T) {
	for version, isTooOld := range map[string]bool{
		"1.6.7~rc0": true, "1.8.10": false, "1.11.8": false, "v2.7.12": false, "3.6.0": true, "3.7.0": false, "3.10.0-nightly": false, "unknown": false, "": false,
	} {
		c, _ := serve(t, func(w http.ResponseWriter, _ *http.Request) {
			w.Header().Set("X-Influxdb-Version", version)
			w.WriteHeader(http.StatusNoContent)
		})
		if err := c.CheckVersion(t.Context()); (err != nil) != isTooOld || errors.Is(err, errors.ErrUnsupported) != isTooOld {
			t.Errorf("%s: %v", version, err)
		}
	}
}
