//go:build !linux

package benchmarks

import "time"

// cpuTimeOf makes do with the clock.
func cpuTimeOf(work func()) time.Duration {
	began := time.Now()
	work()
	return time.Since(began)
}

func peakMemory(int) float64 { return 0 }
