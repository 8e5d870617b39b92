package store

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"
	"time"

	"github.com/plcmon/plcmon/traces"
)

// BenchmarkRecord records 500 Boolean and 500 16-bit signals at a 10 ms poll. At each scan ten take a random new value.
// Its share of a core is by the clock, so it counts the waits for the disk too.
func BenchmarkRecord(b *testing.B) {
	const signals, poll = 1000, 10 * time.Millisecond
	wide, scan := traces.Header{Interval: poll}, traces.NewScan(signals)
	random := rand.New(rand.NewPCG(1, 0))
	change := func(signal int) {
		if signal%2 == 0 {
			scan.SetBool(signal, !scan.Value(signal).Bool())
		} else {
			scan.Set(signal, traces.IntValue(random.Int64N(1<<16)))
		}
	}
	for signal := range signals {
		change(signal)
		wide.Signals = append(wide.Signals, traces.Signal{Name: "s" + strconv.Itoa(signal), Type: scan.Value(signal).Type()})
	}
	folder := b.TempDir()
	w := newBench(b, folder, Options{})
	r, scans := w.Record("line", wide, ""), 0
	for scan.Origin = dawn; b.Loop(); {
		for range signals / 100 {
			change(random.IntN(signals))
		}
		scans++
		scan.Time = time.Duration(scans)*poll + time.Duration(random.Int64N(int64(time.Millisecond)))
		if r.Scan(scan); scans%int(flushPeriod/poll) == 0 {
			check(b, w.Flush())
		}
	}
	check(b, w.finish())
	info, err := os.Stat(filepath.Join(folder, fileName))
	check(b, err)
	b.ReportMetric(float64(info.Size())/float64(scans), "bytes/scan")
	b.ReportMetric(100*b.Elapsed().Seconds()/(float64(scans)*poll.Seconds()), "%core")
}
