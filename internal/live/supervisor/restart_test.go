package supervisor

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/internal/check/report"
	"github.com/plcmon/plcmon/internal/live/alarm"
	"github.com/plcmon/plcmon/internal/live/health"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

// pulse has D on from 1 s to 2 s.
type pulse struct {
	wired
	began time.Time
}

func (p pulse) Read(_ context.Context, scan *traces.Scan) error {
	at := time.Since(p.began)
	scan.SetBool(0, time.Second <= at && at < 2*time.Second)
	scan.SetBool(1, false)
	scan.SetBool(2, false)
	return nil
}

type faultyRun struct {
	report *report.Report
	err    error
	state  health.PLC
	alarms string
	// recordings says of each whether it ends blind.
	recordings []bool
}

// runFaulty has the checker panic at each violation.
func runFaulty(t *testing.T, requirements string, length time.Duration, meanwhile func(*plcMonitor)) (f faultyRun) {
	synctest.Test(t, func(t *testing.T) {
		check := func(err error) {
			t.Helper()
			if err != nil {
				t.Fatal(err)
			}
		}
		folder, began := t.TempDir(), time.Now()
		station, err := newTestStation(t, "p", requirements, 100*time.Millisecond)
		check(err)
		writer, err := store.Create(folder, store.Options{})
		check(err)
		board, err := alarm.Open(folder, alarm.Options{})
		check(err)
		s, err := New([]*Station{station}, Options{
			Violations: writerFunc(func([]byte) (int, error) { panic("bug") }), Log: slog.New(slog.DiscardHandler), Store: writer, Listener: board,
			device: func(string, []traces.Signal) adapters.Device { return pulse{began: began} },
		})
		check(err)
		ctx, cancel := context.WithTimeout(t.Context(), length)
		defer cancel()
		go meanwhile(s.monitors[0])
		time.AfterFunc(length-time.Millisecond, func() {
			f.state = s.States()[0]
			board.Observe(health.State{PLCs: []health.PLC{f.state}})
		})
		var reports []*report.Report
		reports, f.err = s.Run(ctx)
		f.report, f.alarms = reports[0], fmt.Sprint(board.List())
		check(errors.Join(f.report.WriteText(io.Discard), f.report.WriteJSON(io.Discard), board.Close(), writer.Close()))
		f.report.Close()

		source, err := store.Open(folder)
		check(err)
		defer source.Close()
		recordings, err := source.Recordings(t.Context(), "", store.Window{})
		check(err)
		for _, r := range recordings {
			scans, err := source.Scans(t.Context(), r, store.Window{})
			check(err)
			isBlind := false
			for scan, err := scans.Read(); err == nil; scan, err = scans.Read() {
				isBlind = scan.Blind
			}
			if f.recordings = append(f.recordings, isBlind); r.KeepsState {
				t.Error("a re-check would keep the state that the run has lost")
			}
		}
	})
	return f
}

func TestMonitoringStartsAgainAfterAPanic(t *testing.T) {
	f := runFaulty(t, `REQ Rises INVARIANT := NOT (RE D AND TON(NOT H, 500ms)); END_REQ
		REQ Warm TRIGGER := FE D; FINAL := TRUE; INVARIANT := TON(NOT H, 1500ms); END_REQ`, 3*time.Second, func(*plcMonitor) {})
	rises, warm := f.report.Requirements[0], f.report.Requirements[1]
	if f.err != nil || f.state.Stopped != nil || fmt.Sprint(f.recordings) != "[true false]" || !strings.Contains(f.alarms, "A fault in plcmon") {
		t.Errorf("got %v, %v, recordings %v and the alarms %s", f.err, f.state.Stopped, f.recordings, f.alarms)
	}
	if rises.Violations != 1 || f.state.Requirements[0].Violations != 1 || f.report.Scans < 300 || !strings.Contains(rises.Remark, "after a fault") {
		t.Errorf("the totals are lost: %+v, and on the page %+v", rises.Result, f.state.Requirements[0])
	}
	if warm.Verdict != monitor.Inconclusive || warm.Triggers != 1 || warm.BlindScans != 1 {
		t.Errorf("a timer that the fault has cut in two must accuse nobody: %+v", warm.Result)
	}
}

func TestAPanicAtEachScanIsNoTightLoop(t *testing.T) {
	f := runFaulty(t, "REQ Never INVARIANT := H; END_REQ", 200*time.Second, func(*plcMonitor) {})
	if len(f.recordings) != 10 || f.err == nil || f.state.Stopped == nil || !strings.Contains(f.alarms, "starts again within a minute") {
		t.Errorf("got %d recordings, %v and the alarms %s", len(f.recordings), f.err, f.alarms)
	}
}

func TestACheckerThatCannotEvenFinish(t *testing.T) {
	f := runFaulty(t, "REQ R TRIGGER := D; INVARIANT := NOT H; END_REQ", 3*time.Second, func(m *plcMonitor) {
		time.Sleep(2505 * time.Millisecond)
		m.state()
		m.mu.Lock()
		defer m.mu.Unlock()
		m.active.checker = nil
	})
	if r := f.report.Requirements[0]; f.err != nil || r.Verdict != monitor.Inconclusive || r.Triggers != 100 || len(f.recordings) != 2 {
		t.Errorf("got %v, %+v and recordings %v", f.err, r.Result, f.recordings)
	}
}
