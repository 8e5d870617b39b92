package edtl

import (
	"fmt"

	"github.com/plcmon/plcmon/internal/lang/notation"
	"github.com/plcmon/plcmon/internal/lang/syntax"
	"github.com/plcmon/plcmon/internal/text/names"
)

// The EDTL authors' editor tells h from H, and we do not. This file remarks on where that can change a meaning.

const letterCase = "letter-case"

// remarkOnSpellings is for two declarations that were taken as one signal.
func (f *file) remarkOnSpellings(earlier, later *definition) {
	a, b := earlier.name, later.name
	byHand := !earlier.spare && !later.spare && f.parsed.Notation == notation.EDTL
	if byHand && a.Text != b.Text && a.Pos.File == b.Pos.File {
		f.parsed.Ignored = append(f.parsed.Ignored, notation.Remark{Pos: b.Pos, Code: letterCase, Message: fmt.Sprintf(
			"%s is the same signal as %s %s, since names ignore letter case; rename one if they are two, or else remove one", b, a, place(a.Pos, b.Pos))})
	}
}

// noteRespeltParameters notes the first place where a macro's body has each parameter in other letters.
func (f *file) noteRespeltParameters(parameters []syntax.Token, body syntax.Formula) {
	if len(parameters) == 0 {
		return
	}
	waiting := map[string]syntax.Token{}
	for _, parameter := range parameters {
		waiting[names.Key(parameter.Text)] = parameter
	}
	for _, t := range body {
		if parameter, found := waiting[names.Key(t.Text)]; found && t.IsName() && t.Text != parameter.Text {
			delete(waiting, names.Key(t.Text))
			f.parsed.Notes = append(f.parsed.Notes, notation.Remark{Pos: t.Pos, Code: letterCase, Message: fmt.Sprintf(
				"%s is read as the parameter %s, since names ignore letter case; if you mean a signal, rename the parameter", t, parameter)})
		}
	}
}
