//go:build integration

package integration

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

type report struct {
	Requirements []struct {
		ID, Verdict string
		Triggers    int
		Violations  []struct{ Kind string }
	}
}

// failures lists each requirement and kind that was violated, once.
func (r report) failures() []string {
	var all []string
	for _, q := range r.Requirements {
		for _, v := range q.Violations {
			all = append(all, q.ID+" "+v.Kind)
		}
	}
	return slices.Compact(all)
}

// serveDryer starts pymodbus, and returns it with a configuration that reads D at the address blower.
func serveDryer(t *testing.T, fault, blower string) (server *process, config string) {
	t.Helper()
	server = start(t, "/usr/bin/python3", "testdata/dryer.py", fault) // Debian's own, which has Debian's packages
	server.await(t, &server.stdout, "\n")
	requirements, err := filepath.Abs("../examples/hand-dryer/dryer.edtl")
	if err != nil {
		t.Fatal(err)
	}
	config = filepath.Join(t.TempDir(), "plcmon.yaml")
	text := fmt.Sprintf(`plcs:
  - name: dryer
    url: modbus+tcp://127.0.0.1:%s
    poll: 10ms
    tolerance: 300ms
    requirements: [%q]
    signals: [{name: H, address: "discrete:0"}, {name: D, address: %q}]
`, strings.TrimSpace(server.stdout.String()), requirements, blower)
	if err := os.WriteFile(config, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return server, config
}

func readReport(t *testing.T, plcmon *process) (r report) {
	t.Helper()
	if err := json.Unmarshal([]byte(plcmon.stdout.String()), &r); err != nil || len(r.Requirements) != 5 {
		t.Fatalf("%v:\n%s%s", err, &plcmon.stdout, &plcmon.stderr)
	}
	return r
}

func stop(t *testing.T, plcmon *process) report {
	t.Helper()
	if err := plcmon.cmd.Process.Signal(syscall.SIGTERM); err != nil {
		t.Fatal(err)
	}
	if status := plcmon.status(t); status != 0 {
		t.Errorf("status %d after a signal:\n%s", status, &plcmon.stderr)
	}
	return readReport(t, plcmon)
}

func TestRunAgainstPymodbus(t *testing.T) {
	binary := buildPlcmon(t)

	for fault, want := range map[string]string{
		"late-start":       "R2 reaction",
		"never-stops":      "R1 reaction",
		"stops-early":      "R1 invariant",
		"starts-by-itself": "R4 invariant",
	} {
		t.Run(fault, func(t *testing.T) {
			t.Parallel()
			_, config := serveDryer(t, fault, "coil:0")
			plcmon := start(t, binary, "run", config, "--format", "json")
			plcmon.await(t, &plcmon.stderr, strings.Fields(want)[0]+" violated")
			got := stop(t, plcmon).failures()
			if !slices.Equal(got, []string{want}) {
				t.Errorf("got %v, want %s:\n%s", got, want, &plcmon.stderr)
			}
		})
	}

	t.Run("a correct dryer is not accused", func(t *testing.T) {
		t.Parallel()
		_, config := serveDryer(t, "none", "coil:0")
		plcmon := start(t, binary, "run", config, "--format", "json", "--for", "9s")
		status := plcmon.status(t)
		// A busy machine can make a scan blind.
		if r := readReport(t, plcmon); status != 0 && status != 3 || len(r.failures()) > 0 || r.Requirements[2].Triggers == 0 {
			t.Errorf("status %d:\n%s%s", status, &plcmon.stdout, &plcmon.stderr)
		}
	})

	t.Run("a PLC that dies is inconclusive", func(t *testing.T) {
		t.Parallel()
		server, config := serveDryer(t, "none", "coil:0")
		plcmon := start(t, binary, "run", config, "--format", "json")
		plcmon.await(t, &plcmon.stderr, "msg=connected")
		if err := server.cmd.Process.Kill(); err != nil {
			t.Fatal(err)
		}
		plcmon.await(t, &plcmon.stderr, "link lost")
		for _, q := range stop(t, plcmon).Requirements {
			if q.Verdict != "inconclusive" {
				t.Errorf("%s is %s", q.ID, q.Verdict)
			}
		}
	})

	t.Run("a wrong address names its signal", func(t *testing.T) {
		t.Parallel()
		_, config := serveDryer(t, "none", "coil:1")
		plcmon := start(t, binary, "run", config)
		plcmon.await(t, &plcmon.stderr, `signal \"D\" at coil:1`)
	})
}
