package eventb

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/text/names"
)

// The limits keep any input from hanging the reader or filling the stack.
const (
	maxFileSize   = 2 << 20 // also of the files of one folder together
	maxNesting    = 200     // brackets and operands inside each other
	maxOperands   = 10_000  // in one formula
	maxNameLength = 1000    // of a name or a number, in bytes
	maxComponents = 200
	maxEvents     = 1000      // in one machine
	maxTypeSize   = 1000      // parts of one type
	maxSteps      = 4_000_000 // of one check
)

// parser looks at one token at a time, because what a token is depends on its place: Event-B's keywords are names in a formula.
// After its first error it sees the end of the text.
type parser struct {
	rest  string // starts with the token
	token string
	op    Op // what the token means in a formula, if anything
	pos   Position
	glued bool // no space or comment stands before the token
	first bool // the token is the first of its line
	err   error

	nesting, operands int

	comment *string  // where a comment at the end of a line goes
	above   []string // the comments on lines of their own, which go to what comes next
}

func newParser(pos Position, text string) *parser {
	p := &parser{rest: text, pos: pos}
	p.skip(0)
	return p
}

func (p *parser) failAt(pos Position, format string, args ...any) {
	if p.err == nil {
		p.err = Errorf(pos, format, args...)
	}
	p.rest, p.token, p.op = "", "", ""
}

func (p *parser) expected(what string) {
	first, _ := utf8.DecodeRuneInString(p.token)
	switch {
	case p.token == "":
		p.failAt(p.pos, "the text ends here; expected %s", what)
	case p.op == "" && !strings.ContainsRune(`()[]{},@"`, first):
		p.failAt(p.pos, "unknown symbol %s (%U); plcmon reads Event-B's own operators, and no theories", names.Quote(p.token), first)
	default:
		p.failAt(p.pos, "unexpected %s; expected %s", names.Quote(p.token), what)
	}
}

func (p *parser) next() { p.skip(len(p.token)) }

func (p *parser) accept(token string) bool {
	found := p.token == token || p.op == Op(token)
	if found {
		p.next()
	}
	return found
}

func (p *parser) expect(token string) {
	if !p.accept(token) {
		p.expected(`"` + token + `"`)
	}
}

// skip passes n bytes, then spaces and comments, and finds the next token.
func (p *parser) skip(n int) {
	after, line := len(p.rest)-n, p.pos.Line
	for started := n > 0; ; {
		n = len(p.rest) - len(strings.TrimLeftFunc(p.rest[n:], source.IsSpace))
		source.Advance(&p.pos, p.rest[:n])
		p.rest = p.rest[n:]
		var fault string
		if n, fault = source.Comment(p.rest); fault != "" {
			p.failAt(p.pos, "%s", fault)
			return
		} else if n == 0 {
			break
		}
		p.keep(p.rest[:n], started && p.pos.Line == line)
	}
	p.glued, p.first = len(p.rest) == after, p.pos.Line > line
	p.token, p.op = scan(p.rest)
	if len(p.token) > maxNameLength {
		p.failAt(p.pos, "this name or number is longer than %d bytes; shorten it", maxNameLength)
	}
}

func (p *parser) keep(comment string, endsLine bool) {
	if !strings.HasPrefix(comment, "//") {
		comment = comment[:len(comment)-2]
	}
	for line := range strings.Lines(comment[2:]) {
		switch line = strings.TrimSpace(line); {
		case line == "":
		case !endsLine:
			p.above = append(p.above, line)
		case p.comment != nil && len(*p.comment) < maxNameLength:
			*p.comment = strings.TrimPrefix(*p.comment+"\n"+line, "\n")
		}
	}
}

// begin sends comments to the part that starts at the token.
func (p *parser) begin(comment *string) {
	*comment, p.comment, p.above = strings.Join(p.above, "\n"), comment, nil
}

// scan returns the longest token that text starts with.
func scan(text string) (token string, op Op) {
	first, size := utf8.DecodeRuneInString(text)
	switch token = text[:size]; {
	case isDigit(first):
		return prefix(text, isDigit), Number
	case isLetter(first) && !unicode.IsDigit(first):
		if token, op = prefix(text, isLetter), Name; spelled[token] == "" && strings.HasPrefix(text[len(token):], "'") {
			token += "'"
		}
	}
	const longestSymbol = len("⁻¹") + 1
	for n := len(token); n <= min(len(text), max(longestSymbol, len(token))); n++ {
		if found, ok := spelled[text[:n]]; ok {
			token, op = text[:n], found
		}
	}
	return token, op
}

func prefix(text string, is func(rune) bool) string {
	return text[:len(text)-len(strings.TrimLeftFunc(text, is))]
}

func isDigit(r rune) bool { return '0' <= r && r <= '9' }

func isLetter(r rune) bool {
	return r == '_' || r != 'λ' && unicode.In(r, unicode.Letter, unicode.Digit, unicode.Mark)
}

// inWord is for keywords and the names of components and events.
func inWord(r rune) bool { return isLetter(r) || r == '-' || r == '.' }

// inLabel leaves out what would let a label swallow the start of a formula or comment that follows without a space.
func inLabel(r rune) bool {
	return isLetter(r) || ' ' < r && r <= '~' && !strings.ContainsRune(`:/=<>!#"`, r)
}
