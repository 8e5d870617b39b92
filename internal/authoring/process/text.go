package process

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"

	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
)

// maxIndent keeps the text of a very long chain of sentences in proportion to it.
const maxIndent = 80

// Text returns the terms, each with the ids of its sentences.
func (m *Model) Text() string {
	w := termWriter{words: map[string]string{}, taken: map[string]bool{"inv": true, "True": true}}
	for _, system := range groupBy(m.Processes, func(p *Process) string { return p.System }) {
		if len(system) > 1 {
			var parts []string
			for _, p := range system {
				parts = append(parts, w.constant(p.Name))
			}
			fmt.Fprintf(&w, "%s = %s\n\n", w.constant(system[0].System), strings.Join(parts, " | "))
		}
		for _, p := range system {
			w.self = w.constant(p.Name)
			w.WriteString(w.self + " =\n  ")
			w.term(p.Body, 2, false)
			fmt.Fprintf(&w, "\n  (%s)\n", names.Printable(strings.Join(IDs(p.Sentences), ", ")))
			if p.SkipsTrigger {
				fmt.Fprintf(&w, "// %s starts after its first input.\n", w.self)
			}
			w.WriteString("\n")
		}
	}
	for _, g := range m.Groups {
		for _, mode := range g.Modes {
			if mode.Initial {
				fmt.Fprintf(&w, "// Initial mode: %s\n", w.word(mode.Name))
			}
		}
	}
	for _, note := range m.Notes() {
		fmt.Fprintf(&w, "// %s\n", note)
	}
	return strings.TrimRight(w.String(), "\n") + "\n"
}

// Notes names the requirements that have no term, and says why.
func (m *Model) Notes() (notes []string) {
	for _, alike := range groupBy(m.Omitted, func(o Omission) string { return o.Reason }) {
		var ids []string
		for _, o := range alike {
			ids = append(ids, o.ID)
		}
		notes = append(notes, names.Printable("no term for "+strings.Join(ids, ", ")+": "+alike[0].Reason))
	}
	return notes
}

type termWriter struct {
	strings.Builder
	self  string
	words map[string]string
	taken map[string]bool
}

// term writes each choice and each branch on a line of its own. After a dot they need brackets.
func (w *termWriter) term(t *Term, indent int, afterDot bool) {
	margin := "\n" + strings.Repeat(" ", min(indent, maxIndent))
	switch t.Kind {
	case Again:
		w.WriteString(w.self)
	case Prefix, Invariant:
		if t.Kind == Prefix {
			w.WriteString(t.Step.format(w.word))
		} else {
			w.WriteString("inv(" + formatLimits(t.Limits) + ")")
		}
		if next := t.Parts[0]; next.Kind == Sum || next.Kind == Parallel || next.Kind == Prefix && next.Step.Window != nil && next.Step.Action != "" {
			w.WriteString(margin)
		}
		w.WriteString(".")
		w.term(t.Parts[0], indent, true)
	case Sum, Parallel:
		operator := map[Kind]string{Sum: "+", Parallel: "|"}[t.Kind]
		if afterDot {
			w.WriteString("( ")
			margin, indent = margin+" ", indent+3
		} else {
			w.WriteString("  ")
			indent += 2
		}
		for i, part := range t.Parts {
			if i > 0 {
				w.WriteString(margin + operator + " ")
			}
			w.term(part, indent, true)
		}
		if afterDot {
			w.WriteString(" )")
		}
	}
}

// word makes one word of a phrase. Phrases that differ get different words.
func (w *termWriter) word(phrase string) string {
	return w.unique(names.Key(phrase), underscored(phrase))
}

// constant is the name of a process, with a capital.
func (w *termWriter) constant(name string) string {
	letters := []rune(underscored(name))
	letters[0] = unicode.ToUpper(letters[0])
	return w.unique("\x00"+name, string(letters))
}

func (w *termWriter) unique(key, base string) string {
	if w.words[key] == "" {
		word := base
		for n := 2; w.taken[word]; n++ {
			word = base + "_" + strconv.Itoa(n)
		}
		w.words[key], w.taken[word] = word, true
	}
	return w.words[key]
}

func underscored(phrase string) string {
	words := strings.FieldsFunc(phrase, func(r rune) bool { return !unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark) })
	if len(words) == 0 {
		return "_"
	}
	return strings.Join(words, "_")
}

// format writes a step as the tuple (mode, clock guard, action, resets, new mode), without the parts that it lacks.
func (s *Step) format(word func(string) string) string {
	var guards, parts []string
	if s.Entered != nil {
		guards = append(guards, word(s.Entered.Name))
	}
	for _, test := range s.Modes {
		guards = append(guards, map[bool]string{true: "¬"}[test.Negated]+word(test.Mode.Name))
	}
	if s.While != "" {
		guards = append(guards, word(s.While))
	}
	if guards != nil {
		parts = append(parts, "["+strings.Join(guards, " ∧ ")+"]")
	}
	if s.Window != nil {
		parts = append(parts, "["+s.Window.String()+"]")
	}
	switch {
	case s.Input != nil:
		parts = append(parts, "?"+word(s.Action))
	case s.Output != nil:
		parts = append(parts, "!"+word(s.Action))
	case s.Action != "":
		parts = append(parts, word(s.Action))
	}
	if s.Resets != nil {
		clocks := make([]string, len(s.Resets))
		for i, c := range s.Resets {
			clocks[i] = c.String()
		}
		parts = append(parts, "{"+strings.Join(clocks, ", ")+"}")
	}
	if s.Enters != nil {
		parts = append(parts, "▷"+word(s.Enters.Name))
	}
	if len(parts) == 1 {
		return parts[0]
	}
	return "(" + strings.Join(parts, ", ") + ")"
}

func (c Clock) String() string { return "clk" + strconv.Itoa(int(c)) }

func (w *Window) String() string {
	switch w.Least {
	case w.Most:
		return fmt.Sprintf("%s = %s", w.Clock, iec.FormatTime(w.Most))
	case 0:
		return fmt.Sprintf("%s ≤ %s", w.Clock, iec.FormatTime(w.Most))
	}
	return fmt.Sprintf("%s ≤ %s ≤ %s", iec.FormatTime(w.Least), w.Clock, iec.FormatTime(w.Most))
}

func formatLimits(limits []Limit) string {
	if len(limits) == 0 {
		return "True"
	}
	bounds := make([]string, len(limits))
	for i, l := range limits {
		bounds[i] = fmt.Sprintf("%s ≤ %s", l.Clock, iec.FormatTime(l.Most))
	}
	return strings.Join(bounds, " ∧ ")
}

// Label writes a step with its phrases as they are.
func (s *Step) Label() string { return s.format(func(phrase string) string { return phrase }) }

// Label writes the invariant of a place. It is empty if there is none.
func (p *Place) Label() string {
	if len(p.Limits) == 0 {
		return ""
	}
	return formatLimits(p.Limits)
}
