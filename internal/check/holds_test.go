package check

import (
	"slices"
	"testing"
	"testing/synctest"
	"time"

	"github.com/plcmon/plcmon/internal/check/lint"
	"github.com/plcmon/plcmon/traces"
)

func TestSlowHoldsGiveOneWarning(t *testing.T) {
	for _, c := range []struct {
		scan traces.Scan
		each time.Duration
		want []int // the reads that warn
	}{
		{traces.Scan{Held: longHold}, time.Second, []int{5}},
		{traces.Scan{Held: longHold}, time.Millisecond, nil},
		{traces.Scan{Held: longHold, HeldRows: true}, time.Second, nil},
		{traces.Scan{}, time.Second, nil},
	} {
		synctest.Test(t, func(t *testing.T) {
			var got []int
			read := 0
			h := &holdTimer{Reader: &copyReader{scans: slices.Repeat([]*traces.Scan{&c.scan}, 20)}, warn: func(lint.Warning) { got = append(got, read) }}
			for _, err := h.Read(); err == nil; _, err = h.Read() {
				read++
				time.Sleep(c.each)
			}
			if !slices.Equal(got, c.want) {
				t.Errorf("%d held scans in %s: got warnings at %v, want %v", c.scan.Held, c.each, got, c.want)
			}
		})
	}
}
