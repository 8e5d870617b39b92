package monitor_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/plcmon/plcmon/monitor"
)

func TestEnginesAgreeWhenObligationsArePacked(t *testing.T) {
	monitor.PackEarly(t)
	seeds, packed := someSeeds(4), uint64(0)
	for seed := range seeds {
		g := newGenerator(seed)
		text, trace := g.levelTriggers(4, g.timed), pick(g, g.trace, g.withLongHolds)()
		// Here younger obligations overtake older ones, and are then overdue together.
		text += `REQ Overtakes FINAL := RE a AND NOT passed(5ms) OR passed(30ms); DELAY := RE b;
			REACTION := RE c AND NOT a; TOLERANCE := 400ms; END_REQ`
		added := time.Duration(0)
		for _, scan := range trace.scans {
			added += time.Duration(g.IntN(3)) * time.Duration(g.IntN(2_000_000))
			scan.Time += added
		}
		spec := parse(t, text)
		want := agree(t, spec, trace).Results
		agreeOnTimings(t, spec, trace)

		m, most := newMonitor(t, text, monitor.Options{Header: trace.header}), 0
		for _, scan := range trace.scans {
			if step(t, m, scan); g.chance(0.02) {
				reload(t, m, spec)
			}
			most = max(most, m.Packs())
		}
		if got := m.Results(); !slices.Equal(got, want) {
			t.Fatalf("seed %d: with reloads got %+v, want %+v", seed, got, want)
		}
		packed += uint64(min(most, 1))
	}
	if packed < seeds/4 {
		t.Errorf("only %d of %d traces had a pack", packed, seeds)
	}
}

// At 136 bytes each, these obligations would take 4 MB or more.
func TestUnevenObligationsTakeAFewBitsEach(t *testing.T) {
	const requirements, scans, length = 4, 30_000, 5 * time.Minute
	for _, attributes := range []string{
		"TRIGGER := a; FINAL := passed(5m); INVARIANT := c",
		"TRIGGER := b; DELAY := passed(5m); INVARIANT := c; REACTION := NOT a",
		"TRIGGER := a; FINAL := passed(1s); DELAY := passed(5m); INVARIANT := c; REACTION := NOT a",
		"TRIGGER := a; FINAL := b; DELAY := passed(5m); INVARIANT := c; REACTION := NOT a",
	} {
		text := "VAR a, b, c : BOOL; END_VAR "
		for id := range requirements {
			text += fmt.Sprintf("REQ R%d %s; END_REQ ", id, attributes)
		}
		var found []monitor.Violation
		options := monitor.Options{OnViolation: func(v monitor.Violation) { found = append(found, v) }}
		options.Header.Signals = declared[:3]
		m, g, scan, before := newMonitor(t, text, options), newGenerator(1), scanOf(0, 0, true, true, true), heapMB()
		for i := range scans {
			step(t, m, scan)
			scan.Time += length/scans - time.Duration(g.IntN(1_000_000))
			if scan.SetBool(1, g.chance(0.5)); i == scans/2 {
				reload(t, m, parse(t, text))
			}
		}
		if grown := heapMB() - before; grown > 1.5 {
			t.Errorf("%s: the heap grew by %.1f MB", attributes, grown)
		}
		scan.SetBool(2, false)
		if step(t, m, scan); len(found) != requirements || found[0].Trigger != (monitor.Moment{}) {
			t.Errorf("%s: got %+v, want the first obligation of each requirement to fail", attributes, found)
		}
	}
}
