//go:build integration

package integration

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"log"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/simonvetter/modbus"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/internal/live"
	"github.com/plcmon/plcmon/internal/live/alarm"
	"github.com/plcmon/plcmon/internal/live/supervisor"
)

func must(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// registerPLC has one register, whose value at each poll the test decides. plcmon calls none of its other handlers.
type registerPLC struct {
	modbus.RequestHandler
	next func() uint16
}

func (p registerPLC) HandleHoldingRegisters(*modbus.HoldingRegistersRequest) ([]uint16, error) {
	return []uint16{p.next()}, nil
}

// alertConfig starts a registerPLC, whose register is the signal N, and returns the path of a configuration for it.
func alertConfig(tb testing.TB, next func() uint16, requirements, alerts string) string {
	tb.Helper()
	free, err := net.Listen("tcp", "127.0.0.1:0")
	must(tb, err)
	must(tb, free.Close())
	server, err := modbus.NewServer(&modbus.ServerConfiguration{URL: "tcp://" + free.Addr().String(), Logger: log.New(io.Discard, "", 0)}, registerPLC{next: next})
	must(tb, err)
	must(tb, server.Start())
	tb.Cleanup(func() { _ = server.Stop() })

	folder := tb.TempDir()
	path := filepath.Join(folder, "c.yaml")
	must(tb, os.WriteFile(filepath.Join(folder, "r.edtl"), []byte("VAR N : INT; END_VAR\n"+requirements), 0o600))
	must(tb, os.WriteFile(path, fmt.Appendf(nil, `listen: off
alerts: [%s]
plcs: [{name: "line/1 #2", url: "modbus+tcp://%s", poll: 1ms, tolerance: 1m, requirements: r.edtl, signals: [{name: N, address: "holding:0"}]}]`,
		alerts, free.Addr()), 0o600))
	return path
}

// runDaemon is "plcmon run" within this process.
func runDaemon(tb testing.TB, path string) (config *configs.Config, stop func()) {
	tb.Helper()
	config, err := configs.Load(path)
	must(tb, err)
	stations, err := supervisor.Load(config)
	must(tb, err)
	ctx, cancel := context.WithCancel(tb.Context())
	var running sync.WaitGroup
	running.Go(func() {
		reports, err := live.Run(ctx, config, stations, supervisor.Options{Violations: io.Discard, Log: slog.New(slog.DiscardHandler), Keep: 1}, nil)
		if err != nil {
			tb.Error(err)
		}
		for _, r := range reports {
			r.Close()
		}
	})
	stop = func() {
		cancel()
		running.Wait()
	}
	tb.Cleanup(stop)
	return config, stop
}

// mailbox collects the notifications of a webhook or a topic.
type mailbox struct {
	mu  sync.Mutex
	got []alarm.Notification
}

func (m *mailbox) put(tb testing.TB, body []byte) {
	var n alarm.Notification
	if err := json.Unmarshal(body, &n); err != nil {
		tb.Errorf("%s: %v", body, err)
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.got = append(m.got, n)
}

func (m *mailbox) all() []alarm.Notification {
	m.mu.Lock()
	defer m.mu.Unlock()
	return slices.Clone(m.got)
}

func (m *mailbox) has(state alarm.State) bool {
	return slices.ContainsFunc(m.all(), func(n alarm.Notification) bool { return n.State == state })
}

// serveWebhook returns the URL of a webhook that answers with the status that take returns.
func serveWebhook(tb testing.TB, take func(body []byte) int) string {
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if body, err := io.ReadAll(r.Body); err == nil {
			w.WriteHeader(take(body))
		}
	}))
	tb.Cleanup(server.Close)
	return server.URL
}

func receiveInTime[T any](tb testing.TB, c <-chan T) T {
	tb.Helper()
	select {
	case value := <-c:
		return value
	case <-time.After(patience):
		tb.Fatal("waited in vain")
		return *new(T)
	}
}
