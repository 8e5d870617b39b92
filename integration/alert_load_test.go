//go:build integration

package integration

import (
	"fmt"
	"net/http"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/plcmon/plcmon/traces/store"
)

func TestAlertFloodsAreFewAndAllRecorded(t *testing.T) {
	const violations = 10_000
	for requirements, want := range map[int]struct{ least, most int }{1: {1, 1}, 1000: {12, 14}} {
		t.Run(fmt.Sprint(requirements, " requirements"), func(t *testing.T) {
			t.Parallel()
			spec := "REQ Urgent PRIORITY := HIGH; INVARIANT := N = 0; END_REQ"
			for i := range requirements - 1 {
				spec = fmt.Sprintf("REQ R%d INVARIANT := N = 0; END_REQ\n%s", i, spec)
			}
			var polls atomic.Int64
			last, finished := int64(2*violations/requirements), make(chan struct{})
			var box mailbox
			hook := serveWebhook(t, func(body []byte) int { box.put(t, body); return http.StatusOK })
			config, stop := runDaemon(t, alertConfig(t, func() uint16 {
				n := polls.Add(1)
				if n == last+1 {
					close(finished)
				}
				return uint16(min(n, last) % 2)
			}, spec, "{webhook: '"+hook+"'}"))
			began := time.Now()
			receiveInTime(t, finished)
			for deadline := time.Now().Add(patience); len(box.all()) < want.least && time.Now().Before(deadline); {
				time.Sleep(10 * time.Millisecond)
			}
			stop()

			got := box.all()
			t.Logf("%d notifications in %v", len(got), time.Since(began))
			if len(got) < want.least || len(got) > want.most || !strings.Contains(fmt.Sprint(got), " Urgent high ") {
				t.Errorf("%d notifications: %v", len(got), got)
			}
			recorded, err := store.Open(config.Data)
			must(t, err)
			defer recorded.Close()
			if all, err := recorded.Violations(t.Context(), store.Filter{}); err != nil || len(all) != violations {
				t.Errorf("%d violations are recorded: %v", len(all), err)
			}
		})
	}
}

// BenchmarkAlertLatency times the way from the PLC's failing reply to the webhook's call, the commit to the outbox included.
func BenchmarkAlertLatency(b *testing.B) {
	const alarmsInARun = 10 // More would be a flood.
	var spec string
	for n := range alarmsInARun {
		spec += fmt.Sprintf("REQ R%d INVARIANT := N <> %d; END_REQ\n", n, n+1)
	}
	faults, replied, called := make(chan uint16), make(chan time.Time, 1), make(chan time.Time, 1)
	hook := serveWebhook(b, func([]byte) int { called <- time.Now(); return http.StatusOK })
	next := func() uint16 {
		select {
		case n := <-faults:
			replied <- time.Now()
			return n
		default:
			return 0
		}
	}
	var took []time.Duration
	stop := func() {}
	for b.Loop() {
		n := len(took) % alarmsInARun
		if n == 0 {
			stop()
			_, stop = runDaemon(b, alertConfig(b, next, spec, "{webhook: '"+hook+"'}"))
		}
		faults <- uint16(n + 1)
		took = append(took, receiveInTime(b, called).Sub(<-replied))
	}
	slices.Sort(took)
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(took[len(took)/2].Seconds()*1000, "p50-ms")
	b.ReportMetric(took[len(took)*99/100].Seconds()*1000, "p99-ms")
}
