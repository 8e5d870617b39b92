package wording

import (
	"slices"
	"strings"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/evidence"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/internal/text/width"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

const (
	maxSourceWidth = 500
	maxValues      = 6
)

// Reads quotes a requirement that was written in another notation, as a sentence.
func Reads(r *edtl.Requirement) string {
	text := width.Clip(names.Printable(r.Source), maxSourceWidth)
	return `The requirement reads: "` + text + Either(strings.HasSuffix(text, "."), `"`, `".`)
}

// describeQuoted gives the author's sentence, the values and the times. The author never saw the formulas, so it has none.
func (d *Describer) describeQuoted(v monitor.Violation, clock Clock, rows []evidence.Row) string {
	r := d.requirement
	var read reads
	switch {
	case v.Kind == monitor.Invariant:
		read.add(r.Invariant.Node, 0)
	case evidence.OnlyWaits(r):
		read.add(r.Delay.Node, 0)
	default:
		read.add(r.Reaction.Node, 0)
	}
	if v.Trigger.Scan == v.First.Scan {
		read.add(r.Trigger.Node, 0)
	}
	text := d.reads
	if now := values(rows, read[0], 0); now != "" {
		text += " At this scan, " + now + "."
	}
	if before := values(rows, read[1], 1); before != "" {
		text += " At the scan before, " + before + "."
	}
	if d.sentence != nil {
		return text + d.describeSentence(v, clock)
	}
	switch due, isEarlier := d.dueEarlier(v, clock); {
	case isEarlier:
		return text + " The response was due at " + clock.At(due.First) + d.since(due, clock) + d.overdue(v, due, clock) + "."
	case v.Kind == monitor.Reaction:
		return text + " The response was due by this scan" + d.since(v, clock) + d.toleranceWords() + "."
	case d.startMatters && v.Trigger.Scan != v.First.Scan:
		return text + " This was" + strings.TrimPrefix(d.since(v, clock), ",") + d.longerTimer() + "."
	case d.longerTimer() != "":
		return text + " It failed at this scan" + d.longerTimer() + "."
	}
	return text
}

// since says when the obligation opened, if that was before the failure.
func (d *Describer) since(v monitor.Violation, clock Clock) string {
	if v.Trigger.Scan == v.First.Scan {
		return ""
	}
	cause := d.trigger
	if cause.hasFormula {
		cause = description{main: "the requirement was triggered"}
	}
	return after(v.Trigger, v.First, clock) + cause.at(clock.At(v.Trigger))
}

// reads has the names, as keys, of the signals that formulas read at their own scan, and at the one before.
type reads [2][]string

func (r *reads) add(n *formula.Node, back int) {
	if back >= len(r) {
		return
	}
	switch n.Op {
	case formula.Signal:
		if key := names.Key(n.Text); !slices.Contains(r[back], key) {
			r[back] = append(r[back], key)
		}
	case formula.Previous:
		back++
	case formula.Rise, formula.Fall, formula.High, formula.Low, formula.Changes, formula.Increases, formula.Decreases:
		r.add(n.Args[0], back+1)
	}
	for _, arg := range n.Args {
		r.add(arg, back)
	}
}

// values tells the first few of these signals, some scans back from the failure.
func values(rows []evidence.Row, keys []string, back int) string {
	var all []string
	for _, key := range keys[:min(len(keys), maxValues)] {
		at := slices.IndexFunc(rows, func(row evidence.Row) bool { return names.Key(row.Signal.Name) == key })
		if at < 0 {
			continue
		}
		row := rows[at]
		column := len(row.Values) - 1 - back
		if column < row.Forgotten || !row.Values[column].Known() {
			continue
		}
		for _, row := range row.Shown() {
			shown := row.Show(row.Values[column])
			if row.Signal.Type == traces.Bool {
				shown = onOff(row.Values[column].Bool())
			}
			all = append(all, names.Printable(row.Signal.Name)+" was "+shown)
		}
	}
	return names.Join(all)
}
