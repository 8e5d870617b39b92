package monitor_test

import (
	"fmt"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/traces"
)

// counting makes up a number that changes while a COUNT runs.
func (g *generator) counting(depth int) string {
	if depth == 0 {
		return pick(g, "COUNT(a)", "COUNT(b)", "COUNT(TRUE)", "COUNT(a OR b, c)", "COUNT(NOT c, RE a)", "COUNT(NOT RE b)", "COUNT(COUNT(a) > 20)")
	}
	pattern := pick(g, "# + @", "# - @", "@ - #", "# * @", "# / @", "@ / #", "# MOD @", "@ MOD #", "MIN(#, @)", "MAX(@, #)", "ABS(# - @)",
		"# & @", "# | @", "# ^ @", "# >> 3", "# << 56", "1 << (# / 2)", "w << (# / 8)", "PREV(#)", "# * 100000000000000000", "#", "#")
	other := pick(g, "n", "7", "16", "40", "-25", "100", g.counting(depth-1), g.counting(0))
	return "(" + strings.NewReplacer("#", g.counting(depth-1), "@", "("+other+")").Replace(pattern) + ")"
}

func (g *generator) aboutCounts() string {
	count, limit := g.counting(g.IntN(3)), pick(g, "0", "3", "30", "75", "n", "20.5", g.counting(g.IntN(2)))
	if g.chance(0.25) {
		count = fmt.Sprintf(pick(g, "%s * 0.5", "x - %s", "90.0 / (%s - 30)", "(%s - 30) * x", "ABS(%s - 40.0)", "%s / x"), count)
	}
	test := "(" + count + pick(g, " < ", " <= ", " = ", " <> ", " >= ", " > ") + limit + ")"
	return fmt.Sprintf(pick(g, "%s", "%s", "RE %s", "c OR %s", "%s AND PREV(b)", "TON(%s, 80ms)", "n <> 0 -> %s", "%s OR passed(150ms)"), test)
}

// timed makes up an attribute whose timers are long beside a scan.
func (g *generator) timed() string {
	timer := func() string {
		return "passed(" + pick(g, "10ms", "45ms", "100ms", "230ms", "400ms", "900ms", "1 scan", "12 scans", "31 scans", "t") + ")"
	}
	return pick(g, timer(), timer(), timer(), "b", "c", "TRUE", "b AND "+timer(), "c OR "+timer(), "RE "+timer(), "NOT "+timer(),
		timer()+" AND NOT "+timer(), "NOT RE "+timer(), "PREV(PREV(PREV(RE "+timer()+")))", "TON(b, 300ms)", "PREV(s) = 'run'")
}

// levelTriggers makes up requirements that have many obligations open at once.
func (g *generator) levelTriggers(count int, attribute func() string) string {
	text := declarations
	for id := range count {
		text += fmt.Sprintf("REQ R%d SEMANTICS := %s; TRIGGER := %s;", id, pick(g, "SCAN", "SCAN", "LTL"),
			pick(g, "a", "a", "TRUE", "a OR b", "TON(a, 50ms)", "a OR passed(700ms)", attribute()))
		for name, chance := range []float64{0.25, 0.7, 0.7, 0.3, 0.7} {
			if g.chance(chance) {
				text += fmt.Sprintf(" %s := %s;", []string{"RELEASE", "FINAL", "DELAY", "INVARIANT", "REACTION"}[name], attribute())
			}
		}
		text += " END_REQ\n"
	}
	return text
}

// withLongHolds returns the start of a trace, with some long held stretches.
func (g *generator) withLongHolds() recording {
	trace, added := g.trace(), time.Duration(0)
	trace.header.Interval, trace.scans = 10*ms, trace.scans[:min(len(trace.scans), 24)]
	for _, scan := range trace.scans[1:] {
		if g.chance(0.3) {
			more := 1 + g.Int64N(70)
			scan.Held, added = scan.Held+more, added+time.Duration(more)*10*ms
		}
		scan.Time += added
	}
	return trace
}

