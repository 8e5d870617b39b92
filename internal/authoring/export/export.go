// Package export writes requirements in the forms that other tools read.
package export

import (
	"fmt"
	"slices"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/process"
	"github.com/plcmon/plcmon/internal/lang/notation"
)

// Form is something that requirements can be written as.
type Form struct {
	Name, About string
	// only lists the notations that the form takes, if it does not take all. The refusal says so of another.
	only    []notation.Notation
	refusal string
	write   writer
}

type writer func(*edtl.Spec, notation.File) (text string, warnings []string, err error)

// Forms lists them all.
func Forms() []Form {
	const noModel, noSentences = "is not a model of states and modes", "does not hold sentences"
	model, sentences := []notation.Notation{notation.Model}, []notation.Notation{notation.Sentences}
	return []Form{
		ofSpec("edtl", "the text form, which shows what templates and other notations became", func(spec *edtl.Spec) (string, []string) { return spec.String(), nil }),
		ofSpec("table", "the table form, as CSV", Table),
		ofSpec("ltl", "LTL for a model checker, as a NuSMV module", LTL),
		ofSpec("ltl-future", "LTL without past operators, a formula on each line, for Spot", FutureLTL),
		{"ccsl", "clock constraints, with constraints in place of their safety formulas", []notation.Notation{notation.Clocks}, "does not hold clock constraints",
			func(_ *edtl.Spec, file notation.File) (string, []string, error) { return file.Clocks.Encode() }},
		{"smv", "a model of states and modes, for NuSMV", model, noModel,
			func(_ *edtl.Spec, file notation.File) (string, []string, error) { return SMV(file.Model), nil, nil }},
		{"dot", "a diagram of a model's states and modes, or of the processes of sentences, for Graphviz", slices.Concat(model, sentences), noModel + ", and " + noSentences, diagram},
		{"process", "sentences as terms of a timed process algebra", sentences, noSentences, ofProcesses(func(m *process.Model) (string, error) { return m.Text(), nil })},
		{"promela", "the processes of sentences, for Spin", sentences, noSentences, ofProcesses(Promela)},
	}
}

func ofSpec(name, about string, write func(*edtl.Spec) (string, []string)) Form {
	return Form{Name: name, About: about, write: func(spec *edtl.Spec, _ notation.File) (string, []string, error) {
		text, warnings := write(spec)
		return text, warnings, nil
	}}
}

func ofProcesses(write func(*process.Model) (string, error)) writer {
	return func(spec *edtl.Spec, _ notation.File) (string, []string, error) {
		m := process.New(spec)
		text, err := write(m)
		return text, m.Notes(), err
	}
}

func diagram(spec *edtl.Spec, file notation.File) (string, []string, error) {
	if file.Model != nil {
		return Dot(file.Model), nil, nil
	}
	return ofProcesses(func(m *process.Model) (string, error) { return ProcessDot(m), nil })(spec, file)
}

// Files returns the requirements of a set of files in this form, and a warning for each thing that the form cannot hold.
func (f Form) Files(paths []string) (text string, warnings []string, err error) {
	path := paths[0]
	at := slices.IndexFunc(paths, func(path string) bool { return notation.Of(path) == notation.Sentences })
	if at >= 0 && slices.Contains(f.only, notation.Sentences) {
		path = paths[at] // Unlike the other notations that have forms of their own, sentences can be part of a set.
	} else if f.only != nil && f.only[0] != notation.Sentences && len(paths) > 1 {
		return "", nil, fmt.Errorf("the form %s takes one %s file; export each alone", f.Name, f.only[0])
	}
	file := notation.File{Notation: notation.Of(path)}
	spec, err := edtl.Load(paths...)
	if err == nil && file.Notation != notation.Sentences {
		file = notation.Files(spec)[0]
	}
	if f.only != nil && !slices.Contains(f.only, file.Notation) { // This comes first, since mending the file would not help.
		wanted := string(f.only[0])
		for _, other := range f.only[1:] {
			wanted += " or " + string(other)
		}
		err = fmt.Errorf("%s %s; name a %s file", path, f.refusal, wanted)
	}
	if err != nil {
		return "", nil, err
	}
	return f.write(spec, file)
}
