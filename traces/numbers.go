package traces

import (
	"bytes"
	"errors"
	"regexp"

	"github.com/plcmon/plcmon/traces/internal/decimal"
)

// Each of these reads on after the offending cell.
var (
	errMark      = errors.New("may have a decimal mark or a thousands mark, and the file does not tell which; give --decimal point or --decimal comma")
	errOtherMark = errors.New("does not have the decimal mark that --decimal gives or that the rows above have; correct the cell, or --decimal")
)

var dottedDate = regexp.MustCompile(`^\d\d?\.\d\d?\.\d\d`)

// numbers knows a file's decimal mark. Most cells show theirs. For one like 1.234, the others decide.
type numbers struct {
	mark     byte // or 0
	examined bool
	// ungrouped says that the file's tool writes no thousands marks, so that any mark is the decimal one.
	ungrouped bool
	lookAhead func(see func(cells [][]byte) bool) bool
	buffer    []byte
}

// plainNumber returns a number with a decimal point and no thousands marks, valid until the next call.
// What is no number stays as it is.
func (in *input) plainNumber(cell []byte) ([]byte, error) {
	n := &in.numbers
	isPlain := true
	for _, c := range cell {
		if c == ',' || c == ' ' || c == '\'' || c >= 0x80 || c == '.' && n.mark != '.' {
			isPlain = false
			break
		}
	}
	if isPlain {
		return cell, nil
	}
	point, comma := decimal.Marks(cell)
	if !point && !comma {
		return cell, nil
	}
	shown := byte('.') // the last mark in the cell
	at := bytes.LastIndexAny(cell, ".,")
	if at >= 0 {
		shown = cell[at]
	}
	if !n.examined && n.mark == 0 && !n.ungrouped {
		n.mark, n.examined = in.findMark(), true
	}
	mark := shown
	switch {
	case in.DecimalMark != 0:
		if mark = in.DecimalMark; mark == '.' && !point || mark == ',' && !comma {
			return nil, errOtherMark
		}
	case !point:
		mark = ','
	case !comma:
		mark = '.'
	case at >= 0 && !n.ungrouped && shown != n.mark:
		return nil, errMark
	}
	if at >= 0 && n.mark != 0 && mark != n.mark {
		return nil, errOtherMark
	}
	n.buffer, _ = decimal.AppendPlain(n.buffer[:0], cell, mark)
	return n.buffer, nil
}

// findMark looks ahead for numbers that show their decimal mark. It returns 0 if they disagree, or if none does
// in a file with semicolons, or with tabs and dotted dates, which Excel writes where the comma is the decimal mark.
func (in *input) findMark() byte {
	presumePoint := in.separator != ';'
	var points, commas bool
	rows := 0
	in.numbers.lookAhead(func(cells [][]byte) bool {
		for _, cell := range cells {
			point, comma := decimal.Marks(cell)
			points, commas = points || point && !comma, commas || comma && !point
			presumePoint = presumePoint && (in.separator != '\t' || in.isWorkbook || !dottedDate.Match(cell))
		}
		rows++
		return points && commas || rows >= rowsExamined && (points || commas || presumePoint)
	})
	switch {
	case commas && !points:
		return ','
	case !commas && (points || presumePoint):
		return '.'
	}
	return 0
}