func TestEnginesAgreeOverLongHeldStretches(t *testing.T) {
	t.Parallel()
	for seed := range someSeeds(2) {
		g := newGenerator(seed)
		mixed := func() string { return pick(g, g.timed, g.aboutCounts)() }
		text := g.levelTriggers(3, pick(g, g.timed, g.timed, mixed))
		for id := range 3 {
			text += fmt.Sprintf("REQ C%d INVARIANT := %s; END_REQ\n", id, g.aboutCounts())
		}
		spec, trace := parse(t, pick(g, text, text, text, g.requirements(4))), g.withLongHolds()
		agree(t, spec, trace)
		agreeOnTimings(t, spec, trace)
	}
}

// Stepping these 86 billion scans one by one would not end. Signal a is true for the first 400 days of the 1,000.
func TestBusyHeldStretchIsLeapt(t *testing.T) {
	const day, fall, end = 24 * 3600 * 1000, 400 * 24 * 3600 * 1000, 1000 * 24 * 3600 * 1000
	for attributes, want := range map[string][][2]int64{
		"INVARIANT := COUNT(a) <= 86400000":                           {{day, end}},
		"INVARIANT := COUNT(a, NOT a) * 1ms <= 1d":                    {{day, fall - 1}},
		"INVARIANT := ABS(COUNT(a) - COUNT(TRUE)) < 5":                {{fall + 4, end}},
		"INVARIANT := COUNT(a) >= COUNT(TRUE) * 0.5":                  {{2 * fall, end}},
		"INVARIANT := 100 * COUNT(NOT a) / COUNT(TRUE) < 50":          {{2*fall - 1, end}},
		"INVARIANT := increases(COUNT(a))":                            {{0, 0}, {fall, end}},
		"INVARIANT := COUNT(a) MOD 7 < 7 AND COUNT(a) / 1000 >= 0":    nil,
		"TRIGGER := a; DELAY := TRUE; REACTION := NOT a":              {{1, fall - 1}},
		"TRIGGER := a; FINAL := passed(1 scan); REACTION := a OR b":   nil,
		"TRIGGER := a; FINAL := passed(100d); INVARIANT := NOT b":     nil,
		"TRIGGER := a; DELAY := passed(100d); REACTION := b":          {{100*day + 1, fall + 100*day}},
		"TRIGGER := a; FINAL := RE passed(1d); INVARIANT := NOT b":    nil,
		"TRIGGER := a; FINAL := passed(1d); REACTION := b":            nil,
		"TRIGGER := COUNT(a) > 9; DELAY := passed(1d); REACTION := b": {{day + 10, end}},

		"TRIGGER := a; FINAL := passed(1d); DELAY := passed(2d); REACTION := b; TOLERANCE := 1s": {{3*day + 1002, fall + 3*day + 1001}},
		"TRIGGER := NOT a; INVARIANT := NOT RE passed(0ms) OR b; FINAL := a; TOLERANCE := 1s":    nil,
	} {
		spec := parse(t, "VAR a, b : BOOL; END_VAR REQ R "+attributes+"; END_REQ")
		trace := recording{
			header: traces.Header{Signals: declared[:2], Interval: ms},
			scans:  []*traces.Scan{scanOf(0, 0, true, false), scanOf(fall*ms, fall-1, false, false), scanOf(end*ms, end-fall-1, false, false)},
		}
		var got [][2]int64
		for _, v := range check(t, spec, trace).Violations {
			got = append(got, [2]int64{v.First.Scan, v.Last.Scan})
		}
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got violations %v, want %v", attributes, got, want)
		}
	}
}

func TestCountRunsOnWhileAnotherBlindsItsRequirement(t *testing.T) {
	spec := parse(t, "REQ R INVARIANT := COUNT(a, NOT a) + COUNT(a, b) < 70; END_REQ")
	trace := recording{
		header: traces.Header{Signals: declared[:2], Interval: ms, MidRun: true},
		scans:  []*traces.Scan{scanOf(0, 0, false, false), scanOf(ms, 0, true, false), scanOf(50*ms, 48, true, true), scanOf(99*ms, 48, true, true)},
	}
	if got := agree(t, spec, trace).Violations; len(got) != 1 || got[0].First.Scan != 70 {
		t.Errorf("got %+v, want a violation from scan 70", got)
	}
}
