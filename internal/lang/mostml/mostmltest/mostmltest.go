// Package mostmltest makes small random models for tests.
package mostmltest

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/plcmon/plcmon/internal/lang/mostml"
)

// Parse returns the model of a text that must have no fault.
func Parse(t testing.TB, text string) *mostml.Model {
	t.Helper()
	m, faults := mostml.Parse("test.mostml", text)
	if m == nil {
		t.Fatalf("%v in\n%s", faults, text)
	}
	return m
}

// Random returns the text of a model without faults. Some leave a range or divide by zero.
// With properties, it has one for each pair of operators.
func Random(r *rand.Rand, properties bool) string {
	for {
		g := &generator{Rand: r}
		g.rules()
		if properties {
			g.properties()
		}
		if m, _ := mostml.Parse("random.mostml", g.String()); m != nil {
			return g.String()
		}
	}
}

type generator struct {
	*rand.Rand
	strings.Builder
	count int
}

func (g *generator) add(format string, args ...any) {
	g.count++
	fmt.Fprintf(g, "[%d] %s.\n", g.count, fmt.Sprintf(format, args...))
}

func (g *generator) pick(choices ...string) string { return choices[g.IntN(len(choices))] }

func (g *generator) state() string { return g.pick("a", "b", "c", "d") }

func (g *generator) signal() string { return "it receives " + g.pick("P", "Q", "R") + " signal" }

func (g *generator) condition(signals bool) string {
	switch kind := g.IntN(7); {
	case kind < 2:
		return "it is " + g.pick("", "not ") + "in state " + g.state()
	case kind == 2:
		return "it is in mode " + g.pick("slow", "fast")
	case kind == 3:
		return "its on is " + g.pick("equal to TRUE", "equal to FALSE", "not equal to TRUE")
	case kind > 4 && signals:
		return g.signal()
	}
	comparison := g.pick("equal to", "not equal to", "less than", "greater than", "less or equal to", "greater or equal to")
	return fmt.Sprintf("its n is %s %d", comparison, g.IntN(6)-2)
}

func (g *generator) guard(signals bool) string {
	text := g.condition(signals)
	for g.IntN(3) == 0 {
		text += g.pick(" and ", " or ") + g.condition(signals)
	}
	return text
}

func (g *generator) rules() {
	for _, from := range []string{"a", "b", "c", "d", g.state(), g.state()} {
		g.add("when it is in state %s%s, then it will be in state %s", from, g.pick("", " and "+g.signal(), " and "+g.signal(), " and "+g.guard(true)), g.state())
	}
	g.add("when it is in mode slow and %s, then it is in mode fast", g.signal())
	g.add("when it is in mode fast and %s, then it is in mode slow", g.condition(true))
	g.add("The n should be initialised to %d", g.IntN(2))
	g.add("The n should be greater or equal to -1 and less or equal to 2")
	g.add("The on should be initialised to %s", g.pick("TRUE", "FALSE"))
	for range g.IntN(5) {
		effect := g.pick("n is equal to 2", "n is equal to n multiplied by -1", "n is equal to n moduled divided 2", "n is equal to 2 divided by n",
			"n is equal to n subtracted by 1", "on is equal to TRUE", "on is equal to FALSE", "on is equal to TRUE", "on is equal to FALSE")
		g.add("when %s, then its %s", g.guard(true), effect)
	}
	if g.IntN(2) == 0 {
		g.add("when its n is less than 2 and %s, then its n is equal to n added by 1", g.condition(true))
	}
	if quiet := g.pick("", "be a step", "change nothing"); quiet != "" {
		g.add("A scan without a signal should %s", quiet)
	}
	for _, setting := range []string{
		"A signal should act in the same scan", "The steps should be counted by ticks",
		"The states should be numbered a = 10, b = -3, c = 0, d = 7", "The signals should be numbered P = 4, Q = 0, R = 1, none = 9",
	} {
		if g.IntN(3) == 0 {
			g.add("%s", setting)
		}
	}
}

func (g *generator) properties() {
	ltl := []string{"globally", "future", "next"}
	var ctl []string
	for _, time := range ltl {
		ctl = append(ctl, "all "+time, "exist "+time)
	}
	for _, logic := range [][]string{ltl, ctl} {
		for _, outer := range logic {
			for _, inner := range logic {
				g.add("when %s %s, then %s %s", outer, g.guard(false), inner, g.guard(false))
			}
		}
	}
}
