// Package delimited reads delimited text row by row, as spreadsheets and PLC tools write it.
//
// It stands in for encoding/csv because checking a trace is mostly reading it: a row here
// costs no allocation and no copy. It also takes any line end and tells where each cell starts.
package delimited

import (
	"bytes"
	"cmp"
	"fmt"
	"io"
)

// MaxRow is the length of the longest row, in bytes.
const MaxRow = 4 << 20

// maxCells is far above the signals of any trace. A cell takes 32 bytes, even an empty one.
const maxCells = 500_000

const bufferSize = 128 << 10

// Error is a fault in the text itself.
type Error struct {
	Line    int
	Message string
}

func (e *Error) Error() string { return fmt.Sprintf("line %d: %s", e.Line, e.Message) }

// Reader yields the rows that are not empty.
type Reader struct {
	Separator byte
	// Line is where the last row starts.
	Line int
	// KeepEmpty makes Next yield empty rows too.
	KeepEmpty bool
	// SkipEmptyCells makes a run of separators count as one.
	SkipEmptyCells bool

	source   io.Reader
	buffer   []byte
	unread   []byte // a part of buffer
	drained  bool
	nextLine int

	row      []byte
	cells    [][]byte
	starts   []int
	unquoted []byte
	// strayQuote says that a quote in the row closes on a later line, in the middle of a cell.
	strayQuote bool
}

// NewReader reads UTF-8 text from source, and detects its separator.
func NewReader(source io.Reader) (*Reader, error) { return NewReaderFor(source, 0) }

// NewReaderFor is NewReader for text whose separator is known, unless that is 0.
func NewReaderFor(source io.Reader, known byte) (*Reader, error) {
	r := &Reader{Separator: known, source: source, buffer: make([]byte, bufferSize), nextLine: 1}
	for !r.drained && len(r.unread) < bufferSize/2 {
		if err := r.fill(); err != nil {
			return nil, err
		}
	}
	if separator, ok := declaredSeparator(r.unread); ok {
		// What is left of the line is an empty row.
		r.Separator, r.unread = cmp.Or(known, separator), r.unread[len("sep=;"):]
	} else if known == 0 {
		sample := r.unread
		if end := bytes.LastIndexAny(sample, "\r\n"); end > 0 && !r.drained {
			sample = sample[:end] // half a row has no vote
		}
		r.Separator = detectSeparator(sample)
	}
	return r, nil
}

// Next returns the cells of a row, trimmed of spaces and quotes, or io.EOF.
// They are valid until the next call.
func (r *Reader) Next() ([][]byte, error) {
	for {
		if len(r.unread) == 0 && r.drained {
			return nil, io.EOF
		}
		length, lines, complete := r.split()
		switch {
		case complete && r.strayQuote:
			return nil, &Error{r.nextLine, `a quote (") opens here and takes in the lines below; close it, or remove it`}
		case complete:
			r.row, r.unread = r.unread[:length], r.unread[length:]
			r.Line, r.nextLine = r.nextLine, r.nextLine+lines
			if r.SkipEmptyCells {
				r.dropEmptyCells()
			}
			if r.KeepEmpty || !r.isEmpty() {
				return r.cells, nil
			}
		case r.drained:
			return nil, &Error{r.nextLine, `a quote (") opens here and never closes; close it, or is the file cut short?`}
		default:
			if err := r.fill(); err != nil {
				return nil, err
			}
		}
	}
}

// Before returns the text of the last row up to the content of a cell, so that a message can point at it.
func (r *Reader) Before(cell int) []byte { return r.row[:r.starts[cell]] }

// IsBlank reports whether the last row is a blank line, with not even a separator or a quote.
func (r *Reader) IsBlank() bool { return len(r.cells) == 1 && len(bytes.TrimSpace(r.row)) == 0 }

func (r *Reader) isEmpty() bool {
	for _, cell := range r.cells {
		if len(cell) > 0 {
			return false
		}
	}
	return true
}

// dropEmptyCells leaves an empty row one cell, as a blank line has.
func (r *Reader) dropEmptyCells() {
	kept := 0
	for i, cell := range r.cells {
		if len(cell) > 0 {
			r.cells[kept], r.starts[kept] = cell, r.starts[i]
			kept++
		}
	}
	r.cells, r.starts = r.cells[:max(1, kept)], r.starts[:max(1, kept)]
}

// markLength returns the length of the byte-order marks that start a row, as they do where files were joined.
// The second form is the first read as Windows-1252.
func markLength(text []byte) int {
	for _, mark := range []string{"\uFEFF", "ï»¿"} {
		if bytes.HasPrefix(text, []byte(mark)) {
			return len(text) - len(bytes.TrimLeft(text, mark))
		}
	}
	return 0
}

