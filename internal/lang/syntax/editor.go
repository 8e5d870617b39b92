package syntax

import (
	"regexp"
	"strconv"
	"strings"
	"unicode/utf16"

	"github.com/plcmon/plcmon/internal/lang/source"
)

// This file reads what the EDTL authors' editor writes in another way than we do.

var (
	// editorTime is the start of #T1s, as its first versions have it, or of T# 1s.
	editorTime = regexp.MustCompile(`^(?:#T[ \t]*|T#[ \t]+)\d`)
	// An editorText has backslash escapes, and may go over several lines. The semicolon keeps a lost quote from taking the next block.
	editorText   = regexp.MustCompile(`^(?s)("(?:\\.|[^\\"])*"|'(?:\\.|[^\\'])*')\s*;`)
	editorEscape = regexp.MustCompile(`(?:\\u[0-9a-fA-F]{4})+|\\[btnfr"'\\]`)
)

// read lexes and then finishes a text. Where a text or a comment can be read in two ways, ours comes first:
// that of the editor is taken only if it leaves fewer faults.
func read(lowered *source.Lowering, finish func(*File) *File) *File {
	ours := lex(lowered, false)
	f := finish(ours.File)
	if len(f.Faults) > 0 && ours.editorDiffers {
		if theirs := finish(lex(lowered, true).File); len(theirs.Faults) < len(f.Faults) {
			return theirs
		}
	}
	return f
}

// scanEditorTime returns a time in the usual spelling, or "" if none of the editor's starts here.
func (l *lexer) scanEditorTime() string {
	if !strings.HasPrefix(l.rest, "#T") && !strings.HasPrefix(l.rest, "T#") {
		return ""
	}
	start := editorTime.FindString(l.rest)
	if start == "" {
		return ""
	}
	l.take(len(start) - 1)
	return "T#" + l.take(l.numberLength(0))
}

// scanEditorText takes the text after "NL:", if it is to be read as the editor does.
func (l *lexer) scanEditorText() (text string, taken bool) {
	if !l.follows(":") || len(l.Tokens) < 2 || !l.Tokens[len(l.Tokens)-2].Is("NL") {
		return "", false
	}
	match := editorText.FindStringSubmatch(l.rest)
	if match == nil || !strings.ContainsAny(match[1], "\\\n") {
		return "", false
	}
	if l.editorDiffers = true; !l.asEditor {
		return "", false
	}
	quoted := l.take(len(match[1]))
	return strings.Join(strings.Fields(editorEscape.ReplaceAllStringFunc(quoted[1:len(quoted)-1], unescape)), " "), true
}

func unescape(escape string) string {
	switch escape[1] {
	case '"', '\'', '\\':
		return escape[1:]
	case 'u':
		var units []uint16
		for digits := range strings.SplitSeq(escape[2:], `\u`) {
			unit, _ := strconv.ParseUint(digits, 16, 16) // The pattern has checked them.
			units = append(units, uint16(unit))
		}
		return string(utf16.Decode(units))
	}
	return " "
}

// comment is source.Comment, but the editor's comments do not nest. One is read so only if it ends on its own line,
// so that a comment that was left open still cannot hide the lines up to the next.
func (l *lexer) comment() (length int, fault string) {
	length, fault = source.Comment(l.rest)
	if length == 0 || l.rest[1] != '*' { // none, or one to the end of the line
		return length, fault
	}
	closing := "*/"
	if l.rest[0] == '(' {
		closing = "*)"
	}
	inside, _, closed := strings.Cut(l.rest[2:length], closing)
	if flat := len(inside) + 4; closed && flat != length && !strings.Contains(inside, "\n") {
		if l.editorDiffers = true; l.asEditor {
			return flat, ""
		}
	}
	return length, fault
}
