package monitor_test

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

func TestLearntStepsKeepTheirDeadlinesBeforeTimeZero(t *testing.T) {
	for name, text := range map[string]string{
		"passed": `REQ R TRIGGER := RE a; DELAY := passed(50ms); REACTION := b; END_REQ`,
		"TON":    `REQ R INVARIANT := NOT TON(a AND NOT b, 50ms); END_REQ`,
	} {
		for _, start := range []time.Duration{0, -10 * time.Second} {
			t.Run(fmt.Sprint(name, start), func(t *testing.T) {
				spec := parse(t, text)
				r := recording{header: traces.Header{Signals: monitor.TraceOptions(spec).Signals, Interval: 10 * ms}}
				for i := range 100 {
					s := traces.NewScan(2)
					s.Time = start + time.Duration(i)*10*ms
					at := i % 30
					s.SetBool(0, at >= 3 && at < 20)
					s.SetBool(1, at < 20 && (i < 60 && at >= 6 || at >= 16))
					r.scans = append(r.scans, s)
				}
				if len(agree(t, spec, r).Violations) != 2 {
					t.Error("want two violations")
				}
			})
		}
	}
}

// fullTables returns groups of requirements that have more states than a table takes.
func fullTables(groups, scans int) (string, recording) {
	random := rand.New(rand.NewPCG(1, 1))
	text, r := "", recording{header: traces.Header{Interval: 10 * ms}}
	for g := range groups {
		for i := range 16 {
			text += fmt.Sprintf("REQ R%[1]d_%[2]d TRIGGER := RE a%[1]d; RELEASE := NOT a%[1]d; DELAY := passed(%[3]dms); REACTION := passed(%[4]dms) OR TON(b%[1]d, %[5]dms); END_REQ\n", g, i, 500+i*10, 20+i*10, 170-10*i)
		}
		r.header.Signals = append(r.header.Signals, traces.Signal{Name: fmt.Sprint("a", g), Type: traces.Bool}, traces.Signal{Name: fmt.Sprint("b", g), Type: traces.Bool})
	}
	s := traces.NewScan(2 * groups)
	for i := range scans {
		s = s.Clone()
		s.Time = time.Duration(i) * 10 * ms
		for k := range 2 * groups {
			s.SetBool(k, (i > 0 && s.Value(k).Bool()) != (random.IntN(10) == 0))
		}
		r.scans = append(r.scans, s)
	}
	return text, r
}

func TestEnginesAgreeWhenTablesAreFull(t *testing.T) {
	text, r := fullTables(12, 2500)
	agree(t, parse(t, text), r)
}

func TestTablesKeepToTheirRoom(t *testing.T) {
	text, r := fullTables(62, 2500)
	m := newMonitor(t, text, monitor.Options{Header: r.header})
	before := heapMB()
	for _, scan := range r.scans {
		step(t, m, scan)
	}
	if grown := heapMB() - before; grown > 8 || m.Scans() != int64(len(r.scans)) {
		t.Errorf("992 requirements grew the heap by %.1f MB", grown)
	}
}
