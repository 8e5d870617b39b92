package web

import (
	"cmp"
	"io"
	"log/slog"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/live/alarm"
	"github.com/plcmon/plcmon/internal/live/health"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

const requirements = `INTERVAL := T#10ms;
REQ R1 'Hands start it' TRIGGER := RE H; DELAY := passed(100ms); REACTION := D; ADVICE := 'Check the fuse'; END_REQ
REQ R2 INVARIANT := Other OR NOT Other; END_REQ`

// A rig is a server on loopback, with a real store and board behind it.
type rig struct {
	*testing.T
	server *Server
	url    string
	client *http.Client
	spec   *edtl.Spec
	board  *alarm.Board
	writer *store.Writer
	state  health.PLC // set it before the first request
	looks  atomic.Int64

	storeProblem, influxProblem error
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newRig(t *testing.T, settings string, changes ...func(*Sources)) *rig {
	t.Helper()
	path := filepath.Join(t.TempDir(), "c.yaml")
	settings += "\nlisten: 127.0.0.1:0\nplcs: [{name: p, url: 'modbus+tcp://127.0.0.1', requirements: r.edtl, signals: [{name: D, address: 'coil:0'}]}]"
	if err := os.WriteFile(path, []byte(settings), 0o600); err != nil {
		t.Fatal(err)
	}
	config, log := must(configs.Load(path)), slog.New(slog.DiscardHandler)
	r := &rig{T: t, spec: must(edtl.Parse("r.edtl", requirements)), client: &http.Client{Transport: &http.Transport{DisableKeepAlives: true}}}
	r.writer = must(store.Create(config.Data, store.Options{Log: log}))
	r.board = must(alarm.Open(config.Data, alarm.Options{Log: log, Redact: config.Redact}))
	r.state = health.PLC{
		Name: "p", Scans: 1, Link: adapters.Status{Connected: true}, Latest: traces.NewScan(0),
		Requirements: []health.Requirement{{Result: monitor.Result{ID: "R1", Violations: 3}, Definition: &r.spec.Requirements[0]}},
	}
	look := func() health.State {
		r.looks.Add(1)
		return health.State{PLCs: []health.PLC{r.state}, Store: r.storeProblem, InfluxDB: r.influxProblem}
	}
	listener := must(net.Listen("tcp", config.Web.Listen))
	sources := Sources{Config: config, Health: look, Alarms: r.board, Recorder: r.writer, Log: log}
	for _, change := range changes {
		change(&sources)
	}
	r.server = must(Serve(listener, sources))
	r.url = strings.TrimSuffix(URL(config.Web, listener.Addr()), "/")
	t.Cleanup(func() {
		if err := cmp.Or(r.server.Close(), r.board.Close(), r.writer.Close()); err != nil {
			t.Error(err)
		}
	})
	return r
}

// violate records a second in which H rises and D never does. It does not flush the store.
func (r *rig) violate() (violationID, alarmID string) {
	const interval = 10 * time.Millisecond
	header := traces.Header{Interval: interval}
	for _, name := range []string{"Other", "H", "D"} {
		header.Signals = append(header.Signals, traces.Signal{Name: name, Type: traces.Bool})
	}
	recorder, scan := r.writer.Record("p", header, requirements), traces.NewScan(3)
	defer recorder.Close()
	scan.Origin = time.Now().Add(-time.Second)
	for i := range 100 {
		scan.Time, scan.Blind = time.Duration(i)*interval, i > 60 && i < 69
		scan.SetBool(0, true)
		scan.SetBool(1, i >= 40)
		scan.SetBool(2, false)
		recorder.Scan(scan)
	}
	at := func(n int64) store.Moment {
		return store.Moment{Scan: n, Time: scan.Origin.Add(time.Duration(n) * interval)}
	}
	v := recorder.Violation(store.Violation{
		Requirement: "R1", Kind: "reaction", Message: "D was due", Trigger: at(40), Final: at(40), Delay: at(50), First: at(51), Last: at(51), Ended: true,
	})
	r.board.Requirements("p", r.spec)
	r.board.ViolationBegan(&r.spec.Requirements[0], v)
	return v.ID, r.board.List()[0].ID
}

// ask sends "METHOD /path body", with headers as "Name: value".
func (r *rig) ask(request string, headers ...string) (status int, body string, header http.Header) {
	parts := strings.SplitN(request+" ", " ", 3)
	req := must(http.NewRequestWithContext(r.Context(), parts[0], r.url+parts[1], strings.NewReader(parts[2])))
	for _, h := range headers {
		if name, value, _ := strings.Cut(h, ": "); name == "Host" {
			req.Host = value
		} else {
			req.Header.Set(name, value)
		}
	}
	response, err := r.client.Do(req)
	if err != nil {
		r.Errorf("%.80s: %v", request, err)
		return 0, "", nil
	}
	defer response.Body.Close()
	content, _ := io.ReadAll(response.Body) // A refusal may end in a reset.
	return response.StatusCode, string(content), response.Header
}

func (r *rig) expect(request string, status int, parts ...string) string {
	r.Helper()
	got, body, _ := r.ask(request)
	for _, part := range append(parts, "") {
		if got != status || !strings.Contains(body, part) {
			r.Errorf("%.80s: got %d %.2000s\nwant %d with %q", request, got, body, status, part)
			break
		}
	}
	return body
}
