package export

import (
	"fmt"
	"regexp"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/mostml"
	"github.com/plcmon/plcmon/internal/text/names"
)

// SMV returns the model in NuSMV's input language, with each requirement's id in a comment.
func SMV(m *mostml.Model) string {
	w := &smvWriter{variables: map[*mostml.Variable]string{}, constants: map[string]string{}, taken: map[string]bool{}}
	for word := range strings.FieldsSeq(reservedInSMV) {
		w.taken[word] = true
	}
	if m.Signal != nil {
		w.variables[m.Signal] = w.identifier(m.Signal.Name)
	}
	for _, v := range m.Variables {
		w.variables[v] = w.identifier(v.Name)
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

// reservedInSMV has the keywords of NuSMV and nuXmv.
const reservedInSMV = `MODULE DEFINE MDEFINE CONSTANTS VAR IVAR FROZENVAR INIT TRANS INVAR SPEC CTLSPEC LTLSPEC PSLSPEC COMPUTE
	NAME INVARSPEC FAIRNESS JUSTICE COMPASSION ISA ASSIGN CONSTRAINT SIMPWFF CTLWFF LTLWFF PSLWFF COMPWFF IN MIN MAX MIRROR PRED
	PREDICATES FUN ITYPE READ WRITE CONSTARRAY process array of boolean integer real word word1 bool signed unsigned extend resize
	sizeof uwconst swconst toint floor typeof clock time Integer Real Word EX AX EF AF EG AG E F O G H X Y Z A U S V T BU EBF ABF EBG
	ABG case esac mod next init union in xor xnor self TRUE FALSE count abs max min sin cos tan exp ln pi pow sqrt`

var foreignToSMV = regexp.MustCompile(`[^A-Za-z0-9_]`)

type smvWriter struct {
	strings.Builder
	variables map[*mostml.Variable]string
	constants map[string]string
	taken     map[string]bool
}

func (w *smvWriter) line(format string, args ...any) { fmt.Fprintf(w, format+"\n", args...) }

// identifier returns a new name. In SMV, variables and the values of all enumerations share one name space.
func (w *smvWriter) identifier(name string) string {
	stem := foreignToSMV.ReplaceAllString(name, "_")
	if '0' <= stem[0] && stem[0] <= '9' {
		stem = "_" + stem
	}
	name = stem
	for n := 2; w.taken[name]; n++ {
		name = fmt.Sprintf("%s_%d", stem, n)
	}
	w.taken[name] = true
	return name
}

func (w *smvWriter) value(v *mostml.Variable, value int64) string {
	text := v.Format(value)
	if v.Kind != mostml.Named {
		return text
	}
	if w.constants[text] == "" {
		w.constants[text] = w.identifier(text)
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
