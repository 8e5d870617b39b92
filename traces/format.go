package traces

import (
	"io"

	"github.com/plcmon/plcmon/internal/textfile"
)

// rowSource is what a format makes of a file: its rows in order of time, each with a value for
// every signal. Holding, gaps and the interval are the same for all formats, and are left to pace.
type rowSource interface {
	// next sets the row's time, origin, line and values, or returns io.EOF.
	// It gets the same row each time, so it may leave values that stay.
	next(row *Scan) error
	close() error
}

// A format opens a table, or returns nil and no error if the table is not of its kind.
type format func(*table) (rowSource, error)

// openRows reads r in the first format that recognises it.
func openRows(in *input, r io.Reader) (rowSource, error) {
	text, err := textfile.Decode(r)
	if err != nil {
		return nil, in.locate(err)
	}
	t, err := newTable(in, text)
	if err != nil {
		return nil, err
	}
	for _, open := range []format{openDump, openUaExpert, openLong} {
		if rows, err := open(t); rows != nil || err != nil {
			return rows, err
		}
	}
	return openWide(t)
}
