package edtl

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
)

// cellText drops the apostrophe that keeps a spreadsheet from taking a text for a formula.
func cellText(text string) string {
	rest, guarded := strings.CutPrefix(text, "'")
	if first, _ := utf8.DecodeRuneInString(rest); guarded && rest != "" && !unicode.IsLetter(first) && !unicode.IsDigit(first) {
		text = rest
	}
	return oneLine(text)
}

func (t *tableReader) readInterval(text string, pos Position) {
	switch interval, err := iec.ParseTime(text); {
	case err != nil || interval <= 0:
		t.add(pos, "the interval %s is not a time above zero; write it as T#10ms", names.Quote(text))
	case t.interval != 0 && interval != t.interval:
		t.add(pos, "the interval is %s here but %s in an earlier row; make them agree", iec.FormatTime(interval), iec.FormatTime(t.interval))
	default:
		t.interval = interval
	}
}

// readDeclarations reads a cell of VAR blocks.
func (t *tableReader) readDeclarations(text string, pos Position) {
	directions := map[string]Direction{"VAR": Internal, "VAR_INPUT": Input, "VAR_OUTPUT": Output}
	r := textReader{file: t.file, cursor: cursor{lex(&t.faults, text, pos)}}
	for !r.atEnd() && !r.full() {
		opening := r.next()
		direction, ok := directions[strings.ToUpper(opening.text)]
		if !ok {
			r.unexpected(opening, "VAR, VAR_INPUT or VAR_OUTPUT", "write VAR level : INT; END_VAR")
			return
		}
		r.readVariables(opening, direction)
	}
}
