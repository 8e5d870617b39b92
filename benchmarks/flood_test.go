package benchmarks

import (
	"bufio"
	"database/sql"
	"encoding/json"
	"flag"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	_ "modernc.org/sqlite"

	"github.com/plcmon/plcmon/internal/simulator"
)

var floodLength = flag.Duration("flood", 30*time.Second, "how long each run of BenchmarkFlood lasts")

// A blinker is a PLC whose one output is on for the second half of each second, until it is calmed.
type blinker struct{ isCalm atomic.Bool }

func (*blinker) Tags() []simulator.Tag { return nil }

func (b *blinker) Scan(now time.Duration) simulator.Image {
	return simulator.Image{Outputs: []bool{now%time.Second >= time.Second/2 && !b.isCalm.Load()}}
}

// BenchmarkFlood is "plcmon run" with 10,000 requirements that all fail at one scan of each second, polled over Modbus each 20 ms.
func BenchmarkFlood(b *testing.B) {
	const requirements = 10_000
	binary := build(b)
	for _, name := range []string{"local", "influxdb"} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				folder := b.TempDir()
				var plc blinker
				server, err := simulator.ServeModbus(simulator.NewPLC(&plc))
				check(b, err)
				config := fmt.Sprintf("listen: 127.0.0.1:0\ndata: data\nplcs:\n- name: line\n  url: %s\n  poll: 20ms\n  requirements: line.edtl\n"+
					"  signals:\n  - {name: Fault, address: 'coil:0'}\n", server.URL)
				var forwarded arrivals
				if name == "influxdb" {
					config += fmt.Sprintf("influxdb: {url: %q, org: o, bucket: b}\n", forwarded.serve(b))
				}
				path := filepath.Join(folder, "plcmon.yaml")
				check(b, os.WriteFile(path, []byte(config), 0o600))
				spec := fmt.Appendf(nil, "FOR i := 1 TO %d DO REQ R[i] INVARIANT := NOT Fault; END_REQ END_FOR", requirements)
				check(b, os.WriteFile(filepath.Join(folder, "line.edtl"), spec, 0o600))
				e, found := runFlood(b, binary, path)
				stored, size := storedViolations(b, filepath.Join(folder, "data"))
				if e.blindScans > 0 || stored != found || stored < requirements*(int(floodLength.Seconds())-5) {
					b.Errorf("%d scans were blind, and %d of %d violations are stored; is the computer busy?", e.blindScans, stored, found)
				}
				if name == "influxdb" {
					b.ReportMetric(float64(forwarded.count()), "forwarded-by-the-stop")
					plc.isCalm.Store(true)
					forwardRest(b, binary, path, &forwarded, found)
				}
				check(b, server.Close())
				reportRun(b, e, *floodLength)
				b.ReportMetric(float64(stored), "violations")
				b.ReportMetric(float64(size)/float64(stored), "B/violation")
			}
		})
	}
}

// runFlood differs from execute in that plcmon has all cores, and that the violations are only counted.
func runFlood(t testing.TB, binary, config string) (e execution, violations int) {
	cmd := exec.Command(binary, "run", config, "--for", floodLength.String(), "--format", "json")
	stdout, err := cmd.StdoutPipe()
	check(t, err)
	check(t, cmd.Start())
	output := bufio.NewReader(stdout)
	if _, err := output.Peek(1); err != nil {
		t.Fatalf("plcmon gave no report: %v", cmd.Wait())
	}
	e.megabytes = peakMemory(cmd.Process.Pid) // The report is long, so plcmon is still there.
	var report struct {
		Scans        int
		Requirements []struct {
			BlindScans int `json:"blind_scans"`
			Violations int `json:"violation_count"`
		}
	}
	check(t, json.NewDecoder(output).Decode(&report))
	_ = cmd.Wait() // A violation is a status of 1.
	for _, r := range report.Requirements {
		e.blindScans, violations = max(e.blindScans, r.BlindScans), violations+r.Violations
	}
	e.cpu, e.scans = cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime(), report.Scans
	return e, violations
}

// forwardRest starts plcmon again, for what its stop had no time to send.
func forwardRest(t testing.TB, binary, config string, forwarded *arrivals, want int) {
	cmd := exec.Command(binary, "run", config)
	check(t, cmd.Start())
	for deadline := time.Now().Add(time.Minute + *floodLength); forwarded.count() < want && time.Now().Before(deadline); {
		time.Sleep(100 * time.Millisecond)
	}
	check(t, cmd.Process.Kill())
	_ = cmd.Wait() // It was killed.
	if got := forwarded.count(); got != want {
		t.Errorf("InfluxDB got %d of %d violations", got, want)
	}
}

// arrivals stands in for InfluxDB. It takes every write, and notes the ids of the violations that have ended.
type arrivals struct {
	mu  sync.Mutex
	ids map[string]bool
}

func (a *arrivals) serve(t testing.TB) (url string) {
	a.ids = map[string]bool{}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		body, _ := io.ReadAll(r.Body) // What is cut short comes again.
		a.mu.Lock()
		defer a.mu.Unlock()
		for point := range strings.Lines(string(body)) {
			if _, rest, found := strings.Cut(point, `,id="`); found && strings.Contains(rest, ",ended=t") {
				id, _, _ := strings.Cut(rest, `"`)
				a.ids[strings.Clone(id)] = true
			}
		}
		w.WriteHeader(http.StatusNoContent)
	}))
	t.Cleanup(server.Close)
	return server.URL
}

func (a *arrivals) count() int {
	a.mu.Lock()
	defer a.mu.Unlock()
	return len(a.ids)
}

func storedViolations(t testing.TB, folder string) (count int, size int64) {
	db, err := sql.Open("sqlite", filepath.Join(folder, "recordings.db"))
	check(t, err)
	defer db.Close()
	check(t, db.QueryRow("SELECT count(*), (SELECT page_count * page_size FROM pragma_page_count, pragma_page_size) FROM violations WHERE ended").
		Scan(&count, &size))
	return count, size
}
