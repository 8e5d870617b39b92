package service

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/names"
	"github.com/plcmon/plcmon/internal/report"
	"github.com/plcmon/plcmon/monitor"
)

// Report is the outcome of one PLC: of all its files, and of every version of them that ran. It must be closed.
// An id has one entry, which adds up its versions. Ids that a reload removed come last.
type Report struct {
	summary report.Report
	// parts are what the judges found, those that were replaced first.
	parts []*report.Report
}

// newReport returns nil if no requirement ever ran.
func newReport(judges, retired []*judge, span string, link *report.Link) *Report {
	if len(judges) == 0 {
		return nil
	}
	r := &Report{}
	rows := map[string]report.Requirement{}
	versions := map[string]*edtl.Requirement{}
	for i, j := range slices.Concat(retired, judges) {
		r.parts = append(r.parts, j.outcome)
		for at, row := range j.outcome.Requirements {
			key, version := names.Key(row.ID), &j.spec.Requirements[at]
			if i < len(retired) {
				row = cutShort(row)
			}
			if earlier, found := rows[key]; found {
				row = join(earlier, row, sameMeaning(versions[key], version))
			}
			rows[key], versions[key] = row, version
		}
	}

	latest := judges[0].outcome
	latest.Link = link // for when it is the only part
	r.summary = report.Report{
		Source: latest.Source, Scans: latest.Scans, Span: span, Interval: latest.Interval, Tolerance: latest.Tolerance, Link: link,
	}
	for i, j := range slices.Concat(judges, retired) {
		for _, q := range j.spec.Requirements {
			row, found := rows[names.Key(q.ID)]
			if !found {
				continue
			}
			if i >= len(judges) {
				row.Remark = strings.TrimSpace(names.Printable(row.ID) + " was removed by a reload. " + row.Remark)
			}
			r.summary.Requirements = append(r.summary.Requirements, row)
			delete(rows, names.Key(q.ID))
		}
	}
	return r
}

// cutShort counts an obligation that was open at a reload as dropped.
func cutShort(row report.Requirement) report.Requirement {
	if row.Pending {
		row.Pending = false
		row.Dropped++
	}
	return row
}

// join adds to a requirement's outcome that of its earlier versions.
func join(earlier, row report.Requirement, sameMeaning bool) report.Requirement {
	row.Triggers += earlier.Triggers
	row.Violations += earlier.Violations
	row.BlindScans += earlier.BlindScans
	row.Dropped += earlier.Dropped
	row.First = slices.Concat(earlier.First, row.First)
	row.First = row.First[:min(len(row.First), report.Explained)]
	switch {
	case row.Violations > 0:
		row.Verdict = monitor.Violated
	case row.BlindScans > 0:
		row.Verdict = monitor.Inconclusive
	case sameMeaning && row.Verdict == monitor.Untriggered && earlier.Verdict == monitor.Holds:
		row.Verdict, row.Remark = monitor.Holds, ""
	}
	text := names.Printable(row.ID) + " started afresh at a reload; its figures cover the whole run."
	if row.Remark != "" {
		text += " Since then: " + row.Remark
	}
	row.Remark = text
	return row
}

// Status returns the exit status for r.
func (r *Report) Status() int { return r.summary.Status() }

// WriteText writes r as the report of a trace is written.
func (r *Report) WriteText(w io.Writer) error { return r.summary.WriteText(w) }

// Close frees what r holds on disk.
func (r *Report) Close() {
	for _, part := range r.parts {
		part.Close()
	}
}

// reportJSON is as much of a report's JSON as it takes to join several.
type reportJSON struct {
	Source       string            `json:"source"`
	Scans        int64             `json:"scans"`
	Link         *report.Link      `json:"link"`
	Requirements []requirementJSON `json:"requirements"`
}

type requirementJSON struct {
	ID             string            `json:"id"`
	Description    string            `json:"description,omitempty"`
	Verdict        monitor.Verdict   `json:"verdict"`
	Triggers       int64             `json:"triggers"`
	Pending        bool              `json:"pending"`
	BlindScans     int64             `json:"blind_scans"`
	Dropped        int64             `json:"dropped"`
	ViolationCount int64             `json:"violation_count"`
	Violations     []json.RawMessage `json:"violations"`
}

// WriteJSON writes r as one object on one line.
func (r *Report) WriteJSON(w io.Writer) error {
	if len(r.parts) == 1 {
		return r.parts[0].WriteJSON(w)
	}
	violations := map[string][]json.RawMessage{}
	for _, part := range r.parts {
		var text bytes.Buffer
		var decoded struct{ Requirements []requirementJSON }
		if err := errors.Join(part.WriteJSON(&text), json.Unmarshal(text.Bytes(), &decoded)); err != nil {
			return err
		}
		for i, q := range decoded.Requirements {
			key := names.Key(part.Requirements[i].ID)
			violations[key] = append(violations[key], q.Violations...)
		}
	}
	out := reportJSON{Source: r.summary.Source, Scans: r.summary.Scans, Link: r.summary.Link}
	for _, q := range r.summary.Requirements {
		out.Requirements = append(out.Requirements, requirementJSON{
			ID: q.ID, Description: q.Description, Verdict: q.Verdict, Triggers: q.Triggers, Pending: q.Pending,
			BlindScans: q.BlindScans, Dropped: q.Dropped, ViolationCount: q.Violations,
			Violations: append([]json.RawMessage{}, violations[names.Key(q.ID)]...),
		})
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(out)
}
