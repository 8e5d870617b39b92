package main

import (
	"fmt"
	"iter"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lint"
	"github.com/plcmon/plcmon/internal/progress"
	"github.com/plcmon/plcmon/internal/report"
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
			r, err := c.check(spec, paths[0], func(w lint.Warning) { c.output.warnOnce(w) })
			yield(outcome{path: paths[0], report: r, err: err})
			return
		}
		workers := min(runtime.GOMAXPROCS(0), mostWorkers)
		if c.output.engine == "bounded" { // it holds a whole trace in memory
			workers = 1
		}
		bar := progress.New(c.output.stderr, fmt.Sprint(len(paths), " traces"))
		defer bar.Close()
		var finished atomic.Int64
		work := func(path string) (o outcome) {
			defer finished.Add(1)
			o.path = path
			o.err = guarded(func() (err error) {
				o.report, err = c.check(spec, path, func(w lint.Warning) { o.warnings = append(o.warnings, w) })
				return err
			})
			return o
		}
		draw := func() { bar.Set(float64(finished.Load()) / float64(len(paths))) }
		for o := range inOrder(paths, workers, work, draw) {
			if bar != nil { // the report may go to the same terminal
				fmt.Fprintf(c.output.stderr, "\r%72s\r", "")
			}
			if !yield(o) {
				return
			}
		}
	}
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
