package conflicts

import (
	"fmt"
	"maps"
	"slices"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/traces"
)

// maxDetours bounds the scans of a witness at which wayOut tries another output.
const maxDetours = 4

// wayOut says how one Boolean output could take a PLC past the end of a witness, or returns "".
// The way is often absurd, and the reader needs to see that to take the conflict seriously.
func (a *analyzer) wayOut(witness *finding.Trace, duties []*edtl.Requirement) string {
	last := witness.Scans() - 1
	detours := []int64{last - 1}
	for _, row := range slices.Backward(witness.Rows) {
		if row.Scan < last-1 && len(detours) < maxDetours {
			detours = append(detours, row.Scan)
		}
	}
	outputs := slices.DeleteFunc(a.domains.mentioned(duties), func(d *domain) bool { return d.input || d.typ != formula.Bool })
	for _, scan := range detours {
		for _, d := range outputs {
			other := !valuesAt(witness, scan)[d.index].Bool()
			for _, end := range [][2]bool{{other, other}, {!other, !other}, {!other, other}, {other, !other}} {
				stopIfDone(a.ctx)
				course := map[int64]bool{scan: other, scan + 1: valuesAt(witness, scan+1)[d.index].Bool()}
				course[last], course[last+1] = end[0], end[1]
				if scan >= 0 && a.brokenBy(withCourse(witness, d, course), duties) == nil {
					return d.spellCourse(course)
				}
			}
		}
	}
	return ""
}

// valuesAt takes the first and the last row to hold beyond the ends of t.
func valuesAt(t *finding.Trace, scan int64) []traces.Value {
	values := t.Rows[0].Values
	for _, row := range t.Rows {
		if row.Scan <= scan {
			values = row.Values
		}
	}
	return values
}

// withCourse returns t with other values of d at some scans. It ends at the last of those.
func withCourse(t *finding.Trace, d *domain, course map[int64]bool) *finding.Trace {
	var starts []int64
	for _, row := range t.Rows {
		starts = append(starts, row.Scan)
	}
	for scan := range course {
		starts = union(starts, []int64{scan, scan + 1})
	}
	changed := &finding.Trace{Interval: t.Interval, Signals: t.Signals, Enums: t.Enums}
	for k, scan := range starts[:len(starts)-1] {
		values := slices.Clone(valuesAt(t, scan))
		if value, set := course[scan]; set {
			values[d.index] = traces.BoolValue(value)
		}
		changed.Add(starts[k+1]-scan, values)
	}
	return changed
}

func (d *domain) spellCourse(course map[int64]bool) string {
	var steps []string
	for _, scan := range slices.CompactFunc(slices.Sorted(maps.Keys(course)), func(s, t int64) bool { return course[s] == course[t] }) {
		steps = append(steps, fmt.Sprintf("%s at scan %d", d.spell(traces.BoolValue(course[scan])), scan))
	}
	return d.Name + " = " + names.Join(steps)
}
