package export

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/authoring/process"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
)

const promelaHead = `/* Timed processes, written by plcmon. A deadlock is an invalid end state:
 *
 *   spin -a model.pml && gcc -DSAFETY -o pan pan.c && ./pan -m1000000
 *
 * After an error, "spin -t model.pml" prints the steps that lead to it.
 * A bit atN is set while a branch waits at place N. Groups share nothing, so a run has only one of them.
 */
`

// Spin has 255 processes. A group needs one for init and one for time.
const maxPromelaProcesses = 253

// Promela returns the processes as a model for Spin. A user's words appear only in comments and
// in the text of printf, and in names that end with a number of their own.
func Promela(m *process.Model) (string, error) {
	var w promelaWriter
	w.WriteString(promelaHead)
	for _, note := range m.Notes() {
		w.printf("/* %s */\n", harmless(note))
	}
	starts := "  :: skip\n"
	for i, g := range m.Groups {
		ids := names.List(process.IDs(g.Sentences))
		if g.Units(g.Longest) > math.MaxInt32 {
			return "", fmt.Errorf("the times of %s count in steps of %s, and %s is more of them than Spin can count; round the times",
				ids, iec.FormatTime(g.Unit), iec.FormatTime(g.Longest))
		}
		if len(g.Processes) > maxPromelaProcesses {
			return "", fmt.Errorf("%s make %d linked processes, and Spin takes %d; export fewer sentences", ids, len(g.Processes), maxPromelaProcesses)
		}
		if i == 0 {
			starts = ""
		}
		w.Group, w.number = g, i+1
		starts += "  :: atomic { " + strings.Join(w.group(), "; ") + " }\n"
	}
	w.printf("\ninit {\n  if\n%s  fi\n}\n", starts)
	return w.String(), nil
}

// promelaWriter writes one group after another.
type promelaWriter struct {
	strings.Builder
	*process.Group
	number int
}

func (w *promelaWriter) printf(format string, args ...any) { fmt.Fprintf(w, format, args...) }

// group returns the statements that start it.
func (w *promelaWriter) group() (runs []string) {
	w.printf("\n/* Group %d. Its clocks count in units of %s. */\n", w.number, iec.FormatTime(w.Unit))
	w.modes()
	// A clock runs only at the places that limit it.
	running := map[process.Clock][]string{}
	var mayWait []string
	for _, p := range w.Processes {
		w.printf("short %s = %d;\n", branches(p), len(p.Start))
		for _, place := range p.Places {
			w.printf("bit %s%s;\n", at(place), initially(slices.Contains(p.Start, place)))
			for _, l := range place.Limits {
				running[l.Clock] = append(running[l.Clock], at(place))
				mayWait = append(mayWait, fmt.Sprintf("!(%s && %s >= %d)", at(place), l.Clock, w.Units(l.Most)))
			}
		}
	}
	for _, e := range w.Edges {
		if e.Window == nil && e.Input == nil && !e.External {
			mayWait = append(mayWait, "!("+w.guard(e)+")")
		}
	}
	tick := fmt.Sprintf(`printf("%s pass\n")`, iec.FormatTime(w.Unit))
	for _, clock := range slices.Sorted(maps.Keys(running)) {
		w.printf("int %s;\n", clock)
		tick += fmt.Sprintf(";\n       %s = (%s -> %[1]s + 1 : 0)", clock, strings.Join(running[clock], " || "))
	}
	w.printf("\n/* No clock is at its limit, and no step without a window is left. */\n#define may_wait%d (%s)\n",
		w.number, cmp.Or(strings.Join(mayWait, " \\\n  && "), "true"))
	for _, p := range w.Processes {
		runs = append(runs, "run "+w.process(p)+"()")
	}
	w.printf("\nproctype time%d() {\n  do\n  :: atomic { may_wait%[1]d ->\n       %s }\n  od\n}\n", w.number, tick)
	return append(runs, fmt.Sprintf("run time%d()", w.number))
}

func (w *promelaWriter) modes() {
	initial := map[int]int{}
	for _, m := range w.Modes {
		if w.printf("/* mode%d == %d: %s */\n", m.System, m.ID, harmless(m.Name)); m.Initial || initial[m.System] == 0 {
			initial[m.System] = map[bool]int{true: m.ID}[m.Initial]
		}
	}
	for _, system := range slices.Sorted(maps.Keys(initial)) {
		w.printf("short mode%d = %d;\n", system, initial[system])
	}
	for _, e := range w.Edges {
		if e.Entered != nil {
			w.printf("bit entered%d%s;\n", e.ID, initially(e.Entered.Initial))
		}
	}
}

