package report

import (
	_ "embed"
	"html/template"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/chart"
	"github.com/plcmon/plcmon/internal/check/wording"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
)

//go:embed html.tmpl
var pageTemplate string

// page is the HTML layout. Its exported fields and methods are for the template.
type page struct {
	Cover
	Traces []entry
	// Definitions holds each requirement once. Recordings may have several versions under one id.
	Definitions []*edtl.Requirement

	template *template.Template
}

// entry is a trace's line in the list of contents.
type entry struct {
	Number          int
	Source, Summary string
	Outcome         grade
}

// grade sums up a trace or a document. The later, the graver.
type grade int

const (
	passed grade = iota
	partlyExercised
	inconclusive
	unchecked
	failed
)

func (g grade) String() string {
	return [...]string{"Passed", "No violation, but not all triggered", "Inconclusive", "Could not be checked", "Failed"}[g]
}

// Class is the verdict whose colour g takes.
func (g grade) Class() string {
	return [...]string{"holds", "untriggered", "inconclusive", "inconclusive", "violated"}[g]
}

func (r *Report) grade() grade {
	switch r.Status() {
	case StatusViolated:
		return failed
	case StatusInconclusive:
		return inconclusive
	}
	if slices.ContainsFunc(r.Requirements, func(q Requirement) bool { return q.Triggers == 0 }) {
		return partlyExercised
	}
	return passed
}

func newPage(cover Cover) *page {
	return &page{Cover: cover, template: template.Must(template.New("").Funcs(template.FuncMap{
		"text": names.Printable, "count": names.Count, "attributes": attributes,
		"length": func(d time.Duration) string {
			if d == 0 {
				return "none"
			}
			return iec.FormatTime(d)
		},
	}).Parse(pageTemplate))}
}

// Outcome is the gravest of the traces'.
func (p *page) Outcome() (worst grade) {
	for _, e := range p.Traces {
		worst = max(worst, e.Outcome)
	}
	return worst
}

type traceView struct {
	Entry entry
	*Report
	Rows     []rowView
	Overview template.HTML
	Caption  string
}

type rowView struct {
	Requirement
	Slowest, Limit string
	// Text numbers its definition.
	Text      int
	Explained []violationView
	More      int64
}

type violationView struct {
	Message string
	Scans   int64
	// Diagram stands in where there is no Chart.
	Chart   template.HTML
	Diagram string
}

func (p *page) report(w io.Writer, r *Report) error {
	view := traceView{Entry: p.enter(r.Source, r.summary(), r.grade()), Report: r, Overview: svg(r.Overview.Chart), Caption: r.Overview.Caption}
	for _, q := range r.Requirements {
		row := rowView{Requirement: q, Text: p.define(q.Definition), More: q.Violations - int64(len(q.First))}
		row.Slowest, row.Limit = r.reactionWords(q)
		for _, v := range q.First {
			row.Explained = append(row.Explained, violationView{v.Message, v.Last.Scan - v.First.Scan + 1, svg(v.Chart), v.Evidence.Diagram()})
		}
		view.Rows = append(view.Rows, row)
	}
	return p.template.ExecuteTemplate(w, "trace", view)
}

func (p *page) fault(w io.Writer, source string, err error) error {
	return p.template.ExecuteTemplate(w, "fault", p.enter(source, strings.ReplaceAll(err.Error(), "\n", " "), unchecked))
}

func (p *page) head(w io.Writer) error { return p.template.ExecuteTemplate(w, "head", p) }
func (p *page) foot(w io.Writer) error { return p.template.ExecuteTemplate(w, "foot", p) }

func (p *page) enter(source, summary string, outcome grade) entry {
	e := entry{Number: len(p.Traces) + 1, Source: source, Summary: summary, Outcome: outcome}
	p.Traces = append(p.Traces, e)
	return e
}

// define returns the place of q among the definitions.
func (p *page) define(q *edtl.Requirement) int {
	at := slices.IndexFunc(p.Definitions, func(known *edtl.Requirement) bool {
		return known == q || known.ID == q.ID && known.Description == q.Description && sameMeaning(known, q)
	})
	if at < 0 {
		at, p.Definitions = len(p.Definitions), append(p.Definitions, q)
	}
	return at
}

// svg trusts package chart, which escapes the text in a diagram.
func svg(c *chart.Chart) template.HTML {
	if c == nil {
		return ""
	}
	return template.HTML(c.SVG())
}

type attributeView struct{ Name, Formula, Wording string }

// attributes returns those that the author wrote.
func attributes(q *edtl.Requirement) (views []attributeView) {
	called := strings.Fields("Trigger Release Final Delay Invariant Reaction")
	for i, a := range []edtl.Attribute{q.Trigger, q.Release, q.Final, q.Delay, q.Invariant, q.Reaction} {
		if !a.Omitted {
			views = append(views, attributeView{called[i], wording.Formula(a.Node), a.Text})
		}
	}
	if q.Semantics == edtl.LTL {
		views = append(views, attributeView{Name: "Semantics", Formula: "LTL"})
	}
	return views
}
