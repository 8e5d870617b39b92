package source

import (
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/textfile"
)

// Hole stands for what "plcmon learn" is to find. To every other command it is a fault, with the message HoleFault.
const (
	Hole      = "??"
	HoleFault = `this is a hole; fill it in, or have "plcmon learn" do so from traces of good runs`
)

// Normalize returns text as every lexer expects it: lines end in \n, and letters are composed as in the strings of a trace.
func Normalize(text string) string { return norm.NFC.String(textfile.Tidy(text)) }

// Advance moves pos past text.
func Advance(pos *formula.Position, text string) {
	for _, r := range text {
		if pos.Column++; r == '\n' {
			pos.Line, pos.Column = pos.Line+1, 1
		}
	}
}

// IsSpace includes the invisible marks that come along with pasted text.
func IsSpace(r rune) bool { return unicode.IsSpace(r) || r == '\uFEFF' || r == '\u200B' }

// Comment returns the length of the comment that text starts with, or 0. One that never ends takes all, and has a fault.
// Comments of one kind nest, so that one left open cannot end at the next and swallow what lies between.
func Comment(text string) (length int, fault string) {
	opening, closing := text[:min(2, len(text))], "*/"
	switch opening {
	case "//":
		line, _, _ := strings.Cut(text, "\n")
		return len(line), ""
	case "(*":
		closing = "*)"
	case "/*":
	default:
		return 0, ""
	}
	remedy := "close it with " + closing
	for depth := 0; length < len(text); {
		switch {
		case strings.HasPrefix(text[length:], opening):
			if length, depth = length+len(opening), depth+1; depth == 2 {
				remedy = "comments nest, so close it and each " + opening + " inside it with " + closing
			}
		case strings.HasPrefix(text[length:], closing):
			if length, depth = length+len(closing), depth-1; depth == 0 {
				return length, ""
			}
		default:
			length++
		}
	}
	return length, "this comment never ends; " + remedy
}

// Quoted returns the length of text up to the mark that closes its first. A doubled mark stands for itself.
// A quote that is not closed takes the rest of its line, and has a fault.
func Quoted(text string) (length int, fault string) {
	mark := text[:1]
	for length = 1; length < len(text) && text[length] != '\n'; length++ {
		if text[length] != mark[0] {
			continue
		}
		if length++; !strings.HasPrefix(text[length:], mark) {
			return length, ""
		}
	}
	return length, "this quote is not closed on its line; add " + mark + ", and write it twice where it is part of the text"
}

// Unquote returns what stands between the marks of a closed quote.
func Unquote(quoted string) string {
	mark := quoted[:1]
	return strings.ReplaceAll(quoted[1:len(quoted)-1], mark+mark, mark)
}
