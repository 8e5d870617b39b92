package edtl

import (
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/text/names"
)

type tokenKind uint8

const (
	endToken     tokenKind = iota
	wordToken              // a keyword or a name
	quotedToken            // "a name"
	stringToken            // 'a string'
	numberToken            // a number or a time
	addressToken           // %QX0.0
	symbolToken
	badToken // its error has been reported
)

type token struct {
	kind tokenKind
	// spaced is true if space or a comment comes before the token.
	spaced bool
	text   string
	pos    Position
}

// is reports whether t is the given keyword or symbol.
func (t token) is(text string) bool {
	return (t.kind == wordToken || t.kind == symbolToken) && strings.EqualFold(t.text, text)
}

func (t token) isName() bool { return t.kind == wordToken || t.kind == quotedToken }

func (t token) String() string {
	if t.kind == endToken && t.text == "" {
		return "the end"
	}
	return names.Quote(t.text)
}

// symbols has the longer ones first.
var symbols = []string{
	":=", "->", "&&", "||", "==", "<>", "!=", "<=", ">=", "<<", ">>",
	"(", ")", "[", "]", ",", ";", ":", ".", "=", "<", ">", "+", "-", "*", "/", "\\", "%", "&", "|", "^", "~", "!",
	"¬", "∧", "∨", "→", "≤", "≥", "≠",
}

var (
	indexPattern   = regexp.MustCompile(`^\[-?\d+(,-?\d+)*\]`)
	addressPattern = regexp.MustCompile(`^%[\w.*]+`)
)

type lexer struct {
	faults *faults
	rest   string
	pos    Position
	tokens []token
}

// lex splits text, which starts at pos, into tokens. The last is an endToken.
func lex(f *faults, text string, pos Position) []token {
	const usualToken = 5 // bytes, with the space around it
	l := lexer{faults: f, rest: text, pos: pos, tokens: make([]token, 0, len(text)/usualToken+1)}
	for {
		before := len(l.rest)
		l.skipSpace()
		t := token{pos: l.pos, spaced: len(l.rest) < before}
		if l.rest == "" || f.full() {
			return append(l.tokens, t)
		}
		if len(l.tokens) == 2*maxFileParts {
			f.add(l.pos, "the file has more than %d words and symbols; split it", 2*maxFileParts)
			return append(l.tokens, t)
		}
		t.kind, t.text = l.scan()
		l.tokens = append(l.tokens, t)
	}
}

func (l *lexer) take(length int) string {
	taken := l.rest[:length]
	l.rest = l.rest[length:]
	source.Advance(&l.pos, taken)
	return taken
}

func (l *lexer) skipSpace() {
	for {
		l.take(len(l.rest) - len(strings.TrimLeftFunc(l.rest, source.IsSpace)))
		length, fault := source.Comment(l.rest)
		if length == 0 {
			return
		}
		if fault != "" {
			l.faults.add(l.pos, "%s", fault)
		}
		l.take(length)
	}
}

func (l *lexer) scan() (tokenKind, string) {
	first, size := utf8.DecodeRuneInString(l.rest)
	switch {
	case first == '"':
		return l.scanQuoted(quotedToken)
	case first == '\'':
		return l.scanQuoted(stringToken)
	case isDigit(first):
		return numberToken, l.take(l.numberLength(0))
	case first == '_' || unicode.IsLetter(first):
		length := wordLength(l.rest)
		if strings.HasPrefix(l.rest[length:], "#") { // T#1s, WORD#16#FF
			return numberToken, l.take(l.numberLength(length))
		}
		return wordToken, l.take(length)
	case strings.HasPrefix(l.rest, source.Hole):
		l.faults.add(l.pos, source.HoleFault)
		return badToken, l.take(len(source.Hole))
	case first == '%' && l.follows("AT") && addressPattern.MatchString(l.rest):
		return addressToken, l.take(len(addressPattern.FindString(l.rest)))
	}
	for _, symbol := range symbols {
		if strings.HasPrefix(l.rest, symbol) {
			return symbolToken, l.take(len(symbol))
		}
	}
	remedy := "remove it, or put the name that holds it in double quotes"
	if strings.ContainsRune("‘’‚“”„", first) {
		remedy = `use straight quotes, ' for a string and " for a name`
	}
	l.faults.add(l.pos, "unexpected character %q; %s", first, remedy)
	return badToken, l.take(size)
}

func (l *lexer) follows(text string) bool {
	return len(l.tokens) > 0 && l.tokens[len(l.tokens)-1].is(text)
}

func (l *lexer) scanQuoted(kind tokenKind) (tokenKind, string) {
	length, fault := source.Quoted(l.rest)
	if fault != "" {
		l.faults.add(l.pos, "%s", fault)
		return badToken, l.take(length)
	}
	return kind, source.Unquote(l.take(length))
}

func isDigit(r rune) bool { return r >= '0' && r <= '9' }

func isWordRune(r rune) bool {
	return r == '_' || unicode.IsLetter(r) || unicode.IsNumber(r) || unicode.IsMark(r)
}

func wordLength(text string) int {
	for at := 0; ; {
		r, size := utf8.DecodeRuneInString(text[at:])
		switch {
		case r == '.':
			if next, _ := utf8.DecodeRuneInString(text[at+1:]); !isWordRune(next) {
				return at
			}
		case r == '[':
			size = len(indexPattern.FindString(text[at:]))
		case !isWordRune(r):
			return at
		}
		if size == 0 {
			return at
		}
		at += size
	}
}

// numberLength takes all that could belong to a number, so that "1.2.3" is one error.
func (l *lexer) numberLength(at int) int {
	text := l.rest
	if l.follows(".") { // a bit number
		return max(at, len(text)-len(strings.TrimLeftFunc(text, isDigit)))
	}
	based := len(text) > 1 && strings.EqualFold(text[:2], "0x")
	for at < len(text) {
		r, size := utf8.DecodeRuneInString(text[at:])
		if r == '+' || r == '-' {
			if before := text[at-1]; before != '#' && (based || before != 'e' && before != 'E') {
				break
			}
		} else if !isWordRune(r) && r != '.' && r != '#' {
			break
		}
		based = based || r == '#' && isDigit(rune(text[at-1]))
		at += size
	}
	return at
}

// cursor reads a list of tokens that ends with an endToken.
type cursor struct{ tokens []token }

func (c *cursor) peek() token { return c.tokens[0] }

func (c *cursor) peekSecond() token { return c.tokens[min(1, len(c.tokens)-1)] }

func (c *cursor) atEnd() bool { return len(c.tokens) == 1 }

func (c *cursor) next() token {
	t := c.peek()
	if !c.atEnd() {
		c.tokens = c.tokens[1:]
	}
	return t
}

func (c *cursor) accept(text string) bool {
	found := c.peek().is(text)
	if found {
		c.next()
	}
	return found
}

// until takes the tokens before the place where stop holds, as a list with its own endToken.
func (c *cursor) until(stop func() bool) []token {
	all := c.tokens
	for !c.atEnd() && !stop() {
		c.next()
	}
	length := len(all) - len(c.tokens)
	return append(all[:length:length], token{text: c.peek().text, pos: c.peek().pos})
}
