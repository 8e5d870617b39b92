package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/internal/simulator"
)

// watchedOutput calls then once it has been sent the awaited text.
type watchedOutput struct {
	text    strings.Builder
	awaited string
	then    func()
}

func (w *watchedOutput) Write(p []byte) (int, error) {
	if w.text.Write(p); strings.Contains(w.text.String(), w.awaited) {
		w.then()
	}
	return len(p), nil
}

// liveConfig serves a dryer, and returns a configuration for two PLCs that both read D from it at address.
func liveConfig(t *testing.T, address string) string {
	t.Helper()
	server, err := simulator.ServeModbus(simulator.NewPLC(&simulator.HandDryer{}))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { server.Close() })
	config := "listen: off\nplcs:\n"
	for _, name := range []string{"left", "right"} {
		config += fmt.Sprintf("- {name: %s, url: %q, tolerance: 1m, requirements: [r.edtl], signals: [{name: D, address: %q}]}\n", name, server.URL, address)
	}
	dir := t.TempDir()
	for name, text := range map[string]string{"c.yaml": config, "r.edtl": "REQ Never INVARIANT := D AND NOT D; END_REQ"} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return filepath.Join(dir, "c.yaml")
}

func TestRunStoppedBySignalPrintsOnlyJSON(t *testing.T) {
	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	defer stop()
	var stdout strings.Builder
	stderr := &watchedOutput{awaited: "left: Never violated", then: stop}
	if status := run(ctx, []string{"run", liveConfig(t, "coil:0"), "--format", "json"}, nil, &stdout, stderr); status != 0 {
		t.Errorf("status %d:\n%s", status, &stderr.text)
	}
	lines := strings.Split(strings.TrimSpace(stdout.String()), "\n")
	if len(lines) != 2 || !json.Valid([]byte(lines[0])) || !json.Valid([]byte(lines[1])) ||
		!strings.Contains(lines[0], `"verdict":"violated"`) || !strings.Contains(lines[1], `"source":"right"`) {
		t.Errorf("got:\n%s", &stdout)
	}
}

func TestRunThatSawNothingIsInconclusive(t *testing.T) {
	var stdout strings.Builder
	status := run(t.Context(), []string{"run", liveConfig(t, "coil:1"), "--for", "100ms"}, nil, &stdout, io.Discard)
	if status != 3 || strings.Count(stdout.String(), "1 inconclusive") != 2 {
		t.Errorf("status %d:\n%s", status, &stdout)
	}
}

func TestRunEndsWhenItsOutputIsGone(t *testing.T) {
	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	defer stop()
	reader, stdout := io.Pipe()
	reader.Close()
	var stderr strings.Builder
	status := run(ctx, []string{"run", liveConfig(t, "coil:0")}, nil, stdout, &stderr)
	if status != 2 || ctx.Err() != nil || !strings.Contains(stderr.String(), "cannot write") {
		t.Errorf("status %d:\n%s", status, &stderr)
	}
}

func TestRunRefusesABadConfiguration(t *testing.T) {
	var stdout, stderr strings.Builder
	status := run(t.Context(), []string{"run", liveConfig(t, "coil:x")}, nil, &stdout, &stderr)
	if status != 2 || stdout.Len() > 0 || strings.Count(stderr.String(), "not a Modbus address") != 2 {
		t.Errorf("status %d:\n%s%s", status, &stdout, &stderr)
	}
}
