package ears

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/text/names"
)

type tokenKind uint8

const (
	endToken    tokenKind = iota // stands after a statement's last token
	wordToken                    // also a number, or a time
	quotedToken                  // "a phrase"
	stopToken                    // a full stop
	otherToken                   // a sign, or a 'string'
)

type token struct {
	kind tokenKind
	text string // as written, marks included
	pos  formula.Position
	// offset is where text starts in the file.
	offset     int
	startsLine bool
}

func (t token) is(words ...string) bool {
	return t.kind != endToken && slices.ContainsFunc(words, func(w string) bool { return strings.EqualFold(t.text, w) })
}

func (t token) end() int { return t.offset + len(t.text) }

func (t token) unquoted() string {
	if t.kind != quotedToken {
		return t.text
	}
	return source.Unquote(t.text)
}

func (t token) String() string {
	if t.kind == endToken {
		return "the end of the sentence"
	}
	return names.Quote(t.unquoted())
}

// lex splits text into tokens. Formulas are split only so far as to find their end.
func lex(out *source.Lowering, name, text string) []token {
	var tokens []token
	pos, line := formula.Position{File: name, Line: 1, Column: 1}, 0
	for offset := 0; offset < len(text); {
		kind, length, fault := scan(text[offset:])
		if fault != "" && len(out.Faults) < maxFaults {
			out.Fault(pos, "%s", fault)
		}
		if len(tokens) == maxTokens {
			out.Fault(pos, "the file has more than %d words and signs; split it", maxTokens)
			return nil
		}
		taken := text[offset : offset+length]
		if kind != endToken {
			tokens = append(tokens, token{kind: kind, text: taken, pos: pos, offset: offset, startsLine: pos.Line > line})
			line = pos.Line
		}
		source.Advance(&pos, taken)
		offset += length
	}
	return tokens
}

// scan measures what text starts with. Space and comments have the kind endToken.
func scan(text string) (kind tokenKind, length int, fault string) {
	if length, fault = source.Comment(text); length > 0 {
		return endToken, length, fault
	}
	switch first, size := utf8.DecodeRuneInString(text); {
	case source.IsSpace(first):
		return endToken, size, ""
	case first == '"' || first == '\'':
		if length, fault = source.Quoted(text); first == '"' && fault == "" {
			return quotedToken, length, ""
		}
		return otherToken, length, fault
	case startsWord(text):
		return wordToken, wordLength(text), ""
	case first == '.' && !startsWord(text[1:]):
		return stopToken, 1, ""
	case strings.HasPrefix(text, source.Hole):
		return otherToken, len(source.Hole), source.HoleFault
	case strings.HasPrefix(text, ":="):
		return otherToken, len(":="), ""
	default:
		return otherToken, size, ""
	}
}

func startsWord(text string) bool {
	r, _ := utf8.DecodeRuneInString(text)
	return r == '_' || unicode.IsLetter(r) || unicode.IsNumber(r) || unicode.IsMark(r)
}

// wordLength keeps "R-1.2", "T#1.5s" and "operator's" whole.
func wordLength(text string) int {
	for at, r := range text {
		joins := strings.ContainsRune(".-#", r) && startsWord(text[at+1:])
		if !joins && r != '\'' && r != '’' && !startsWord(text[at:]) {
			return at
		}
	}
	return len(text)
}

// spell writes tokens on one line, without their comments.
func spell(tokens []token) string {
	var b strings.Builder
	for i, t := range tokens {
		if i > 0 && t.offset > tokens[i-1].end() {
			b.WriteByte(' ')
		}
		b.WriteString(t.text)
	}
	return b.String()
}

// key is equal for two spellings of the same words.
func key(tokens []token) string {
	words := make([]string, len(tokens))
	for i, t := range tokens {
		words[i] = t.text
	}
	return names.Key(strings.ReplaceAll(strings.Join(words, " "), "’", "'"))
}
