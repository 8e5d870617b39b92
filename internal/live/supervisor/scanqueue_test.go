package supervisor

import (
	"context"
	"log/slog"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/plcmon/plcmon/internal/simulator"
)

func TestPollsDoNotWaitForAViolationToBeTold(t *testing.T) {
	const length = maxLag + 3*simulator.VisitLength
	for delay, wantBlind := range map[time.Duration]bool{maxLag - time.Second: false, maxLag + time.Second: true} {
		synctest.Test(t, func(t *testing.T) {
			ctx, cancel := context.WithTimeout(t.Context(), length+time.Millisecond)
			defer cancel()
			slow := writerFunc(func(p []byte) (int, error) {
				time.Sleep(delay)
				delay = 0
				return len(p), nil
			})
			d := dryers{}
			var log strings.Builder
			reports, err := run(ctx, []*Station{d.station(t, "late", simulator.LateStart, nil)},
				Options{Violations: slow, Log: slog.New(slog.NewTextHandler(&log, nil)), device: d.device})
			if err != nil {
				t.Fatal(err)
			}
			if warnings := strings.Count(log.String(), "the checks are behind"); warnings != 1 {
				t.Errorf("got %d warnings of the lag", warnings)
			}
			r := reports[0]
			defer r.Close()
			if isBlind := r.Link.BlindTime > 0; isBlind != wantBlind || !isBlind && r.Scans != int64(length/simulator.Cycle)+1 {
				t.Errorf("got %d scans, and was blind for %v", r.Scans, r.Link.BlindTime)
			}
		})
	}
}
