//go:build integration

package integration

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/plcmon/plcmon/internal/simulator"
)

func TestReloadAndStopBySignals(t *testing.T) {
	server, err := simulator.ServeModbus(simulator.NewPLC(&simulator.HandDryer{}))
	if err != nil {
		t.Fatal(err)
	}
	defer server.Close()
	folder := t.TempDir()
	write := func(name, text string) {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	write("c.yaml", fmt.Sprintf("listen: off\nplcs: [{name: p, url: %q, tolerance: 1m, requirements: r.edtl, signals: [{name: D, address: 'coil:0'}]}]", server.URL))
	write("r.edtl", "REQ Old INVARIANT := D AND NOT D; END_REQ")
	plcmon := start(t, buildPlcmon(t), "run", filepath.Join(folder, "c.yaml"), "--format", "json")
	send := func(signal os.Signal) {
		if err := plcmon.cmd.Process.Signal(signal); err != nil {
			t.Fatal(err)
		}
	}
	plcmon.await(t, &plcmon.stderr, "Old violated")

	write("r.edtl", "REQ New INVARIANT := ;")
	send(syscall.SIGHUP)
	plcmon.await(t, &plcmon.stderr, "the old ones go on")

	write("r.edtl", "REQ New INVARIANT := D AND NOT D; END_REQ")
	send(syscall.SIGHUP)
	plcmon.await(t, &plcmon.stderr, "New violated")

	send(syscall.SIGTERM)
	status := plcmon.status(t)
	var got struct {
		Link         struct{ Samples, Outages int }
		Requirements []struct{ ID, Verdict string }
	}
	err = json.Unmarshal([]byte(plcmon.stdout.String()), &got)
	if err != nil || status != 0 || fmt.Sprint(got.Requirements) != "[{New violated} {Old violated}]" ||
		got.Link.Samples < 2 || strings.Contains(plcmon.stderr.String(), "connecting again") {
		t.Errorf("%v, status %d:\n%s%s", err, status, &plcmon.stdout, &plcmon.stderr)
	}
}
