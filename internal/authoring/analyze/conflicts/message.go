package conflicts

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts/internal/bdd"
	"github.com/plcmon/plcmon/internal/check/evidence"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/traces"
)

// maxSpelt bounds the cases that a message spells out.
const maxSpelt = 4

// describe says when a witness ends, and what the duties then ask of the outputs.
func (a *analyzer) describe(w *witness) string {
	outputs := w.outputsIn(w.fails)
	if len(outputs) == 0 {
		return w.moment() + ", it fails whatever the outputs are"
	}
	if clauses := cmp.Or(a.needs(w, outputs), a.cases(w, outputs)); clauses != "" {
		return w.moment() + ", no output is right: " + clauses
	}
	var named []string
	for _, d := range outputs {
		named = append(named, d.Name)
	}
	return w.moment() + ", no choice of " + names.List(named) + " is right"
}

// moment names the last scan, and the last change of inputs.
func (w *witness) moment() string {
	last := w.trace.Scans() - 1
	text := fmt.Sprint("at scan ", last)
	if w.trace.Interval > 0 {
		text += " (" + iec.FormatTime(time.Duration(last)*w.trace.Interval) + ")"
	}
	text += " of this run"
	for k := len(w.trace.Rows) - 1; k > 0; k-- {
		var changes []string
		for _, d := range w.signals {
			if value := w.trace.Rows[k].Values[d.index]; d.input && value != w.trace.Rows[k-1].Values[d.index] {
				changes = append(changes, d.change(value))
			}
		}
		if changes != nil {
			return fmt.Sprintf("%s, after %s at scan %d", text, names.Join(changes), w.trace.Rows[k].Scan)
		}
	}
	return text
}

func (d *domain) change(to traces.Value) string {
	switch {
	case d.typ != formula.Bool:
		return d.Name + " became " + d.spell(to)
	case to.Bool():
		return d.Name + " rose"
	}
	return d.Name + " fell"
}

func (d *domain) spell(v traces.Value) string { return cmp.Or(evidence.Name(d.Enum, v), v.String()) }

// needs gives each duty's demand, as in "A needs x = TRUE or y = TRUE". It returns "" unless all are short and on Boolean outputs.
func (a *analyzer) needs(w *witness, outputs []*domain) string {
	if slices.ContainsFunc(outputs, func(d *domain) bool { return d.typ != formula.Bool }) {
		return ""
	}
	var clauses []string
	for k, fails := range w.fails {
		var ways []string
		for left := w.Not(fails); left != bdd.False && fails != bdd.False; {
			way := w.Pick(left, nil)
			for _, v := range slices.Sorted(maps.Keys(way)) {
				value := way[v]
				if delete(way, v); w.Restrict(fails, way) != bdd.False {
					way[v] = value
				}
			}
			set, covered := slices.DeleteFunc(slices.Clone(outputs), func(d *domain) bool { _, has := way[d.variable(0)]; return !has }), bdd.True
			for _, d := range set {
				covered = w.And(covered, w.Xor(w.Var(d.variable(0)), truth(!way[d.variable(0)])))
			}
			if ways = append(ways, spell(set, way, " and ")); len(ways) > maxSpelt || len(set) > maxSpelt {
				return ""
			}
			left = w.And(left, w.Not(covered))
		}
		switch name := a.name(w.rules[k].Requirement); fails {
		case bdd.False:
		case bdd.True:
			number(&clauses, name+" fails in any case")
		default:
			number(&clauses, name+" needs "+strings.Join(ways, " or "))
		}
	}
	return strings.Join(clauses, "; ")
}

// cases says which duties each choice of outputs fails. It returns "" if there are many.
func (a *analyzer) cases(w *witness, outputs []*domain) string {
	var clauses []string
	for _, choice := range w.choices(w.fails) {
		var failed []string
		for k, fails := range w.fails {
			if w.Restrict(fails, choice) == bdd.True {
				number(&failed, a.name(w.rules[k].Requirement))
			}
		}
		if number(&clauses, spell(outputs, choice, ", ")+" fails "+names.Join(failed)); len(clauses) > maxSpelt {
			return ""
		}
	}
	return strings.Join(clauses, "; ")
}

func spell(signals []*domain, c bdd.Cube, between string) string {
	var parts []string
	for _, d := range signals {
		parts = append(parts, d.Name+" = "+d.spell(d.value(c)))
	}
	return strings.Join(parts, between)
}

// partWords names the parts of a sentence, by the ends of their ids.
var partWords = map[string]string{"early": "the lower bound of ", "period": "the period of ", "return": "the return of ", "for": "the duration of "}

// name calls a duty as its author would.
func (a *analyzer) name(duty *edtl.Requirement) string {
	for _, u := range a.units {
		if slices.Contains(u.duties, duty) {
			suffix := strings.TrimPrefix(duty.ID, u.id)
			return partWords[suffix[strings.LastIndex(suffix, ".")+1:]] + u.id
		}
	}
	return duty.ID
}

// words returns the sentence, or the description of a requirement.
func (u unit) words() string { return cmp.Or(u.parts[0].Source, u.parts[0].Description) }

func (a *analyzer) quotes(units []int) (lines []string) {
	for _, u := range units {
		if words := a.units[u].words(); words != "" {
			lines = append(lines, a.units[u].id+": "+words)
		}
	}
	return lines
}
