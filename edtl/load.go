package edtl

import (
	"errors"
	"fmt"
	"slices"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/notation"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/internal/text/textfile"
)

// Load reads one or more requirements files into one Spec. Each name selects a notation, as for Parse.
// The files are one set: the requirements of a file that several of them include are taken once.
// A file may be in gzip form, and an XLSX workbook is the table form. Faults in them are returned as an ErrorList.
func Load(paths ...string) (*Spec, error) {
	if len(paths) == 0 {
		return nil, errors.New("no requirements file was named")
	}
	s := newSet()
	var files []*file
	for _, path := range paths {
		f, err := s.read(path)
		if err != nil {
			return nil, err
		}
		files = append(files, f)
		for _, d := range f.documents[1:] {
			s.taken[d.key] = true
		}
		s.taken[f.rootKey()] = true
	}
	return resolveSet(files)
}

func resolveSet(files []*file) (*Spec, error) {
	hasRequirements := slices.ContainsFunc(files, func(f *file) bool { return len(f.drafts) > 0 })
	var merged *Spec
	var all ErrorList
	var parsed []notation.File
	enums, uses := map[string]*enum{}, map[string]Position{}
	for _, f := range files {
		f.checkUnusedTemplates()
		serves := len(f.repeated) > 0 || len(f.templates) > 0 || f.set.documents[f.root.key] != nil
		if len(f.drafts) == 0 && len(f.list) == 0 && (!hasRequirements || !serves) {
			f.add(Position{File: f.root.name}, "there is no requirement in this file; add one, such as REQ R1 INVARIANT := NOT alarm; END_REQ")
		}
		f.checkEnums(enums)
		f.checkSharedSemantics(merged)
		f.checkUses(uses)
		spec, list := f.resolve()
		switch {
		case len(list) > 0:
		case merged == nil:
			merged = spec
		default:
			list = merged.merge(f.root.name, spec)
		}
		earlier := all
		for _, e := range list {
			if len(f.documents) == 1 || !slices.Contains(earlier, e) { // several files may include a faulty one
				all = append(all, e)
			}
		}
		parsed = append(parsed, f.parsed)
	}
	if len(all) > 0 {
		return nil, all
	}
	if len(files) > 1 && len(enums) > 0 {
		merged.qualifyNames()
	}
	merged.origin = notation.From(parsed...)
	return merged, nil
}

// checkSharedSemantics refuses a requirement whose meaning would depend on the order of the files.
func (f *file) checkSharedSemantics(earlier *Spec) {
	if earlier == nil || len(f.repeated) == 0 {
		return
	}
	taken := make(map[string]Semantics, len(earlier.Requirements))
	for i := range earlier.Requirements {
		taken[earlier.Requirements[i].ID] = earlier.Requirements[i].Semantics
	}
	words := [...]string{Scan: "SCAN", LTL: "LTL"}
	for _, d := range f.repeated {
		if other, found := taken[d.ID]; found && other != f.semantics(d) {
			f.add(d.Pos, "requirement %s has SEMANTICS %s through %s, but %s through an earlier file; set SEMANTICS in %s",
				names.Quote(d.ID), words[f.semantics(d)], f.root.name, words[other], d.Pos.File)
			return
		}
	}
}

// Parse reads requirements from text. The name stands in error messages, and its extension selects
// the notation: .csv and .tsv are the table form, .ears is sentences, .mostml a model of states and modes,
// .ccsl clock constraints, .patterns Event-B patterns with a glossary, and anything else the text form.
// A final .gz is ignored. An error is an ErrorList.
// INCLUDE and TAGS read files, relative to the folder in the name.
func Parse(name, text string) (*Spec, error) {
	if len(text) > textfile.MaxSize {
		return nil, ErrorList{{Pos: Position{File: name}, Message: fmt.Sprintf("the text is larger than the limit of %d MiB; split it", textfile.MaxSize>>20)}}
	}
	return resolveSet([]*file{newSet().readNotation(name, text)})
}

func (s *set) readNotation(name, text string) *file {
	f := s.newFile(name, notation.Of(name), text)
	if f.parsed.Notation == notation.Table {
		f.readTable(0)
	} else {
		f.readLowered(f.parsed.LowerWith(f.root.text, f.declarations))
	}
	return f
}

const otherInterval = "INTERVAL is %s here but %s in an earlier file; make them agree"

// merge adds the signals and requirements of other, read from path, to s.
func (s *Spec) merge(path string, other *Spec) ErrorList {
	f := faults{}
	if s.Interval == 0 {
		s.Interval = other.Interval
	} else if other.Interval != 0 && other.Interval != s.Interval {
		f.add(Position{File: path}, otherInterval, iec.FormatTime(other.Interval), iec.FormatTime(s.Interval))
	}

	signals, places := map[string]Signal{}, map[string]int{}
	for i, signal := range s.Signals {
		signals[names.Key(signal.Name)], places[names.Key(signal.Name)] = signal, i
	}
	for _, signal := range other.Signals {
		switch earlier, known := signals[names.Key(signal.Name)]; {
		case !known:
			s.Signals = append(s.Signals, signal)
		case !agree(earlier, signal):
			f.add(signal.Pos, "%q is %s here but %s at %s; declare it alike in both", signal.Name, signal.writtenType(), earlier.writtenType(), earlier.Pos)
		case signal.Enum != nil && earlier.Enum == nil:
			s.Signals[places[names.Key(signal.Name)]].Enum = signal.Enum
		}
	}

	other.respell(signals)

	ids := map[string]Position{}
	for _, r := range s.Requirements {
		ids[names.Key(r.ID)] = r.outermost()
	}
	for _, r := range other.Requirements {
		if earlier, taken := ids[names.Key(r.ID)]; taken {
			f.add(r.Pos, "requirement %q is already defined at %s; give %s another id", r.ID, earlier, r.maker())
		}
	}
	s.Requirements = append(s.Requirements, other.Requirements...)
	return f.list
}

// outermost returns the place of the USE that gave r the start of its id, or else its own.
func (r *Requirement) outermost() Position {
	if len(r.Uses()) == 0 {
		return r.Pos
	}
	return r.Uses()[len(r.Uses())-1]
}

func (r *Requirement) maker() string {
	if len(r.Uses()) == 0 {
		return "this one"
	}
	return "the USE at " + r.outermost().String()
}

// respell keeps one spelling for each signal: that of an earlier file, found by names.Key.
func (s *Spec) respell(earlier map[string]Signal) {
	if len(earlier) == 0 {
		return
	}
	for i := range s.Requirements {
		for _, root := range s.Requirements[i].Formulas() {
			for n := range root.All() {
				if signal, known := earlier[names.Key(n.Text)]; known && n.Op == formula.Signal {
					n.Text = signal.Name
				}
			}
		}
	}
}
