package check

import (
	"iter"
	"os"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/lint"
	"github.com/plcmon/plcmon/internal/check/report"
	"github.com/plcmon/plcmon/internal/panics"
	"github.com/plcmon/plcmon/traces"
)

const (
	// maxWorkers bounds the memory on a large machine.
	maxWorkers = 8
	// aheadPerWorker bounds the reports that wait for a slow trace before them.
	aheadPerWorker = 4
)

// Outcome is a trace's report, or the reason that it has none.
type Outcome struct {
	Path   string
	Report *report.Report
	Err    error

	warnings []lint.Warning
}

// Files checks trace files against one Spec.
type Files struct {
	Spec    *edtl.Spec
	Input   Input
	Options Options
	// Checksums gives each report that of its file.
	Checksums bool
	// Warn and Progress are called from the goroutine that ranges over Check.
	Warn     func(lint.Warning)
	Progress func(done float64)
}

// Check checks the traces side by side, and yields them in the order given, each after its warnings.
func (f Files) Check(paths []string) iter.Seq[Outcome] {
	return func(yield func(Outcome) bool) {
		if len(paths) == 1 { // it may be an endless pipe, so its warnings do not wait
			r, err := f.check(paths[0], f.Warn, f.Warn, f.Progress)
			yield(Outcome{Path: paths[0], Report: r, Err: err})
			return
		}
		workers := min(runtime.GOMAXPROCS(0), maxWorkers)
		if f.Options.Engine != nil { // it holds a whole trace in memory
			workers = 1
		}
		const stepsPerTrace = 1000
		var steps atomic.Int64
		var slow atomic.Pointer[lint.Warning]
		work := func(path string) (o Outcome) {
			var counted int64
			advance := func(done float64) {
				now := int64(done * stepsPerTrace)
				steps.Add(now - counted)
				counted = now
			}
			defer advance(1)
			o.Path = path
			o.Err = panics.Catch(func() (err error) {
				o.Report, err = f.check(path, func(w lint.Warning) { o.warnings = append(o.warnings, w) }, func(w lint.Warning) { slow.Store(&w) }, advance)
				return err
			})
			return o
		}
		draw := func() {
			if w := slow.Swap(nil); w != nil {
				f.Warn(*w)
			}
			f.Progress(float64(steps.Load()) / stepsPerTrace / float64(len(paths)))
		}
		for o := range inOrder(paths, workers, work, draw) {
			for _, w := range o.warnings {
				f.Warn(w)
			}
			if !yield(o) {
				return
			}
		}
	}
}

// check may run beside others, so its warnings and its progress go where it is told.
// What it gives to warnNow is of no use once the check has ended.
func (f Files) check(path string, warn, warnNow func(lint.Warning), advance func(done float64)) (*report.Report, error) {
	f.Input.Warn, f.Input.Progress = func(message string) { warn(lint.Warning{Message: message}) }, advance
	before, _ := os.Stat(path) // Open says what is wrong.
	file, err := f.Input.Open(f.Spec, path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	for _, w := range lint.Timing(f.Spec, file.Header().Interval, file.Header().Tolerance) {
		warn(w)
	}
	f.Options.Source = path
	var trace traces.Reader = file
	if before == nil || before.Size() <= smallFile {
		trace = &holdTimer{Reader: file, path: path, warn: warnNow}
	}
	r, err := Trace(f.Spec, trace, f.Options)
	if err != nil {
		return nil, err
	}
	if !file.Header().MidRun {
		f.markColdStart(path, r)
	}
	if r.Lacks = file.Lacks(); f.Checksums {
		r.Checksum = Checksum(path, before)
	}
	return r, nil
}

// inOrder yields the result of work on each path, and calls idle now and then while it waits for one.
// If the loop ends early, work that has begun is abandoned.
func inOrder(paths []string, workers int, work func(path string) Outcome, idle func()) iter.Seq[Outcome] {
	return func(yield func(Outcome) bool) {
		promises := make(chan chan Outcome, workers*aheadPerWorker)
		busy, stopped := make(chan struct{}, workers), make(chan struct{})
		defer close(stopped)
		go func() {
			defer close(promises)
			for _, path := range paths {
				promise := make(chan Outcome, 1)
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

func await(promise <-chan Outcome, ticks <-chan time.Time, idle func()) Outcome {
	for {
		select {
		case o := <-promise:
			return o
		case <-ticks:
			idle()
		}
	}
}
