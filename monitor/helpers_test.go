package monitor_test

import (
	"cmp"
	"fmt"
	"io"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/monitor/bounded"
	"github.com/plcmon/plcmon/traces"
)

func parse(t testing.TB, text string) *edtl.Spec {
	t.Helper()
	spec, err := edtl.Parse("test.edtl", text)
	if err != nil {
		t.Fatalf("%v\nin:\n%s", err, text)
	}
	return spec
}

// A recording is a trace in memory. A copy of it reads from the start.
type recording struct {
	header traces.Header
	scans  []*traces.Scan
}

func (r *recording) Header() traces.Header { return r.header }

func (r *recording) Read() (*traces.Scan, error) {
	if len(r.scans) == 0 {
		return nil, io.EOF
	}
	scan := r.scans[0]
	r.scans = r.scans[1:]
	return scan, nil
}

func (r *recording) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "interval %s, tolerance %s, mid-run %t\n", r.header.Interval, r.header.Tolerance, r.header.MidRun)
	number := int64(-1)
	for _, scan := range r.scans {
		number += scan.Held + 1
		fmt.Fprintf(&b, "%3d at %-6s blind=%-5t", number, scan.Time, scan.Blind)
		for i, signal := range r.header.Signals {
			fmt.Fprintf(&b, " %s=%-7s", signal.Name, scan.Value(i))
		}
		b.WriteByte('\n')
	}
	return b.String()
}

// spelledOut returns a copy of each scan, held ones included.
func (r *recording) spelledOut() (scans []*traces.Scan) {
	for _, scan := range r.scans {
		for range scan.Held {
			held := scans[len(scans)-1].Clone()
			held.Time += r.header.Interval
			scans = append(scans, held)
		}
		scans = append(scans, scan.Clone())
		scans[len(scans)-1].Held = 0
	}
	return scans
}

func check(t testing.TB, spec *edtl.Spec, trace recording) monitor.Report {
	t.Helper()
	report, err := monitor.Check(spec, &trace)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

// agree fails the test unless both engines give one report, which it returns.
func agree(t testing.TB, spec *edtl.Spec, trace recording) monitor.Report {
	t.Helper()
	got, second := check(t, spec, trace), trace
	want, err := bounded.Check(spec, &second)
	if err != nil {
		t.Fatal(err)
	}
	for i, r := range spec.Requirements {
		if g, w := about(got, i), about(want, i); !reflect.DeepEqual(g, w) {
			one := edtl.Spec{Requirements: []edtl.Requirement{r}}
			t.Fatalf("the engines differ on\n%s%s\nmonitor: %+v\nbounded: %+v", &one, &trace, g, w)
		}
	}
	if len(got.Violations) > 0 && !reflect.DeepEqual(got.Violations, want.Violations) {
		t.Fatalf("the engines order the violations differently\nmonitor: %+v\nbounded: %+v", got.Violations, want.Violations)
	}
	return got
}

// agreeOnTimings fails the test unless both engines give the same times, which it returns.
func agreeOnTimings(t testing.TB, spec *edtl.Spec, trace recording) (got []monitor.Timing) {
	t.Helper()
	m, err := monitor.New(spec, monitor.Options{Header: trace.header, OnTiming: func(t monitor.Timing) { got = append(got, t) }})
	for i := 0; err == nil && i < len(trace.scans); i++ {
		err = m.Step(trace.scans[i])
	}
	second := trace
	want, refusal := bounded.Timings(spec, &second)
	if err := cmp.Or(err, refusal); err != nil {
		t.Fatal(err)
	}
	slices.SortFunc(got, func(a, b monitor.Timing) int {
		return cmp.Or(cmp.Compare(a.At.Scan, b.At.Scan), a.Requirement-b.Requirement)
	})
	if !slices.Equal(got, want) {
		t.Fatalf("the engines time differently\n%s%s\nmonitor: %+v\nbounded: %+v", spec, &trace, got, want)
	}
	return got
}

func about(report monitor.Report, requirement int) monitor.Report {
	part := monitor.Report{Scans: report.Scans, Results: report.Results[requirement : requirement+1]}
	for _, v := range report.Violations {
		if v.Requirement == part.Results[0].ID {
			part.Violations = append(part.Violations, v)
		}
	}
	return part
}

func heapMB() float64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return float64(stats.HeapAlloc) / 1e6
}
