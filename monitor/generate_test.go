package monitor_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"time"

	"github.com/plcmon/plcmon/traces"
)

const declarations = `VAR a, b, c : BOOL; n : INT; w : BYTE; x : REAL; t : TIME; s : STRING; END_VAR
`

var declared = []traces.Signal{
	{Name: "a", Type: traces.Bool}, {Name: "b", Type: traces.Bool}, {Name: "c", Type: traces.Bool},
	{Name: "n", Type: traces.Int}, {Name: "w", Type: traces.Int}, {Name: "x", Type: traces.Real},
	{Name: "t", Type: traces.Time}, {Name: "s", Type: traces.String},
}

// A generator makes up requirements and traces. Each one leans its own way, so that rare mixes come up.
type generator struct {
	*rand.Rand
	data, conditions, timers, history float64 // how likely a formula is to use each
	inCounter                         bool    // of TON or COUNT, where passed may not stand
}

func newGenerator(seed uint64) *generator {
	g := &generator{Rand: rand.New(rand.NewPCG(seed, 0))}
	g.data, g.timers, g.history = pick(g, 0, 0, 0.1, 0.4), pick(g, 0.05, 0.3, 0.6), pick(g, 0, 0.2, 0.4)
	g.conditions = pick(g, 0, 0.3)
	return g
}

func pick[T any](g *generator, choices ...T) T { return choices[g.IntN(len(choices))] }

func (g *generator) chance(p float64) bool { return g.Float64() < p }

// fill replaces each placeholder of a pattern with a formula of its type.
func (g *generator) fill(depth int, patterns ...string) string {
	pattern := pick(g, patterns...)
	outer := g.inCounter
	g.inCounter = outer || strings.HasPrefix(pattern, "TON") || strings.Contains(pattern, "COUNT")
	defer func() { g.inCounter = outer }()
	parts := strings.Split(pattern, "$")
	for i, part := range parts[1:] {
		of := map[byte]func(int) string{'B': g.boolean, 'I': g.integer, 'R': g.real, 'T': g.duration, 'S': g.text}[part[0]]
		parts[i+1] = "(" + of(depth-1) + ")" + part[1:]
	}
	return strings.Join(parts, "")
}

func (g *generator) boolean(depth int) string {
	switch {
	case g.chance(g.timers/float64(max(depth, 1))) && !g.inCounter:
		scans := pick(g, "0", "1", "2", "3", "5")
		if g.chance(g.data) {
			scans = "n"
		}
		return g.fill(min(depth, 2), "passed($T)", "passed($T)", "passed($T)", "passed("+scans+" scans)")
	case depth <= 0 && g.chance(g.conditions):
		return pick(g, "n > 1", "n = w", "x <= 1", "n < x", "w.0", "s = 'run'", "t > 20ms", "1 < 2",
			"x * 0.5 < 1", "w / n > 0", "(n = 0 OR 4 / n > 1)", "ABS(n - w) <= x", "(n + 1).1")
	case depth <= 0:
		return pick(g, "a", "b", "c", "a", "b", "c", "a", "NOT a", "NOT b", "TRUE", "FALSE")
	case g.chance(g.data):
		return g.fill(depth, "$I = $I", "$I < $I", "$I >= $R", "$R <> $R", "$R <= $R", "$T > $T", "$S = $S", "$I.1",
			"changes($I)", "changes($S)", "changes($R)", "increases($R)", "decreases($I)", "increases($T)")
	case g.chance(g.history):
		comparison := pick(g, " < ", " <= ", " = ", " <> ", " >= ", " > ")
		return g.fill(depth, "RE $B", "FE $B", "HIGH $B", "LOW $B", "PREV($B)", "changes($B)", "TON($B, $T)", "TON($B, $T)",
			"TON($B AND NOT TON($B, 150ms), $T)", // only so is an operand open for long
			"COUNT($B, $B) > 1", "COUNT($B, $B)"+comparison+"2", "COUNT($B)"+comparison+"4", "3"+comparison+"COUNT($B)")
	}
	return g.fill(depth, "NOT $B", "$B AND $B", "$B AND $B", "$B OR $B", "$B OR $B", "$B XOR $B", "$B -> $B", "$B = $B", "$B")
}

func (g *generator) integer(depth int) string {
	if depth <= 0 || g.chance(0.5) {
		return pick(g, "n", "n", "w", "0", "1", "2", "-1", "62")
	}
	return g.fill(depth, "$I + $I", "$I - $I", "$I * $I", "$I / $I", "$I MOD $I", "-$I", "ABS($I)", "MIN($I, $I)", "MAX($I, $I)",
		"~$I", "$I & $I", "$I | $I", "$I ^ $I", "$I << $I", "$I >> $I", "PREV($I)", "COUNT($B, $B)")
}

