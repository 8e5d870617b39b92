// Package benchmarks holds the workloads behind docs/performance.md. "make bench" runs them.
package benchmarks
