//go:build integration

package integration

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/traces/influx"
)

const influxToken = "plcmon:right-password"

// influxServer is a real InfluxDB that asks for a password.
type influxServer struct {
	*process
	url, config string
}

func unusedAddress(t *testing.T) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().String()
}

func startInflux(t *testing.T) *influxServer {
	t.Helper()
	dir, address := t.TempDir(), unusedAddress(t)
	s := &influxServer{url: "http://" + address, config: filepath.Join(dir, "influxdb.conf")}
	config := fmt.Sprintf(`reporting-disabled = true
bind-address = %q
[meta]
dir = "%[3]s/meta"
[data]
dir = "%[3]s/data"
wal-dir = "%[3]s/wal"
query-log-enabled = false
[monitor]
store-enabled = false
[http]
bind-address = %[2]q
auth-enabled = true
log-enabled = false
`, unusedAddress(t), address, dir)
	if err := os.WriteFile(s.config, []byte(config), 0o600); err != nil {
		t.Fatal(err)
	}
	s.launch(t)
	s.query(t, "", "CREATE USER plcmon WITH PASSWORD 'right-password' WITH ALL PRIVILEGES")
	return s
}

func (s *influxServer) launch(t *testing.T) {
	t.Helper()
	tools := cmp.Or(os.Getenv("PLCMON_TOOLS"), filepath.Join(os.Getenv("HOME"), ".cache", "plcmon-tools"))
	s.process = start(t, filepath.Join(tools, "bin", "influxd"), "run", "-config", s.config)
	s.await(t, &s.stderr, "Listening for signals")
}

func killProcess(t *testing.T, p *process) {
	t.Helper()
	if err := p.cmd.Process.Kill(); err != nil {
		t.Fatalf("%v:\n%s", err, &p.stderr)
	}
	p.status(t)
}

func (s *influxServer) post(t *testing.T, path string, values url.Values, body string) []byte {
	t.Helper()
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, s.url+path+"?"+values.Encode(), strings.NewReader(body))
	if err != nil {
		t.Fatal(err)
	}
	request.Close = true // The server may have been restarted since the last one.
	request.Header.Set("Authorization", "Token "+influxToken)
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	answer, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode/100 != 2 {
		t.Fatalf("%v: %s %s, %v", values, response.Status, answer, err)
	}
	return answer
}

// query returns the rows of all series, without going through plcmon.
func (s *influxServer) query(t *testing.T, database, statement string) (rows [][]any) {
	t.Helper()
	var answer struct {
		Results []struct {
			Error  string
			Series []struct{ Values [][]any }
		}
	}
	body := s.post(t, "/query", url.Values{"db": {database}, "q": {statement}}, "")
	if err := json.Unmarshal(body, &answer); err != nil || len(answer.Results) != 1 || answer.Results[0].Error != "" {
		t.Fatalf("%s: %s, %v", statement, body, err)
	}
	for _, series := range answer.Results[0].Series {
		rows = append(rows, series.Values...)
	}
	return rows
}

// count returns how many points of a measurement have a field.
func (s *influxServer) count(t *testing.T, database, measurement, field string) int {
	t.Helper()
	rows := s.query(t, database, fmt.Sprintf("SELECT count(%q) FROM %s", field, measurement))
	if len(rows) == 0 {
		return 0
	}
	return int(rows[0][1].(float64))
}

func (s *influxServer) write(t *testing.T, database, line string, at time.Time) {
	t.Helper()
	s.post(t, "/write", url.Values{"db": {database}}, fmt.Sprintf("%s %d", line, at.UnixNano()))
}

func (s *influxServer) client(t *testing.T, token, bucket string) *influx.Client {
	t.Helper()
	client, err := influx.New(influx.Options{URL: s.url, Token: token, Bucket: bucket, Log: slog.New(slog.DiscardHandler)})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(client.Close)
	return client
}
