package check

import (
	"slices"
	"strconv"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func TestWorkIsParallelBoundedAndInOrder(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const workers = 3
		var paths, got []string
		for i := range 100 {
			paths = append(paths, strconv.Itoa(i))
		}
		var begun, running, idled atomic.Int64
		work := func(path string) Outcome {
			begun.Add(1)
			defer running.Add(-1)
			if running.Add(1) > workers {
				t.Error("too many run at once")
			}
			time.Sleep(time.Millisecond)
			if path == "0" {
				time.Sleep(time.Minute)
				if n := begun.Load(); n != 1+workers*aheadPerWorker {
					t.Errorf("%d began while the first was running", n)
				}
			}
			return Outcome{Path: path}
		}
		for o := range inOrder(paths, workers, work, func() { idled.Add(1) }) {
			got = append(got, o.Path)
		}
		if !slices.Equal(got, paths) || idled.Load() == 0 {
			t.Errorf("got %v, and idle was called %d times", got, idled.Load())
		}

		// The bubble fails if a goroutine stays behind.
		for range inOrder(paths[1:], workers, work, func() {}) {
			break
		}
		time.Sleep(time.Minute)
	})
}
