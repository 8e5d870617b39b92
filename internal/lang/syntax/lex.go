package syntax

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/source"
)

// symbols has the commonest first, and each before those that it starts with.
var symbols = []string{
	";", ":=", "(", ")", ",", "->", "&&", "||", "==", "<>", "!=", "<=", ">=", "<<", ">>",
	"[", "]", ":", ".", "=", "<", ">", "+", "-", "*", "/", "\\", "%", "&", "|", "^", "~", "!",
	"¬", "∧", "∨", "→", "≤", "≥", "≠",
}

var (
	indexPattern   = regexp.MustCompile(`^\[-?\d+(,-?\d+)*\]`)
	addressPattern = regexp.MustCompile(`^%[\w.*]+`)
)

// The limits are far above real use. They keep a wrong or runaway file from taking the machine.
const (
	maxTokens  = 4_000_000
	maxNesting = 50 // of blocks
	maxFaults  = 200
)

func (f *File) fault(pos formula.Position, format string, args ...any) {
	if len(f.Faults) < maxFaults && !slices.ContainsFunc(f.Faults, func(e source.Fault) bool { return e.Pos == pos }) {
		f.Faults = append(f.Faults, source.Fault{Pos: pos, Message: fmt.Sprintf(format, args...)})
	}
}

// Lex splits text, which starts at pos, into tokens. The File has no Blocks.
func Lex(text string, pos formula.Position) *File {
	var l source.Lowering
	l.Copy(pos, text)
	return read(&l, func(f *File) *File { return f })
}

func lex(lowered *source.Lowering, asEditor bool) *lexer {
	const usualToken = 4 // bytes, with the space around it
	size := 0
	for _, piece := range lowered.Pieces {
		size += len(piece.Text)
	}
	if size > maxTokens/4 { // Count first, so that a text that is refused takes no memory, and any other takes it once.
		counter := &lexer{File: &File{}, asEditor: asEditor, onlyCounts: true}
		if counter.scanPieces(lowered.Pieces); counter.rest != "" {
			tooMany := &lexer{File: &File{Tokens: []Token{{Spaced: true, Pos: counter.pos}}}}
			tooMany.fault(counter.pos, "the file has more than %d words and symbols; split it", maxTokens)
			return tooMany
		}
		size = counter.count * usualToken
	}
	l := &lexer{File: &File{Tokens: make([]Token, 0, size/usualToken+1)}, asEditor: asEditor}
	for _, fault := range lowered.Faults {
		l.fault(fault.Pos, "%s", fault.Message)
	}
	l.scanPieces(lowered.Pieces)
	l.Tokens = append(l.Tokens, Token{Spaced: true, Pos: l.pos, Offset: l.offset, End: l.offset})
	return l
}

// scanPieces leaves some rest if there are too many tokens.
func (l *lexer) scanPieces(pieces []source.Piece) {
	for _, piece := range pieces {
		first := len(l.Tokens)
		l.rest, l.pos = piece.Text, piece.Pos
		l.scanAll()
		for i := first; i < len(l.Tokens) && !piece.Copied; i++ {
			l.Tokens[i].Pos, l.pos = piece.Pos, piece.Pos
		}
		if l.rest != "" {
			return
		}
	}
}

type lexer struct {
	*File
	rest     string
	pos      formula.Position
	offset   int
	inBounds bool // of an array, where two dots are a symbol
	count    int  // of tokens and comments
	// onlyCounts keeps no comment, and no more tokens than the lexer looks back.
	onlyCounts bool

	// asEditor selects the reading of the EDTL authors' editor, and editorDiffers is set once that would make a difference.
	asEditor, editorDiffers bool
}

func (l *lexer) scanAll() {
	for first := true; ; first = false {
		before := l.offset
		l.skipSpace()
		if l.rest == "" || l.count == maxTokens {
			return
		}
		t := Token{Pos: l.pos, Offset: l.offset, Spaced: first || l.offset > before}
		t.Kind, t.Text = l.scan()
		t.End = l.offset
		if t.Kind == Symbol {
			l.inBounds = t.Text == "[" && l.follows("ARRAY") || l.inBounds && t.Text != "]" && t.Text != ";"
		}
		if l.count++; l.onlyCounts && len(l.Tokens) > 1 {
			l.Tokens = append(l.Tokens[:0], l.Tokens[len(l.Tokens)-1])
		}
		l.Tokens = append(l.Tokens, t)
	}
}

