package edtl

import (
	"bytes"
	"errors"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/plcmon/plcmon/internal/text/boolword"
	"github.com/plcmon/plcmon/internal/text/delimited"
	"github.com/plcmon/plcmon/internal/text/names"
)

// A column holds an attribute, by its index in attributeNames, or one of these.
const (
	idColumn = 6 + iota
	descriptionColumn
	priorityColumn
	adviceColumn
	sourceColumn
	semanticsColumn
	intervalColumn
	declarationsColumn
	otherColumn
)

var headings = map[string]int{
	"trigger": 0, "trigger event": 0,
	"release": 1, "release event": 1,
	"final": 2, "final event": 2,
	"delay": 3, "allowable delay": 3,
	"invariant": 4,
	"reaction":  5,
	"id":        idColumn, "req id": idColumn, "reqid": idColumn, "req": idColumn,
	"requirement id": idColumn,
	"description":    descriptionColumn,
	"priority":       priorityColumn,
	"advice":         adviceColumn,
	"source text":    sourceColumn,
	"semantics":      semanticsColumn,
	"interval":       intervalColumn,
	"declarations":   declarationsColumn,
}

func headingWords(cell []byte) string {
	isGap := func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) }
	return strings.Join(strings.FieldsFunc(strings.ToLower(string(cell)), isGap), " ")
}

// tableReader reads the table form: a row for each requirement.
type tableReader struct {
	*file
	rows           *delimited.Reader
	columns        []int                  // nil until the headings are found
	unknownColumns map[int]*unknownColumn // by column
}

// readTable detects the separator if that is 0.
func (f *file) readTable(separator byte) {
	rows, err := delimited.NewReader(strings.NewReader(f.root.text))
	if err == nil && separator != 0 {
		rows.Separator = separator
	}
	t := tableReader{file: f, rows: rows, unknownColumns: map[int]*unknownColumn{}}
	for err == nil && !f.stopped() {
		var cells [][]byte
		if cells, err = rows.Next(); err != nil {
			break
		}
		if t.columns == nil {
			t.readHeadings(cells)
		} else {
			t.readRow(cells)
		}
	}
	t.readTolerances()
	t.checkUnknownColumns()
	if fault, ok := errors.AsType[*delimited.Error](err); ok {
		f.add(Position{File: f.root.name, Line: fault.Line, Column: 1}, "%s", fault.Message)
	} else if errors.Is(err, io.EOF) && t.columns == nil {
		f.add(Position{File: f.root.name, Line: 1, Column: 1},
			"this is not a table of requirements: it needs a row of headings such as id, trigger, invariant, final, delay, reaction, release")
	}
}

func (t *tableReader) position(cell int) Position {
	before := t.rows.Before(cell)
	lastLine := before[bytes.LastIndexByte(before, '\n')+1:]
	return Position{File: t.root.name, Line: t.rows.Line + bytes.Count(before, []byte{'\n'}), Column: 1 + utf8.RuneCount(lastLine)}
}

// readHeadings passes over a row that has fewer than two known headings, as a title.
func (t *tableReader) readHeadings(cells [][]byte) {
	columns := make([]int, len(cells))
	known := 0
	for i, cell := range cells {
		column, ok := headings[headingWords(cell)]
		if columns[i] = otherColumn; ok {
			columns[i] = column
			known++
		}
	}
	if known < 2 {
		return
	}
	t.columns = columns
	if len(columns) > maxColumns {
		t.add(t.position(maxColumns), "the table has more than %d columns; remove those that it does not need", maxColumns)
		t.overflowed = true
		return
	}
	for i, column := range columns {
		if column == otherColumn {
			t.checkOtherHeading(i, cells[i])
		} else if slices.Index(columns, column) < i {
			t.add(t.position(i), "the column %s repeats an earlier one; remove one", names.Quote(string(cells[i])))
		}
	}
	if !slices.Contains(columns, idColumn) {
		t.add(t.position(0), `the table has no column for ids; add one with the heading "id"`)
	}
}

// checkOtherHeading refuses a misspelt attribute, which would otherwise be omitted from every requirement.
// Other unknown columns are judged by their cells.
func (t *tableReader) checkOtherHeading(cell int, heading []byte) {
	if isCommentary(headingWords(heading)) {
		return
	}
	var missing []string
	for _, name := range slices.Sorted(maps.Keys(headings)) {
		if column := headings[name]; column < idColumn && !slices.Contains(t.columns, column) {
			missing = append(missing, name)
		}
	}
	if near := names.Near(headingWords(heading), missing); len(near) > 0 {
		t.add(t.position(cell), "unknown heading %s; did you mean %q? If not, add an empty column of that name", names.Quote(string(heading)), near[0])
	}
	t.unknownColumns[cell] = &unknownColumn{heading: string(heading), pos: t.position(cell)}
}

func (t *tableReader) readRow(cells [][]byte) {
	d := &draft{Requirement: Requirement{Pos: t.position(0)}, in: &frame{document: t.root}}
	hasFormula, filled := false, 0
	for i, cell := range cells {
		text := string(cell)
		if text != "" {
			filled++
		}
		switch {
		case text == "" || text == "*":
		case i >= len(t.columns):
			t.add(t.position(i), "this cell has no heading; if a formula holds a %q, put its cell in double quotes", t.rows.Separator)
			return
		case t.columns[i] == idColumn:
			d.ID, d.Pos = cellText(text), t.position(i)
		case t.columns[i] == descriptionColumn:
			d.Description = cellText(text)
		case t.columns[i] == adviceColumn:
			d.Advice = cellText(text)
		case t.columns[i] == sourceColumn:
			d.Source = cellText(text)
		case t.columns[i] == semanticsColumn:
			d.Semantics, d.ownSemantics = t.parseSemantics(t.lex(text, t.position(i))), true
		case t.columns[i] == intervalColumn:
			t.readInterval(text, t.position(i))
		case t.columns[i] == declarationsColumn:
			t.readDeclarations(text, t.position(i))
		case t.columns[i] == priorityColumn:
			if err := d.Priority.UnmarshalText([]byte(oneLine(text))); err != nil {
				t.add(t.position(i), "%v, or rename the column to \"priority notes\"", err)
			}
		case t.columns[i] != otherColumn:
			if value, ok := boolword.Translated(cell); ok {
				text = strconv.FormatBool(value)
			}
			d.formulas[t.columns[i]], hasFormula = t.lex(text, t.position(i)), true
		case t.unknownColumns[i] != nil:
			t.unknownColumns[i].cells = append(t.unknownColumns[i].cells, unknownCell{text, t.position(i), d})
		}
	}
	switch {
	case !hasFormula && filled > 1:
		t.add(d.Pos, "this row has no formula, so nothing would be checked; add one, remove the row, or leave one cell to make it a caption")
	case !hasFormula:
	case d.ID != "":
		t.drafts = append(t.drafts, d)
	case slices.Contains(t.columns, idColumn):
		t.add(d.Pos, "this requirement has no id; give it one, such as R1")
	}
}
