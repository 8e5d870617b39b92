package xlsx

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/plcmon/plcmon/internal/text/names"
)

// A sheetReader writes the rows of a sheet as they come.
type sheetReader struct {
	*workbook
	text []byte
	// row is the number of the row being read, and width the most columns that a row has had.
	row, width int
	// stated is the number that the file gives that row. It differs if the rows are out of order.
	stated int
	// cells are those of that row which are not empty. Their texts end text, in the order of the file.
	cells []cell
	// These are kept for their room.
	value, shown, line []byte
}

// A cell has its text at start:end, counted from the start of its row.
type cell struct{ column, start, end int }

func (w *workbook) sheetText(sheet Sheet) []byte {
	if w.parts[partKey(sheet.part)] == nil {
		w.fail(explain("", fmt.Errorf("the sheet %s is missing", names.Quote(sheet.Name))))
	}
	r := sheetReader{workbook: w}
	w.read(sheet.part, func() {
		if w.is("sheetData") {
			for range w.each("row") {
				r.readRow()
			}
		}
	})
	if r.row > 0 {
		r.endRow()
	}
	return r.text
}

func (r *sheetReader) readRow() {
	if stated := r.number([]byte(r.attribute("r"))); stated == 0 || stated != r.stated { // A row may come in pieces.
		number := max(stated, r.row+1)
		if number > maxRows {
			r.fail(beyond("the sheet has more than %d rows", maxRows))
			return
		}
		if r.row > 0 {
			r.endRow()
		}
		r.repeat('\n', number-1-r.row)
		r.row, r.stated = number, stated
	}
	column := 0
	for range r.each("c") {
		column = r.readCell(column + 1)
	}
}

// rowSize is the length of the texts that the row has so far.
func (r *sheetReader) rowSize() int {
	if len(r.cells) == 0 {
		return 0
	}
	return r.cells[len(r.cells)-1].end
}

// endRow puts the row's cells in their columns.
func (r *sheetReader) endRow() {
	start := len(r.text) - r.rowSize()
	r.line, r.text = append(r.line[:0], r.text[start:]...), r.text[:start]
	slices.SortFunc(r.cells, func(a, b cell) int { return cmp.Compare(a.column, b.column) })
	last := 0
	for _, c := range r.cells {
		if c.column == last {
			r.fail(fmt.Errorf("row %d has two cells in column %d", r.row, last))
		}
		r.skipCells(c.column - max(1, last))
		r.text, last = append(grown(r.text, c.end-c.start), r.line[c.start:c.end]...), c.column
	}
	if r.width = max(r.width, last); last > 0 {
		r.skipCells(r.width - last)
	}
	r.repeat('\n', 1)
	r.cells = r.cells[:0]
}

// readCell is given the column of a cell that names none, and returns the cell's own.
func (r *sheetReader) readCell(column int) int {
	var kind string
	style := 0
	for name, value := r.nextAttribute(); name != nil; name, value = r.nextAttribute() {
		switch string(name) {
		case "r":
			column = r.columnOf(value)
		case "s":
			style, _ = strconv.Atoi(string(value))
		case "t":
			kind = string(value)
		}
	}
	hasFormula := false
	r.value = r.value[:0]
	for range r.children {
		switch {
		case r.is("v"):
			r.value = r.appendText(r.value[:0])
		case r.is("is"):
			r.value = r.appendString(r.value[:0])
		case r.is("f"):
			hasFormula = true
		}
	}
	switch text := r.cellText(kind, style); {
	case column > maxColumns || len(r.cells) == maxColumns:
		r.fail(beyond("a row has more than %d columns", maxColumns))
	case len(text) == 0 && !hasFormula:
		if r.emptyCells++; r.emptyCells > maxEmptyCells {
			r.fail(errEmptyCells)
		}
	case r.rowSize()+len(text) > maxRowSize:
		r.fail(beyond("a row is longer than the limit of %d MiB", maxRowSize>>20))
	default:
		r.gaps, r.tags = r.gaps-gapsPerValue, r.tags-tagsPerValue
		start, before := r.rowSize(), len(r.text)
		r.write(text)
		r.cells = append(r.cells, cell{column, start, start + len(r.text) - before})
	}
	return column
}

// columnOf returns 3 for C7.
func (r *sheetReader) columnOf(reference []byte) (column int) {
	for _, c := range reference {
		if c |= 'a' - 'A'; 'a' <= c && c <= 'z' {
			column = min(26*column+int(c-'a')+1, maxColumns+1)
		}
	}
	if column == 0 {
		r.fail(fmt.Errorf("%.20q is not the name of a cell", reference))
	}
	return column
}

func (r *sheetReader) cellText(kind string, style int) []byte {
	switch {
	case len(r.value) == 0:
	case kind == "s":
		text, ok := r.shared.at(r.number(r.value))
		if !ok {
			r.fail(errors.New("a cell refers to a string that is not there"))
		}
		return text
	case kind == "b" && string(r.value) == "1":
		return []byte("TRUE")
	case kind == "b" && string(r.value) == "0":
		return []byte("FALSE")
	case kind == "" || kind == "n":
		r.shown = r.appendNumber(r.shown[:0], r.value, style)
		return r.shown
	}
	return r.value
}

func (r *sheetReader) write(text []byte) {
	if !bytes.ContainsAny(text, "\"\t\r\n") {
		if r.reserve(len(text)) {
			r.text = append(r.text, text...)
		}
		return
	}
	if r.reserve(len(text) + bytes.Count(text, []byte(`"`)) + 2) {
		r.text = append(r.text, '"')
		for _, c := range text {
			if r.text = append(r.text, c); c == '"' {
				r.text = append(r.text, c)
			}
		}
		r.text = append(r.text, '"')
	}
}

func (r *sheetReader) skipCells(n int) {
	if r.gaps += n; r.gaps > maxEmptyCells {
		r.fail(errEmptyCells)
	}
	r.repeat('\t', n)
}

func (r *sheetReader) repeat(c byte, n int) {
	if r.reserve(n) {
		for range n {
			r.text = append(r.text, c)
		}
	}
}

// reserve reports whether the text may grow by n bytes.
func (r *sheetReader) reserve(n int) bool {
	if r.textSize += n; r.textSize > maxTextSize {
		r.fail(errTextSize)
		return false
	}
	r.text = grown(r.text, n)
	return true
}
