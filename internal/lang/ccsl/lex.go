package ccsl

import (
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/text/names"
)

// A token without text is the end of a line.
type token struct {
	text   string
	pos    formula.Position
	offset int
}

// tokenPattern matches anything, so that the formula of a clock can be left to package edtl.
var tokenPattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^(?:"(?:[^"\n]|"")*"|'[^'\n]*'|[\pL\pN_](?:[\pL\pN\pM_]|\.[\pL\pN_]|\[-?\d+(?:,-?\d+)*\])*|\?\?|<->|->|<=|==|:=|&&|\|\||(?s:.))`)
})

func (t token) is(texts ...string) bool {
	return slices.ContainsFunc(texts, func(text string) bool { return strings.EqualFold(t.text, text) })
}

func (t token) end() int { return t.offset + len(t.text) }

func (t token) isQuoted() bool { return len(t.text) > 2 && t.text[0] == '"' }

func (t token) isName() bool {
	startsWord := strings.IndexFunc(t.text, func(r rune) bool { return r == '_' || unicode.IsLetter(r) }) == 0
	return t.isQuoted() || startsWord && !isReserved(t.text)
}

func (t token) isNumber() bool { return t.text != "" && t.text[0] >= '0' && t.text[0] <= '9' }

func (t token) name() string {
	if t.isQuoted() {
		return source.Unquote(t.text)
	}
	return t.text
}

func (t token) String() string {
	if t.text == "" {
		return "the end of the line"
	}
	return names.Quote(t.text)
}

type lexer struct {
	text string
	at   token // where the next one starts
}

func (l *lexer) take(length int) token {
	t := l.at
	t.text = l.text[t.offset : t.offset+length]
	l.at.offset += length
	source.Advance(&l.at.pos, t.text)
	return t
}

func isBlank(r rune) bool { return r != '\n' && source.IsSpace(r) }

// nextLine returns the tokens of the next line that has any, or none at the end of the text.
func (p *parser) nextLine() (tokens []token) {
	for p.at.offset < len(p.text) {
		rest := p.text[p.at.offset:]
		comment, fault := source.Comment(rest)
		switch blanks := len(rest) - len(strings.TrimLeftFunc(rest, isBlank)); {
		case blanks > 0:
			p.take(blanks)
		case rest[0] == '\n':
			if p.take(1); len(tokens) > 0 {
				return tokens
			}
		case comment > 0:
			if fault != "" {
				p.fault(p.at, "%s", fault)
			}
			p.take(comment)
		case len(tokens) == maxKeptTokens:
			p.fault(p.at, "this line has more than %d words and symbols; split it", maxKeptTokens)
			p.at.offset = len(p.text)
			return nil
		default:
			tokens = append(tokens, p.take(len(tokenPattern().FindString(rest))))
		}
	}
	return tokens
}
