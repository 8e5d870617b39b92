package benchmarks

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/traces"
)

// BenchmarkCompile parses, checks and compiles.
func BenchmarkCompile(b *testing.B) {
	for _, dryers := range []int{200, 2000} {
		b.Run(fmt.Sprint(5*dryers), func(b *testing.B) {
			p := plant{dryers: dryers}
			text, signals := p.requirements(), p.signals()
			for b.Loop() {
				if got := len(newMonitor(b, text, signals, nil).Results()); got != 5*dryers {
					b.Fatalf("compiled %d requirements", got)
				}
			}
		})
	}
}

// BenchmarkStepTimes times each step of the first shift by the clock, so the learning of tables counts.
func BenchmarkStepTimes(b *testing.B) {
	for _, l := range loads {
		b.Run(l.name, func(b *testing.B) {
			p := &plant{load: l, dryers: 200, scans: shift, faulty: true}
			scans, times := p.inMemory(), []time.Duration(nil)
			for b.Loop() {
				var found []finding
				m := newMonitor(b, p.requirements(), p.signals(), &found)
				for i, scan := range scans {
					scan.Time = time.Duration(i) * interval
					began := time.Now()
					err := m.Step(scan)
					times = append(times, time.Since(began))
					check(b, err)
				}
				p.verify(b, "the engine", found)
			}
			slices.Sort(times)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(times[len(times)/2]), "median-ns")
			b.ReportMetric(float64(times[len(times)*999/1000]), "p99.9-ns")
		})
	}
}

// BenchmarkAnalogue has five requirements on each of some tanks, whose noisy levels change at every scan.
// With limits or arithmetic, four of the five sleep until a limit is crossed. With history, all five are woken at every scan.
func BenchmarkAnalogue(b *testing.B) {
	for _, c := range []struct {
		name, level string
		tanks       int
	}{
		{"limits", "Level#", 20}, {"limits", "Level#", 200}, {"arithmetic", "Level# * 1.0", 20}, {"arithmetic", "Level# * 1.0", 200},
		{"history", "(Level# + 0 * PREV(Level#))", 200},
	} {
		tanks := c.tanks
		b.Run(fmt.Sprint(c.name, "-", 5*tanks), func(b *testing.B) {
			text, signals := "INTERVAL := 10ms;", []traces.Signal(nil)
			for tank := range tanks {
				text += strings.ReplaceAll(strings.ReplaceAll(`
					REQ Range# INVARIANT := Level# > 10 AND Level# < 90; END_REQ
					REQ Jump# INVARIANT := ABS(Level# - PREV(Level#)) < 5; END_REQ
					REQ Start# TRIGGER := RE (Level# < 25); DELAY := passed(1s); REACTION := Pump#; END_REQ
					REQ Stop# INVARIANT := NOT TON(Pump# AND Level# > 75, 1s); END_REQ
					REQ Fill# TRIGGER := RE Pump#; DELAY := passed(10s); REACTION := Level# > 50; END_REQ`, "Level#", c.level), "#", fmt.Sprint(tank))
				signals = append(signals, traces.Signal{Name: fmt.Sprint("Level", tank), Type: traces.Real}, traces.Signal{Name: fmt.Sprint("Pump", tank), Type: traces.Bool})
			}
			const period, spike = 2000, 500 // scans
			random, scans := rand.New(rand.NewPCG(1, 2)), make([]*traces.Scan, period)
			for i := range scans {
				scans[i] = traces.NewScan(len(signals))
				for tank := range tanks {
					phase := (i + 7*tank) % period
					level := 80 - 60*math.Abs(float64(phase)/(period/2)-1) + random.Float64()
					scans[i].Set(2*tank, traces.RealValue(level))
					scans[i].SetBool(2*tank+1, level < 27 || phase < period/2 && level < 73)
				}
			}
			scans[spike].Set(0, traces.RealValue(60))

			var found []finding
			m := newMonitor(b, text, signals, &found)
			var times []time.Duration
			for b.Loop() {
				times = append(times, cpuTimeOf(func() {
					for _, scan := range scans {
						scan.Time = time.Duration(m.Scans()) * interval
						check(b, m.Step(scan))
					}
				}))
			}
			if len(found) != b.N || found[0] != (finding{"Jump0", spike}) {
				b.Fatalf("want the spike once in each period, and found %v", found)
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(float64(slices.Min(times))/period, "ns/scan")
		})
	}
}
