package lint

import (
	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/notation"
)

// doubtfulClocks returns the warnings about clock constraints that can be read in two ways.
func doubtfulClocks(spec *edtl.Spec) (warnings []Warning) {
	for _, file := range notation.Files(spec) {
		if file.Clocks == nil {
			continue
		}
		for _, w := range file.Clocks.Warnings {
			warnings = append(warnings, Warning{Pos: w.Pos, Requirement: w.ID, Code: w.Code, Message: w.Message})
		}
	}
	return warnings
}
