package export

import (
	"fmt"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/mostml"
	"github.com/plcmon/plcmon/internal/text/names"
)

// SMV returns the model in NuSMV's input language, with each requirement's id in a comment.
func SMV(m *mostml.Model) string {
	w := &smvWriter{variables: map[*mostml.Variable]string{}, constants: map[string]string{}, ids: newIdentifiers(reservedInNuXmv, 2)}
	if m.Signal != nil {
		w.variables[m.Signal] = w.ids.claim(m.Signal.Name)
	}
	for _, v := range m.Variables {
		w.variables[v] = w.ids.claim(v.Name)
	}
	w.line("MODULE main")
	if m.Signal != nil {
		w.line("\nIVAR\n  %s : %s;", w.variables[m.Signal], w.set(m.Signal, m.Inputs()))
	}
	w.line("\nVAR")
	for _, v := range m.Variables {
		w.declare(v)
	}
	w.line("\nASSIGN")
	for _, v := range m.Variables {
		w.assign(v)
	}
	w.line("")
	for _, p := range m.Properties {
		keyword := "CTLSPEC"
		if p.Outer.Paths == mostml.OnePath {
			keyword = "LTLSPEC"
		}
		w.line("%s %s ((%s) -> %s (%s)) -- [%s]", keyword, p.Outer, w.guard(p.Premise), p.Inner, w.guard(p.Conclusion), p.ID)
	}
	for state := int64(0); m.State != nil && state <= m.State.Max; state++ {
		w.line("CTLSPEC EF (%s = %s)", w.variables[m.State], w.value(m.State, state))
	}
	for _, s := range m.Informal {
		w.line("-- [%s] %s", s.ID, names.Printable(s.Text))
	}
	return w.String()
}

const reservedInNuXmv = "FUN ITYPE clock time Integer Real Word sin cos tan exp ln pi pow sqrt"

type smvWriter struct {
	strings.Builder
	variables map[*mostml.Variable]string
	constants map[string]string
	// In SMV, variables and the values of all enumerations share one name space.
	ids identifiers
}

func (w *smvWriter) line(format string, args ...any) { fmt.Fprintf(w, format+"\n", args...) }

func (w *smvWriter) value(v *mostml.Variable, value int64) string {
	text := v.Format(value)
	if v.Kind != mostml.Named {
		return text
	}
	if w.constants[text] == "" {
		w.constants[text] = w.ids.claim(text)
	}
	return w.constants[text]
}

func (w *smvWriter) set(v *mostml.Variable, values []int64) string {
	members := make([]string, len(values))
	for i, value := range values {
		members[i] = w.value(v, value)
	}
	return "{" + strings.Join(members, ", ") + "}"
}

func (w *smvWriter) declare(v *mostml.Variable) {
	switch v.Kind {
	case mostml.Integer:
		w.line("  %s : %d..%d; -- [%s]", w.variables[v], v.Min, v.Max, v.Range.ID)
	case mostml.Boolean:
		w.line("  %s : boolean;", w.variables[v])
	default:
		var all []int64
		for value := range v.Max + 1 {
			all = append(all, value)
		}
		w.line("  %s : %s;", w.variables[v], w.set(v, all))
	}
}

func (w *smvWriter) assign(v *mostml.Variable) {
	name := w.variables[v]
	w.line("  init(%s) := %s; -- [%s]", name, w.value(v, v.Initial), v.Origin.ID)
	w.line("  next(%s) := case", name)
	for _, rule := range v.Rules {
		value := w.operand(v, rule.Value.Left)
		if operator := rule.Value.Operator; operator != 0 {
			value += " " + strings.Replace(string(operator), "%", "mod", 1) + " " + w.operand(v, rule.Value.Right)
		}
		w.line("    %s : %s; -- [%s]", w.guard(rule.Guard), value, rule.ID)
	}
	w.line("    TRUE : %s;\n  esac;", name)
}

func (w *smvWriter) operand(target *mostml.Variable, o mostml.Operand) string {
	if o.Variable != nil {
		return w.variables[o.Variable]
	}
	return w.value(target, o.Constant)
}

func (w *smvWriter) guard(g mostml.Guard) string {
	var terms []string
	for _, term := range g {
		var tests []string
		for _, t := range term {
			comparison := strings.Replace(t.Comparison.String(), "<>", "!=", 1)
			tests = append(tests, w.variables[t.Variable]+" "+comparison+" "+w.value(t.Variable, t.Value))
		}
		terms = append(terms, strings.Join(tests, " & "))
	}
	return strings.Join(terms, " | ")
}
