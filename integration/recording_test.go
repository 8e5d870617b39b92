//go:build integration

package integration

import (
	"encoding/json"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/traces/store"
)

func TestRecording(t *testing.T) {
	binary := buildPlcmon(t)
	for name, test := range map[string]func(*testing.T, string, *influxServer){
		"every way of checking agrees":     testRechecksAgree,
		"crashes and outages lose nothing": testCrashesLoseNothing,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			server := startInflux(t)
			server.query(t, "", "CREATE DATABASE plant")
			test(t, binary, server)
		})
	}
}

// finding is what a report says of a requirement, less what only one source can know, such as a line in a file.
type finding struct {
	ID, Verdict       string
	Triggers, Dropped int
	Pending           bool
	BlindScans        int `json:"blind_scans"`
	Violations        []struct {
		Kind        string
		Scan        int
		LastScan    int `json:"last_scan"`
		TriggerScan int `json:"trigger_scan"`
		Values      map[string]any
	}
}

type findings struct {
	Scans        int
	Requirements []finding
}

func readFindings(t *testing.T, plcmon *process, wantStatus int) (f findings) {
	t.Helper()
	status := plcmon.status(t)
	if err := json.Unmarshal([]byte(plcmon.stdout.String()), &f); err != nil || status != wantStatus {
		t.Fatalf("%s: status %d, %v:\n%s", plcmon.cmd, status, err, &plcmon.stderr)
	}
	return f
}

func sameFindings(t *testing.T, got, want findings) {
	t.Helper()
	if got.Scans != want.Scans {
		t.Errorf("%d scans, want %d", got.Scans, want.Scans)
	}
	sameItems(t, "requirements", got.Requirements, want.Requirements)
}

func testRechecksAgree(t *testing.T, binary string, server *influxServer) {
	plc, dir := startErraticPLC(t), t.TempDir()
	config := plc.configure(t, dir, server, influxToken)
	plcmon := start(t, binary, "run", config, "--format", "json")
	plc.awaitReads(t, plcmon, 700)
	stop(t, plcmon)
	live := readFindings(t, plcmon, 0)
	if len(live.Requirements) != 4 || slices.ContainsFunc(live.Requirements, func(f finding) bool { return len(f.Violations) == 0 }) {
		t.Fatalf("not every requirement was violated: %+v", live)
	}
	if withLevel, without := live.Requirements[1].BlindScans, live.Requirements[3].BlindScans; withLevel <= without || without == 0 {
		t.Fatalf("%d and %d blind scans: the level alone, and all signals, should each have been unknown", withLevel, without)
	}

	for _, source := range []string{"local", "influxdb"} {
		t.Run("recheck "+source, func(t *testing.T) {
			sameFindings(t, readFindings(t, start(t, binary, "recheck", config, "--source", source, "--format", "json"), 1), live)
		})
		t.Run("dump "+source, func(t *testing.T) {
			dump, path := start(t, binary, "dump", config, "--source", source), filepath.Join(dir, source+".csv")
			if status := dump.status(t); status != 0 {
				t.Fatalf("status %d:\n%s", status, &dump.stderr)
			}
			if err := os.WriteFile(path, []byte(dump.stdout.String()), 0o600); err != nil {
				t.Fatal(err)
			}
			sameFindings(t, readFindings(t, start(t, binary, "check", filepath.Join(dir, "plc.edtl"), path, "--format", "json"), 1), live)
		})
	}

	t.Run("dump a violation", func(t *testing.T) {
		id := archivedViolations(t, openArchive(t, filepath.Join(dir, "data")), store.Filter{Limit: 1})[0].ID
		local, remote := start(t, binary, "dump", config, "--violation", id), start(t, binary, "dump", config, "--violation", id, "--source", "influxdb")
		if local.status(t) != 0 || remote.status(t) != 0 || local.stdout.String() != remote.stdout.String() || !strings.Contains(plcmon.stdout.String(), id) {
			t.Errorf("violation %s:\n%s%s\n%s%s", id, &local.stdout, &local.stderr, &remote.stdout, &remote.stderr)
		}
	})
}

func testCrashesLoseNothing(t *testing.T, binary string, server *influxServer) {
	const wrongToken = "plcmon:wrong-password"
	plc, dir := startErraticPLC(t), t.TempDir()
	random := rand.New(rand.NewPCG(4, 2))
	run := func(token string) *process {
		return start(t, binary, "run", plc.configure(t, dir, server, token), "--format", "json")
	}
	crash := func(plcmon *process) {
		plc.awaitReads(t, plcmon, random.IntN(150))
		time.Sleep(time.Duration(random.Int64N(int64(10 * time.Millisecond))))
		killProcess(t, plcmon)
	}
	scanPoints := func() int { return server.count(t, "plant", "plcmon_scan", "scan") }

	plcmon := run(wrongToken)
	plcmon.await(t, &plcmon.stderr, "check the token")
	crash(plcmon)
	if log := plcmon.stderr.String(); strings.Contains(log, "wrong-password") || strings.Count(log, "cannot send to InfluxDB") != 1 || scanPoints() != 0 {
		t.Errorf("%d scans arrived with a wrong token, and the log is:\n%s", scanPoints(), log)
	}
	for range 5 {
		crash(run(influxToken))
	}

	// One monitor outlives an outage, and others are born and die in one.
	plcmon = run(influxToken)
	plc.awaitReads(t, plcmon, 100)
	killProcess(t, server.process)
	plcmon.await(t, &plcmon.stderr, "cannot send to InfluxDB")
	plc.awaitReads(t, plcmon, 100)
	server.launch(t)
	plcmon.await(t, &plcmon.stderr, "InfluxDB takes data again")
	killProcess(t, server.process)
	crash(plcmon)
	crash(run(influxToken))
	crash(run(influxToken))
	server.launch(t)
	for range 3 {
		crash(run(influxToken))
	}

	plcmon = run(influxToken)
	plc.awaitReads(t, plcmon, 100)
	stop(t, plcmon)

	local, remote := openArchive(t, filepath.Join(dir, "data")), server.client(t, influxToken, "plant/autogen")
	recordings := archivedRecordings(t, local, "", store.Window{})
	scans, violations := sameArchives(t, remote, local, "", store.Window{})
	t.Logf("%d recordings, %d scans, %d violations", len(recordings), scans, violations)
	if len(recordings) < 3 || violations == 0 {
		t.Fatal("that is too little to show anything")
	}
	if violationPoints := server.count(t, "plant", "plcmon_violation", "id"); scanPoints() != scans || violationPoints != violations {
		t.Errorf("InfluxDB has points for %d scans and %d violations", scanPoints(), violationPoints)
	}
	recheck := func(source string) findings {
		return readFindings(t, start(t, binary, "recheck", filepath.Join(dir, "plcmon.yaml"), "--source", source, "--format", "json"), 1)
	}
	sameFindings(t, recheck("influxdb"), recheck("local"))
}
