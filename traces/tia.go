package traces

import (
	"cmp"
	"regexp"
	"time"

	"github.com/plcmon/plcmon/internal/text/dates"
)

var tiaTimeHeading = regexp.MustCompile(`^X ?\((\pL+)\)(?: *\[(.*)\])?$`)

// openTIA recognises a trace of Siemens TIA Portal, headed Sample,X(ms) [10.12.2014 20:36:13 141 UTC],"Tag[%IW112]".
func openTIA(t *table) (rowSource, error) {
	if len(t.headings) < 3 || plain(t.headings[0]) != "sample" {
		return nil, nil
	}
	parts := tiaTimeHeading.FindStringSubmatch(t.headings[1])
	if parts == nil {
		return nil, nil
	}
	clock := t.newClock(1, elapsed, cmp.Or(t.TimeUnit, unitCalled(parts[1])))
	// A PLC whose clock was never set gives an absurd date, and the times are good without it.
	if date, ok := dates.ParseLocal([]byte(parts[2]), dates.DayFirst); ok && date.Dotted && date.Zoned && date.UTC.Year() >= 1990 && date.UTC.Year() < 2100 {
		clock.kind, clock.zero = epoch, time.Duration(date.UTC.UnixNano())
	}
	t.numbers.ungrouped = true
	return openWide(t, clock, 0)
}
