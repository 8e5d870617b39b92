package report

import (
	"cmp"
	"embed"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/chart"
	"github.com/plcmon/plcmon/internal/check/meaning"
	"github.com/plcmon/plcmon/internal/check/wording"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/monitor"
)

//go:embed *.tmpl
var templates embed.FS

//go:embed report.css
var styleSheet string

// page is the HTML layout. Its exported fields and methods are for the templates.
type page struct {
	Cover
	Warnings     []string
	MoreWarnings int

	all      *overall
	template *template.Template
}

func (s standing) String() string {
	return [...]string{"Passed", "No violation, but not all tested", "Inconclusive", "Could not be checked", "Failed", "No violation"}[s]
}

// OfRow is String for one requirement.
func (s standing) OfRow() string { return wording.Either(s == untested, "Untested", s.String()) }

// Class is the verdict whose colour s takes.
func (s standing) Class() string {
	return [...]string{"holds", "untriggered", "inconclusive", "inconclusive", "violated", "plain"}[s]
}

func newPage(cover Cover, all *overall) *page {
	return &page{Cover: cover, all: all, template: template.Must(template.New("").Funcs(template.FuncMap{
		"text": names.Printable, "attributes": attributes, "from": From, "pageRule": pageRule, "zone": wording.ZoneOf,
		"styleSheet": func() template.CSS { return template.CSS(styleSheet) },
		"length": func(d time.Duration) string {
			if d == 0 {
				return "none"
			}
			return iec.FormatTime(d)
		},
	}).ParseFS(templates, "*.tmpl"))}
}

type traceView struct {
	Entry entry
	*Report
	Rows []rowView
	// Idle counts the untriggered requirements that have no row.
	Idle                   int
	HasDoubtful, HasUnseen bool
	Times                  []timesView
	Drifts                 []string
	// Failures has the violations of each requirement that has any, and Doubts its doubtful failures.
	Failures, Doubts []failuresView
	Remedies         string
	Overview         template.HTML
	Caption          string
}

const longTable = 20

// IsLong reports whether the violations are hard to find in the table.
func (v traceView) IsLong() bool { return len(v.Rows) > longTable }

type rowView struct {
	Requirement
	Triggers, Seen, Slowest, Limit string
	// Text numbers its definition.
	Text  int
	Notes []string
}

type failuresView struct {
	// Anchor is set for violations, which have links to them.
	Anchor     string
	Definition *edtl.Requirement
	Drawn      []violationView
	// Rest has the times of those that are not drawn, and More counts those that are not listed either.
	Rest []*Extent
	More string
}

type violationView struct {
	Title, Caption, Notes string
	// Diagram stands in where there is no Chart.
	Chart   template.HTML
	Diagram string
}

// latest returns the entry of the trace that is being written.
func (p *page) latest() entry { return p.all.traces[len(p.all.traces)-1] }

func (p *page) report(w io.Writer, r *Report) error {
	view := traceView{
		Entry: p.latest(), Report: r, HasDoubtful: r.hasDoubtful(), HasUnseen: r.hasUnseen(),
		Times: r.allTimes(), Drifts: r.allDrifts(), Remedies: r.remedies(), Overview: svg(r.Overview.Chart), Caption: r.Overview.Caption,
	}
	shown := r.Requirements
	if p.Suite != nil { // Each trace of a large suite leaves most requirements alone, and the cover says which none tested.
		shown = slices.DeleteFunc(slices.Clone(shown), func(q Requirement) bool { return q.Verdict == monitor.Untriggered })
		if view.Idle = len(r.Requirements) - len(shown); view.Idle <= longTable {
			shown, view.Idle = r.Requirements, 0
		}
	}
	for _, q := range shown {
		row := rowView{
			Requirement: q, Triggers: q.triggerWords(), Seen: wording.Percent(q.seen()), Text: p.all.rowOf(q.Definition).Number,
			Notes: append(nonEmpty(r.limitChecked(q)), r.remarks(q)...),
		}
		row.Slowest, row.Limit = r.reactionWords(q)
		view.Rows = append(view.Rows, row)
		if len(q.First) > 0 {
			failures := q.violationsView()
			failures.Anchor = fmt.Sprintf("violated-%d-%d", view.Entry.Number, row.Text)
			view.Failures = append(view.Failures, failures)
		}
		if len(q.FirstDoubtful) > 0 {
			doubts := failuresView{Definition: q.Definition, More: q.more(q.FirstDoubtful, q.Doubtful, "doubtful failure")}
			for _, v := range q.FirstDoubtful {
				doubts.Drawn = append(doubts.Drawn, v.view(""))
			}
			view.Doubts = append(view.Doubts, doubts)
		}
	}
	return p.template.ExecuteTemplate(w, "trace", view)
}

// violationsView draws the first violations and the worst, in the order of their times, and lists the others.
func (q Requirement) violationsView() failuresView {
	view := failuresView{Definition: q.Definition}
	later := slices.DeleteFunc(slices.Clone(q.worst), func(v *Violation) bool { return v.Extent.Number <= Explained })
	slices.SortFunc(later, func(a, b *Violation) int { return cmp.Compare(a.Extent.Number, b.Extent.Number) })
	for i, v := range slices.Concat(q.First, later) {
		number := int64(i + 1)
		if v.Extent != nil {
			number = v.Extent.Number
		}
		title := fmt.Sprint("Violation ", number, " of ", q.Violations)
		switch rank := slices.Index(q.worst, v); {
		case q.Violations == 1:
			title = ""
		case rank == 0 && (len(q.worst) == 1 || v.Extent.compare(q.worst[1].Extent) > 0):
			title += ", the worst"
		case i >= len(q.First):
			title += ", one of the worst"
		}
		view.Drawn = append(view.Drawn, v.view(title))
	}
	view.Rest = slices.DeleteFunc(slices.Clone(q.listed), func(x *Extent) bool {
		return slices.ContainsFunc(later, func(v *Violation) bool { return v.Extent == x })
	})
	slices.SortFunc(view.Rest, func(a, b *Extent) int { return cmp.Compare(a.Number, b.Number) })
	if left := q.Violations - int64(len(view.Drawn)+len(view.Rest)); left > 0 {
		view.More = "This leaves out " + names.Count(left, "more violation") + ". The same check with --format json lists them all."
	}
	return view
}

func (v *Violation) view(title string) violationView {
	return violationView{title, v.Message, strings.Join(v.notes(), " "), svg(v.Chart), v.Evidence.Diagram()}
}

func (p *page) fault(w io.Writer, _ string, _ error) error {
	return p.template.ExecuteTemplate(w, "fault", p.latest())
}

func (p *page) last(w io.Writer) error {
	return p.template.ExecuteTemplate(w, "definitions", p.all.rows)
}
func (p *page) foot(w io.Writer) error { return p.template.ExecuteTemplate(w, "foot", p) }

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
	if wording.IsSentence(q) {
		return []attributeView{{Name: "Checked", Wording: meaning.Sentence(q, 0)}}
	}
	called := strings.Fields("Trigger Release Final Delay Invariant Reaction")
	for i, a := range []edtl.Attribute{q.Trigger, q.Release, q.Final, q.Delay, q.Invariant, q.Reaction} {
		if !a.Omitted {
			views = append(views, attributeView{called[i], wording.Formula(a.Node), a.Text})
		}
	}
	if q.Tolerance != nil {
		views = append(views, attributeView{Name: "Tolerance", Formula: iec.FormatTime(*q.Tolerance)})
	}
	if q.Semantics == edtl.LTL {
		views = append(views, attributeView{Name: "Semantics", Formula: "LTL"})
	}
	return views
}
