// Package xlsx turns the sheets of an XLSX file into tab-separated text, so that they are read like any table.
package xlsx

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/internal/text/textfile"
)

// Mark is how an XLSX file starts.
const Mark = textfile.ZipMark

// Sheet is a sheet that is not empty.
type Sheet struct {
	Name   string
	Hidden bool
	// Text has a line for each row. Numbers keep all their digits, whatever the cell shows, and dates are in ISO 8601.
	Text []byte

	part string
}

// A workbook is what its sheets have in common.
type workbook struct {
	*archive
	sheets  []Sheet // without their text
	shared  sharedStrings
	styles  styles
	dayZero time.Time
	// These count for all sheets.
	textSize, emptyCells int
	gaps                 int // less those that values allow
}

// Read returns the sheet of that name, or all sheets if name is empty.
func Read(r io.Reader, name string) (sheets []Sheet, err error) {
	packed, err := io.ReadAll(io.LimitReader(r, textfile.MaxSize+1))
	if err != nil {
		return nil, err
	}
	if len(packed) > textfile.MaxSize {
		return nil, fmt.Errorf("the workbook is larger than the limit of %d MiB; save the sheet as CSV", textfile.MaxSize>>20)
	}
	w := &workbook{dayZero: time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)}
	if w.archive, err = openArchive(packed); err != nil {
		return nil, err
	}
	w.readCommonParts()
	var titles []string
	for _, sheet := range w.sheets {
		if titles = append(titles, sheet.Name); name != "" && names.Key(sheet.Name) != names.Key(name) {
			continue
		}
		if sheet.Text = w.sheetText(sheet); len(bytes.TrimSpace(sheet.Text)) > 0 || name != "" {
			sheets = append(sheets, sheet)
		}
	}
	switch {
	case w.err != nil:
		return nil, w.err
	case len(sheets) > 0:
		return sheets, nil
	case name != "":
		return nil, fmt.Errorf("the workbook has no sheet %s; give --sheet one of %s", names.Quote(name), names.List(titles))
	}
	return nil, errors.New("the workbook is empty, or is not XLSX; save the sheet as XLSX or CSV")
}

func (w *workbook) readCommonParts() {
	_, roots := w.relations("")
	main := cmp.Or(roots["officeDocument"], "xl/workbook.xml")
	byID, byType := w.relations(main)
	w.read(main, func() {
		switch {
		case w.is("workbookPr"):
			if flag := w.attribute("date1904"); flag == "1" || flag == "true" {
				w.dayZero = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
			}
		case w.is("sheets"):
			for range w.each("sheet") {
				// A module of macros is listed as a sheet without an id.
				if state, id := w.attribute("state"), w.attribute("id"); id != "" && w.hasRoom(len(w.sheets), "sheets") {
					w.sheets = append(w.sheets, Sheet{Name: w.attribute("name"), Hidden: state != "" && state != "visible", part: byID[id]})
				}
			}
		}
	})
	w.styles.read(w.archive, cmp.Or(byType["styles"], "xl/styles.xml"))
	w.shared.read(w.archive, cmp.Or(byType["sharedStrings"], "xl/sharedStrings.xml"))
}