// process returns the name of the proctype that it writes. Its inputs are in the steps that send to them.
func (w *promelaWriter) process(p *process.Process) string {
	name := fmt.Sprintf("P%d_%.40s", p.Rest.ID, names.Identifier(p.Name))
	var options strings.Builder
	for _, e := range p.Edges() {
		if e.Input == nil {
			statements := append(w.effects(e), w.deliveries(e)...)
			fmt.Fprintf(&options, "  :: atomic { %s ->\n       %s }\n", w.guard(e), strings.Join(statements, ";\n       "))
		}
	}
	w.printf("\n/* %s (%s) */\nproctype %s() {\n  do\n%s  od\n}\n",
		harmless(p.Name), harmless(strings.Join(process.IDs(p.Sentences), ", ")), name, cmp.Or(options.String(), "  :: false\n"))
	return name
}

func (w *promelaWriter) guard(e *process.Edge) string {
	tests := []string{at(e.From)}
	if e.External {
		tests = append(tests, fmt.Sprintf("may_wait%d", w.number))
	}
	if m := e.Entered; m != nil {
		tests = append(tests, fmt.Sprintf("entered%d && mode%d == %d", e.ID, m.System, m.ID))
	}
	for _, test := range e.Modes {
		tests = append(tests, fmt.Sprintf("mode%d %s %d", test.Mode.System, map[bool]string{false: "==", true: "!="}[test.Negated], test.Mode.ID))
	}
	if window := e.Window; window != nil {
		tests = append(tests, fmt.Sprintf("%d <= %s && %[2]s <= %d", w.Units(window.Least), window.Clock, w.Units(window.Most)))
	}
	return strings.Join(tests, " && ")
}

func (w *promelaWriter) effects(e *process.Edge) []string {
	p := e.From.Process
	changes := []string{at(e.From) + " = 0"}
	for _, to := range e.To {
		changes = append(changes, at(to)+" = 1")
	}
	if len(e.To) == 0 {
		changes = append(changes, fmt.Sprintf("if :: %s > 1 -> %[1]s-- :: else -> %s = 1 fi", branches(p), at(p.Rest)))
	} else if len(e.To) > 1 {
		changes = append(changes, fmt.Sprintf("%s = %[1]s + %d", branches(p), len(e.To)-1))
	}
	for _, clock := range e.Resets {
		changes = append(changes, clock.String()+" = 0")
	}
	for _, other := range e.From.Edges {
		if other.Entered != nil {
			changes = append(changes, fmt.Sprintf("entered%d = 0", other.ID))
		}
	}
	if m := e.Enters; m != nil {
		for _, other := range w.Edges {
			if other.Entered == m {
				changes = append(changes, fmt.Sprintf("entered%d = (entered%[1]d || mode%d != %d)", other.ID, m.System, m.ID))
			}
		}
		changes = append(changes, fmt.Sprintf("mode%d = %d", m.System, m.ID))
	}
	words := harmless(p.Name + ", " + strings.Join(process.IDs(e.Sentences), " ") + ": " + e.Label())
	return []string{fmt.Sprintf(`printf("%.200s\n")`, words), strings.Join(changes, "; ")}
}

// deliveries gives the output of e to each process that waits for it.
func (w *promelaWriter) deliveries(e *process.Edge) (statements []string) {
	if e.Output == nil {
		return nil
	}
	for _, p := range w.Processes {
		var options string
		for _, input := range p.Rest.Edges {
			if input.Input == e.Output {
				options += "       :: " + w.guard(input) + " -> " + strings.Join(w.effects(input), ";\n          ") + "\n"
			}
		}
		if options != "" {
			statements = append(statements, "if\n"+options+"       :: else -> skip\n       fi")
		}
	}
	return statements
}

func at(p *process.Place) string { return fmt.Sprint("at", p.ID) }

func branches(p *process.Process) string { return fmt.Sprint("branches", p.Rest.ID) }

func initially(set bool) string { return map[bool]string{true: " = 1"}[set] }

var promelaText = strings.NewReplacer("≤", "<=", "∧", "and", "¬", "not ", "▷", "> ", `"`, "'", `\`, "/", "%", " percent", "*", "x", "??", "? ? ")

// harmless keeps text from ending a comment or a string, in Promela and in the C that Spin makes of it.
func harmless(text string) string {
	return promelaText.Replace(names.Printable(text))
}
