package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check"
	"github.com/plcmon/plcmon/internal/check/report"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

const followSpec = `REQ Follow TRIGGER := RE H; DELAY := TRUE; REACTION := D; END_REQ
REQ Calm INVARIANT := NOT E; END_REQ`

// archive is a configuration whose store holds two runs of "dryer" and one of "press". Its secret is not set.
type archive struct {
	t                    *testing.T
	folder, config, spec string
	ids                  []string
	live                 string // the JSON report of the dryer's first run
}

func newArchive(t *testing.T) *archive {
	a := &archive{t: t, folder: t.TempDir()}
	a.spec = a.file("follow.edtl", followSpec)
	a.config = a.file("plcmon.yaml", `data: data
plcs: [{name: other, url: "modbus+tcp://127.0.0.1:1"}]
influxdb: {url: "http://127.0.0.1:1", token: "${PLCMON_UNSET_TOKEN}", org: o, bucket: b}`)
	w, err := store.Create(filepath.Join(a.folder, "data"), store.Options{})
	a.must(err)
	start := time.Date(2026, 3, 1, 8, 0, 0, 0, time.UTC).Local()
	a.live = a.record(w, "dryer", start, "00 00 00 00 00 00 00 00 00 00 10 10 10 10 00 00 00 00 00 00 00 00 00 00")
	a.record(w, "dryer", start.Add(time.Hour), "00 10 11 11 00")
	a.record(w, "press", start, "00 10 11 11 00")
	a.must(w.Close())
	return a
}

func (a *archive) must(err error) {
	a.t.Helper()
	if err != nil {
		a.t.Fatal(err)
	}
}

func (a *archive) file(name, text string) string {
	path := filepath.Join(a.folder, name)
	a.must(os.WriteFile(path, []byte(text), 0o600))
	return path
}

// record records a scan for each pair of H and D, and returns the live report.
func (a *archive) record(w *store.Writer, plc string, origin time.Time, pairs string) string {
	spec, err := edtl.Parse("follow.edtl", followSpec)
	a.must(err)
	header := traces.Header{Interval: 10 * time.Millisecond, Tolerance: 5 * time.Millisecond}
	for _, name := range []string{"H", "D", "E"} {
		header.Signals = append(header.Signals, traces.Signal{Name: name, Type: traces.Bool})
	}
	recorder := w.Record(plc, header, spec.String())
	defer recorder.Close()
	checker, err := check.New(spec, check.Options{Source: plc, Header: header, OnViolation: func(v *report.Violation) {
		a.ids = append(a.ids, recorder.Violation(store.Violation{
			Requirement: v.Requirement, Kind: string(v.Kind), Message: v.Message,
			First:   store.Moment{Scan: v.First.Scan, Time: origin.Add(v.First.Time)},
			Trigger: store.Moment{Scan: v.Trigger.Scan, Time: origin.Add(v.Trigger.Time)},
		}).ID)
	}})
	a.must(err)
	scan := traces.NewScan(3)
	for i, pair := range strings.Fields(pairs) {
		scan.Time, scan.Origin = time.Duration(i+3)*header.Interval+time.Duration(i%3)*time.Millisecond, origin
		scan.SetBool(0, pair[0] == '1')
		scan.SetBool(1, pair[1] == '1')
		scan.SetBool(2, false)
		recorder.Scan(scan)
		a.must(checker.Step(scan))
	}
	r := checker.Finish()
	defer r.Close()
	var text strings.Builder
	a.must(r.WriteJSON(&text))
	return text.String()
}

// plcmon wants a status, and each of the texts on one of the two streams. It returns standard output.
func (a *archive) plcmon(status int, args []string, texts ...string) string {
	a.t.Helper()
	var stdout, stderr bytes.Buffer
	got := run(a.t.Context(), args, nil, &stdout, &stderr)
	all := stdout.String() + stderr.String()
	if got != status {
		a.t.Errorf("%q: status %d, want %d\n%s", args, got, status, all)
	}
	for _, text := range texts {
		if !strings.Contains(all, text) {
			a.t.Errorf("%q: no %q in\n%s", args, text, all)
		}
	}
	return stdout.String()
}

func TestRecheckRepeatsTheLiveReport(t *testing.T) {
	a := newArchive(t)
	for _, engine := range []string{"incremental", "bounded"} {
		got := a.plcmon(1, []string{"recheck", a.config, "--plc", "DRYER", "--to", "2026-03-01T08:30Z", "--format", "json", "--engine", engine})
		if got != a.live {
			t.Errorf("%s:\n got %s\nwant %s", engine, got, a.live)
		}
	}
}

func TestRecheckWritesOneDocument(t *testing.T) {
	a := newArchive(t)
	idle, slip := a.file("idle.edtl", "REQ C TRIGGER := E; INVARIANT := D; END_REQ"), a.file("slip.edtl", "REQ C INVARIANT := DD; END_REQ")
	a.plcmon(1, []string{"recheck", a.config, "--format", "junit"}, `tests="4" failures="1" errors="1"`, `name="dryer"`, `name="press"`)
	a.plcmon(1, []string{"recheck", a.config, "--format", "html"}, "in force during the recording", "<dd>5ms</dd>", "<svg ")
	a.plcmon(1, []string{"recheck", a.config, "--plc", "press", "--spec", idle, "--strict"}, "1 untriggered")
	a.plcmon(2, []string{"recheck", a.config, "--spec", slip, "--format", "junit"}, `tests="2" failures="0" errors="2"`)
}

func TestRecheckSelects(t *testing.T) {
	a := newArchive(t)
	recheck := func(args ...string) []string { return append([]string{"recheck", a.config}, args...) }
	a.plcmon(1, recheck(), "dryer: 30 scans", "press: 5 scans")
	a.plcmon(0, recheck("--plc", "press"))
	a.plcmon(3, recheck("--plc", "dryer", "--tolerance", "1s"), "could not see 1 scan")
	a.plcmon(3, recheck("--spec", a.file("calm.edtl", "REQ C INVARIANT := NOT e; END_REQ")))
	a.plcmon(2, recheck("--spec", a.file("slip.edtl", "REQ C INVARIANT := DD; END_REQ")), `has no signal "DD"`, `"D"`)
	a.plcmon(2, recheck("--spec", a.file("type.edtl", "REQ C INVARIANT := D > 3; END_REQ")), "is BOOL in the recording")
	a.plcmon(2, recheck("--plc", "dyer"), `did you mean "dryer"?`)
	a.plcmon(2, recheck("--from", "-30000d", "--to", "2026-02-01"), "nothing is recorded from", `"press" is recorded from 2026-0`)
	a.plcmon(2, recheck("--from", "soon"), `--from "soon" is not a time`)
	a.plcmon(2, recheck("--source", "influxdb"), "PLCMON_UNSET_TOKEN")
	a.plcmon(1, recheck("--recorded"), a.ids[0], "1 violation recorded")
	a.plcmon(0, recheck("--recorded", "--plc", "press"), "0 violations")
	a.plcmon(2, recheck("--recorded", "--plc", "pres"), `did you mean "press"?`)
	a.plcmon(2, recheck("--recorded", "--spec", a.spec), "checks nothing")

	var listed struct{ ID, Requirement string }
	a.must(json.Unmarshal([]byte(a.plcmon(1, recheck("--recorded", "--format", "json"))), &listed))
	if listed.ID != a.ids[0] || listed.Requirement != "Follow" {
		t.Errorf("listed %+v", listed)
	}
}
