package traces

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/text/delimited"
	"github.com/plcmon/plcmon/internal/text/names"
)

// table is delimited text under a row of headings.
type table struct {
	*input
	top         []textRow // the first rows, by which a format knows itself
	headings    []string
	headingLine int
	// headingWidth also counts empty headings at the end.
	headingWidth int
	// convert, if not nil, turns the file's text into delimited text.
	convert func(io.Reader) io.Reader
	// closingMark, if not empty, starts a row of the format's own that is not data.
	closingMark string
	// hasSettingsBelow says that a row which starts with a word ends the data.
	hasSettingsBelow bool
	// respell, if not nil, turns a row's cells from the format's own spelling into the usual one.
	respell func(cells [][]byte) error
	// skipsEmptyCells says that a run of separators counts as one.
	skipsEmptyCells bool
	// needsOrder says that the rows of a wide table are read in another order than the file's.
	needsOrder bool
	sawNotes   bool // cells without a heading

	sheet   *delimited.Reader // set by start
	where   *rowFilter        // nil if all rows are read
	taken   []int             // the columns of the names, values and qualities, if there is a row for each signal
	spare   []int             // set by spareColumns
	sampled sampledRows       // set by firstRows
	isHeld  []bool            // by column of JSON Lines: a line that leaves it out keeps its value
	trailer int               // the line at which the data ended, or 0
}

type textRow struct {
	line  int
	cells []string // without empty ones at the end
	width int      // with them
}

func newTextRow(line int, cells [][]byte) textRow { return textRow{line, texts(cells), len(cells)} }

// frameText reads the first rows, and finds the likeliest headings among them.
func (t *table) frameText(head []byte) error {
	const maxRows, maxCells = 200, 100_000
	t.separator = cmp.Or(t.separator, twinCATSeparator(head), melsecSeparator(head))
	rows, err := t.rowsBelow(0, t.source.Peek())
	for count := 0; err == nil && len(t.top) < maxRows && count < maxCells; {
		var cells [][]byte
		if cells, err = rows.Next(); err == nil {
			t.top, count = append(t.top, newTextRow(rows.Line, cells)), count+len(cells)
		}
		err = t.locate(err)
	}
	if len(t.top) == 0 { // a later fault is reported when its row is read
		if errors.Is(err, io.EOF) {
			return t.noScans()
		}
		return err
	}
	t.separator = rows.Separator
	t.found.Form = cmp.Or(t.found.Form, fmt.Sprintf("%s text, separated by %q", t.encoding, t.separator))
	t.numbers.lookAhead = t.lookAhead
	return t.chooseHeadings()
}

func (t *table) setHeadings(row textRow) {
	t.headings, t.headingLine, t.headingWidth = row.cells, row.line, row.width
}

// rowsBelow reads the file's bytes as rows, from the one after a line.
func (t *table) rowsBelow(line int, bytes io.Reader) (*delimited.Reader, error) {
	text, err := t.decode(bytes)
	if err != nil {
		return nil, err
	}
	if t.convert != nil {
		text = t.convert(text)
	}
	rows, err := delimited.NewReaderFor(text, t.separator)
	if err == nil {
		rows.SkipEmptyCells = t.skipsEmptyCells
	}
	for err == nil && rows.Line < line {
		_, err = rows.Next()
	}
	return rows, t.locate(err)
}

// start begins a pass over the rows below the headings.
func (t *table) start() (err error) {
	t.trailer = 0
	t.sheet, err = t.rowsBelow(t.headingLine, t.all())
	return err
}

// lookAhead shows the rows below the headings to see, until it has seen enough. It does not disturb the pass
// that is under way. It reports whether it came to the end, which in a long stream it cannot.
func (t *table) lookAhead(see func(cells [][]byte) (enough bool)) (sawAll bool) {
	rows, err := t.rowsBelow(t.headingLine, t.source.Peek())
	for err == nil {
		var cells [][]byte
		if cells, err = rows.Next(); err == nil && see(cells) {
			return false
		}
	}
	return err == io.EOF //nolint:errorlint // a wrapped io.EOF is a failure, not the end
}

// nextCells returns a row that has a cell for each heading, or io.EOF.
func (t *table) nextCells() ([][]byte, error) {
	cells, err := t.sheet.Next()
	if t.where != nil {
		cells, err = t.nextChosen(cells, err)
	}
	if err != nil {
		return nil, t.locate(err)
	}
	if err = t.checkWidth(cells); err == nil && t.respell != nil {
		err = t.respell(cells)
	}
	return cells, err
}

// nextTimed is nextCells for a table with times. It passes over comments and trailers.
func (t *table) nextTimed(c *clock) ([][]byte, instant, error) {
	for range maxIdleLines {
		cells, err := t.nextCells()
		if err == nil {
			var when instant
			if when, err = c.read(cells); err == nil {
				return cells, when, t.checkNotEnded()
			}
		}
		if cells == nil || !t.passOverSetting(string(cells[0])) && !t.passOver(texts(cells), c.column) {
			return nil, instant{}, err
		}
	}
	return nil, instant{}, t.tooLongIdle(t.sheet.Line)
}

// column returns the column that has the earliest of these plain headings, or -1.
func (t *table) column(headings ...string) int { return columnIn(t.headings, headings...) }

func columnIn(row []string, headings ...string) int {
	column := -1
	for at := 0; at < len(row) && len(headings) > 0; at++ {
		if rank := slices.Index(headings, plain(row[at])); rank >= 0 {
			column, headings = at, headings[:rank]
		}
	}
	return column
}

// findHeadings takes the first row that starts with these plain headings, if there is one.
func (t *table) findHeadings(first ...string) bool {
	for _, row := range t.top {
		if len(row.cells) > len(first) && slices.EqualFunc(row.cells[:len(first)], first, func(cell, want string) bool { return plain(cell) == want }) {
			t.setHeadings(row)
			return true
		}
	}
	return false
}

// plain makes "Source Time" and "source_time" alike.
func plain(heading string) string {
	return strings.Map(func(r rune) rune {
		if r == ' ' || r == '_' || r == '-' || r == '/' {
			return -1
		}
		return r
	}, names.Key(heading))
}

func trimEmpty(cells [][]byte) [][]byte {
	for len(cells) > 0 && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	return cells
}

func texts(cells [][]byte) (row []string) {
	cells = trimEmpty(cells)
	row = slices.Grow(row, len(cells))
	for _, cell := range cells {
		row = append(row, string(cell))
	}
	return row
}
