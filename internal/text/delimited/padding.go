package delimited

import (
	"bytes"
	"fmt"
	"io"
)

// A spreadsheet saves a million empty rows at most. Beyond these limits, padding must be outweighed by data.
const (
	maxPaddingLines = 2_000_000
	maxPaddingSize  = 128 << 20
	// paddingPerRow is how many lines of padding each line of data allows, and a hundred times as many bytes.
	paddingPerRow = 10
)

// LimitPadding refuses text that is nearly all blank lines, spaces, separators or comments.
// It is for text that was packed, where a small file can hold hours of that.
func LimitPadding(text io.Reader) io.Reader { return &paddingLimit{text: text, line: 1} }

type paddingLimit struct {
	text io.Reader
	err  error
	line int
	// lines and size count the padding, less what the data allow.
	lines, size int
	state       lineState
	afterReturn bool
}

// lineState is what is known of the current line.
type lineState uint8

const (
	blankSoFar lineState = iota
	afterHash            // which starts a comment, or a time in VCD
	inComment
	inData
)

func (l *paddingLimit) Read(p []byte) (int, error) {
	if l.err != nil {
		return 0, l.err
	}
	n, err := l.text.Read(p)
	l.count(p[:n])
	if l.lines > maxPaddingLines || l.size > maxPaddingSize {
		l.err = &Error{l.line, fmt.Sprintf("up to here the file is nearly all blank lines, spaces or comments, beyond the limit of %d million lines or %d MiB; "+
			"is it the right file? If so, unpack it", maxPaddingLines/1_000_000, maxPaddingSize>>20)}
		return 0, l.err
	}
	return n, err
}

func (l *paddingLimit) count(text []byte) {
	lineEnd := byte('\n')
	if bytes.IndexByte(text, lineEnd) < 0 {
		lineEnd = '\r'
	}
	for at := 0; at < len(text); at++ {
		if l.state == inData {
			rest := bytes.IndexByte(text[at:], lineEnd)
			if rest < 0 {
				return
			}
			at += rest
		}
		c, afterReturn := text[at], l.afterReturn
		l.size, l.afterReturn = l.size+1, c == '\r'
		switch isDigit := '0' <= c && c <= '9'; {
		case c == '\n' && afterReturn:
		case c == '\n' || c == '\r':
			l.line, l.lines, l.state = l.line+1, l.lines+1, blankSoFar
		case l.state == inComment:
		case l.state == afterHash && !isDigit, c == '/':
			l.state = inComment
		case c == '#':
			l.state = afterHash
		case isDigit || c >= 0x80 || 'a' <= c|0x20 && c|0x20 <= 'z':
			l.state, l.lines, l.size = inData, max(0, l.lines-1-paddingPerRow), max(0, l.size-100*paddingPerRow)
		}
	}
}
