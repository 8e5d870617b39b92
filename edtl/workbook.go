package edtl

import (
	"bufio"
	"fmt"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/notation"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/internal/text/textfile"
	"github.com/plcmon/plcmon/internal/text/xlsx"
)

// read tells a workbook by its content, and the notation of text by its name.
func (s *set) read(path string) (*file, error) {
	opened, err := textfile.Open(path)
	if err != nil {
		return nil, err
	}
	defer opened.Close()
	content := bufio.NewReader(opened)
	if mark, _ := content.Peek(len(xlsx.Mark)); string(mark) != xlsx.Mark { // a failure comes again with the text
		text, err := textfile.ReadAll(path, content, textfile.MaxSize)
		if err != nil {
			return nil, err
		}
		return s.readNotation(path, text), nil
	}
	sheets, err := xlsx.Read(content, "")
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return s.readSheets(path, sheets)
}

// readSheets reads the one sheet that has the headings of requirements. To pick among several would leave some unchecked.
func (s *set) readSheets(path string, sheets []xlsx.Sheet) (*file, error) {
	text := sheets[0].Text
	var titles []string
	for _, sheet := range sheets {
		if hasHeadings(string(sheet.Text)) {
			text, titles = sheet.Text, append(titles, sheet.Name)
		}
	}
	if len(titles) > 1 {
		return nil, fmt.Errorf("%s: several sheets hold requirements: %s; put them on one sheet, or each sheet in a file of its own", path, names.List(titles))
	}
	if len(text) > textfile.MaxSize {
		return nil, fmt.Errorf("%s: the sheet is larger than the limit of %d MiB; split it", path, textfile.MaxSize>>20)
	}
	f := s.newFile(path, notation.Table, string(text))
	f.readTable('\t')
	return f, nil
}

// hasHeadings looks for a row with two known headings, one of them an attribute's.
func hasHeadings(text string) bool {
	for line := range strings.Lines(text) {
		var columns []int
		for cell := range strings.FieldsFuncSeq(line, func(r rune) bool { return r == '\t' || r == '\n' }) {
			if column, ok := headings[headingWords([]byte(cell))]; ok {
				columns = append(columns, column)
			}
		}
		if len(columns) >= 2 && slices.Min(columns) < idColumn {
			return true
		}
	}
	return false
}
