package notation_test

import (
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/mostml"
	"github.com/plcmon/plcmon/internal/lang/notation"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/monitor/bounded"
	"github.com/plcmon/plcmon/traces"
)

var files = flag.Uint64("files", 150, "how many random files of sentences and of clock constraints to try, and a tenth as many models")

const (
	interval = 10 * time.Millisecond
	length   = 24
)

// A run is a trace in memory. A copy of it reads from the start.
type run struct {
	header traces.Header
	scans  []*traces.Scan
}

func (r *run) Header() traces.Header { return r.header }

func (r *run) Read() (*traces.Scan, error) {
	if len(r.scans) == 0 {
		return nil, io.EOF
	}
	scan := r.scans[0]
	r.scans = r.scans[1:]
	return scan, nil
}

func (r *run) String() string {
	text := fmt.Sprintf("mid-run %t, tolerance %s\n", r.header.MidRun, r.header.Tolerance)
	for _, scan := range r.scans {
		text += fmt.Sprintf("%-6s blind=%-5t", scan.Time, scan.Blind)
		for i, signal := range r.header.Signals {
			text += fmt.Sprintf(" %s=%-7s", signal.Name, scan.Value(i))
		}
		text += "\n"
	}
	return text
}

// wander returns a run from a cold start in which each signal changes at a pace of its own.
func wander(r *rand.Rand, spec *edtl.Spec) run {
	whole := run{header: traces.Header{Signals: monitor.TraceOptions(spec).Signals, Interval: interval}}
	for i := range length {
		whole.scans = append(whole.scans, traces.NewScan(len(whole.header.Signals)))
		whole.scans[i].Time = time.Duration(i) * interval
	}
	for column, signal := range whole.header.Signals {
		var value traces.Value
		pace := 1 + r.IntN(5)
		for i, scan := range whole.scans {
			if i == 0 || r.IntN(pace) == 0 {
				value = anyValue(r, spec, signal)
			}
			if signal.Name == "ticks" { // a model's step counter, which misses no step
				value = traces.IntValue(int64(i))
			}
			scan.Set(column, value)
		}
	}
	return whole
}

func anyValue(r *rand.Rand, spec *edtl.Spec, signal traces.Signal) traces.Value {
	if m := notation.Files(spec)[0].Model; m != nil {
		for _, v := range append([]*mostml.Variable{m.Signal}, m.Variables...) {
			if v == nil || v.Name != signal.Name || v.Kind != mostml.Named {
				continue
			}
			i := r.IntN(len(v.Names))
			if v.Numbers != nil {
				return traces.IntValue(v.Numbers[i])
			}
			return traces.StringValue(v.Names[i])
		}
	}
	if signal.Type == traces.Bool {
		return traces.BoolValue(r.IntN(2) == 0)
	}
	return traces.IntValue(r.Int64N(4))
}

// hide cuts off the start of a run, blinds some stretches, or makes a signal unknown in them.
func hide(r *rand.Rand, whole run) run {
	hidden := run{header: whole.header}
	for _, scan := range whole.scans {
		hidden.scans = append(hidden.scans, scan.Clone())
	}
	stretches := 1 + r.IntN(2)
	if r.IntN(3) == 0 {
		hidden.header.MidRun, hidden.scans, stretches = true, hidden.scans[r.IntN(length/2):], stretches-1
	}
	for range stretches {
		from, column := max(r.IntN(length/2+2)-3, 0), r.IntN(len(whole.header.Signals)+1)-1
		for _, scan := range hidden.scans[from:][:1+r.IntN(3)] {
			if column < 0 {
				scan.Blind = true
			} else {
				scan.Set(column, traces.Value{})
			}
		}
	}
	return hidden
}

// judge fails the test unless both engines give one report, which it returns.
func judge(t *testing.T, text string, spec *edtl.Spec, trace run) monitor.Report {
	t.Helper()
	first, second := trace, trace
	got, err := monitor.Check(spec, &first)
	if err != nil {
		t.Fatal(err)
	}
	want, err := bounded.Check(spec, &second)
	if err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(got.Results, want.Results) || !slices.Equal(got.Violations, want.Violations) {
		t.Fatalf("the engines differ on\n%s\n%s\nmonitor: %+v\nbounded: %+v", text, &trace, got, want)
	}
	return got
}

// failsIn reports whether a requirement fails at some time of a stretch.
func failsIn(report monitor.Report, id string, from, to time.Duration) bool {
	return slices.ContainsFunc(report.Violations, func(v monitor.Violation) bool {
		return v.Requirement == id && v.First.Time <= to && from <= v.Last.Time
	})
}

func draw(t *testing.T, w writer, name string, write func(writer) string) (text string, spec *edtl.Spec) {
	t.Helper()
	var err error
	for range 100 {
		text = write(w)
		if spec, err = edtl.Parse(name, text); err == nil {
			return text, spec
		}
	}
	t.Fatalf("%v in\n%s", err, text)
	return "", nil
}

// An obligation that fails must fail in the whole run too. It may do so sooner there, since a hidden past can put a deadline off.
func TestHidingScansNeverCreatesAViolation(t *testing.T) {
	for name, write := range map[string]func(writer) string{"t.ears": writer.sentences, "t.mostml": writer.model, "t.ccsl": writer.clocks, "t.patterns": writer.patterns} {
		t.Run(strings.TrimPrefix(name, "t."), func(t *testing.T) {
			t.Parallel()
			seeds, passes, stillCaught := *files, uint64(0), uint64(0)
			if notation.Of(name) == notation.Model {
				seeds /= 10
			}
			for seed := range seeds {
				w := writer{rand.New(rand.NewPCG(seed, 15))}
				text, spec := draw(t, w, name, write)
				for range 3 {
					whole := wander(w.Rand, spec)
					truth := judge(t, text, spec, whole)
					for range 4 {
						hidden := hide(w.Rand, whole)
						for _, v := range judge(t, text, spec, hidden).Violations {
							// A division by zero hides scans from the whole run too.
							isWhole := slices.ContainsFunc(truth.Results, func(r monitor.Result) bool { return r.ID == v.Requirement && r.BlindScans == 0 })
							if stillCaught++; isWhole && !failsIn(truth, v.Requirement, v.Trigger.Time, v.First.Time) {
								t.Fatalf("seed %d: %s fails at %s only if scans are hidden:\n%s\nwhole: %s\nhidden: %s", seed, v.Requirement, v.First.Time, text, &whole, &hidden)
							}
						}
					}
					if slices.ContainsFunc(truth.Results, func(r monitor.Result) bool { return r.Verdict == monitor.Holds && r.Exercised }) {
						passes++
					}
				}
			}
			if passes < seeds/2 || stillCaught < seeds {
				t.Errorf("only %d runs passed a test, and %d violations were still caught; the files have gone dull", passes, stillCaught)
			}
		})
	}
}
