package supervisor

import (
	"context"
	"io"
	"log/slog"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/live/alarm"
	"github.com/plcmon/plcmon/internal/live/health"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

const (
	cylinder     = "INTERVAL := 200ms; REQ Out 'It extends' TRIGGER := RE D; DELAY := passed(20s); REACTION := H; END_REQ\n"
	cylinderScan = 200 * time.Millisecond
	strokeTime   = 16 * time.Second // when it is new
)

// A workshop is a run with a store and alarms, whose scans a test makes. Their clock runs ahead of that of the test.
type workshop struct {
	*testing.T
	folder  string
	random  *rand.Rand
	now     time.Time
	strokes int64
	news    []string // what a receiver has been sent

	*plcMonitor
	writer *store.Writer
	board  *alarm.Board
	origin time.Time
}

func inWorkshop(t *testing.T, test func(*workshop)) {
	synctest.Test(t, func(t *testing.T) {
		w := &workshop{T: t, folder: t.TempDir(), random: rand.New(rand.NewPCG(1, 2)), now: time.Now()}
		w.start(cylinder)
		defer w.stop()
		test(w)
	})
}

func (w *workshop) check(err error) {
	w.Helper()
	if err != nil {
		w.Fatal(err)
	}
}

func (w *workshop) Send(_ context.Context, n alarm.Notification) error {
	w.news = append(w.news, string(n.Kind)+" "+string(n.State))
	return nil
}

func (w *workshop) station(requirements string) *Station {
	s, err := newTestStation(w.T, "press", requirements, 2*cylinderScan)
	w.check(err)
	return s
}

func (w *workshop) start(requirements string) {
	var err error
	w.writer, err = store.Create(w.folder, store.Options{})
	w.check(err)
	w.board, err = alarm.Open(w.folder, alarm.Options{Receivers: []alarm.Receiver{{Key: "pager", MinPriority: edtl.PriorityLow, Sender: w}}})
	w.check(err)
	s, err := New([]*Station{w.station(requirements)}, Options{Violations: io.Discard, Log: slog.New(slog.DiscardHandler), Store: w.writer, Listener: w.board})
	w.check(err)
	w.plcMonitor, w.origin = s.monitors[0], w.now
	w.active.begin(false)
	w.observe() // before the first scan
}

func (w *workshop) stop() {
	w.finish().Close()
	w.check(w.board.Close())
	w.check(w.writer.Close())
}

func (w *workshop) observe() {
	time.Sleep(alarm.ObservePeriod)
	state := w.state()
	state.Link.Connected = true
	w.board.Observe(health.State{PLCs: []health.PLC{state}})
	synctest.Wait()
}

// work makes a stroke each minute, of about the time that took gives.
func (w *workshop) work(length time.Duration, took func() time.Duration) {
	scan := traces.NewScan(3)
	scan.Origin = w.origin
	hold := func(command, isOut bool, d time.Duration) {
		scan.SetBool(0, command)
		scan.SetBool(1, isOut)
		scan.SetBool(2, false)
		scan.Time, scan.Held = w.now.Sub(w.origin), 0
		w.check(w.step(scan, time.Now()))
		w.now = w.now.Add(d)
		scan.Time, scan.Held = w.now.Sub(w.origin)-cylinderScan, int64(d/cylinderScan)-2
		w.check(w.step(scan, time.Now()))
	}
	for i := range length / time.Minute {
		stroke := time.Duration(float64(took()) * (1 + 0.01*w.random.NormFloat64())).Round(cylinderScan)
		hold(false, false, 10*time.Second)
		hold(true, false, stroke)
		hold(true, true, 50*time.Second-stroke)
		if w.strokes++; i%30 == 29 {
			w.observe()
		}
	}
	w.observe()
}

// wearing returns the time of a stroke that slows by 1% an hour from now on.
func (w *workshop) wearing() func() time.Duration {
	began := w.now
	return func() time.Duration {
		return time.Duration(float64(strokeTime) * math.Pow(1.01, w.now.Sub(began).Hours()))
	}
}

func (w *workshop) wantNews(want string) {
	w.Helper()
	if got := strings.Join(w.news, ", "); got != want {
		w.Fatalf("the receiver got %q, want %q", got, want)
	}
}

func (w *workshop) wantAlarm(text string) {
	w.Helper()
	if list := w.board.List(); len(list) != 1 || list[0].Count != 1 || list[0].Priority != edtl.PriorityLow || !strings.Contains(list[0].Message, text) {
		w.Errorf("got %+v, want %q", list, text)
	}
}

func TestACylinderThatSlowsRaisesADriftAlarmBeforeItFails(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector, and other tests run the same goroutines")
	}
	inWorkshop(t, func(w *workshop) {
		slowing := w.wearing()
		w.work(22*time.Hour, slowing)
		w.wantNews("drift active")
		w.wantAlarm("Out is getting slower")
		w.work(5*time.Hour, slowing)
		w.wantNews("drift active, violation active")
	})
}

// No stretch between two of the events is long enough to show the drift.
func TestADriftIsFollowedThroughRestartsAndReloads(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector, and other tests run the same goroutines")
	}
	inWorkshop(t, func(w *workshop) {
		slowing := w.wearing()
		events := []func(){
			func() { w.stop(); w.start(cylinder) },
			func() { w.check(w.adopt(w.station(cylinder + "REQ Other INVARIANT := NOT Door; END_REQ"))) },
			func() { w.check(w.startAfresh(w.station(cylinder))) },
		}
		for i := range 9 {
			w.work(140*time.Minute, slowing)
			events[i%len(events)]()
		}
		w.work(time.Minute, slowing)
		w.wantNews("drift active")
		w.wantAlarm("Out is getting slower")

		w.work(6*time.Hour, func() time.Duration { return strokeTime }) // a repair
		for range 20 {                                                  // Each is half a second for the alarm.
			w.work(time.Minute, func() time.Duration { return strokeTime })
		}
		w.wantNews("drift active, drift cleared")
		w.wantAlarm("This is over now")

		w.stop()
		w.start(cylinder)
		source, err := w.writer.Open()
		w.check(err)
		defer source.Close()
		var stored int64
		for period, err := range source.ReactionTimes(w.Context(), store.Filter{}) {
			w.check(err)
			stored += period.Count()
		}
		if stored != w.strokes {
			w.Errorf("%d of %d strokes are stored", stored, w.strokes)
		}
	})
}

func TestAChangedRequirementDoesNotClaimThatItsDriftIsOver(t *testing.T) {
	if testing.Short() {
		t.Skip("slow under the race detector, and other tests run the same goroutines")
	}
	inWorkshop(t, func(w *workshop) {
		slowing := w.wearing()
		w.work(18*time.Hour, slowing)
		w.check(w.adopt(w.station(strings.Replace(cylinder, "passed(20s)", "passed(20.2s)", 1))))
		w.work(time.Minute, slowing)
		w.check(w.adopt(w.station(strings.Replace(cylinder, "passed(20s)", "passed(19.8s)", 1))))
		w.work(time.Minute, slowing)
		w.wantNews("drift active")
		w.wantAlarm("its limit is 20.4s")

		w.check(w.adopt(w.station(strings.Replace(cylinder, "RE D", "RE D AND NOT Door", 1))))
		w.work(30*time.Minute, slowing)
		w.wantNews("drift active, drift cleared")
		w.wantAlarm("The requirement has changed")

		w.check(w.adopt(w.station(cylinder))) // Its stored times count again.
		w.work(30*time.Minute, slowing)
		w.wantNews("drift active, drift cleared, drift active")
	})
}