// IsAddress reports whether text can stand after AT.
func IsAddress(text string) bool { return text != "" && addressPattern.FindString(text) == text }

func (l *lexer) take(length int) string {
	taken := l.rest[:length]
	l.rest, l.offset = l.rest[length:], l.offset+length
	source.Advance(&l.pos, taken)
	return taken
}

func (l *lexer) skipSpace() {
	for {
		if space := len(l.rest) - len(strings.TrimLeftFunc(l.rest, source.IsSpace)); space > 0 {
			l.take(space)
		}
		length, fault := l.comment()
		if length == 0 || l.count == maxTokens {
			return
		}
		if fault != "" {
			l.fault(l.pos, "%s", fault)
		}
		if l.count++; !l.onlyCounts {
			l.Comments = append(l.Comments, Token{Kind: Comment, Text: l.rest[:length], Pos: l.pos, Offset: l.offset, End: l.offset + length})
		}
		l.take(length)
	}
}

func (l *lexer) scan() (Kind, string) {
	if time := l.scanEditorTime(); time != "" {
		return Number, time
	}
	first, size := utf8.DecodeRuneInString(l.rest)
	switch {
	case first == '"':
		return l.scanQuoted(Quoted)
	case first == '\'':
		return l.scanQuoted(String)
	case isDigit(first):
		return Number, l.take(l.numberLength(0))
	case first == '_' || unicode.IsLetter(first):
		length := wordLength(l.rest)
		if after, typed := strings.CutPrefix(l.rest[length:], "#"); typed { // T#1s, WORD#16#FF
			if next, _ := utf8.DecodeRuneInString(after); unicode.IsLetter(next) { // Step#Idle
				return Number, l.take(length + len("#") + wordLength(after))
			}
			return Number, l.take(l.numberLength(length))
		}
		return Word, l.take(length)
	case strings.HasPrefix(l.rest, source.Hole):
		l.fault(l.pos, source.HoleFault)
		return Bad, l.take(len(source.Hole))
	case l.inBounds && strings.HasPrefix(l.rest, ".."):
		return Symbol, l.take(len(".."))
	case first == '%' && l.follows("AT") && addressPattern.MatchString(l.rest):
		return Address, l.take(len(addressPattern.FindString(l.rest)))
	}
	for _, symbol := range symbols {
		if l.rest[0] == symbol[0] && strings.HasPrefix(l.rest, symbol) {
			return Symbol, l.take(len(symbol))
		}
	}
	remedy := "remove it, or put the name that holds it in double quotes"
	if strings.ContainsRune("‘’‚“”„", first) {
		remedy = `use straight quotes, ' for a string and " for a name`
	}
	l.fault(l.pos, "unexpected character %q; %s", first, remedy)
	return Bad, l.take(size)
}

func (l *lexer) follows(text string) bool {
	return len(l.Tokens) > 0 && l.Tokens[len(l.Tokens)-1].Is(text)
}

func (l *lexer) scanQuoted(kind Kind) (Kind, string) {
	if text, taken := l.scanEditorText(); taken {
		return kind, text
	}
	length, fault := source.Quoted(l.rest)
	if fault != "" {
		l.fault(l.pos, "%s", fault)
		return Bad, l.take(length)
	}
	return kind, source.Unquote(l.take(length))
}

func isDigit(r rune) bool { return r >= '0' && r <= '9' }

func isWordRune(r rune) bool {
	return r == '_' || unicode.IsLetter(r) || unicode.IsNumber(r) || unicode.IsMark(r)
}

func wordLength(text string) int {
	for at := 0; ; {
		for at < len(text) && 'a' <= text[at]|0x20 && text[at]|0x20 <= 'z' {
			at++
		}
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
		} else if !isWordRune(r) && r != '.' && r != '#' || l.inBounds && strings.HasPrefix(text[at:], "..") {
			break
		}
		based = based || r == '#' && isDigit(rune(text[at-1]))
		at += size
	}
	return at
}
