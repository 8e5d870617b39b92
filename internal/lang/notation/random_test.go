package notation_test

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/mostml/mostmltest"
)

// A writer makes random files. Some have faults, and are then drawn again.
type writer struct{ *rand.Rand }

func (w writer) pick(choices ...string) string { return choices[w.IntN(len(choices))] }

func (w writer) sometimes(text string) string { return w.pick("", text) }

func (w writer) time() string {
	return fmt.Sprint(1+w.IntN(5), w.pick("0 ms", "0 ms", "0 ms", " scans"))
}

// formula is what a phrase or a clock stands for. It looks back by one scan, by several, or not at all.
func (w writer) formula() string {
	x, y := w.pick("a", "b", "c"), w.pick("a", "b", "c")
	return strings.NewReplacer("x", x, "y", y).Replace(w.pick(
		"x", "x", "x", "NOT x", "x AND NOT y", "RE x", "RE x", "FE x", "RE x AND y", "changes(x)",
		"PREV(x)", "NOT HIGH x", "LOW x OR y", "TON(x, 30ms)", "NOT TON(x, 20ms)", "y AND TON(x, 50ms)", "RE TON(x, 20ms)", "PREV(FE x)"))
}

func (w writer) phrase() string { return w.pick("one", "two", "three", "four") }

func (w writer) condition() string {
	return w.pick("", "", "not ") + w.phrase() + w.pick("", "", "", " and "+w.phrase(), " or "+w.phrase())
}

func (w writer) sentences() string {
	text := `INTERVAL := T#10ms; VAR a, b, c : BOOL; p, q, r, s : INT; END_VAR
		"cart" holds p and books q. "truck" holds r and books s. "the yard" means 0.` + "\n"
	for _, phrase := range []string{"one", "two", "three", "four"} {
		text += fmt.Sprintf("%q means %s.\n", phrase, w.formula())
	}
	text += "P: " + w.pick("when "+w.condition(), "every "+w.time()) + ", the cell shall " + w.phrase() + ".\n"
	return text + "S: " + w.pick(w.duty(), w.duty(), w.duty(), w.pattern()) + ".\n"
}

func (w writer) duty() string {
	clauses := w.pick("", "when "+w.condition()+", ", "when "+w.condition()+", ", "when entering "+w.phrase()+", ") +
		w.sometimes("upon P, ") + w.sometimes("while "+w.condition()+", ") + w.pick("", "", "", "every "+w.time()+", ")
	if w.IntN(4) == 0 {
		clauses = "if no " + w.phrase() + " within " + w.time() + " upon P, " + w.sometimes("while "+w.condition()+", ")
	}
	return clauses + "the cell shall " + w.sometimes("not ") + w.phrase() + w.pick("", "", " and "+w.phrase()) +
		w.pick("", "", " within "+w.time(), " within ["+w.time()+", 60 ms]", " after "+w.time()) +
		w.pick("", "", "", " for "+w.time(), ", and return in "+w.phrase())
}

func (w writer) pattern() string {
	return w.pick(
		w.condition()+" precedes each "+w.condition(),
		w.condition()+" precedes each "+w.condition()+", from the start",
		"no "+w.condition()+" after "+w.condition()+" during "+w.time(),
		w.condition()+" only if "+w.condition(),
		"no two of one, two and three hold at once",
		"no two of cart and truck hold the same section"+w.sometimes(", except the yard"),
		"each of cart and truck moves only into what it has booked"+w.sometimes(", except the yard"))
}

func (w writer) patterns() string {
	text := `INTERVAL := T#10ms; VAR a, b, c : BOOL; p, q, r, s : INT; END_VAR
		"cart" holds p and books q. "truck" holds r and books s. "no ZONE" means 0.` + "\n"
	for _, phrase := range []string{"one", "two", "three", "four", "book for cart", "book for truck", "move for cart", "move for truck", "release"} {
		text += fmt.Sprintf("%q means %s.\n", phrase, w.formula())
	}
	return text + w.pick(`"time unit" means T#10ms.`, `"tick" means `+w.formula()+".") + "\n" + w.pick(
		w.phrase()+" precedes each "+w.phrase(),
		fmt.Sprintf("no %s after %s during %d time units", w.phrase(), w.phrase(), 1+w.IntN(4)),
		"for v : CAR exclusion on single ZONE given by f (using new mapper m) granted by new event book for event move released by new event release")
}

func (w writer) model() string { return mostmltest.Random(w.Rand, w.IntN(4) == 0) }

func (w writer) clock() string { return w.pick("a", "b", "c", "d", "e", "f") }

func (w writer) definition(clock func() string) string {
	n := fmt.Sprint(1 + w.IntN(3))
	return clock() + " " + w.pick("+ "+clock(), "* "+clock(), "inf "+clock(), "sup "+clock(), "$ "+n, "$ "+n+" on "+clock(), "every "+n)
}

func (w writer) safety(depth int) string {
	if depth == 0 {
		return w.pick("", "NOT ", "X ", "X NOT ") + w.clock()
	}
	return w.pick("", "", "X ") + "(" + w.safety(w.IntN(depth)) + w.pick(" -> ", " -> ", " AND ", " OR ", " <-> ") + w.safety(depth-1) + ")"
}

func (w writer) clocks() string {
	text := fmt.Sprintf("INTERVAL := T#10ms;\nVAR a, b, c : BOOL; END_VAR\nclock d = %s\nclock e = %s\nf = %s\n",
		w.formula(), w.formula(), w.definition(func() string { return w.pick("a", "b", "d", "e") }))
	for range 3 {
		relation := w.clock() + w.pick(" < ", " <= ", " sub ", " # ", " == ") + w.clock()
		text += w.pick(relation, relation, "c = "+w.definition(w.clock), "G("+w.safety(1+w.IntN(2))+")") + "\n"
	}
	return text
}
