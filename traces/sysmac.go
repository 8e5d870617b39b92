package traces

import (
	"strings"
	"time"
)

// openSysmac recognises a data trace of Omron's Sysmac Studio. Its headings are name:TYPE,
// and its RawTime is nanoseconds since 1970 on the controller's clock.
func openSysmac(t *table) (rowSource, error) {
	if !t.findHeadings("index", "date", "clocktime", "rawtime") {
		return nil, nil
	}
	for i, heading := range t.headings {
		if cut := strings.LastIndexByte(heading, ':'); cut > 0 {
			t.headings[i] = heading[:cut]
			t.aliases[heading[:cut]], t.types[heading[:cut]] = []string{heading}, typeCalled(heading[cut+1:])
		}
	}
	const rawTime = 3
	clock := t.newClock(rawTime, wallEpoch, time.Nanosecond)
	clock.exact, t.numbers.ungrouped = true, true
	return openWide(t, clock, 0, 1, 2, t.column("tracesampid"))
}
