package traces

import (
	"errors"
	"time"

	"github.com/plcmon/plcmon/internal/decimal"
	"github.com/plcmon/plcmon/internal/isodate"
	"github.com/plcmon/plcmon/internal/names"
)

// latest bounds times on both sides of zero, so that no difference of two overflows.
// Counted from 1970, that is the years 1824 to 2115.
const latest = 1<<62 - 1

// clock reads a column of times. Its first cell decides whether they are numbers or dates.
type clock struct {
	table  *table
	column int
	unit   time.Duration

	started, dated bool
	firstDate      isodate.Date

	// A dated trace counts from its earliest row.
	origin time.Time
	zero   time.Duration
	offset int // of origin
}

// instant is a row's number, or its date counted from 1970.
type instant struct {
	at     time.Duration
	offset int // the seconds east of UTC in which the date is written
}

// read returns the time of the table's current row.
func (c *clock) read(cells [][]byte) (instant, error) {
	cell := cells[c.column]
	if !c.started {
		c.started = true
		c.firstDate, c.dated = isodate.Parse(cell)
	}
	if c.dated {
		return c.readDate(cell)
	}
	n, _, err := decimal.Scale(cell, int64(max(c.unit, 1)))
	switch {
	case errors.Is(err, decimal.ErrSyntax):
		return instant{}, c.fault(cell, "is not a time; write all times as numbers, such as 1.25, or all as dates, such as 2024-03-01T08:14:03.120Z")
	case c.unit == 0:
		return instant{}, c.fault(cell, "has no unit; give --time-unit (s, ms, us or ns), or put the unit in the heading, as in time_ms")
	case err != nil || n > latest || n < -latest:
		return instant{}, c.fault(cell, "is too large a time; is the unit right? --time-unit sets it")
	}
	return instant{at: time.Duration(n)}, nil
}

func (c *clock) readDate(cell []byte) (instant, error) {
	date, ok := isodate.Parse(cell)
	seconds := date.UTC.Unix()
	switch {
	case !ok:
		return instant{}, c.fault(cell, "is not a date like the first row's; write it as 2024-03-01T08:14:03.120Z")
	case date.Zoned != c.firstDate.Zoned:
		return instant{}, c.fault(cell, "cannot be compared with the first row's date, since only one has a time zone; give all dates a zone, or none")
	case max(seconds, -seconds) >= int64(latest/time.Second):
		return instant{}, c.fault(cell, "is outside the years 1824 to 2115; correct or remove the row")
	}
	return instant{time.Duration(date.UTC.UnixNano()), date.Offset}, nil
}

// stamp gives a row a time that read returned. Rows come in order.
func (c *clock) stamp(row *Scan, when instant) {
	if c.dated && c.origin.IsZero() {
		c.zero, c.origin = when.at, time.Unix(0, int64(when.at)).UTC()
	}
	if when.offset != c.offset {
		c.offset, c.origin = when.offset, c.origin.In(time.FixedZone("", when.offset))
	}
	row.Time, row.Origin = when.at-c.zero, c.origin
}

func (c *clock) fault(cell []byte, what string) error {
	t := c.table
	return t.errorf(t.sheet.Line, "%s in column %s %s", names.Quote(string(cell)), names.Quote(t.headings[c.column]), what)
}
