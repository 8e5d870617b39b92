package export

import (
	"fmt"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/mostml"
	"github.com/plcmon/plcmon/internal/text/names"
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

// quote keeps text as text: Graphviz obeys backslashes and HTML entities in a label.
func quote(text string) string {
	return `"` + strings.NewReplacer(`\`, `\\`, `"`, `\"`, "&", "&amp;").Replace(names.Printable(text)) + `"`
}
