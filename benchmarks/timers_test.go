package benchmarks

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"
	"time"
)

// checkText runs "plcmon check" on requirements and a trace, and reports the least time and the most memory that it took.
func checkText(b *testing.B, binary, requirements string, trace []byte) (last execution) {
	spec, rows := filepath.Join(b.TempDir(), "timers.edtl"), filepath.Join(b.TempDir(), "timers.csv")
	check(b, os.WriteFile(spec, []byte(requirements), 0o600))
	check(b, os.WriteFile(rows, trace, 0o600))
	cpu, megabytes := time.Hour, 0.0
	for b.Loop() {
		last = execute(b, binary, "check", spec, rows)
		cpu, megabytes = min(cpu, last.cpu), max(megabytes, last.megabytes)
	}
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(cpu.Seconds(), "s")
	b.ReportMetric(megabytes, "MB")
	return last
}

// BenchmarkCheckHeldHours has a row for each of 400 hours, and a scan for each millisecond. Signal a is false in every fourth hour.
func BenchmarkCheckHeldHours(b *testing.B) {
	binary, trace := build(b), []byte("time_s,a\n")
	for hour := range 400 {
		trace = fmt.Appendf(trace, "%d,%t\n", 3600*hour, hour%4 != 3)
	}
	for _, c := range []struct{ name, attributes string }{
		{"count", "INVARIANT := COUNT(a, NOT a) * 0.001 < 7200"},
		{"level", "TRIGGER := a; DELAY := passed(20m); REACTION := NOT a; TOLERANCE := 20ms"},
	} {
		b.Run(c.name, func(b *testing.B) {
			if e := checkText(b, binary, "INTERVAL := 1ms; REQ R "+c.attributes+"; END_REQ", trace); len(e.found) != 100 {
				b.Fatalf("want a violation in each of the 100 runs of a, and found %d", len(e.found))
			}
		})
	}
}

// BenchmarkUnevenPolls checks twenty level triggers with timers of an hour, on 2.5 hours of polls that are about 10 ms apart.
// Signal a is always true, and b at random in half of the scans. The last scan fails the obligations that are open.
func BenchmarkUnevenPolls(b *testing.B) {
	const scans = 900_000
	binary, random, trace := build(b), rand.New(rand.NewPCG(1, 2)), bytes.NewBufferString("time_s,a,b,ok\n")
	for scan := range scans {
		at := time.Duration(scan)*interval + time.Duration(random.IntN(2_000_000))
		fmt.Fprintf(trace, "%d.%09d,1,%d,%t\n", at/time.Second, at%time.Second, random.IntN(2), scan < scans-1)
	}
	for _, c := range []struct{ name, attributes string }{
		{"always", "TRIGGER := a; FINAL := passed(1h)"},
		{"flickering", "TRIGGER := b; FINAL := passed(1h)"},
		{"two-timers", "TRIGGER := a; FINAL := passed(1h); DELAY := passed(2h); REACTION := passed(1h)"},
	} {
		b.Run(c.name, func(b *testing.B) {
			text := "INTERVAL := 10ms;"
			for id := range 20 {
				text += fmt.Sprintf("REQ R%d %s; INVARIANT := ok; END_REQ\n", id, c.attributes)
			}
			if e := checkText(b, binary, text, trace.Bytes()); len(e.found) != 20 || e.found[0].scan != scans-1 {
				b.Fatalf("want each requirement to fail at the last scan, and found %v", e.found)
			}
		})
	}
}
