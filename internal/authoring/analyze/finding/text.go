package finding

import (
	"cmp"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/plcmon/plcmon/internal/check/evidence"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/traces"
)

// A longer table shows only its two ends.
const maxShownRows = 40

// WriteText writes the result for a person to read.
func (r *Result) WriteText(w io.Writer) error {
	var p page
	for _, assumption := range r.Assumptions {
		p.line("assumed: %s", assumption)
	}
	if r.States > 0 {
		p.line("%s", names.Count(r.States, "reachable state"))
	}
	for _, property := range r.Properties {
		p.line("%s %s", property.ID, property.verdict())
	}
	if r.Schedule != nil {
		p.line("schedule:")
		p.table(r.Schedule)
	}
	for _, f := range r.Findings {
		p.finding(string(f.Kind), f)
	}
	for _, f := range r.Notes {
		p.finding("note", f)
	}
	for _, u := range r.Undecided {
		p.line("%s: %s", heading("undecided", u.Requirements), u.Reason)
	}
	summary := r.summary()
	if len(r.Notes) > 0 {
		summary += "; " + names.Count(int64(len(r.Notes)), "note")
	}
	p.line("%s: %s", r.Source, summary)
	_, err := io.WriteString(w, p.String())
	return err
}

func (p Property) verdict() string {
	switch {
	case !p.Holds:
		return "is false"
	case p.Vacuous && p.Elsewhere:
		return "holds, but only because its premise is false where it looks; \"all globally\" looks everywhere"
	case p.Vacuous:
		return "holds, but only because its premise is never reached"
	}
	return "holds"
}

func (r *Result) summary() string {
	findings, open := names.Count(int64(len(r.Findings)), "finding"), names.Count(int64(len(r.Undecided)), "question")
	switch {
	case len(r.Undecided) > 0 && len(r.Findings) > 0:
		return findings + ", and " + open + " undecided"
	case len(r.Undecided) > 0:
		return "inconclusive, with " + open + " undecided"
	case len(r.Findings) == 0 && r.AllClear != "":
		return r.AllClear
	}
	return findings
}

func heading(word string, ids []string) string {
	return strings.TrimSpace(word + " " + strings.Join(ids, ", "))
}

// page is text that is safe for a terminal.
type page struct{ strings.Builder }

func (p *page) line(format string, args ...any) {
	p.WriteString(names.Printable(strings.TrimRight(fmt.Sprintf(format, args...), " ")) + "\n")
}

func (p *page) finding(word string, f Finding) {
	p.line("%s: %s", heading(word, f.Requirements), f.Message)
	for _, quote := range f.Quotes {
		p.line("    %s", quote)
	}
	if f.Witness != nil {
		p.table(f.Witness)
	}
	if f.Run != nil {
		p.run(f.Run)
	}
}

func (p *page) table(t *Trace) {
	shown := t.Shown
	for signal := 0; t.Shown == nil && signal < len(t.Signals); signal++ {
		shown = append(shown, signal)
	}
	cells := [][]string{{"scan"}}
	if t.Interval > 0 {
		cells[0] = append(cells[0], "time")
	}
	for _, signal := range shown {
		cells[0] = append(cells[0], names.Printable(t.Signals[signal].Name))
	}
	for i, row := range t.Rows {
		if i < maxShownRows/2 || i >= len(t.Rows)-maxShownRows/2 {
			cells = append(cells, t.shownCells(row, shown))
		} else if i == maxShownRows/2 {
			cells = append(cells, []string{"…"})
		}
	}
	p.columns(cells)
	if t.LoopScan != nil {
		p.line("    loop: scan %d repeats scan %d, and so on for ever", t.Scans()-1, *t.LoopScan)
	}
	if t.File != "" {
		p.line("    written to %s", t.File)
	}
}

func (t *Trace) shownCells(row Row, shown []int) []string {
	cells := []string{strconv.FormatInt(row.Scan, 10)}
	if t.Interval > 0 {
		cells = append(cells, iec.FormatTime(t.timeOf(row.Scan)))
	}
	for _, signal := range shown {
		text := cell(row.Values[signal])
		switch {
		case row.Words != nil:
			text = row.Words[signal]
		case row.Values[signal].Type() == traces.String && text == "":
			text = "''"
		case t.Enums != nil:
			text = cmp.Or(evidence.Name(t.Enums[signal], row.Values[signal]), text)
		}
		cells = append(cells, names.Printable(text))
	}
	return cells
}
