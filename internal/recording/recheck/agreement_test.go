package recheck

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/monitor/bounded"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

const pressSpec = `VAR Start, Done : BOOL; Step : INT; END_VAR
REQ Answers TRIGGER := RE Start; DELAY := passed(150ms); REACTION := Done; END_REQ
REQ Slack TRIGGER := RE Start; DELAY := passed(40ms); REACTION := Step = 20; TOLERANCE := 200ms; END_REQ
REQ Order INVARIANT := (Step = 20 AND changes(Step)) -> PREV(Step) = 15; END_REQ
REQ Brief INVARIANT := NOT TON(Start, 200ms); END_REQ
REQ Counts TRIGGER := FE Start; DELAY := passed(4 scans); REACTION := Step = 0; END_REQ`

// press yields the scans of a machine that pulses Done and passes through step 15, but not always. It shows the first pulses late.
func press(random *rand.Rand, cycles int, yield func(start, done bool, step int64)) {
	for cycle := range cycles {
		hold := func(scans int, start, done bool, step int64) {
			for range scans {
				yield(start, done, step)
			}
		}
		short := func() int {
			if cycle < cycles/3 {
				return 2 * random.IntN(2)
			}
			return random.IntN(2)
		}
		hold(1+random.IntN(30), false, false, 0)
		hold(3+random.IntN(28), true, false, 10)
		hold(short(), true, false, 15)
		hold(3, true, false, 20)
		hold(short(), true, true, 20)
		hold(random.IntN(8), false, false, 20)
	}
}

// recordPress runs the press through reloads. Those edit advice, and if asked a formula too.
func recordPress(t *testing.T, w *store.Writer, random *rand.Rand, captured, edited bool) failures {
	header := traces.Header{Signals: []traces.Signal{{Name: "Step", Type: traces.Int}, {Name: "Start", Type: traces.Bool}, {Name: "Done", Type: traces.Bool}}}
	if !captured {
		header.Interval, header.Tolerance = poll, 3*poll
	}
	run, scan := startRun(t, w, header, parse(t, pressSpec)), traces.NewScan(3)
	scan.Origin = morning()
	press(random, 24, func(start, done bool, step int64) {
		if captured {
			scan.Time += []time.Duration{0, 200 * time.Microsecond, time.Millisecond, 45 * time.Millisecond}[random.IntN(4)]
			if random.IntN(10) == 0 {
				scan.Origin = morning().Add(time.Duration(random.IntN(9)-4) * time.Millisecond)
			}
		} else {
			scan.Time += poll + time.Duration(random.IntN(2000)-1000)*time.Microsecond
			scan.Missed, scan.Blind = random.IntN(10) > 0 || run.checker.Scans() == 0, random.IntN(300) == 0
		}
		scan.Set(0, traces.IntValue(step))
		scan.SetBool(1, start)
		scan.SetBool(2, done)
		if run.step(scan); random.IntN(150) == 0 {
			spec := parse(t, pressSpec)
			if edited {
				spec = parse(t, strings.ReplaceAll(pressSpec, []string{"150ms", "200ms"}[random.IntN(2)], "170ms"))
			}
			spec.Requirements[0].Advice = fmt.Sprint("Look again at ", scan.Time)
			run.reload(spec)
		}
	})
	return run.stop()
}

func TestEveryWayOfCheckingAgreesWithTheLiveRun(t *testing.T) {
	for seed := range uint64(3) {
		captured, edited := seed%3 == 1, seed%3 == 2
		t.Run(fmt.Sprintf("seed %d, captured %t, edited %t", seed, captured, edited), func(t *testing.T) {
			t.Parallel()
			random := rand.New(rand.NewPCG(seed, 15))
			var live failures
			h := recorded(t, func(w *store.Writer) { live = recordPress(t, w, random, captured, edited) })
			isDoubtful := func(f failure) bool { return f.blame != "" }
			if slices.ContainsFunc(live, isDoubtful) == captured || len(slices.DeleteFunc(slices.Clone(live), isDoubtful)) == 0 {
				t.Fatalf("the run shows too little: %v", live)
			}

			found, _ := rechecked(t, h.Source, store.Window{}, nil)
			wantFailures(t, "a re-check", found, live)
			found, _ = rechecked(t, h.Source, store.Window{}, bounded.Check)
			wantFailures(t, "a bounded re-check", found, live)
			if !edited {
				whole, err := h.Whole(t.Context())
				must(t, err)
				wantFailures(t, "a dump", inDump(t, whole, parse(t, pressSpec)), live)
			}

			for range 8 {
				wantWindow(t, h.Source, live, time.Unix(0, live[random.IntN(len(live))].at).Add(-time.Duration(random.IntN(300)+10)*time.Millisecond), captured)
			}
			wantFixtures(t, h.Source, live)
		})
	}
}

func wantWindow(t *testing.T, source Source, live failures, from time.Time, captured bool) {
	t.Helper()
	window := store.Window{From: from, To: from.Add(time.Second)}
	found, reports := rechecked(t, source, window, nil)
	// A failure that goes on at the start is reported from the first scan, and the origin may move at either end.
	inside := func(all failures) failures {
		edge := (50 * time.Millisecond).Nanoseconds()
		return slices.DeleteFunc(slices.Clone(all), func(f failure) bool { return f.at < from.UnixNano()+edge || f.at > window.To.UnixNano()-edge })
	}
	wantFailures(t, fmt.Sprint("the window from ", from.Sub(morning())), inside(found), inside(live))
	if captured && (len(reports) != 1 || reports[0].Requirements[0].BlindScans > 0) {
		t.Errorf("%d reports, the first with %d blind scans", len(reports), reports[0].Requirements[0].BlindScans)
	}
}

// wantFixtures checks that the list of recorded failures is as given, and that the dump of each shows it.
func wantFixtures(t *testing.T, source Source, live failures) {
	t.Helper()
	var list []store.Violation
	_, err := Recorded(t.Context(), source, "", store.Window{}, func(v *store.Violation) error { list = append(list, *v); return nil })
	must(t, err)
	var listed failures
	for _, v := range list {
		want := failure{v.First.Time.UnixNano(), v.Requirement, v.Kind, v.Blame}
		listed = append(listed, want)
		trace, reproduces, err := Fixture(t.Context(), source, v.ID)
		must(t, err)
		recording, err := source.Recording(t.Context(), v.Recording)
		must(t, err)
		spec := parse(t, recording.Requirements)
		spec.Requirements = slices.DeleteFunc(spec.Requirements, func(r edtl.Requirement) bool { return r.ID != v.Requirement })
		if found := inDump(t, trace, spec); !reproduces || !slices.Contains(found, want) || !v.Ended {
			t.Errorf("the fixture of %v: reproduces %t, ended %t, and its dump has %v", want, reproduces, v.Ended, found)
		}
	}
	wantFailures(t, "the list", listed, live)
}
