package traces

import (
	"errors"
	"io"

	"github.com/plcmon/plcmon/internal/names"
)

// longLayout says where a table with a row for each signal and time keeps what.
type longLayout struct {
	name, value int
	quality     int // or -1
	// nameOf turns the cell in the name column into the signal's name. If nil, the cell is the name.
	nameOf func(cell string) (string, error)
}

// openLong recognises a table that has columns for the time, a name and a value.
func openLong(t *table) (rowSource, error) {
	layout := longLayout{
		name:    t.column("signal", "signalname", "tag", "tagname", "variable", "node", "nodeid", "series", "name"),
		value:   t.column("value"),
		quality: t.column("statuscode", "quality", "status"),
	}
	if layout.name < 0 || layout.value < 0 {
		return nil, nil
	}
	if _, err := t.bind(t.headings, 0); err == nil && len(t.Signals) > 0 {
		return nil, nil // the signals are columns, some of which happen to have these names
	}
	return layout.read(t)
}

// read takes in the whole table, since its last row may be the earliest.
func (l longLayout) read(t *table) (rowSource, error) {
	clock, err := t.findClock()
	if err != nil {
		return nil, err
	}
	if clock == nil {
		return nil, t.errorf(t.headingLine, "a trace with a row for each signal needs times; name their column with --time-column (the columns are %s)",
			names.List(t.headings))
	}
	samples := newSamples(t.input, clock.stamp)
	if err := l.collect(t, clock, samples); err != nil {
		_ = samples.close()
		return nil, err
	}
	return samples, nil
}

func (l longLayout) collect(t *table, clock *clock, samples *samples) error {
	channels := map[string]int{}
	isStatusCode := l.quality >= 0 && plain(t.headings[l.quality]) == "statuscode"
	for {
		cells, err := t.nextCells()
		if errors.Is(err, io.EOF) {
			return samples.sort()
		} else if err != nil {
			return err
		}
		s := sample{line: t.sheet.Line, cell: cells[l.value]}
		if s.instant, err = clock.read(cells); err != nil {
			return err
		}
		var seen bool
		if s.channel, seen = channels[string(cells[l.name])]; !seen {
			cell := string(cells[l.name])
			if s.channel, err = l.addChannel(cell, samples); err != nil {
				return t.errorf(s.line, "%w", err)
			}
			channels[cell] = s.channel
		}
		if l.quality >= 0 && samples.channels[s.channel].wanted {
			good, err := isGood(cells[l.quality], isStatusCode)
			if err != nil {
				return t.errorf(s.line, "%s in column %s %w", names.Quote(string(cells[l.quality])), names.Quote(t.headings[l.quality]), err)
			}
			if !good {
				s.cell = nil
			}
		}
		if err := samples.add(s); err != nil {
			return err
		}
	}
}

func (l longLayout) addChannel(name string, samples *samples) (channel int, err error) {
	if name == "" {
		return 0, errors.New("the row names no signal; complete or remove it")
	}
	if l.nameOf != nil {
		if name, err = l.nameOf(name); err != nil {
			return 0, err
		}
	}
	return samples.addChannel(name)
}
