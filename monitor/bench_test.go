package monitor_test

import (
	"testing"
	"time"

	"github.com/plcmon/plcmon/monitor"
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
				scan.SetBool(0, false)
				if next(); m.Results()[0].Verdict != monitor.Violated {
					b.Fatal("no obligation was open to fail")
				}
			})
		}
	}
}
