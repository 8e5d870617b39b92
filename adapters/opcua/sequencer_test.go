package opcua

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/plcmon/plcmon/traces"
)

func TestNoScanPassesTheWatermark(t *testing.T) {
	start := time.Unix(0, 0)
	q := newSequencer(1, 10*ms)
	q.restart(start)
	for _, c := range []struct {
		vouched time.Duration
		want    int
	}{{0, 0}, {105 * ms, 10}, {105 * ms, 0}, {50 * ms, 0}, {125 * ms, 2}} {
		q.setWatermark(start.Add(c.vouched))
		got := 0
		for _, _, ok := q.next(); ok; _, _, ok = q.next() {
			got++
		}
		if got != c.want {
			t.Errorf("vouched for %s: %d scans, want %d", c.vouched, got, c.want)
		}
	}
}

// The PLC sets all signals to one number at each scan. They are stamped apart, and published in any order.
func TestOnlyStatesThatExisted(t *testing.T) {
	const signals, scans = 5, 200
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 0))
		now := time.Unix(0, 0)
		q := newSequencer(signals, 10*ms)
		q.window = 12 * ms
		q.restart(now)
		var got []int64
		for scan := range int64(scans) {
			now = now.Add(time.Duration(10+random.IntN(30)) * ms) // often less than a window after the last
			for _, signal := range random.Perm(signals) {
				at := now.Add(time.Duration(random.IntN(4)) * ms)
				if q.tooLate(at) {
					t.Fatal("a change in time was called late")
				}
				q.add(change{at, signal, sample{value: traces.IntValue(scan)}})
				q.setWatermark(now)
				for _, _, ok := q.next(); ok; _, _, ok = q.next() {
					first := q.samples[0].value
					if slices.ContainsFunc(q.samples, func(s sample) bool { return s.value != first }) {
						t.Fatalf("seed %d: a state that never was: %v", seed, q.samples)
					}
					if first.Known() {
						got = append(got, first.Int())
					}
				}
			}
		}
		if got = slices.Compact(got); len(got) < scans-5 || got[len(got)-1] != int64(len(got)-1) {
			t.Errorf("seed %d: states were lost: %v", seed, got)
		}
	}
}
