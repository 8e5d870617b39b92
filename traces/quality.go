package traces

import (
	"errors"
	"strconv"
	"strings"

	"github.com/plcmon/plcmon/internal/names"
)

var errQuality = errors.New("is not a known quality; write Good, Uncertain, Bad or an OPC UA status code such as 0x00000000, or rename the column to have it ignored")

// isGood reads a value's quality. A plain number counts only in a column of status codes,
// because 0 is good in OPC UA and bad in OPC DA and most historians.
func isGood(cell []byte, isStatusCode bool) (bool, error) {
	switch {
	case startsWith(cell, "good"):
		return true, nil
	case len(cell) == 0, startsWith(cell, "bad"), startsWith(cell, "uncertain"):
		return false, nil
	}
	digits, base := cutBase(cell)
	status, err := strconv.ParseUint(string(digits), base, 32)
	if err != nil || !isStatusCode && (base != 16 || len(digits) != 8) {
		return false, errQuality
	}
	return status>>30 == 0, nil
}

// qualityColumn is a column of a wide table that is headed like a quality. Only its cells tell
// whether it is one, since a status may as well be the machine's.
type qualityColumn struct {
	column  int
	kind    string // statuscode, quality or status
	governs []int  // columns

	sawGood, sawBad bool
	foreign         string // the first cell that is no quality
}

// qualityColumns finds the qualities of whole rows, and those of one used column, such as H_quality.
func (t *table) qualityColumns(used []int) (found []qualityColumn) {
	governed, isUsed := map[string][]int{"": used, "opc": used, "data": used}, map[int]bool{}
	for _, column := range used {
		name := plain(t.headings[column])
		if name != "" && name != "opc" && name != "data" {
			governed[name] = append(governed[name], column)
		}
		isUsed[column] = true
	}
	for column, heading := range t.headings {
		for _, kind := range []string{"statuscode", "quality", "status"} {
			owner, ok := strings.CutSuffix(plain(heading), kind)
			if governs := governed[strings.TrimSuffix(owner, ".")]; ok && len(governs) > 0 && !isUsed[column] {
				found = append(found, qualityColumn{column: column, kind: kind, governs: governs})
			}
		}
	}
	return found
}

// apply empties the cells of the current row whose quality is not good.
func (q *qualityColumn) apply(t *table, cells [][]byte) error {
	cell, heading := cells[q.column], t.headings[q.column]
	good, err := isGood(cell, q.kind == "statuscode")
	switch {
	case good:
		q.sawGood = true
	case err != nil && q.foreign == "":
		if q.foreign = string(cell); q.kind != "status" && !q.sawGood {
			t.warnf("column %s is not applied where it holds %s, which is no known quality; write Good or Bad there",
				names.Quote(heading), names.Quote(q.foreign))
		}
	case err == nil && (len(cell) > 0 || q.sawGood): // some tools write nothing unless a value is bad
		if !q.sawBad && q.kind == "status" {
			t.warnf("column %s is read as a quality, so values on line %d are unknown; rename it if it is none", names.Quote(heading), t.sheet.Line)
		}
		q.sawBad = true
		for _, column := range q.governs {
			cells[column] = nil
		}
	}
	if q.sawGood && q.foreign != "" {
		return t.errorf(t.sheet.Line, "%s in column %s %w", names.Quote(q.foreign), names.Quote(heading), errQuality)
	}
	return nil
}
