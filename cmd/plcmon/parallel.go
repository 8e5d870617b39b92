package main

import (
	"fmt"
	"iter"
	"path/filepath"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/lint"
	"github.com/plcmon/plcmon/internal/check/report"
)

const (
	// mostWorkers bounds the memory on a large machine.
	mostWorkers = 8
	// aheadPerWorker bounds the reports that wait for a slow trace before them.
	aheadPerWorker = 4
)

// outcome is a trace's report, or the reason that it has none.
type outcome struct {
	path     string
	report   *report.Report
	err      error
	warnings []lint.Warning
}

// outcomes checks traces side by side, and yields them in the order given.
func (c *checkCommand) outcomes(spec *edtl.Spec, paths []string) iter.Seq[outcome] {
	return func(yield func(outcome) bool) {
		if len(paths) == 1 { // it may be an endless pipe, so its warnings do not wait
			r, err := c.check(spec, paths[0], func(w lint.Warning) {
				c.bar.Clear()
				c.output.warnOnce(w)
			}, c.bar.Set)
			c.bar.Close()
			yield(outcome{path: paths[0], report: r, err: err})
			return
		}
		workers := min(runtime.GOMAXPROCS(0), mostWorkers)
		if c.output.engine == "bounded" { // it holds a whole trace in memory
			workers = 1
		}
		const stepsPerTrace = 1000
		var steps atomic.Int64
		work := func(path string) (o outcome) {
			var counted int64
			advance := func(done float64) {
				now := int64(done * stepsPerTrace)
				steps.Add(now - counted)
				counted = now
			}
			defer advance(1)
			o.path = path
			o.err = guarded(func() (err error) {
				o.report, err = c.check(spec, path, func(w lint.Warning) { o.warnings = append(o.warnings, w) }, advance)
				return err
			})
			return o
		}
		draw := func() { c.bar.Set(float64(steps.Load()) / stepsPerTrace / float64(len(paths))) }
		for o := range inOrder(paths, workers, work, draw) {
			c.bar.Clear() // the report may go to the same terminal
			if !yield(o) {
				return
			}
		}
	}
}

func barLabel(paths []string) string {
	if len(paths) == 1 {
		return filepath.Base(paths[0])
	}
	return fmt.Sprint(len(paths), " traces")
}

// inOrder yields the result of work on each path, and calls idle now and then while it waits for one.
// If the loop ends early, work that has begun is abandoned.
func inOrder(paths []string, workers int, work func(path string) outcome, idle func()) iter.Seq[outcome] {
	return func(yield func(outcome) bool) {
		promises := make(chan chan outcome, workers*aheadPerWorker)
		busy, stopped := make(chan struct{}, workers), make(chan struct{})
		defer close(stopped)
		go func() {
			defer close(promises)
			for _, path := range paths {
				promise := make(chan outcome, 1)
				select {
				case promises <- promise:
				case <-stopped:
					return
				}
				busy <- struct{}{}
				go func() {
					promise <- work(path)
					<-busy
				}()
			}
		}()
		ticker := time.NewTicker(100 * time.Millisecond)
		defer ticker.Stop()
		for promise := range promises {
			if !yield(await(promise, ticker.C, idle)) {
				return
			}
		}
	}
}

func await(promise <-chan outcome, ticks <-chan time.Time, idle func()) outcome {
	for {
		select {
		case o := <-promise:
			return o
		case <-ticks:
			idle()
		}
	}
}
