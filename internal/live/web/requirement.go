package web

import (
	"net/http"
	"path/filepath"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/meaning"
	"github.com/plcmon/plcmon/internal/check/wording"
	"github.com/plcmon/plcmon/internal/lang/notation"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/traces/store"
)

type (
	wholeRequirementJSON struct {
		requirementRowJSON
		InDoubt    bool            `json:"in_doubt"`
		Sentence   string          `json:"sentence"`
		IsSentence bool            `json:"is_sentence,omitempty"`
		Advice     string          `json:"advice"`
		Tolerance  float64         `json:"tolerance_seconds"`
		Written    []writtenJSON   `json:"written"`
		Attributes []attributeJSON `json:"attributes"`
		Signals    []signalRowJSON `json:"signals"`
	}
	writtenJSON struct {
		File string `json:"file"`
		Line int    `json:"line"`
		// Text is empty where there is only the place, as for a row of a table.
		Text string `json:"text"`
	}
)

// showRequirement answers with one that is in force.
func (s *Server) showRequirement(w http.ResponseWriter, r *http.Request) error {
	q, now := parseQuery(r, "plc", "requirement"), s.snapshot()
	if q.err == nil && q.Get("requirement") == "" {
		q.fault("give a plc and a requirement, as in ?plc=press&requirement=R1")
	}
	if q.err != nil {
		return q.err
	}
	var places []place
	for _, p := range now.plcs {
		if q.Get("plc") != "" && !strings.EqualFold(p.Name, q.Get("plc")) {
			continue
		}
		if i := slices.IndexFunc(p.catalog.requirements, func(e entry) bool { return strings.EqualFold(e.definition.ID, q.Get("requirement")) }); i >= 0 {
			places = append(places, place{p, i})
		}
	}
	switch len(places) {
	case 0:
		text := "no requirement " + names.Quote(q.Get("requirement")) + " is in force"
		if _, err := now.inForce().spell(store.Filter{PLC: q.Get("plc"), Requirement: q.Get("requirement")}); err != nil {
			text = err.Error()
		}
		return refusal{http.StatusNotFound, text}
	case 1:
		return sendJSON(w, places[0].plc.wholeRequirement(places[0].index))
	}
	return refusal{http.StatusBadRequest, "several PLCs have a requirement " + names.Quote(q.Get("requirement")) + "; give a plc too"}
}

func (p *plcView) wholeRequirement(i int) wholeRequirementJSON {
	e := p.catalog.requirements[i]
	d := e.definition
	whole := wholeRequirementJSON{
		requirementRowJSON: p.requirementRow(i), InDoubt: p.Requirements[i].InDoubt,
		Sentence: meaning.Sentence(d, p.Header.Interval), IsSentence: wording.IsSentence(d), Advice: d.Advice,
		Tolerance: seconds(wording.Tolerance(d, p.Header.Tolerance)), Attributes: attributes(d), Signals: each(e.signals, p.signalRow),
		Written: each(append([]edtl.Position{d.Pos}, d.Uses()...), p.writtenAt),
	}
	if words, found := meaning.OfClocks(p.Spec, d); found {
		whole.Sentence = words
	}
	if d.Source != "" && whole.Written[0].Text == "" {
		whole.Written[0].Text = d.Source
	}
	return whole
}

// writtenAt names only the file, since its folder says nothing to a reader of the page.
func (p *plcView) writtenAt(pos edtl.Position) writtenJSON {
	written := writtenJSON{File: filepath.Base(pos.File), Line: pos.Line}
	if p.Spec == nil {
		return written
	}
	for _, file := range notation.Files(p.Spec) {
		if i := slices.IndexFunc(file.Blocks, func(b notation.Block) bool { return b.Pos == pos }); i >= 0 {
			written.Text = outdent(file.Blocks[i].Text)
			break
		}
	}
	return written
}

// outdent takes the indentation of the first line off all lines.
func outdent(text string) string {
	rest := strings.TrimLeft(text, " \t")
	return strings.ReplaceAll(rest, "\n"+text[:len(text)-len(rest)], "\n")
}
