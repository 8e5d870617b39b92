package watch_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/monitor/checker"
	"github.com/plcmon/plcmon/monitor/monitortest"
	"github.com/plcmon/plcmon/traces"
)

const exclusion = `for r : ROBOT
  @excl: exclusion on single ZONE given by location (using new mapper booked)
  granted by new event book for event move
  released by new event release
`

// A machine takes one event. It returns its next state, and false if its guard forbids the event.
type machine func(state int, event string) (int, bool)

// after returns the states that a machine can be in once it has taken some events in any order.
func (m machine) after(state int, events []string) (states []int) {
	if len(events) == 0 {
		return []int{state}
	}
	for i, event := range events {
		if next, ok := m(state, event); ok {
			states = append(states, m.after(next, slices.Delete(slices.Clone(events), i, i+1))...)
		}
	}
	return states
}

func status(state int, event string) (int, bool) {
	if event == "a" {
		return 1, true
	}
	return 0, event != "b" || state == 1
}

// clock has the time that is left as its state. With isSame, a is also the event that it forbids.
func clock(units int, isSame bool) machine {
	return func(left int, event string) (int, bool) {
		switch event {
		case "a":
			return units, !isSame || left == 0
		case "b":
			return left, left == 0
		}
		return max(left-1, 0), true
	}
}

// Several events may fall in one scan. The monitor fails at the first scan that no order of them can explain.
func TestMonitorsMeanWhatTheGuardsDo(t *testing.T) {
	type example struct {
		text, events string
		machine
	}
	all := []example{
		{"a precedes each b", "a a b", status},
		{exclusion + `"x" holds 1. "y" holds 2. "no ZONE" means 0. "release" means c.
			"book for x" means a. "move for x" means b. "book for y" means FALSE. "move for y" means FALSE.`, "a a a b c", status},
	}
	for units := 1; units <= 4; units++ {
		absence := fmt.Sprintf("no b after a during %d time units\n", units)
		all = append(all,
			example{absence + `"tick" means c.`, "a b c", clock(units, false)},
			example{strings.Replace(absence, "b", "a", 1) + `"tick" means c.`, "a c c", clock(units, true)},
			example{absence + `"time unit" means T#2s.`, "a b", clock(2*units, false)})
	}
	for _, c := range all {
		spec := must(edtl.Parse("t.patterns", "VAR a, b, c : BOOL; END_VAR\n"+c.text))
		tally(t, func(r *rand.Rand) (int, int, any) {
			var scans []scan
			states, want := []int{0}, -1
			for at := range 2 + r.IntN(14) {
				s, events := scan{}, []string{}
				for event := range strings.FieldsSeq(c.events) {
					if r.IntN(5) < 2 && s[event] == 0 {
						s[event], events = 1, append(events, event)
					}
				}
				var next []int
				for _, state := range states {
					if strings.Contains(c.text, "T#2s") {
						state, _ = c.machine(state, "c")
					}
					next = append(next, c.after(state, events)...)
				}
				if len(next) > 0 && s["a"]+s["c"] == 2 && strings.Contains(c.text, "tick") {
					// The monitor may count one tick both before and after the trigger in its scan.
					fresh, _ := c.machine(0, "a")
					next = append(next, fresh-1)
				}
				if slices.Sort(next); len(next) == 0 && want < 0 {
					want = at
				}
				scans, states = append(scans, s), slices.Compact(next)
			}
			return firstFailure(judge(spec, scans), ""), want, fmt.Sprintln(c.text, scans)
		})
	}
}

