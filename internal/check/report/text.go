package report

import (
	"cmp"
	"fmt"
	"io"
	"strings"

	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/internal/text/width"
	"github.com/plcmon/plcmon/monitor"
)

// WriteText writes the sentence and the timing diagram, in one call to w.
func (v *Violation) WriteText(w io.Writer) error {
	_, err := io.WriteString(w, v.text())
	return err
}

func (v *Violation) text() string {
	text := v.Message + "\n" + v.Evidence.Diagram()
	if v.Last.Scan > v.First.Scan {
		text += "    It failed for " + names.Count(v.Last.Scan-v.First.Scan+1, "scan") + " in a row.\n"
	}
	if v.ID != "" {
		text += "    It is recorded as " + v.ID + ".\n"
	}
	return text
}

// WriteText writes a table of verdicts, then explains the first violations of each requirement.
func (r *Report) WriteText(w io.Writer) error {
	paragraphs := []string{r.heading() + r.Link.text(), r.table(), r.remarks()}
	for _, q := range r.Requirements {
		paragraphs = append(paragraphs, q.explanations()...)
	}
	var b strings.Builder
	for _, paragraph := range paragraphs {
		if paragraph != "" {
			b.WriteString(paragraph + "\n")
		}
	}
	b.WriteString(r.summary() + "\n")
	_, err := io.WriteString(w, b.String())
	return err
}

func (r *Report) heading() string {
	text := names.Printable(r.Source) + ": " + names.Count(r.Scans, "scan")
	if r.Span != (Span{}) {
		text += " " + r.Span.String()
	}
	if r.Interval > 0 {
		text += ", interval " + iec.FormatTime(r.Interval)
	}
	if r.Tolerance > 0 {
		text += ", tolerance " + iec.FormatTime(r.Tolerance)
	}
	return text + "\n"
}

func (r *Report) table() string {
	const maxIDWidth = 40 // a wider one shifts only its own row
	idWidth := len("Requirement")
	for _, q := range r.Requirements {
		idWidth = max(idWidth, min(maxIDWidth, width.Of(names.Printable(q.ID))))
	}
	var b strings.Builder
	b.WriteString(width.Pad("Requirement", idWidth) + "  Verdict       Triggers  Violations  Blind scans  Dropped  Pending  Slowest reaction\n")
	for _, q := range r.Requirements {
		pending := "no"
		if q.Pending {
			pending = "yes"
		}
		fmt.Fprintf(&b, "%s  %-12s  %8d  %10d  %11d  %7d  %-7s  %s\n",
			width.Pad(names.Printable(q.ID), idWidth), q.Verdict, q.Triggers, q.Violations, q.BlindScans, q.Dropped, pending,
			cmp.Or(r.reaction(q), "-"))
	}
	return b.String()
}

func (r *Report) remarks() string {
	var b strings.Builder
	for _, q := range r.Requirements {
		if q.Remark != "" {
			b.WriteString(q.Remark + "\n")
		}
	}
	return b.String()
}

// Explain returns the sentences and diagrams of the first violations, then the remark.
func (q Requirement) Explain() string {
	return strings.TrimSpace(strings.Join(append(q.explanations(), q.Remark), "\n"))
}

func (q Requirement) explanations() []string {
	var paragraphs []string
	for _, v := range q.First {
		paragraphs = append(paragraphs, v.text())
	}
	id := names.Printable(q.ID)
	if len(paragraphs) > 0 && q.Definition.Description != "" {
		paragraphs[0] = id + ": " + names.Printable(q.Definition.Description) + "\n" + paragraphs[0]
	}
	if rest := q.Violations - int64(len(q.First)); rest > 0 {
		paragraphs = append(paragraphs, id+" has "+names.Count(rest, "more violation")+".\n")
	}
	return paragraphs
}

func (r *Report) summary() string {
	counts := map[monitor.Verdict]int{}
	for _, q := range r.Requirements {
		counts[q.Verdict]++
	}
	var parts []string
	for _, verdict := range []monitor.Verdict{monitor.Violated, monitor.Inconclusive, monitor.Untriggered, monitor.Holds} {
		word, n := string(verdict), counts[verdict]
		if verdict == monitor.Holds && n > 1 {
			word = "hold"
		}
		if verdict == monitor.Untriggered && r.Strict {
			word += " (a failure under --strict)"
		}
		if n > 0 {
			parts = append(parts, fmt.Sprintf("%d %s", n, word))
		}
	}
	return names.Count(int64(len(r.Requirements)), "requirement") + ": " + strings.Join(parts, ", ") + "."
}
