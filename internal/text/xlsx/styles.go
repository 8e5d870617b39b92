package xlsx

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"
)

// styles tell a date or a truth value from a number: only what a cell shows does that.
type styles struct {
	formatOf []int          // the id of each style's number format
	codes    map[int]string // by id, unless the format is built in
	looks    map[int]*[len(samples)]look
}

// A look is what a number format makes of a number.
type look struct {
	truth            string // TRUE, FALSE or empty
	hasDate, hasTime bool
}

// samples stand for all numbers: those below zero, zero, one, and the rest.
var samples = [...]float64{-1, 0, 1, 45000.5}

func (t *styles) read(a *archive, part string) {
	t.codes, t.looks = map[int]string{}, map[int]*[len(samples)]look{}
	id := func() int {
		n, _ := strconv.Atoi(strings.TrimSpace(a.attribute("numFmtId"))) // Without one, numbers stay as they are.
		return n
	}
	a.read(part, func() {
		switch {
		case a.is("numFmts"):
			for range a.each("numFmt") {
				if code := a.attribute("formatCode"); len(code) > maxFormat {
					a.fail(beyond("a number format is longer than %d bytes", maxFormat))
				} else if a.hasRoom(len(t.codes), "number formats") {
					t.codes[id()] = code
				}
			}
		case a.is("cellXfs"):
			for range a.each("xf") {
				if a.hasRoom(len(t.formatOf), "styles") {
					t.formatOf = append(t.formatOf, id())
				}
			}
		}
	})
}

// appendNumber adds the text of a cell that holds a number.
func (w *workbook) appendNumber(text, value []byte, style int) []byte {
	t := &w.styles
	if style <= 0 || style >= len(t.formatOf) || t.formatOf[style] <= 0 {
		return append(text, value...)
	}
	id := t.formatOf[style]
	if t.looks[id] == nil {
		if len(t.looks) == maxFormats {
			w.fail(beyond("the cells have more than %d number formats", maxFormats))
		}
		t.looks[id] = looksOf(id, t.codes[id])
	}
	days, err := strconv.ParseFloat(string(value), 64)
	sample := len(samples) - 1
	switch {
	case days < 0:
		sample = 0
	case days == 0 || days == 1:
		sample = 1 + int(days)
	}
	switch l := t.looks[id][sample]; {
	case err == nil && l.truth != "":
		return append(text, l.truth...)
	case err == nil && 0 <= days && days <= 1e5 && (l.hasDate || l.hasTime):
		return appendDate(text, days, l.hasTime, w.dayZero)
	}
	return append(text, value...)
}

var shownDate = regexp.MustCompile(`\d[-/.]\d+[-/.]\d|\d-\pL{3}|\pL{3}-\d|\pL{3}.* \d{4}$`)

// looksOf has the library show the samples. A format that it cannot apply leaves numbers as they are.
func looksOf(id int, code string) (looks *[len(samples)]look) {
	looks = new([len(samples)]look)
	defer func() { _ = recover() }() // The library trusts the code.
	format := &excelize.Style{NumFmt: id}
	if code != "" {
		format = &excelize.Style{CustomNumFmt: &code}
	}
	file := excelize.NewFile()
	defer file.Close()
	sheet := file.GetSheetName(0)
	style, err := file.NewStyle(format)
	for i, sample := range samples {
		err = errors.Join(err, file.SetCellValue(sheet, "A1", sample), file.SetCellStyle(sheet, "A1", "A1", style))
		shown, otherErr := file.GetCellValue(sheet, "A1")
		if err != nil || otherErr != nil {
			break
		}
		if sample == 0 && shown == "TRUE" { // The library overlooks a format's section for zero.
			shown = "FALSE"
		}
		if looks[i] = (look{hasDate: shownDate.MatchString(shown), hasTime: strings.Contains(shown, ":")}); shown == "TRUE" || shown == "FALSE" {
			looks[i].truth = shown
		}
	}
	return looks
}

func appendDate(text []byte, days float64, hasTime bool, dayZero time.Time) []byte {
	// Excel keeps times to the millisecond. Further digits are the noise of a float.
	length := time.Duration(math.Round(days*86_400_000)) * time.Millisecond
	const maxDuration = 1000 // days
	layout := "2006-01-02 15:04:05.000"
	switch {
	case days < maxDuration:
		text, layout = fmt.Appendf(text, "%02d:", length/time.Hour), "04:05.000"
	case !hasTime && days == math.Trunc(days):
		layout = time.DateOnly
	}
	return dayZero.Add(length).AppendFormat(text, layout)
}
