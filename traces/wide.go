package traces

// wideRows streams a table that has a column for each signal.
type wideRows struct {
	*table
	parser    cellParser
	columns   []int // of each signal
	clock     *clock
	qualities []qualityColumn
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
	wide := &wideRows{table: t, parser: newCellParser(t.input), columns: columns, clock: clock, qualities: t.qualityColumns(columns)}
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
	for i := range w.qualities {
		if err := w.qualities[i].apply(w.table, cells); err != nil {
			return err
		}
	}
	for signal, column := range w.columns {
		if err := w.parser.set(row, signal, cells[column], row.Line); err != nil {
			return err
		}
	}
	return nil
}

func (*wideRows) close() error { return nil }
