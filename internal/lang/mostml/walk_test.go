package mostml_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/lint"
	"github.com/plcmon/plcmon/internal/lang/mostml"
	"github.com/plcmon/plcmon/internal/lang/mostml/mostmltest"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// sample is a PLC after one of its scans.
type sample struct {
	values mostml.Values
	// signal is the one that this scan read.
	signal int64
	count  int
	blind  bool
}

// walk runs the model as a PLC would, with scans in which no signal occurs. It ends before a rule gives no valid value.
func walk(r *rand.Rand, m *mostml.Model) []sample {
	samples := []sample{{values: m.Initial(), count: 65530}}
	for range 40 {
		s := samples[len(samples)-1]
		s.signal, s.count = r.Int64N(m.Signal.Max+1), (s.count+1)%65536
		if waits := m.Quiet == mostml.Waits || m.Quiet == mostml.MayStep && r.IntN(2) == 0; s.signal != mostml.NoSignal || !waits {
			next, applied := m.Step(s.values, s.signal)
			if slices.ContainsFunc(applied, func(rule *mostml.Rule) bool { _, valid := rule.Apply(s.values); return !valid }) {
				break
			}
			s.values = next
		}
		samples = append(samples, s)
	}
	return samples
}

// rows logs samples. Unless the signal acts in the same scan, a row has the signal that the next scan reads.
func rows(m *mostml.Model, samples []sample) []string {
	var all []string
	for i, s := range samples {
		if !m.SameScan && i+1 < len(samples) {
			s.signal = samples[i+1].signal
		}
		row := fmt.Sprintf("%s,%d", m.Signal.Held(s.signal), s.count)
		for k, v := range m.Variables {
			row += "," + v.Held(s.values[k])
		}
		if s.blind {
			row = "null" + strings.Repeat(",null", len(m.Variables)+1)
		}
		all = append(all, row)
	}
	return all
}

func check(t *testing.T, spec *edtl.Spec, heading string, rows ...string) monitor.Report {
	t.Helper()
	trace, err := traces.NewFile("walk.csv", strings.NewReader(heading+"\n"+strings.Join(rows, "\n")+"\n"), monitor.TraceOptions(spec))
	if err != nil {
		t.Fatal(err)
	}
	report, err := monitor.Check(spec, trace)
	if err != nil {
		t.Fatal(err)
	}
	return report
}

func lowered(t *testing.T, text string) *edtl.Spec {
	t.Helper()
	spec, err := edtl.Parse("test.mostml", text)
	if err != nil {
		t.Fatal(err)
	}
	return spec
}

func isInconclusive(r monitor.Result) bool { return r.Verdict == monitor.Inconclusive }

func TestRandomWalks(t *testing.T) {
	const heading = "signal,ticks,state,mode,n,on"
	caught := 0
	for seed := range uint64(300) {
		r := rand.New(rand.NewPCG(seed, 2))
		text := mostmltest.Random(r, false)
		m, spec := mostmltest.Parse(t, text), lowered(t, text)
		samples := walk(r, m)
		if len(samples) < 4 {
			continue
		}
		passes := func(what string, rows []string) monitor.Report {
			report := check(t, spec, heading, rows...)
			if len(report.Violations) > 0 {
				t.Fatalf("seed %d: %s is accused: %+v\n%s%s", seed, what, report.Violations[0], text, strings.Join(rows, "\n"))
			}
			return report
		}
		whole, at := rows(m, samples), 1+r.IntN(len(samples)-2)
		if report := passes("a walk", whole); slices.ContainsFunc(report.Results, isInconclusive) {
			t.Fatalf("seed %d: a walk is inconclusive: %+v", seed, report.Results)
		}
		passes("a walk seen from its middle", whole[at:])
		gapped := slices.Clone(samples)
		gapped[at].blind = true
		passes("a walk with a blind scan", rows(m, gapped))
		if m.Counter != "" {
			passes("a scan seen twice", slices.Insert(slices.Clone(whole), at, whole[at]))
			if report := passes("a missed scan", slices.Delete(slices.Clone(whole), at, at+1)); !slices.ContainsFunc(report.Results, isInconclusive) {
				t.Fatalf("seed %d: a missed scan passes", seed)
			}
		}

		for range 5 {
			at, v := 1+r.IntN(len(samples)-1), m.Variables[r.IntN(len(m.Variables))]
			before, wrong := samples[at-1].values, v.Min+r.Int64N(v.Max-v.Min+1)
			stepped, applied := m.Step(before, samples[at].signal)
			mayWait := m.Quiet == mostml.MayStep && samples[at].signal == mostml.NoSignal
			if wrong == samples[at].values[v.Index] || mayWait && (wrong == before[v.Index] || wrong == stepped[v.Index]) ||
				slices.ContainsFunc(applied, func(rule *mostml.Rule) bool { _, ok := rule.Value.Evaluate(before); return !ok }) {
				continue // that is not against the rules
			}
			changed := slices.Clone(samples)
			changed[at].values = slices.Clone(changed[at].values)
			changed[at].values[v.Index] = wrong
			report := check(t, spec, heading, rows(m, changed)...)
			if len(report.Violations) == 0 || report.Violations[0].First.Scan != int64(at) {
				t.Fatalf("seed %d: %s is wrong at scan %d, but got %+v\n%s%s", seed, v.Name, at, report.Violations, text, strings.Join(rows(m, changed), "\n"))
			}
			caught++
		}
	}
	if caught < 500 {
		t.Errorf("only %d changed walks were tried", caught)
	}
}

