package edtl

import (
	"path/filepath"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/ccsl"
	"github.com/plcmon/plcmon/internal/lang/ears"
	"github.com/plcmon/plcmon/internal/lang/mostml"
	"github.com/plcmon/plcmon/internal/lang/source"
)

// lower returns the text form of a file, whose extension names its notation.
func lower(name, text string) *source.Lowering {
	switch strings.ToLower(filepath.Ext(name)) {
	case ".ears":
		return ears.Lower(name, text)
	case mostml.Extension:
		return mostml.Lower(name, text)
	case ccsl.Extension:
		return ccsl.Lower(name, text)
	default:
		l := &source.Lowering{}
		l.Copy(Position{File: name, Line: 1, Column: 1}, text)
		return l
	}
}

// lexLowered returns the words and symbols of f in the text form. The last is an endToken.
func (f *file) lexLowered() []token {
	l := lower(f.file, f.source)
	for _, fault := range l.Faults {
		f.add(fault.Pos, "%s", fault.Message)
	}
	all := []token{{pos: Position{File: f.file, Line: 1, Column: 1}}}
	for _, piece := range l.Pieces {
		tokens := lex(&f.faults, piece.Text, piece.Pos)
		tokens[0].spaced = true
		for i := 0; i < len(tokens) && !piece.Copied; i++ {
			tokens[i].pos = piece.Pos
		}
		if len(all) == 1 {
			all = tokens
		} else {
			all = append(all[:len(all)-1], tokens...)
		}
		if len(all) > 2*maxFileParts {
			f.add(piece.Pos, "the file has more than %d words and symbols; split it", 2*maxFileParts)
			break
		}
	}
	return all
}
