// Package notation lists the ways to write requirements, and tells from its name which one a file uses.
//
// There is one loader, edtl.Load. It reads and parses each file once, and the Spec that it returns
// remembers the result. Files gives that to the commands that need more than formulas.
package notation

import (
	"path/filepath"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/ccsl"
	"github.com/plcmon/plcmon/internal/lang/ears"
	"github.com/plcmon/plcmon/internal/lang/eventb/watch"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/mostml"
	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/lang/syntax"
)

// Notation is a way to write requirements. Its value is the usual extension of its files.
type Notation string

// The notations.
const (
	EDTL      Notation = ".edtl"
	Table     Notation = ".csv"
	Sentences Notation = ".ears"
	Model     Notation = ".mostml"
	Clocks    Notation = ".ccsl"
	Patterns  Notation = ".patterns"
)

// Of returns the notation of a file. Letter case and a final .gz do not count, and an unknown extension means EDTL.
func Of(name string) Notation {
	switch n := Notation(filepath.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz"))); n {
	case Table, ".tsv":
		return Table
	case Sentences, Model, Clocks, Patterns:
		return n
	}
	return EDTL
}

// File is a requirements file as its own notation sees it. Of the fields for notations, only its own is set.
type File struct {
	Name     string
	Notation Notation

	Sentences *ears.File
	Model     *mostml.Model
	Clocks    *ccsl.File
	Ignored   []Remark // the cells of a Table that have no effect, though their author may expect one; the units that Sentences lack; what the glossary of Patterns leaves unchecked

	// Spare has the sorted names.Key of each signal that came from a tag list, an array or a template. It may well go unused.
	Spare []string
	// Meant has, by names.Key, the declared name that an undeclared signal may be a slip for.
	Meant map[string]string
	// Notes say how a name was read, where its author may have meant something else.
	Notes []Remark
	// Blocks has each REQ and USE of the text form, those of included files too.
	Blocks []Block
}

// Block is a REQ or a USE as its author wrote it.
type Block struct {
	// Pos is that of a requirement, or of one of its uses.
	Pos  formula.Position
	Text string
}

// Remark is what lint says of one place in a file.
type Remark struct {
	Pos formula.Position
	// ID is that of its requirement, if any, and Code that of lint's note.
	ID, Code, Message string
}

// Lower parses the text of a file that is not a Table, and returns it in the text form of EDTL.
func (f *File) Lower(text string) *source.Lowering { return f.LowerWith(text, nil) }

// LowerWith is Lower that lets a glossary use the names of included files and tag lists as phrases.
func (f *File) LowerWith(text string, expand ears.Expander) (lowered *source.Lowering) {
	if f.Notation == Patterns && isEDTL(f.Name, text) {
		f.Notation = EDTL // as the first release read it
	}
	switch f.Notation {
	case Sentences:
		f.Sentences, lowered = ears.Lower(f.Name, text, expand)
		for _, g := range f.Sentences.Guesses() {
			f.Ignored = append(f.Ignored, Remark{Pos: g.Pos, ID: g.ID, Code: "missing-unit", Message: g.Message})
		}
	case Model:
		f.Model, lowered = mostml.Lower(f.Name, text)
	case Clocks:
		f.Clocks, lowered = ccsl.Lower(f.Name, text)
	case Patterns:
		var notes []watch.Note
		notes, lowered = watch.Lower(f.Name, text, expand)
		for _, n := range notes {
			f.Ignored = append(f.Ignored, Remark(n))
		}
	default:
		lowered = &source.Lowering{}
		lowered.Copy(formula.Position{File: f.Name, Line: 1, Column: 1}, text)
	}
	return lowered
}

// isEDTL reports whether a text is in the text form alone, and may have a requirement.
func isEDTL(name, text string) bool {
	tree := syntax.Parse(name, text)
	return len(tree.Faults) == 0 && slices.ContainsFunc(tree.Blocks, func(n syntax.Node) bool {
		return slices.ContainsFunc([]string{"REQ", "USE", "FOR", "INCLUDE"}, n.Tokens()[0].Is)
	})
}

// Origin is the files behind an edtl.Spec, which embeds it.
// It has no exported member, so that programs outside this module cannot come to depend on them.
type Origin struct{ files []File }

// From returns the Origin of a Spec that is made from these files.
func From(files ...File) Origin { return Origin{files} }

func (o *Origin) loaded() []File { return o.files }

// Files returns the files of an *edtl.Spec, in the order in which they were loaded.
func Files(spec interface{ loaded() []File }) []File { return spec.loaded() }
