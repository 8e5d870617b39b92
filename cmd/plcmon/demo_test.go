package main

import (
	"context"
	"strings"
	"sync"
	"testing"
	"time"
)

func TestDemoShowsAViolationAndThenTheReport(t *testing.T) {
	t.Parallel()
	// The demos mostly wait, so they run at once however few the processors.
	var demos sync.WaitGroup
	for flags, fault := range map[string]string{
		"":                              "the dryer starts late",
		"--protocol opcua":              "the dryer starts late",
		"--plant tank":                  "the tank does not start its pump",
		"--plant tank --protocol opcua": "the tank does not start its pump",
	} {
		demos.Go(func() {
			ctx, stop := context.WithTimeout(t.Context(), 2*time.Minute)
			defer stop()
			stdout := &watchedOutput{awaited: "violated at", then: stop}
			var stderr strings.Builder
			status := run(ctx, strings.Fields("demo --port 0 "+flags), nil, stdout, &stderr)
			live, report, _ := strings.Cut(stdout.text.String(), "Verdict")
			if status != 0 || !strings.Contains(live, "violated at") || !strings.Contains(report, "violated") ||
				!strings.Contains(stderr.String(), "fault injected: "+fault) ||
				strings.Contains(stderr.String(), "opc.tcp://") != strings.Contains(flags, "opcua") {
				t.Errorf("demo %s: status %d:\n%s%s", flags, status, &stderr, &stdout.text)
			}
		})
	}
	demos.Wait()
}
