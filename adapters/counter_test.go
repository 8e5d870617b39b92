package adapters

import (
	"context"
	"fmt"
	"log/slog"
	"strconv"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/plcmon/plcmon/traces"
)

// sequence is a device that gives one value of its last signal at each poll, at once.
type sequence struct {
	scripted
	values []traces.Value
	done   context.CancelFunc
}

func (d *sequence) Read(_ context.Context, scan *traces.Scan) error {
	scan.SetBool(0, true)
	scan.Set(scan.Len()-1, d.values[0])
	if d.values = d.values[1:]; len(d.values) == 0 {
		d.done()
	}
	return nil
}

// play runs p until the device calls done, and returns what pollFor does.
func play(t *testing.T, p Poller, done *context.CancelFunc) (timeline, log string, status Status) {
	var scans []string
	var logged strings.Builder
	p.Header, p.Health, p.Log = testHeader, &Health{}, slog.New(slog.NewTextHandler(&logged, nil))
	synctest.Test(t, func(t *testing.T) {
		var ctx context.Context
		ctx, *done = context.WithCancel(t.Context())
		err := p.Run(ctx, func(s *traces.Scan) error {
			scans = append(scans, fmt.Sprint(s.Time.Milliseconds(), map[bool]string{true: "?"}[s.Blind]))
			return nil
		})
		if err != nil {
			t.Error(err)
		}
	})
	return strings.Join(scans, " "), logged.String(), p.Health.Status()
}

const unknown = 1 << 40

func counts(all ...int64) *sequence {
	d := &sequence{}
	for _, n := range all {
		value := traces.IntValue(n)
		if n == unknown {
			value = traces.Value{}
		}
		d.values = append(d.values, value)
	}
	return d
}

func TestScanCounter(t *testing.T) {
	for _, c := range []struct {
		name   string
		cycle  time.Duration
		device *sequence
		want   string
		missed int64
		logged []string
	}{
		{"a scan read twice counts once", 20 * ms, counts(7, 8, 8, 9, 9, 9, 10), "10 30 60", 0, nil},
		{"missed scans", 4 * ms, counts(0, 2, 5, 7, 10), "10 20 30 40", 6, nil},
		{"unsigned wrap", 10 * ms, counts(65534, 65535, 0, 1), "10 20 30", 0, nil},
		{"signed wrap", 10 * ms, counts(32766, 32767, -32768, -32766), "10 20 30", 1, nil},
		{"a cycle above the tolerance", 60 * ms, counts(0, 1, 1, 1, 1, 1, 1, 2), "10 70", 0, nil},
		{"more missed than the tolerance", 10 * ms, counts(0, 1, 7, 8), "10 20? 20 30", 5, []string{"jumped"}},
		{"restart", 10 * ms, counts(900, 901, 0, 1), "10 20? 20 30", 0, []string{"jumped"}},
		{"STOP", 10 * ms, counts(0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 3), "10 80? 90? 100 110", 0, []string{"stands still", "moves again"}},
		{"in STOP from the start", 10 * ms, counts(5, 5, 5, 5, 5, 5, 5, 5), "70?", 0, []string{"stands still"}},
		{"unreadable", 10 * ms, counts(0, 1, unknown, 3, 4), "10 20? 40", 0, []string{`signal="the scan counter"`}},
		{"wrong cycle", 50 * ms, counts(0, 1, 2, 3, 4, 5, 6, 7, 9, 11), "10 20 30 40 50 60 70 80 90", 2, []string{"check its cycle"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			got, log, status := play(t, Poller{Device: c.device, Counter: &ScanCounter{Bits: 16, Cycle: c.cycle}}, &c.device.done)
			if got != c.want || status.MissedScans != c.missed {
				t.Errorf("got %s with %d missed, want %s with %d", got, status.MissedScans, c.want, c.missed)
			}
			wantOnce(t, log, append(c.logged, "connected")...)
		})
	}
}

// timesOf polls a counter with a cycle of 4 ms, whose count is a function of the time in milliseconds.
func timesOf(t *testing.T, count func(now int) int) (times []int, log string) {
	var all []int64
	for now := 0; now <= 60_000; now += 10 {
		all = append(all, int64(count(now)))
	}
	d := counts(all...)
	got, log, _ := play(t, Poller{Device: d, Counter: &ScanCounter{Bits: 16, Cycle: 4 * ms}}, &d.done)
	for field := range strings.FieldsSeq(got) {
		at, err := strconv.Atoi(field)
		if err != nil {
			t.Fatalf("a blind scan: %s", field)
		}
		times = append(times, at)
	}
	return times, log
}

func TestCounterNeverStraysFromTheClock(t *testing.T) {
	for name, c := range map[string]struct {
		count  func(now int) int
		warned bool
	}{
		"right":            {func(now int) int { return now / 4 }, false},
		"twice as fast":    {func(now int) int { return now / 2 }, true},
		"half as fast":     {func(now int) int { return now / 8 }, true},
		"a little fast":    {func(now int) int { return now * 101 / 400 }, false},
		"speeds up midway": {func(now int) int { return (now + max(now-30_000, 0)) / 4 }, true},
		"starved":          {func(now int) int { return (now - now%1000/970*(now%1000-960)*3/5) / 4 }, false},
	} {
		times, log := timesOf(t, c.count)
		for i, at := range times {
			if off := at - 10*(i+1); off < -13 || off > 13 {
				t.Fatalf("%s: scan %d is %d ms off", name, i, off)
			}
		}
		if strings.Contains(log, "timed by the clock") != c.warned {
			t.Errorf("%s: logged %s", name, log)
		}
	}
}

func TestCounterTimesScansOnceItIsTrusted(t *testing.T) {
	times, _ := timesOf(t, func(now int) int { return now / 4 })
	for i, want := range map[int]int{10: 10, 11: 10, 200: 8, 201: 12} {
		if got := times[i] - times[i-1]; got != want {
			t.Errorf("scan %d came after %d ms, want %d", i, got, want)
		}
	}
}

func TestFlickeringSignalIsLoggedOnce(t *testing.T) {
	d := counts(unknown, 1, unknown, unknown, 1, unknown)
	d.values = append(d.values, counts(make([]int64, 1010)...).values...)
	got, log, _ := play(t, Poller{Device: d}, &d.done)
	if strings.Contains(got, "?") {
		t.Error("one bad signal blinded whole scans")
	}
	wantOnce(t, log, "connected", `signal=x problem="bad sensor"`, "known again")
}

// delayed is a Stream that tells of each scan 30 ms after it happened.
type delayed struct {
	scripted
	scans int
	done  context.CancelFunc
}

func (d *delayed) Next(ctx context.Context, scan *traces.Scan) (time.Time, error) {
	if d.scans++; d.scans > 3 {
		time.Sleep(2 * time.Second)
		d.done()
		return time.Time{}, ctx.Err()
	}
	time.Sleep(40 * ms)
	scan.SetBool(0, true)
	scan.Blind = d.scans == 2
	return time.Now().Add(-30 * ms), nil
}

func TestStreamKeepsItsOwnTimes(t *testing.T) {
	d := &delayed{}
	if got, _, status := play(t, Poller{Device: d}, &d.done); got != "10 50? 90 2120?" || status.BlindTime != 2110*ms {
		t.Errorf("got %s, blind for %s", got, status.BlindTime)
	}
}
