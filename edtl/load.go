package edtl

import (
	"errors"
	"fmt"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/notation"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/internal/text/textfile"
)

// The limits are far above real use. They keep a wrong or runaway file from taking the machine.
const (
	maxDepth        = 1000      // of a formula, after macros are expanded
	maxFormulaParts = 100_000   // operators and operands in one formula, likewise
	maxFileParts    = 2_000_000 // and in one file
	maxNameLength   = 1000      // in bytes
	maxErrors       = 200
)

// Load reads one or more requirements files into one Spec. Each name selects a notation, as for Parse.
// A file may be in gzip form, and an XLSX workbook is the table form. Faults in them are returned as an ErrorList.
func Load(paths ...string) (*Spec, error) {
	if len(paths) == 0 {
		return nil, errors.New("no requirements file was named")
	}
	merged := &Spec{}
	var all ErrorList
	var files []notation.File
	for _, path := range paths {
		spec, err := loadFile(path)
		if list, ok := errors.AsType[ErrorList](err); ok {
			all = append(all, list...)
			continue
		} else if err != nil {
			return nil, err
		}
		all, files = append(all, merged.merge(path, spec)...), append(files, notation.Files(spec)...)
	}
	if len(all) > 0 {
		return nil, all
	}
	merged.origin = notation.From(files...)
	return merged, nil
}

// Parse reads requirements from text. The name stands in error messages, and its extension selects
// the notation: .csv and .tsv are the table form, .ears is sentences, .mostml a model of states and modes,
// .ccsl clock constraints, and anything else the text form. A final .gz is ignored. An error is an ErrorList.
func Parse(name, text string) (*Spec, error) {
	if len(text) > textfile.MaxSize {
		return nil, ErrorList{{Pos: Position{File: name}, Message: fmt.Sprintf("the text is larger than the limit of %d MiB; split it", textfile.MaxSize>>20)}}
	}
	f := newFile(name, notation.Of(name), text)
	if f.parsed.Notation == notation.Table {
		f.readTable(0)
	} else {
		f.readText()
	}
	return f.resolve()
}

// merge adds the signals and requirements of other, read from path, to s.
func (s *Spec) merge(path string, other *Spec) ErrorList {
	f := faults{file: path}
	if s.Interval == 0 {
		s.Interval = other.Interval
	} else if other.Interval != 0 && other.Interval != s.Interval {
		f.add(Position{File: path}, "INTERVAL is %s here but %s in an earlier file; make them agree",
			iec.FormatTime(other.Interval), iec.FormatTime(s.Interval))
	}

	signals := map[string]Signal{}
	for _, signal := range s.Signals {
		signals[names.Key(signal.Name)] = signal
	}
	for _, signal := range other.Signals {
		earlier, known := signals[names.Key(signal.Name)]
		if !known {
			s.Signals = append(s.Signals, signal)
		} else if !sameType(earlier, signal) {
			f.add(signal.Pos, "%q is %s here but %s at %s; declare it alike in both", signal.Name, signal.Type, earlier.Type, earlier.Pos)
		}
	}

	other.respell(signals)

	ids := map[string]Position{}
	for _, r := range s.Requirements {
		ids[names.Key(r.ID)] = r.Pos
	}
	for _, r := range other.Requirements {
		if earlier, taken := ids[names.Key(r.ID)]; taken {
			f.add(r.Pos, "requirement %q is already defined at %s; give this one another id", r.ID, earlier)
		}
	}
	s.Requirements = append(s.Requirements, other.Requirements...)
	return f.list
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

func sameType(a, b Signal) bool {
	aType, aWidth := formula.Declared(a.Type)
	bType, bWidth := formula.Declared(b.Type)
	return aType == bType && aWidth == bWidth
}