func (g *generator) real(depth int) string {
	if depth <= 0 || g.chance(0.5) {
		return pick(g, "x", "x", "0.0", "1.5")
	}
	return g.fill(depth, "$R + $I", "$R - $R", "$R * $R", "$I / $R", "-$R", "ABS($R)", "MIN($R, $I)", "MAX($R, $R)", "PREV($R)")
}

func (g *generator) duration(depth int) string {
	switch {
	case !g.chance(g.data):
		return pick(g, "0ms", "10ms", "20ms", "25ms", "30ms", "50ms", "80ms", "150ms")
	case depth <= 0:
		return "t"
	}
	return g.fill(depth, "t", "$T + $T", "$T - $T", "$T * $I", "$R * $T", "$T / $I", "$T / $R", "MAX($T, $T)", "PREV($T)")
}

func (g *generator) text(depth int) string {
	if depth > 0 && g.chance(0.3) {
		return g.fill(depth, "PREV($S)")
	}
	return pick(g, "s", "s", "'run'", "''")
}

func (g *generator) requirements(count int) string {
	var b strings.Builder
	b.WriteString(declarations)
	for id := range count {
		fmt.Fprintf(&b, "REQ R%d SEMANTICS := %s;\n", id, pick(g, "SCAN", "SCAN", "LTL"))
		if g.chance(0.15) {
			fmt.Fprintf(&b, "TOLERANCE := %s;\n", pick(g, "0ms", "10ms", "35ms"))
		}
		for i, attribute := range []string{"INVARIANT", "TRIGGER", "RELEASE", "FINAL", "DELAY", "REACTION"} {
			switch {
			case i == 0 && g.chance(0.5):
				// An invariant that mostly holds lets obligations pile up.
				fmt.Fprintf(&b, "%s := %s;\n", attribute, g.fill(2, "TRUE", "$B OR $B OR $B"))
			case attribute == "TRIGGER" && g.chance(g.history/2):
				// Under a tolerance, these accept a reaction that came before them.
				fmt.Fprintf(&b, "%s := %s;\n", attribute, pick(g, "RE ", "")+g.fill(1, "TON($B, $T)"))
			case i == 0 || g.chance(0.65):
				fmt.Fprintf(&b, "%s := %s;\n", attribute, g.boolean(g.IntN(4)))
			}
		}
		b.WriteString("END_REQ\n")
	}
	return b.String()
}

func (g *generator) trace() recording {
	r := recording{header: traces.Header{Signals: declared, Interval: pick(g, 10*ms, 10*ms, 10*ms, 0), Tolerance: pick(g, 0, 0, 10*ms, 25*ms)}}
	r.header.MidRun = g.chance(0.3)
	change, unknown := pick(g, 0.03, 0.1, 0.4), pick(g, 0, 0, 0.05)
	jitter, held := pick(g, 0, 0, 0.1, 0.8), pick(g, 0, 0.3)
	rows := 1 + g.IntN(pick(g, 8, 60))
	if g.data == 0 && g.chance(0.5) {
		// Only a long trace comes back to the steps that the tables have learnt.
		rows, change, held, unknown = 250, pick(g, 0.1, 0.3), held/10, unknown/10
	}
	scan := traces.NewScan(len(declared))
	scan.Time = pick(g, 0, -35*ms, time.Hour, -time.Hour, 190*365*24*time.Hour)
	for row := range rows {
		scan = scan.Clone()
		scan.Held, scan.Blind = 0, g.chance(unknown) || scan.Blind && g.chance(0.5)
		if row > 0 && r.header.Interval > 0 && g.chance(held) {
			scan.Held = g.Int64N(20)
		}
		scan.Time += time.Duration(scan.Held+1) * 10 * ms
		if g.chance(jitter) {
			scan.Time += pick(g, -10*ms, -5*ms, -1, 1, 3*ms)
		}
		for i, signal := range declared {
			if row == 0 || g.chance(change) || !scan.Value(i).Known() && g.chance(0.5) {
				scan.Set(i, g.value(signal.Type, unknown))
			}
		}
		r.scans = append(r.scans, scan)
	}
	return r
}

func (g *generator) value(typ traces.Type, unknown float64) traces.Value {
	switch {
	case g.chance(2 * unknown):
		return traces.Value{}
	case typ == traces.Int:
		return traces.IntValue(pick[int64](g, 0, 1, 1, 2, 2, 3, 5, -1, 255, math.MaxInt64, math.MinInt64))
	case typ == traces.Real:
		return traces.RealValue(pick(g, 0, math.Copysign(0, -1), 1, 1.5, 2, -2.25, 1e300, math.Inf(1)))
	case typ == traces.Time:
		return traces.TimeValue(pick(g, 0, -10*time.Millisecond, 20*time.Millisecond, 45*time.Millisecond, 100*time.Millisecond, math.MaxInt64))
	case typ == traces.String:
		return traces.StringValue(pick(g, "run", "stop", ""))
	}
	return traces.BoolValue(g.chance(0.5))
}
