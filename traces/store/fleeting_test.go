package store

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/plcmon/plcmon/traces"
)

func TestWhatWasLearntOutlivesItsMinute(t *testing.T) {
	folder, scans := t.TempDir(), randomScans(1, 3000)
	b, h := newBench(t, folder, Options{MaxAge: time.Minute}), header
	h.MidRun, h.Fleeting = true, traces.Fleeting{Always: []string{"a"}, Never: []string{"b", "c"}, Seen: []string{"NOT d"}}
	r := b.Record("press", h, "")
	record(t, b, r, scans[:10])
	r.Fleeting(`"Schritt ü" = 15`)
	record(t, b, r, scans[10:])
	r.Fleeting("A")
	check(t, b.Flush())
	for !b.pruneAt(t, wall(scans[2999])) {
		check(t, b.Flush())
	}
	wantRecordings(t, folder, Window{To: wall(scans[1000])}, 0)
	got, err := open(t, folder).Recording(t.Context(), r.recording.ID)
	if err != nil || !reflect.DeepEqual(got.Header, h) {
		t.Fatalf("got %+v, %v", got, err)
	}
	all := []string{"NOT d", `"Schritt ü" = 15`, "A"}
	for scan, known := range map[int64]int{9: 1, 10: 2, 2999: 2, 3000: 3} {
		if seen := got.FleetingBefore(scan).Seen; !slices.Equal(seen, all[:known]) {
			t.Errorf("before scan %d: %q", scan, seen)
		}
	}
}

func TestMissedCostsNothingWhileItStaysTheSame(t *testing.T) {
	for _, missed := range []bool{false, true} {
		c, scan := newCodec(header), traces.NewScan(len(header.Signals))
		scan.Missed = missed
		c.encode(nil, scan)
		if scan.Time += interval; len(c.encode(nil, scan)) != 2 {
			t.Errorf("a quiet scan with Missed %v takes more than 2 bytes", missed)
		}
	}
}

func TestDoubtfulFailuresComeOnlyWhenAskedFor(t *testing.T) {
	folder, scans := t.TempDir(), randomScans(6, 100)
	b := newBench(t, folder, Options{})
	r, doubtful := b.Record("press", header, ""), violationAt(scans, 20)
	doubtful.Blame = "Pulse"
	violation, doubtful := r.Violation(violationAt(scans, 10)), r.Violation(doubtful)
	check(t, b.Flush())
	s := open(t, folder)
	for failures, want := range map[Failures][]Violation{OnlyViolations: {violation}, OnlyDoubtful: {doubtful}, AllFailures: {doubtful, violation}} {
		if got, err := s.Violations(t.Context(), Filter{Failures: failures, Limit: len(want)}); err != nil || !slices.Equal(got, want) {
			t.Errorf("choice %d: got %+v, %v", failures, got, err)
		}
	}
	batch, err := b.Unsent(t.Context())
	if err != nil || !slices.Equal(batch.Violations, []Violation{violation}) || !slices.Equal(batch.Doubtful, []Violation{doubtful}) {
		t.Fatalf("got %+v, %v", batch, err)
	}
	check(t, b.MarkSent(t.Context(), batch))
	if batch, err := b.Unsent(t.Context()); batch != nil || err != nil {
		t.Errorf("it came again: %+v, %v", batch, err)
	}
}

func TestAViolationEndsAfterItsRecording(t *testing.T) {
	folder, scans := t.TempDir(), randomScans(6, 100)
	b := newBench(t, folder, Options{MaxAge: time.Hour})
	r := b.Record("press", header, "")
	v := r.Violation(violationAt(scans, 90))
	record(t, b, r, scans)
	r.Close()
	check(t, b.Flush())
	v.Last, v.Ended = Moment{Scan: 120, Time: wall(scans[99]).Add(21 * interval)}, true
	r.Violation(v)
	check(t, b.Flush())
	if got, err := open(t, folder).Violation(t.Context(), v.ID); err != nil || got != v || len(b.recorders) > 0 {
		t.Errorf("got %+v, %v, and %d recorders are left", got, err, len(b.recorders))
	}
	wantScans(t, folder, Window{}, scans, "0-99")

	b.pruneAt(t, dawn.Add(2*time.Hour))
	r.Violation(v)
	check(t, b.Flush())
	wantRecordings(t, folder, Window{}, 0)
}

func TestOnlyAReloadOfTheSameSignalsKeepsState(t *testing.T) {
	b, fewer := newBench(t, t.TempDir(), Options{}), header
	fewer.Signals = fewer.Signals[1:]
	var got []bool
	for _, r := range []*Recorder{b.Continue("press", header, "a"), b.Continue("press", header, "b"), b.Continue("press", fewer, "c"), b.Record("press", fewer, "c")} {
		got = append(got, r.recording.KeepsState)
	}
	if !slices.Equal(got, []bool{false, true, false, false}) {
		t.Errorf("got %v", got)
	}
}
