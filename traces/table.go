package traces

import (
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/names"
	"github.com/plcmon/plcmon/internal/sheet"
)

// table is delimited text under a row of headings.
type table struct {
	*input
	sheet       *sheet.Reader
	headings    []string
	headingLine int
}

func newTable(in *input, text io.Reader) (*table, error) {
	rows, err := sheet.NewReader(text)
	if err != nil {
		return nil, in.locate(err)
	}
	cells, err := rows.Next()
	if err = in.locate(err); errors.Is(err, io.EOF) {
		return nil, in.noScans()
	} else if err != nil {
		return nil, err
	}
	t := &table{input: in, sheet: rows, headingLine: rows.Line}
	for _, cell := range trimEmpty(cells) {
		t.headings = append(t.headings, string(cell))
	}
	return t, nil
}

// nextCells returns a row that has a cell for each heading, or io.EOF.
func (t *table) nextCells() ([][]byte, error) {
	cells, err := t.sheet.Next()
	if err != nil {
		return nil, t.locate(err)
	}
	return cells, t.checkWidth(cells)
}

func (t *table) checkWidth(cells [][]byte) error {
	switch width := len(t.headings); {
	case len(cells) < width:
		return t.errorf(t.sheet.Line, "the row ends after %d of %d cells, before column %s; complete or remove it (is the file cut short?)",
			len(cells), width, names.Quote(t.headings[len(cells)]))
	case len(cells) > width && len(trimEmpty(cells)) > width:
		return t.errorf(t.sheet.Line, "the row has %d cells but line %d has headings for %d; put a cell that holds %q in double quotes, or add the heading",
			len(trimEmpty(cells)), t.headingLine, width, t.sheet.Separator)
	}
	return nil
}

// column returns the column that has the earliest of these plain headings, or -1.
func (t *table) column(headings ...string) int {
	for _, want := range headings {
		if at := slices.IndexFunc(t.headings, func(h string) bool { return plain(h) == want }); at >= 0 {
			return at
		}
	}
	return -1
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
