package mostml

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/text/names"
)

// word is what stands between spaces and punctuation, a punctuation mark, an id, or a text in quotes.
type word struct {
	text   string
	pos    formula.Position
	spaced bool
}

func (w word) is(keywords ...string) bool {
	return slices.ContainsFunc(keywords, func(k string) bool { return strings.EqualFold(w.text, k) })
}

func (w word) String() string { return names.Quote(w.text) }

// phrase is some words of a sentence.
type phrase []word

func (p phrase) index(keywords ...string) int {
	return slices.IndexFunc(p, func(w word) bool { return w.is(keywords...) })
}

func (p phrase) has(keywords ...string) bool { return p.index(keywords...) >= 0 }

// cut returns what follows the given words, if p starts with them.
func (p phrase) cut(start string) (rest phrase, found bool) {
	for keyword := range strings.FieldsSeq(start) {
		if len(p) == 0 || !p[0].is(keyword) {
			return nil, false
		}
		p = p[1:]
	}
	return p, true
}

func (p phrase) contains(words string) bool {
	for i := range p {
		if _, found := p[i:].cut(words); found {
			return true
		}
	}
	return false
}

func (p phrase) String() string {
	var b strings.Builder
	for i, w := range p {
		if i > 0 && w.spaced {
			b.WriteByte(' ')
		}
		b.WriteString(w.text)
	}
	return b.String()
}

const punctuation = ",.=:;"

// maxWordLength bounds a name or a text in quotes, in characters.
const maxWordLength = 200

var idPattern = regexp.MustCompile(`^\[[ \t]*\d+([ \t]*\.[ \t]*\d+)*[ \t]*\]`)

// quotedLength returns the length of the text in quotes that text starts with, or 0.
func quotedLength(text string) int {
	quote := rune(text[0])
	if quote != '"' && quote != '\'' {
		return 0
	}
	count := 0
	for at, c := range text[1:] {
		if c == quote {
			return at + 2
		}
		if count++; c == '\n' || count > maxWordLength {
			break
		}
	}
	return 0
}

func (w word) isQuoted() bool { return quotedLength(w.text) > 0 }

func (w word) isName() bool {
	for at, c := range w.text {
		if c != '_' && !unicode.IsLetter(c) && (at == 0 || !unicode.In(c, unicode.Number, unicode.Mark)) {
			return false
		}
	}
	return utf8.RuneCountInString(w.text) <= maxWordLength
}

// statement is a sentence that is not parsed yet. Its words end before its full stop.
type statement struct {
	Sentence
	words phrase
}

// lex drops spaces and comments.
func (r *reader) lex(file, text string) phrase {
	var words phrase
	pos, spaced := formula.Position{File: file, Line: 1, Column: 1}, true
	for text != "" {
		length, skip := measure(text)
		if length < 0 {
			r.fault(pos, "this comment is not closed; end it with */")
			break
		}
		if !skip && len(words) == maxWords {
			r.fault(pos, "the model has more than %d words and signs; split it", maxWords)
			return nil
		}
		if !skip {
			words = append(words, word{text: norm.NFC.String(text[:length]), pos: pos, spaced: spaced})
		}
		source.Advance(&pos, text[:length])
		text, spaced = text[length:], skip
	}
	return words
}

// measure returns the length of the first word, space or comment. It is negative for a comment without an end.
// MoSt has no (* comments, and its /* comments do not nest.
func measure(text string) (length int, skip bool) {
	first, size := utf8.DecodeRuneInString(text)
	switch {
	case source.IsSpace(first):
		return size, true
	case strings.HasPrefix(text, "//"):
		line, _, _ := strings.Cut(text, "\n")
		return len(line), true
	case strings.HasPrefix(text, "/*"):
		if end := strings.Index(text[2:], "*/"); end >= 0 {
			return end + 4, true
		}
		return -1, true
	case strings.ContainsRune(punctuation, first):
		return 1, false
	case first == '[' && idPattern.MatchString(text):
		return len(idPattern.FindString(text)), false
	case quotedLength(text) > 0:
		return quotedLength(text), false
	}
	for at, c := range text {
		// The point of 1.5 stays in its word, or the number would read as 1 and a full stop.
		inNumber := c == '.' && at > 0 && isDigit(text[at-1]) && at+1 < len(text) && isDigit(text[at+1])
		if source.IsSpace(c) || strings.ContainsRune(punctuation, c) && !inNumber {
			return at, false
		}
	}
	return len(text), false
}

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

// split starts a statement at each id that begins a line or follows a full stop. Any other id is a reference in prose.
func (r *reader) split(words phrase) []statement {
	var all []statement
	stray := false
	for i, w := range words {
		opens := i == 0 || words[i-1].is(".") || words[i-1].pos.Line < w.pos.Line
		switch {
		case opens && w.text[0] == '[' && idPattern.MatchString(w.text):
			id := strings.Join(strings.Fields(w.text[1:len(w.text)-1]), "")
			all, stray = append(all, statement{Sentence: Sentence{ID: id, Pos: w.pos}}), false
		case opens && w.text[0] == '[':
			r.fault(w.pos, "%s is not an id; write numbers and dots in brackets, such as [1.2]", w)
			stray = true
		case stray:
		case len(all) == 0:
			r.fault(w.pos, "this text has no id; start a requirement with one, such as [1.1], or a comment with //")
			stray = true
		default:
			all[len(all)-1].words = append(all[len(all)-1].words, w)
		}
	}
	for i := range all {
		s := &all[i]
		s.Text = s.words.String()
		if last := len(s.words) - 1; last >= 0 && s.words[last].is(".") {
			s.words = s.words[:last]
		}
	}
	return all
}
