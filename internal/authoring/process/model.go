package process

import (
	"slices"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/ears"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/notation"
)

// Sentences returns the sentences with "shall" in all the files of a spec.
func Sentences(spec *edtl.Spec) (all []*ears.Sentence) {
	for _, file := range notation.Files(spec) {
		if file.Sentences != nil {
			all = append(all, file.Sentences.Sentences()...)
		}
	}
	return all
}

// New returns the processes of a spec's sentences.
func New(spec *edtl.Spec) *Model {
	m := &Model{}
	at := map[formula.Position]*ears.Sentence{}
	for _, s := range Sentences(spec) {
		at[s.Pos] = s
	}
	var sentences []*ears.Sentence
	for _, parts := range groupBy(spec.Requirements, func(r edtl.Requirement) formula.Position { return r.Pos }) {
		if s := at[parts[0].Pos]; s == nil {
			for _, r := range parts {
				m.Omitted = append(m.Omitted, Omission{ID: r.ID, Reason: "it is a pattern, or is written in EDTL"})
			}
		} else if o := omission(s); o.Reason != "" {
			m.Omitted = append(m.Omitted, o)
		} else {
			sentences = append(sentences, s)
		}
	}
	l := newLinks(sentences)
	m.Processes = transform(l, sentences)
	layOut(m.Processes)
	m.Groups = groups(l, m.Processes)
	return m
}

// omission has no Reason if s has a term.
func omission(s *ears.Sentence) Omission {
	o := Omission{ID: s.ID}
	switch {
	case s.Negated:
		o.Reason = `"shall not" is no action`
	case !hasTrigger(s) && !s.Every.Given() && len(s.While) == 0:
		o.Reason = "it has no trigger"
	case slices.ContainsFunc([]ears.Time{s.Every, s.Timeout, s.Least, s.Most, s.For}, func(t ears.Time) bool { return t.Unknown }):
		o.Reason, o.Matters = "it has a time that is a signal, or is in scans with no INTERVAL in the file", s.Upon != nil || s.Every.Given()
	}
	return o
}
