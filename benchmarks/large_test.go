package benchmarks

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

// release returns the binary of the last release, which the variable PLCMON_RELEASE names.
func release(b *testing.B) string {
	binary := os.Getenv("PLCMON_RELEASE")
	if binary == "" {
		b.Skip("set PLCMON_RELEASE to the binary of the last release")
	}
	return binary
}

func save(t testing.TB, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	check(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// byteCounter counts one byte in an output that is too long to keep.
type byteCounter struct {
	wanted byte
	count  int
}

func (c *byteCounter) Write(p []byte) (int, error) {
	c.count += bytes.Count(p, []byte{c.wanted})
	return len(p), nil
}

// measure runs plcmon on one thread, and expects an exit status.
func measure(t testing.TB, stdout io.Writer, status int, binary string, args ...string) (e execution) {
	var stderr bytes.Buffer
	cmd := exec.Command(binary, args...)
	cmd.Env, cmd.Stdout, cmd.Stderr = append(os.Environ(), "GOMAXPROCS=1"), stdout, &stderr
	check(t, cmd.Start())
	done := make(chan error)
	go func() { done <- cmd.Wait() }()
	for {
		select {
		case <-time.After(5 * time.Millisecond):
			e.megabytes = max(e.megabytes, peakMemory(cmd.Process.Pid))
		case err := <-done:
			if cmd.ProcessState.ExitCode() != status {
				t.Fatalf("%v\n%.500s", err, &stderr)
			}
			e.cpu, e.log = cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime(), stderr.String()
			return e
		}
	}
}

const twoRules = "INTERVAL := T#10ms; REQ R1 TRIGGER := RE H; DELAY := TRUE; REACTION := D; END_REQ REQ R2 INVARIANT := H -> D; END_REQ"

// BenchmarkLargeReport writes 5 million violations as JSON, against the release.
func BenchmarkLargeReport(b *testing.B) {
	const scans = 5_000_001
	baseline, binary := release(b), build(b)
	rows := []byte("time_ms,H,D\n")
	for i := range scans {
		rows = fmt.Appendf(rows, "%d,%d,0\n", 10*i, i%2)
	}
	spec, trace := save(b, "r.edtl", twoRules), save(b, "t.csv", string(rows))
	run := func(binary string) time.Duration {
		sentences := byteCounter{wanted: '('} // each names its line in brackets
		e := measure(b, &sentences, 1, binary, "check", spec, trace, "--format", "json")
		if sentences.count != scans-1 {
			b.Fatalf("%s listed %d violations", binary, sentences.count)
		}
		return e.cpu
	}
	race(b, scans, func() time.Duration { return run(binary) }, func() time.Duration { return run(baseline) })
}

// BenchmarkLargeModel compares lint of 2,000 states with lint of 200.
func BenchmarkLargeModel(b *testing.B) {
	binary := build(b)
	model := func(states int) string {
		var text strings.Builder
		for i := range states {
			fmt.Fprintf(&text, "[1.%d] when it is in state s%[1]d and it receives Go%[1]d signal, then it will be in state s%d.\n", i, (i+1)%states)
			fmt.Fprintf(&text, "[2.%d] when it is in state s%[1]d and it receives Reset signal, then it will be in state s0.\n", i)
		}
		return save(b, "m.mostml", text.String())
	}
	small, large := model(200), model(2000)
	bestSmall, bestLarge := time.Hour, time.Hour
	for b.Loop() {
		bestSmall = min(bestSmall, measure(b, nil, 0, binary, "lint", small).cpu)
		bestLarge = min(bestLarge, measure(b, nil, 0, binary, "lint", large).cpu)
	}
	b.ReportMetric(float64(bestLarge), "ns/op")
	b.ReportMetric(float64(bestLarge)/float64(bestSmall), "times-as-long")
}

// BenchmarkLargeList lists 974,000 recorded violations, which must fit in 100 MB.
func BenchmarkLargeList(b *testing.B) {
	const count, together = 974_000, 1000
	binary, config := build(b), save(b, "plcmon.yaml", "data: data")
	w, err := store.Create(filepath.Join(filepath.Dir(config), "data"), store.Options{})
	check(b, err)
	r := w.Record("plc", traces.Header{Signals: []traces.Signal{{Name: "H", Type: traces.Bool}, {Name: "D", Type: traces.Bool}}, Interval: time.Second}, twoRules)
	scan := traces.NewScan(2)
	scan.Origin = time.Now().Add(-time.Hour)
	for n := range int64(count / together) {
		scan.Time = time.Duration(n) * time.Second
		r.Scan(scan)
		at := store.Moment{Scan: n, Time: scan.Origin.Add(scan.Time)}
		for i := range together {
			id := fmt.Sprint("R", i)
			r.Violation(store.Violation{Requirement: id, Kind: "invariant", First: at, Last: at, Trigger: at, Ended: true, Message: id + " violated at 08:14:03.120: H was on and D was off."})
		}
		if n%10 == 0 {
			check(b, w.Flush())
		}
	}
	r.Close()
	check(b, w.Close())
	for format, lines := range map[string]int{"text": count + 1, "json": count} {
		b.Run(format, func(b *testing.B) {
			for b.Loop() {
				listed := byteCounter{wanted: '\n'}
				e := measure(b, &listed, 1, binary, "recheck", config, "--recorded", "--format", format)
				if reportUsage(b, e, 100); listed.count != lines {
					b.Fatalf("the list has %d lines", listed.count)
				}
			}
		})
	}
}

func reportUsage(b *testing.B, e execution, mostMegabytes float64) {
	b.ReportMetric(0, "ns/op")
	b.ReportMetric(e.cpu.Seconds(), "cpu-s")
	if b.ReportMetric(e.megabytes, "MB"); e.megabytes > mostMegabytes {
		b.Errorf("it took %.0f MB", e.megabytes)
	}
}

// BenchmarkLargeRefusal measures how soon plcmon refuses small files that stand for far too much.
func BenchmarkLargeRefusal(b *testing.B) {
	binary, spec, many := build(b), save(b, "r.edtl", twoRules), strings.Repeat
	workbook := func(rows string) string {
		var packed strings.Builder
		w := zip.NewWriter(&packed)
		for name, content := range map[string]string{
			"xl/workbook.xml":            `<workbook><sheets><sheet name="S" id="a"/></sheets></workbook>`,
			"xl/_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Target="sheet.xml"/></Relationships>`,
			"xl/sheet.xml":               "<worksheet><sheetData>" + rows + "</sheetData></worksheet>",
		} {
			part, err := w.Create(name)
			check(b, err)
			_, err = io.WriteString(part, content)
			check(b, err)
		}
		check(b, w.Close())
		return save(b, "t.xlsx", packed.String())
	}
	var blank strings.Builder
	w := gzip.NewWriter(&blank)
	_, err := io.WriteString(w, many("\n", 1<<20))
	check(b, err)
	check(b, w.Close())
	doubled := "REQ R INVARIANT := a13; END_REQ ABBR a0 s = '" + many("x", 1<<20) + "' END_ABBR"
	for i := range 13 {
		doubled += fmt.Sprintf("\nABBR a%d a%d OR a%[2]d END_ABBR", i+1, i)
	}
	for _, c := range []struct {
		name, want string
		args       []string
	}{
		{"nested-tags", "levels deep", []string{"check", spec, workbook(many("<a>", 40e6))}},
		{"flat-tags", "million XML tags", []string{"check", spec, workbook(many("<a/>", 30e6))}},
		{"empty-cells", "million empty cells", []string{"check", spec, workbook(many("<row>"+many("<c/>", 1000)+"</row>", 30e3))}},
		{"blank-lines", "nearly all blank", []string{"check", spec, save(b, "t.csv.gz", many(blank.String(), 10_000))}},
		{"abbreviations", "written out", []string{"export", save(b, "r.edtl", doubled)}},
		{"yaml-list", "list items", []string{"run", save(b, "c.yaml", "plcs: ["+many("a,", 7e6)+"]")}},
	} {
		b.Run(c.name, func(b *testing.B) {
			for b.Loop() {
				e := measure(b, nil, 2, binary, c.args...)
				if reportUsage(b, e, 300); !strings.Contains(e.log, c.want) {
					b.Fatal(e.log)
				}
			}
		})
	}
}
