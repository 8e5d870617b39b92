package traces

import (
	"strings"
	"time"

	"github.com/plcmon/plcmon/internal/iectime"
	"github.com/plcmon/plcmon/internal/names"
)

// wideRows streams a table that has a column for each signal.
type wideRows struct {
	*table
	parser  cellParser
	columns []int // of each signal
	clock   *clock
}

func openWide(t *table) (rowSource, error) {
	columns, err := t.bind(t.headings, t.headingLine)
	if err != nil {
		return nil, err
	}
	clock, err := t.findClock()
	if err != nil {
		return nil, err
	}
	if at := t.column("quality", "statuscode"); at >= 0 && !t.wanted()(t.headings[at]) {
		t.warnf("column %s is not applied to the signals; leave a cell empty where its value is bad", names.Quote(t.headings[at]))
	}
	wide := &wideRows{table: t, parser: cellParser{input: t.input}, columns: columns, clock: clock}
	if clock == nil {
		return openTimeless(wide)
	}
	return wide, nil
}

func (w *wideRows) next(row *Scan) error {
	cells, err := w.nextCells()
	if err != nil {
		return err
	}
	at, err := w.clock.read(cells)
	if err != nil {
		return err
	}
	w.clock.stamp(row, at)
	return w.setValues(row, cells)
}

func (w *wideRows) setValues(row *Scan, cells [][]byte) error {
	row.Line = w.sheet.Line
	for signal, column := range w.columns {
		if err := w.parser.set(row, signal, cells[column], row.Line); err != nil {
			return err
		}
	}
	return nil
}

func (*wideRows) close() error { return nil }

// timelessRows is a wide table without times. There an empty row is a scan of unknown values.
type timelessRows struct {
	*wideRows
	now    time.Duration
	cells  [][]byte // a row that was read but not yet given
	blanks int      // empty lines before that row, in a table of one column
}

func openTimeless(w *wideRows) (rowSource, error) {
	remedy := "if a column holds the time, name it with --time-column"
	for _, heading := range w.headings {
		if key := names.Key(heading); strings.Contains(key, "time") || strings.Contains(key, "date") {
			remedy += " (is it " + names.Quote(heading) + "?)"
			break
		}
	}
	switch {
	case w.TimeUnit != 0:
		return nil, w.errorf(w.headingLine, "--time-unit is given but no time column was found; %s", remedy)
	case w.Interval > 0:
		w.warnf("there is no time column, so each row is one scan of %s; %s", iectime.Format(w.Interval), remedy)
	case w.NeedsTime:
		return nil, w.errorf(w.headingLine, "the requirements mention time but there is no time column; %s; %s", askForInterval, remedy)
	default:
		w.warnf("there is no time column, so each row is one scan; %s", remedy)
	}
	w.timeless, w.sheet.KeepEmpty = true, true
	return &timelessRows{wideRows: w}, nil
}

func (t *timelessRows) next(row *Scan) error {
	for t.cells == nil {
		cells, err := t.sheet.Next()
		switch {
		case err != nil:
			return t.locate(err)
		case !t.sheet.IsBlank():
			t.cells = cells
		case len(t.headings) == 1:
			t.blanks++ // an empty cell, unless only such lines follow
		}
	}
	row.Time, t.now = t.now, t.now+t.Interval
	if t.blanks > 0 {
		row.Line = t.sheet.Line - t.blanks
		t.blanks--
		clear(row.marks)
		return nil
	}
	cells := t.cells
	t.cells = nil
	if err := t.checkWidth(cells); err != nil {
		return err
	}
	return t.setValues(row, cells)
}
