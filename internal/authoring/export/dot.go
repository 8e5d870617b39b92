package export

import (
	"fmt"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/authoring/process"
	"github.com/plcmon/plcmon/internal/lang/ears"
	"github.com/plcmon/plcmon/internal/lang/mostml"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/internal/text/width"
)

// Dot returns a diagram of the states, and one of the modes, for Graphviz.
func Dot(m *mostml.Model) string {
	var b strings.Builder
	b.WriteString("digraph model {\n  rankdir=LR;\n  node [shape=box, style=rounded];\n")
	for _, v := range []*mostml.Variable{m.State, m.Mode} {
		if v != nil {
			writeCluster(&b, v)
		}
	}
	return b.String() + "}\n"
}

func writeCluster(b *strings.Builder, v *mostml.Variable) {
	id := func(value int64) string { return quote(v.Name + " " + v.Format(value)) }
	fmt.Fprintf(b, "  subgraph cluster_%s {\n    label=\"%[1]ss\";\n    initial_%[1]s [shape=point];\n", v.Name)
	for value := range v.Max + 1 {
		label := v.Format(value)
		if v.Numbers != nil {
			label += " (" + v.Held(value) + ")"
		}
		fmt.Fprintf(b, "    %s [label=%s];\n", id(value), quote(label))
	}
	fmt.Fprintf(b, "    initial_%s -> %s;\n", v.Name, id(v.Initial))
	for _, rule := range v.Rules {
		for from := range v.Max + 1 {
			if label, leaves := edgeLabel(rule, from); leaves {
				fmt.Fprintf(b, "    %s -> %s [label=%s];\n", id(from), id(rule.Value.Left.Constant), quote(label))
			}
		}
	}
	b.WriteString("  }\n")
}

// edgeLabel gives the rule's id, and what it asks beyond being in this state or mode.
func edgeLabel(rule *mostml.Rule, from int64) (label string, leaves bool) {
	id := "[" + rule.ID + "]"
	var terms []string
	for _, term := range rule.Guard {
		if !term.Admits(rule.Target, from) {
			continue
		}
		var tests []string
		for _, t := range term {
			if t.Variable != rule.Target {
				tests = append(tests, strings.TrimPrefix(t.String(), "signal = "))
			}
		}
		if tests == nil {
			return id, true
		}
		terms = append(terms, strings.Join(tests, " and "))
	}
	return id + " " + strings.Join(terms, " or "), terms != nil
}

// ProcessDot returns a diagram of each process, for Graphviz.
func ProcessDot(m *process.Model) string {
	var b strings.Builder
	b.WriteString("digraph processes {\n")
	for _, note := range m.Notes() {
		fmt.Fprintf(&b, "  // %s.\n", note)
	}
	b.WriteString("  node [shape=box, style=rounded, width=0.3, height=0.3, fontsize=11];\n  ranksep=0.25;\n")
	for _, p := range m.Processes {
		writeProcess(&b, p)
	}
	return b.String() + "}\n"
}

func writeProcess(b *strings.Builder, p *process.Process) {
	tag := func(sentences []*ears.Sentence) []string { return wrapped(strings.Join(process.IDs(sentences), ", ")) }
	fmt.Fprintf(b, "  subgraph cluster_%d {\n    label=%s;\n    start%[1]d [shape=point, width=0.1];\n", p.Rest.ID, lines(wrapped(p.Name), tag(p.Sentences)))
	// arrow passes through a bar if it starts several branches.
	arrow := func(from string, to []*process.Place) {
		if len(to) > 1 {
			fmt.Fprintf(b, "    %s_bar [label=\"\", style=filled, fillcolor=black, width=0.6, height=0.05];\n    %[1]s -> %[1]s_bar;\n", from)
			from += "_bar"
		}
		for _, place := range to {
			fmt.Fprintf(b, "    %s -> at%d;\n", from, place.ID)
		}
	}
	arrow(fmt.Sprint("start", p.Rest.ID), p.Start)
	for _, place := range p.Places {
		fmt.Fprintf(b, "    at%d [label=%s%s];\n", place.ID, quote(place.Label()), map[bool]string{true: ", peripheries=2"}[place == p.Rest])
		for _, e := range place.Edges {
			to := e.To
			if len(to) == 0 {
				to = []*process.Place{p.Rest}
			}
			// A step is a node, since Graphviz draws loops through the labels of other edges.
			fmt.Fprintf(b, "    step%d [shape=plain, style=\"\", label=%s];\n", e.ID, lines(tag(e.Sentences), wrapped(e.Label())))
			fmt.Fprintf(b, "    at%d -> step%d [arrowhead=none];\n", place.ID, e.ID)
			arrow(fmt.Sprint("step", e.ID), to)
		}
	}
	b.WriteString("  }\n")
}

// wrapped breaks a long label at spaces.
func wrapped(text string) (rows []string) {
	const most = 32
	for word := range strings.FieldsSeq(text) {
		if last := len(rows) - 1; last >= 0 && width.Of(rows[last]+word) < most {
			rows[last] += " " + word
		} else {
			rows = append(rows, word)
		}
	}
	return rows
}

// lines quotes a label of several lines. It is in pieces, since Graphviz limits the length of a string.
func lines(paragraphs ...[]string) string {
	rows := slices.Concat(paragraphs...)
	for i, row := range rows {
		rows[i] = strings.TrimSuffix(quote(" "+row+" "), `"`) + `\n"`
	}
	return strings.Join(rows, " + ")
}

// quote keeps text as text: Graphviz obeys backslashes and HTML entities in a label.
func quote(text string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;").Replace(names.Printable(text)) + `"`
}
