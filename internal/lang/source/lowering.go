// Package source holds what the notations share: the parts of a lexer, and the way to hand requirements to package edtl.
//
// A notation lowers a file to the text form of EDTL, in pieces that each know where in that file they come from.
// So one parser and one type checker serve all notations, and their errors still point at the user's own line.
package source

import (
	"fmt"

	"github.com/plcmon/plcmon/internal/lang/formula"
)

// Lowering is EDTL text, and the faults found in making it. Its zero value is ready to use.
type Lowering struct {
	Pieces []Piece
	Faults []Fault
}

// Piece is some whole words and symbols.
type Piece struct {
	Text string
	Pos  formula.Position
	// Copied is set if Text stands at Pos in the user's file. If not, all of it is blamed on Pos.
	Copied bool
}

// Fault is an error in the user's file. Its message says what is wrong and what to do.
type Fault struct {
	Pos     formula.Position
	Message string
}

// Copy adds text that the user wrote at pos, such as a formula or a declaration.
func (l *Lowering) Copy(pos formula.Position, text string) {
	l.Pieces = append(l.Pieces, Piece{Text: text, Pos: pos, Copied: true})
}

// Write adds text that stands for what the user wrote at pos.
// Pass names through formula.Name and strings through formula.Quote, so that they stay what they are.
func (l *Lowering) Write(pos formula.Position, format string, args ...any) {
	l.Pieces = append(l.Pieces, Piece{Text: fmt.Sprintf(format, args...), Pos: pos})
}

// Fault notes an error.
func (l *Lowering) Fault(pos formula.Position, format string, args ...any) {
	l.Faults = append(l.Faults, Fault{Pos: pos, Message: fmt.Sprintf(format, args...)})
}
