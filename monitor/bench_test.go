package monitor_test

import (
	"strings"
	"testing"
	"time"

	handdryer "github.com/plcmon/plcmon/examples/hand-dryer"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// BenchmarkLevelTrigger opens an obligation at each scan, and meets the one that opened a timer's length before.
func BenchmarkLevelTrigger(b *testing.B) {
	for _, spacing := range []string{"even", "jittered"} {
		for _, length := range []string{"1s", "1h"} {
			b.Run(spacing+"/"+length, func(b *testing.B) {
				m := newMonitor(b, "REQ R TRIGGER := a; FINAL := passed("+length+"); INVARIANT := a; END_REQ", monitor.Options{})
				scan, scans := scanOf(0, 0, true), 0
				next := func() {
					scans++
					scan.Time = time.Duration(scans) * 10 * ms
					if spacing == "jittered" {
						scan.Time += time.Duration(scans * scans % 97)
					}
					step(b, m, scan)
				}
				for scan.Time < 4*time.Hour {
					next()
				}
				b.ReportAllocs()
				for b.Loop() {
					next()
				}
				if got := m.Results()[0]; got.Verdict != monitor.Holds || got.Triggers != int64(scans) {
					b.Fatalf("got %+v after %d scans", got, scans)
				}
			})
		}
	}
}

func BenchmarkDryer(b *testing.B) {
	for _, load := range []struct {
		name string
		flip float64
	}{{"quiet", 0.003}, {"busy", 0.3}} {
		b.Run(load.name, func(b *testing.B) {
			signals := []traces.Signal{{Name: "H", Type: traces.Bool}, {Name: "D", Type: traces.Bool}}
			m := newMonitor(b, strings.Replace(handdryer.Requirements, "passed(1h)", "passed(3650d)", 1), monitor.Options{Header: traces.Header{Signals: signals}})
			g, scan := newGenerator(1), scanOf(0, 0, false, false)
			hands, sinceHands := false, 1000
			b.ReportAllocs()
			for b.Loop() {
				if sinceHands++; g.chance(load.flip) {
					hands = !hands
				}
				if hands {
					sinceHands = 0
				}
				scan.Time += 10 * ms
				scan.SetBool(0, hands)
				scan.SetBool(1, sinceHands <= 100)
				step(b, m, scan)
			}
			for _, result := range m.Results() {
				if result.Violations > 0 {
					b.Fatalf("a correct dryer gave %+v", result)
				}
			}
		})
	}
}
