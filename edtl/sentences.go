package edtl

import (
	"strings"

	"github.com/plcmon/plcmon/internal/lang/ears"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/notation"
	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/lang/syntax"
)

// declarations tells a file of sentences what its blocks declare. Their faults are found again with the whole file.
func (f *file) declarations(blocks *source.Lowering) ears.Declarations {
	trial := f.set.newFile(f.root.name, notation.EDTL, "")
	trial.readLowered(blocks)
	all := ears.Declarations{Interval: trial.interval, Value: trial.valueOf}
	for _, d := range trial.definitions {
		declared := ears.Declared{Name: d.name.Text}
		if d.kind == macroDefinition && len(d.parameters) == 0 {
			declared.Formula = spell(d.body)
		}
		if len(d.parameters) == 0 {
			all.Names = append(all.Names, declared)
		}
	}
	return all
}

// valueOf returns the typed formula that a name stands for, or nil if it has a fault or no type yet.
func (f *file) valueOf(name string) *formula.Node {
	f.list = nil
	n := f.parseFormula(syntax.Formula{{Kind: syntax.Quoted, Text: name}, {Kind: syntax.End}}, nil)
	if f.checkTypes(n); len(f.list) > 0 || n.Type == formula.Invalid {
		return nil
	}
	return n
}

func spell(tokens syntax.Formula) string {
	var b strings.Builder
	for _, t := range tokens[:len(tokens)-1] {
		switch t.Kind {
		case syntax.Quoted:
			t.Text = formula.Quote(t.Text, '"')
		case syntax.String:
			t.Text = formula.Quote(t.Text, '\'')
		}
		b.WriteString(t.Text + " ")
	}
	return b.String()
}