func TestWhatIsBlamed(t *testing.T) {
	spec := lowered(t, press+`[5] when globally it is in mode run, then next it is not in state closing.
[6] when all globally it is in mode run, then all globally its lamp is equal to FALSE.
[7] when all globally its force is equal to 7, then exist globally it is in mode run.`)
	for rows, want := range map[string]string{
		"Go,open,setup,0,0 none,closing,setup,0,0":     "",
		"Go,open,setup,0,0 none,open,setup,0,0":        "1.1",
		"none,open,setup,0,0 none,closing,setup,0,0":   "keep-state",
		"Key,closing,run,30,0 none,open,run,10,0":      "3.4",
		"none,open,setup,31,0":                         "3.2",
		"none,ajar,setup,0,0":                          "known-state",
		"go,open,setup,0,0":                            "known-signal",
		"Go,open,run,0,0 none,closing,run,0,0":         "5",
		"none,closing,run,0,0 none,closing,run,0,0":    "",
		"none,open,run,0,0 none,open,run,0,1":          "6 keep-lamp",
		"none,open,setup,7,0":                          "7",
		"Key,closing,setup,0,0 none,closing,run,0,0":   "3.3",
		"none,closing,setup,0,0 Go,closing,setup,20,0": "3.3",
	} {
		var got []string
		for _, v := range check(t, spec, "signal,state,mode,force,lamp", strings.Fields(rows)...).Violations {
			got = append(got, v.Requirement)
		}
		if slices.Sort(got); strings.Join(got, " ") != want {
			t.Errorf("%s violates %q, want %q", rows, got, want)
		}
	}
}

func TestMissedStepsHideNoWrongValue(t *testing.T) {
	spec := lowered(t, press+`[5] The steps should be counted by n.
[6] when all globally it is in mode run, then all globally its lamp is equal to FALSE.`)
	if warnings := lint.Check(spec); len(warnings) > 0 {
		t.Errorf("got %+v", warnings)
	}
	for row, want := range map[string]string{
		"none,closing,run,20,0,9": "", "none,open,setup,31,0,9": "3.2", "none,ajar,setup,0,0,0": "known-state", "none,open,run,0,1,9": "6",
	} {
		for _, result := range check(t, spec, "signal,state,mode,force,lamp,n", "none,open,setup,0,0,5", row).Results {
			if result.ID == want && result.Verdict != monitor.Violated || result.ID != want && !isInconclusive(result) {
				t.Errorf("%s: %s is %s, want only %q violated and the rest inconclusive", row, result.ID, result.Verdict, want)
			}
		}
	}
}

func TestRulesThatCoverEveryCaseDrawNoWarning(t *testing.T) {
	spec := lowered(t, press+`[5] when it is in state open, then its lamp is equal to TRUE.
[6] when it is not in state open, then its lamp is equal to FALSE.`)
	if warnings := lint.Check(spec); len(warnings) > 0 {
		t.Errorf("got %+v", warnings)
	}
}

// A recording keeps only the text, so the release must be known by its formula, whatever its wording.
func TestTheReleaseThatWatchesSteps(t *testing.T) {
	for release, want := range map[string]bool{
		`(stepCount - PREV(stepCount) & 16#FFFF) > 1 AND 1 / (1 / (stepCount - PREV(stepCount) & 16#FFFF)) = 0`: true,
		`1 / (stepCount & 255) = 0; NL: "` + mostml.MissedSteps + `"`:                                           false,
		`1 / (1 / stepCount) = 0`: false,
	} {
		spec, err := edtl.Parse("recorded", "VAR stepCount : LINT; END_VAR REQ R INVARIANT := stepCount > 0; RELEASE := "+release+"; END_REQ")
		if err != nil {
			t.Fatal(err)
		}
		if got := mostml.WatchesSteps(spec.Requirements[0].Release.Node); got != want {
			t.Errorf("%s: got %t", release, got)
		}
	}
}
