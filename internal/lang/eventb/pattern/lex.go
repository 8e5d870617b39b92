package pattern

import (
	"regexp"
	"strings"
	"unicode/utf8"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/source"
)

// A token is a word, a label, a quote or one other character. The last token of a file is empty.
type token struct {
	text       string
	pos        formula.Position
	offset     int
	startsLine bool
}

var (
	wordOrLabel = regexp.MustCompile(`^(?:@[^\s\pZ:()]*|[\pL\pN_]+)`)
	// opening is how a line starts that can only be meant as a pattern.
	opening = regexp.MustCompile(`(?i)^(?:@|new\s+event\b|(?:event\s+)?\S+\s+precedes\b|no\s+(?:event\s+)?\S+\s+after\b|for\s+[\pL\pN_]+\s*(?::[^=]|∈))`)
)

// closings has what ends each kind of EDTL block.
var closings = map[string]string{
	"VAR": "END_VAR", "VAR_INPUT": "END_VAR", "VAR_OUTPUT": "END_VAR", "VAR_INIT": "END_VAR",
	"ABBR": "END_ABBR", "MACROS": "END_MACROS", "REQ": "END_REQ", "TYPE": "END_TYPE", "TEMPLATE": "END_TEMPLATE",
	"INTERVAL": ";", "INCLUDE": ";", "TAGS": ";", "USE": ";", "INPUT_PORTS_COUNTER": ";", "OUTPUT_PORTS_COUNTER": ";",
}

func (p *parser) lex(pos formula.Position) {
	for offset, lastLine := 0, 0; offset < len(p.text); {
		rest := p.text[offset:]
		length, fault := source.Comment(rest)
		if first, size := utf8.DecodeRuneInString(rest); length == 0 {
			if length = max(size, len(wordOrLabel.FindString(rest))); strings.ContainsRune("\"'`", first) {
				length, fault = source.Quoted(rest)
			}
			if !source.IsSpace(first) {
				p.tokens, lastLine = append(p.tokens, token{rest[:length], pos, offset, pos.Line > lastLine}), pos.Line
			}
		}
		if fault != "" {
			p.Faults = append(p.Faults, source.Fault{Pos: pos, Message: fault})
		}
		source.Advance(&pos, rest[:length])
		offset += length
	}
	p.tokens = append(p.tokens, token{"", pos, len(p.text), true})
}

// spell writes tokens again, on the same lines and with single spaces.
func spell(tokens []token) string {
	var b strings.Builder
	for i, t := range tokens {
		if i > 0 && t.startsLine {
			b.WriteByte('\n')
		} else if i > 0 && t.offset > tokens[i-1].offset+len(tokens[i-1].text) {
			b.WriteByte(' ')
		}
		b.WriteString(t.text)
	}
	return b.String()
}

// closing returns what ends the EDTL block or the entry of the glossary that starts here, or "" if none does.
func (p *parser) closing() string {
	switch first := p.peek(0).text; {
	case p.sees("for _ : ="):
		return "END_FOR"
	case strings.HasPrefix(first, `"`) || p.sees("_ means"):
		return "."
	case p.sees("_ precedes"):
		return ""
	default:
		return closings[strings.ToUpper(first)]
	}
}

// opensPattern reports whether a line starts here, and with a pattern.
func (p *parser) opensPattern() bool {
	t := p.peek(0)
	return t.startsLine && opening.MatchString(p.text[t.offset:min(t.offset+200, len(p.text))])
}

// skip passes over a block or an entry. One that is left open must not hide the patterns after it.
func (p *parser) skip(closing string) {
	first := p.peek(0)
	for depth := 0; p.peek(0).text != "" && !p.opensPattern(); {
		if closing == "END_FOR" && p.sees("for _ : =") {
			depth++
		}
		t := p.next()
		// A full stop has no word right after it, as the dot in DB1.Start has.
		inName := closing == "." && p.peek(0).offset == t.offset+1 && p.peek(0).text != ""
		if strings.EqualFold(t.text, closing) && !inName {
			if depth--; depth <= 0 {
				p.accept(";")
				return
			}
		}
	}
	p.fail(first.pos, "this has no end; put %q after it", closing)
}
