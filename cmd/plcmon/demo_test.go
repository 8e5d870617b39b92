package main

import (
	"context"
	"strings"
	"testing"
	"time"
)

func TestDemoShowsAViolationAndThenTheReport(t *testing.T) {
	t.Parallel()
	ctx, stop := context.WithTimeout(t.Context(), 2*time.Minute)
	defer stop()
	stdout := &watchedOutput{awaited: "violated at", then: stop}
	var stderr strings.Builder
	status := run(ctx, []string{"demo"}, nil, stdout, &stderr)
	live, report, _ := strings.Cut(stdout.text.String(), "Verdict")
	if status != 0 || !strings.Contains(live, "violated at") || !strings.Contains(report, "violated") ||
		!strings.Contains(stderr.String(), "fault injected: the dryer starts late") {
		t.Errorf("status %d:\n%s%s", status, &stderr, &stdout.text)
	}
}
