package monitortest_test

import (
	"fmt"
	"runtime"
	"strings"
	"testing"
)

// fake is a testing.TB that keeps what it is told.
type fake struct {
	testing.TB
	failures, logs strings.Builder
	stopped        bool
	cleanups       []func()
}

func (f *fake) Helper()                           {}
func (f *fake) Failed() bool                      { return f.failures.Len() > 0 }
func (f *fake) Skipped() bool                     { return false }
func (f *fake) Cleanup(do func())                 { f.cleanups = append(f.cleanups, do) }
func (f *fake) Log(args ...any)                   { fmt.Fprintln(&f.logs, args...) }
func (f *fake) Logf(format string, args ...any)   { f.Log(fmt.Sprintf(format, args...)) }
func (f *fake) Error(args ...any)                 { fmt.Fprintln(&f.failures, args...) }
func (f *fake) Errorf(format string, args ...any) { f.Error(fmt.Sprintf(format, args...)) }
func (f *fake) Fatalf(format string, args ...any) { f.Fatal(fmt.Sprintf(format, args...)) }

func (f *fake) Fatal(args ...any) {
	f.Error(args...)
	f.stopped = true
	runtime.Goexit()
}

func try(test func(testing.TB)) *fake {
	f, done := &fake{}, make(chan struct{})
	go func() {
		defer close(done)
		test(f)
	}()
	<-done
	for _, do := range f.cleanups {
		do()
	}
	return f
}

// run stands in for "go test" in the examples.
func run(test func(testing.TB)) {
	if f := try(test); f.Failed() {
		fmt.Print(f.failures.String(), "FAIL\n")
	} else {
		fmt.Println("PASS")
	}
}
