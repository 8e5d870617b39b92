package benchmarks

import (
	"slices"
	"testing"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// A rig hands a shift of scans, held in memory, to a checker. It can do so again and again.
type rig struct {
	run   func()
	found []finding
}

func newMonitor(t testing.TB, text string, signals []traces.Signal, found *[]finding) *monitor.Monitor {
	spec, err := edtl.Parse("bench.edtl", text)
	check(t, err)
	m, err := monitor.New(spec, monitor.Options{
		Header:      traces.Header{Signals: signals},
		OnViolation: func(v monitor.Violation) { *found = append(*found, finding{v.Requirement, v.First.Scan}) },
	})
	check(t, err)
	return m
}

func (p *plant) inMemory() (scans []*traces.Scan) {
	for _, values := range p.rows() {
		scan := traces.NewScan(len(values))
		for signal, value := range values {
			scan.SetBool(signal, value)
		}
		scans = append(scans, scan)
	}
	return scans
}

func engineRig(t testing.TB, p *plant) *rig {
	r := &rig{}
	m, scans := newMonitor(t, p.requirements(), p.signals(), &r.found), p.inMemory()
	r.run = func() {
		for _, scan := range scans {
			scan.Time = time.Duration(m.Scans()) * interval
			if err := m.Step(scan); err != nil {
				t.Fatal(err)
			}
		}
	}
	return r
}

// plainRig is the stand-in baseline: much the same checks, written out for this one machine in Go.
func plainRig(p *plant) *rig {
	type dryer struct {
		hands, blowing, due bool
		left, started       int64 // scans, or -1
	}
	var rows [][]bool
	for _, values := range p.rows() {
		rows = append(rows, slices.Clone(values))
	}
	r, scan := &rig{}, int64(0)
	dryers := slices.Repeat([]dryer{{left: -1, started: -1}}, p.dryers)
	fail := func(dryer, requirement int) {
		r.found = append(r.found, finding{requirementID(dryer, requirement), scan})
	}
	r.run = func() {
		for _, values := range rows {
			for i := range dryers {
				d, hands, blowing := &dryers[i], values[2*i], values[2*i+1]
				if d.hands && !hands && blowing {
					d.left = scan
				}
				if waited := scan - d.left; d.left >= 0 && (hands || !blowing || waited >= runOn+2) {
					if d.left = -1; !hands && (blowing || waited < runOn) {
						fail(i, 1)
					}
				}
				if d.due && !blowing {
					fail(i, 2)
				}
				if d.hands && d.blowing && !blowing {
					fail(i, 3)
				}
				if !d.hands && !d.blowing && !hands && blowing {
					fail(i, 4)
				}
				if !d.blowing {
					d.started = scan
				} else if blowing && scan-d.started == int64(time.Hour/interval)+1 {
					fail(i, 5)
				}
				d.due, d.hands, d.blowing = hands && !d.hands && !blowing, hands, blowing
			}
			scan++
		}
	}
	return r
}

func verifyRigs(t testing.TB, l load, dryers int) {
	for _, faulty := range []bool{false, true} {
		p := &plant{load: l, dryers: dryers, scans: shift, faulty: faulty}
		for who, r := range map[string]*rig{"the engine": engineRig(t, p), "the baseline": plainRig(p)} {
			r.run()
			p.verify(t, who, r.found)
		}
	}
}

func TestWorkloadsHaveTheirViolations(t *testing.T) {
	for _, l := range loads {
		verifyRigs(t, l, 8)
	}
}

func BenchmarkEngine(b *testing.B) {
	for _, l := range loads {
		b.Run(l.name, func(b *testing.B) {
			verifyRigs(b, l, 200)
			p := &plant{load: l, dryers: 200, scans: shift}
			engine, plain := engineRig(b, p), plainRig(p)
			race(b, shift, func() time.Duration { return cpuTimeOf(engine.run) }, func() time.Duration { return cpuTimeOf(plain.run) })
			p.verify(b, "the engine", engine.found)
		})
	}
}

// race runs plcmon and a baseline by turns, and reports the least CPU time that each took for a scan.
func race(b *testing.B, scans int, ours, baseline func() time.Duration) {
	var times [2][]time.Duration
	for b.Loop() {
		times[0], times[1] = append(times[0], ours()), append(times[1], baseline())
	}
	best, bestBaseline := float64(slices.Min(times[0])), float64(slices.Min(times[1]))
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(best/float64(scans), "ns/scan")
	b.ReportMetric(bestBaseline/float64(scans), "baseline-ns/scan")
	b.ReportMetric(bestBaseline/best, "times-faster")
}
