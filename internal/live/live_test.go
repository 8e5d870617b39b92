package live

import (
	"context"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/internal/live/supervisor"
	"github.com/plcmon/plcmon/internal/simulator"
)

// A plant is a simulated PLC that violates its requirement, a webhook and a data folder.
type plant struct {
	t      *testing.T
	config *configs.Config
	page   string

	mu   sync.Mutex
	told string
}

func (p *plant) check(err error) {
	p.t.Helper()
	if err != nil {
		p.t.Fatal(err)
	}
}

func newPlant(t *testing.T) *plant {
	t.Parallel()
	p, folder := &plant{t: t}, t.TempDir()
	plc, err := simulator.ServeModbus(simulator.NewPLC(&simulator.HandDryer{}))
	p.check(err)
	t.Cleanup(func() { plc.Close() })
	webhook := httptest.NewServer(http.HandlerFunc(func(_ http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body)
		p.mu.Lock()
		defer p.mu.Unlock()
		p.told += string(body)
	}))
	t.Cleanup(webhook.Close)
	p.check(os.WriteFile(filepath.Join(folder, "r.edtl"), []byte("REQ Never INVARIANT := D AND NOT D; END_REQ"), 0o600))
	p.check(os.WriteFile(filepath.Join(folder, "c.yaml"), fmt.Appendf(nil, `
data: disk/data
alerts: [{webhook: %q}]
plcs: [{name: dryer, url: %q, tolerance: 1m, requirements: [r.edtl], signals: [{name: D, address: "coil:0"}]}]`, webhook.URL, plc.URL), 0o600))
	p.config, err = configs.Load(filepath.Join(folder, "c.yaml"))
	p.check(err)
	return p
}

func (p *plant) start() (stop func()) {
	stations, err := supervisor.Load(p.config)
	p.check(err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	p.check(err)
	p.page = "http://" + listener.Addr().String()
	ctx, cancel := context.WithCancel(p.t.Context())
	var running sync.WaitGroup
	running.Go(func() {
		reports, err := Run(ctx, p.config, stations, supervisor.Options{Violations: io.Discard, Log: slog.New(slog.NewTextHandler(p.t.Output(), nil))}, listener)
		if err != nil {
			p.t.Error(err)
		}
		for _, r := range reports {
			r.Close()
		}
	})
	stop = func() { cancel(); running.Wait() }
	p.t.Cleanup(stop)
	return stop
}

func (p *plant) await(want string, look func() string) {
	p.t.Helper()
	for began := time.Now(); !strings.Contains(look(), want); time.Sleep(20 * time.Millisecond) {
		if time.Since(began) > 30*time.Second {
			p.t.Fatalf("no %q in %s", want, look())
		}
	}
}

func (p *plant) awaitAlert(want string) {
	p.t.Helper()
	p.await(want, func() string {
		p.mu.Lock()
		defer p.mu.Unlock()
		return p.told
	})
}

func (p *plant) awaitPage(path, want string) {
	p.t.Helper()
	client := http.Client{Timeout: 10 * time.Second}
	p.await(want, func() string {
		reply, err := client.Get(p.page + path)
		p.check(err)
		defer reply.Body.Close()
		body, _ := io.ReadAll(reply.Body)
		return fmt.Sprint(reply.StatusCode, " ", string(body))
	})
}

func TestARunStartsOnADamagedStore(t *testing.T) {
	p := newPlant(t)
	stop := p.start()
	p.awaitAlert("Never violated")
	stop()
	f, err := os.OpenFile(filepath.Join(p.config.Data, "recordings.db"), os.O_WRONLY, 0)
	p.check(err)
	_, err = f.Write(make([]byte, 1024))
	p.check(err)
	p.check(f.Close())

	p.start()
	p.awaitAlert("recordings.db.damaged-")
	p.awaitPage("/api/v1/alarms", "Violations saved: 1.")
	p.awaitPage("/readyz", "200")
}

// A file stands in the folder's way, since permissions do not count for root.
func TestARunWithoutItsFolderWorksFromMemory(t *testing.T) {
	p := newPlant(t)
	obstacle := filepath.Dir(p.config.Data)
	p.check(os.WriteFile(obstacle, nil, 0o600))
	p.start()
	p.awaitAlert("Never violated")
	p.awaitAlert("check that this user may write there")
	p.awaitPage("/readyz", "the store has a problem")
	p.check(os.Remove(obstacle))
	p.awaitPage("/api/v1/violations", "Never violated")
	p.awaitPage("/readyz", "200")
}

func TestARunNoticesThatItsFolderIsDeleted(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows lets nobody delete an open file")
	}
	p := newPlant(t)
	p.start()
	p.awaitPage("/api/v1/violations", "Never violated")
	old := p.config.Data + ".old" // It goes at once, so that the run cannot fill it again halfway.
	p.check(os.Rename(p.config.Data, old))
	p.check(os.RemoveAll(old))
	p.awaitAlert("recordings.db was deleted")
	p.awaitAlert("alarms.db was deleted")
	p.awaitPage("/api/v1/alarms", "Violations saved: 1.")
	p.awaitPage("/api/v1/violations", "Never violated")
}
