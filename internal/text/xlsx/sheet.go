package xlsx

import (
	"bytes"
	"errors"
	"fmt"

	"github.com/plcmon/plcmon/internal/text/names"
)

// A sheetReader writes the cells of a sheet as they come.
type sheetReader struct {
	*workbook
	text []byte
	// rows counts the lines of text, and columns the cells in its last line. width is the most that a line has had.
	rows, columns, width int
	// value and cell are kept for their room.
	value, cell []byte
}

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
	return r.text
}

func (r *sheetReader) readRow() {
	number := max(r.number([]byte(r.attribute("r"))), r.rows+1)
	if number > maxRows {
		r.fail(beyond("the sheet has more than %d rows", maxRows))
		return
	}
	r.repeat('\n', number-1-r.rows)
	r.rows, r.columns = number, 0
	column := 0
	for range r.each("c") {
		column = r.readCell(column + 1)
	}
	if r.width = max(r.width, r.columns); r.columns > 0 {
		r.skipCells(r.width - r.columns)
	}
	r.repeat('\n', 1)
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
			style = r.number(value)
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
	switch cell := r.cellText(kind, style); {
	case column > maxColumns:
		r.fail(beyond("a row has more than %d columns", maxColumns))
	case len(cell) == 0 && !hasFormula:
		if r.emptyCells++; r.emptyCells > maxEmptyCells {
			r.fail(errEmptyCells)
		}
	case column <= r.columns:
		r.fail(fmt.Errorf("the cells of row %d are out of order", r.rows))
	default:
		r.gaps -= gapsPerValue
		r.skipCells(column - max(1, r.columns))
		r.columns = column
		r.write(cell)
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
		r.cell = r.appendNumber(r.cell[:0], r.value, style)
		return r.cell
	}
	return r.value
}

func (r *sheetReader) write(cell []byte) {
	if !bytes.ContainsAny(cell, "\"\t\r\n") {
		if r.reserve(len(cell)) {
			r.text = append(r.text, cell...)
		}
		return
	}
	if r.reserve(len(cell) + bytes.Count(cell, []byte(`"`)) + 2) {
		r.text = append(r.text, '"')
		for _, c := range cell {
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