func TestBookings(t *testing.T) {
	spec := must(edtl.Parse("t.patterns", `INTERVAL := T#1s; VAR at1, way1, next1, at2, way2, next2 : INT; END_VAR
		"one" holds at1 as excl and holds way1 as "way" and books next1.
		"two" holds at2 as excl and books next2 as booked and holds way2 as way.
		"no ZONE" means 0.`+"\n"+strings.Replace(exclusion, "(using", "@way exclusion on pool ZONE given by way (using", 1)))
	for timeline, want := range map[string]string{
		"at1=1,1,2 next1=0,2,0":             "",
		"at1=1,2,2 next1=0,2,0":             "",
		"at1=1,1,2 way1=2,2,0":              "",
		"at1=1,0 at2=0,1 next2=0,1":         "",
		"at1=1,1,1,2 next1=0,2,0,0":         "excl.booked.one",
		"way2=0,3":                          "excl.booked.two",
		"at1=1 at2=1":                       "excl",
		"way1=1 way2=1":                     "way",
		"at1=1 way2=1":                      "excl way",
		"way1=1 at2=1":                      "excl way",
		"next1=1 next2=1":                   "excl.booked",
		"next1=1 way2=1":                    "excl.booked",
		"at1=1 next2=1":                     "excl.booked",
		"at1=1,1,1 at2=2,2,1 next2=0,1,0":   "excl excl.booked",
		"at1=1,2 next1=3,0 at2=4 next2=2,0": "excl.booked.one",
	} {
		scans := []scan{{}, {}, {}, {}}
		for line := range strings.FieldsSeq(timeline) {
			name, list, _ := strings.Cut(line, "=")
			for at, s := range scans {
				values := strings.Split(list, ",")
				s[name] = int(values[min(at, len(values)-1)][0] - '0')
			}
		}
		var got []string
		for _, result := range judge(spec, scans).Results {
			if result.Verdict == monitor.Violated {
				got = append(got, result.ID)
			}
		}
		if strings.Join(got, " ") != want {
			t.Errorf("%s: got violations of %v, want %q", timeline, got, want)
		}
	}
}

func TestTheFirstEventIsJudgedOnlyFromTheStart(t *testing.T) {
	spec := must(edtl.Parse("t.patterns", "INTERVAL := T#1s; VAR a, b : BOOL; END_VAR\n@p a precedes each b"))
	monitortest.Timeline(t, spec, "a: 0 \n b: 0 1 0").Violates("p.first", 1)
	monitortest.Timeline(t, spec, "mid-run \n a: 0 \n b: 0 1 1").Violates("p", 2)
	late := &trace{header: traces.Header{Signals: monitor.TraceOptions(spec).Signals, Interval: spec.Interval, MidRun: true}, scans: []scan{{"b": 1}, {}}}
	if first := must(monitor.Check(spec, late)).Results[1]; first.ID != "p.first" || first.Verdict != monitor.Untriggered {
		t.Errorf("got %+v", first)
	}
	if said := spec.Requirements[1].Source; !strings.Contains(said, "only if plcmon sees the PLC start") {
		t.Errorf("a report does not say why it is untriggered: %q", said)
	}
}

func TestTicksAreCountedFromTheFirstEventThatIsSeen(t *testing.T) {
	spec := must(edtl.Parse("t.patterns", `INTERVAL := T#1s; VAR motor, clock : BOOL; END_VAR
		"start" means RE motor. "stop" means FE motor. "tick" means RE clock.
		@p no start after stop during 3 time units`))
	const motor = "mid-run \n motor: 1 1 0*7 1 \n"
	monitortest.Timeline(t, spec, motor+"clock: 0001010000").Violates("p", 9)
	monitortest.Timeline(t, spec, motor+"clock: 0010101000").Holds()
	monitortest.Timeline(t, spec, motor+"clock: 0110101000").Violates("p", 9) // The clock rose before the stop.
}

func TestAMissedPulseIsOnlyADoubt(t *testing.T) {
	for _, text := range []string{"a precedes each b", `"tick" means a. no b after b during 2 time units`} {
		spec := must(edtl.Parse("t.patterns", "VAR a, b : BOOL; END_VAR\n"+text))
		for missed, want := range map[bool]monitor.Verdict{false: monitor.Violated, true: monitor.Inconclusive} {
			polled := &trace{header: traces.Header{Signals: monitor.TraceOptions(spec).Signals, Interval: time.Second}, missed: missed,
				scans: []scan{{}, {"a": 1}, {}, {"b": 1}, {}, {}, {"b": 1}, {}}}
			if got := must(checker.Check(spec, polled, nil))[0]; got.Verdict != want {
				t.Errorf("%s, with missed scans %t: got %+v", text, missed, got)
			}
		}
	}
}