func (r *Reader) fill() error {
	if len(r.unread) >= MaxRow {
		return &Error{r.nextLine, fmt.Sprintf(`the row is longer than the limit of %d MiB; is a quote (") left open?`, MaxRow>>20)}
	}
	if len(r.cells) > maxCells {
		return &Error{r.nextLine, fmt.Sprintf("the row has more than the limit of %d cells; is it the right file?", maxCells)}
	}
	if len(r.unread) == len(r.buffer) {
		r.buffer = make([]byte, 2*len(r.buffer))
	}
	kept := copy(r.buffer, r.unread)
	// Asking for as much again keeps a long row from a slow pipe linear.
	// io.ReadAtLeast would not tell the end of the source from a source that was cut short.
	end, enough := kept, min(max(1, 2*kept), len(r.buffer))
	var err error
	for end < enough && err == nil {
		var n int
		n, err = r.source.Read(r.buffer[end:])
		end += n
	}
	r.unread = r.buffer[:end]
	if err == io.EOF { // a wrapped io.EOF is a failure, not the end
		r.drained = true
		r.unread = bytes.TrimSuffix(r.unread, []byte{0x1A})
		return nil
	}
	return err
}

// split finds the cells of the row that starts the unread text, if all of it is there.
func (r *Reader) split() (length, lines int, complete bool) {
	text, separator := r.unread, r.Separator
	r.cells, r.starts, r.unquoted = r.cells[:0], r.starts[:0], r.unquoted[:0]
	r.strayQuote = false
	at := 0
	if len(text) > 0 && text[0] >= 0x80 {
		at = markLength(text)
	}
	for ; ; at++ {
		for at < len(text) && text[at] == ' ' {
			at++
		}
		start, closing := at, 0
		if at < len(text) && text[at] == '"' {
			if closing = closingQuote(text, at); closing < 0 {
				return 0, 0, false
			}
			lines += countLineEnds(text[at:closing])
			at = closing
		}
		for at < len(text) && text[at] != separator && text[at] != '\n' && text[at] != '\r' {
			at++
		}
		cell := trim(text[start:at])
		if closing > 0 && start+len(cell) == closing+1 {
			cell = r.unquote(cell)
			start++
		} else if closing > 0 && bytes.ContainsAny(text[start:closing], "\r\n") {
			r.strayQuote = true
		}
		r.cells, r.starts = append(r.cells, cell), append(r.starts, start)
		if at == len(text) || text[at] != separator {
			length, complete = r.afterLineEnd(at)
			return length, lines + 1, complete
		}
	}
}

func (r *Reader) afterLineEnd(at int) (int, bool) {
	switch rest := r.unread[at:]; {
	case len(rest) > 0 && rest[0] == '\n':
		return at + 1, true
	case bytes.HasPrefix(rest, []byte("\r\n")):
		return at + 2, true
	case bytes.HasPrefix(rest, []byte("\r\r\n")):
		return at + 3, true
	default:
		return at + min(1, len(rest)), len(rest) > 2 || r.drained
	}
}

func countLineEnds(text []byte) int {
	if n := bytes.Count(text, []byte{'\n'}); n > 0 {
		return n
	}
	return bytes.Count(text, []byte{'\r'})
}

// closingQuote returns the index of the quote that closes the one at open, or -1.
func closingQuote(text []byte, open int) int {
	for at := open + 1; ; at += 2 {
		next := bytes.IndexByte(text[at:], '"')
		if next < 0 {
			return -1
		}
		if at += next; at+1 == len(text) || text[at+1] != '"' {
			return at
		}
	}
}

func (r *Reader) unquote(cell []byte) []byte {
	cell = cell[1 : len(cell)-1]
	if bytes.IndexByte(cell, '"') < 0 {
		return trim(cell)
	}
	start := len(r.unquoted)
	for i := 0; i < len(cell); i++ {
		r.unquoted = append(r.unquoted, cell[i])
		if cell[i] == '"' {
			i++
		}
	}
	return trim(r.unquoted[start:])
}

func trim(cell []byte) []byte {
	isPlain := func(c byte) bool { return c > ' ' && c < 0x80 }
	if len(cell) > 0 && isPlain(cell[0]) && isPlain(cell[len(cell)-1]) {
		return cell
	}
	return bytes.TrimSpace(bytes.TrimPrefix(cell, []byte("\uFEFF")))
}
