package influx

import (
	"bytes"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

const testToken = "user:hunter2"

// shared is text that one goroutine writes while another reads.
type shared struct {
	mu   sync.Mutex
	text bytes.Buffer
}

func (s *shared) Write(p []byte) (int, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.Write(p)
}

func (s *shared) String() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.text.String()
}

// serve returns a client of a handler, and its log.
func serve(t *testing.T, handler http.HandlerFunc) (*Client, *shared) {
	t.Helper()
	server, log := httptest.NewServer(handler), &shared{}
	t.Cleanup(server.Close)
	c, err := New(Options{URL: server.URL, Token: testToken, Org: "plant", Bucket: "plc/autogen", Log: slog.New(slog.NewTextHandler(log, nil))})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(c.Close)
	return c, log
}

func accept(into io.Writer) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		_, _ = io.Copy(into, r.Body)
		w.WriteHeader(http.StatusNoContent)
	}
}

func answer(status int, body string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body)
	}
}

func newStore(t *testing.T) *store.Writer {
	t.Helper()
	w, err := store.Create(t.TempDir(), store.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { w.Close() })
	return w
}

// recordValues records one signal, with a scan for each value, 10 ms apart.
func recordValues(w *store.Writer, name string, values ...traces.Value) {
	recorder := w.Record("dryer", traces.Header{Signals: []traces.Signal{{Name: name, Type: values[0].Type()}}}, "")
	scan := traces.NewScan(1)
	for i, v := range values {
		scan.Time, scan.Origin = time.Duration(i)*10*time.Millisecond, time.Unix(1100, 0)
		scan.Set(0, v)
		recorder.Scan(scan)
	}
	recorder.Close()
}

func points(text, measurement string) (all []string) {
	for line := range strings.Lines(text) {
		if strings.HasPrefix(line, measurement+",") {
			all = append(all, strings.TrimSuffix(line, "\n"))
		}
	}
	return all
}

func await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("waited in vain for " + what)
		}
	}
}
