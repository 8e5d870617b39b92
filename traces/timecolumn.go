package traces

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
)

// noTimeColumn, as Options.TimeColumn, says that a file has no times.
const noTimeColumn = "none"

// How well a heading suits the time column, the worst first.
const (
	notTime = iota
	alsoSignal
	dateOnly
	likelyTime
	serverTime
	letterT
	plainTime
	sourceTime
)

// findClock returns the clock of the table's time column, or nil if it has none.
func (t *table) findClock() (*clock, error) {
	if t.TimeColumn == noTimeColumn {
		return nil, nil
	}
	columns := t.likelyTimeColumns()
	if t.TimeColumn != "" {
		var err error
		if columns, err = t.columnsGiven("--time-column", t.TimeColumn); err != nil {
			return nil, err
		}
	} else if column := t.timeByContent(columns); column >= 0 {
		columns = []int{column}
	}
	if len(columns) == 0 {
		return nil, nil
	}
	heading := t.headings[columns[0]]
	if len(columns) > 1 {
		other := t.headings[columns[1]]
		if heading == other {
			return nil, t.errorf(t.headingLine, "two columns are called %s; rename or remove one", names.Quote(heading))
		}
		return nil, t.errorf(t.headingLine, "both %s and %s could hold the time; choose one with --time-column", names.Quote(heading), names.Quote(other))
	}
	_, unit := splitUnit(heading)
	unit = t.takeUnitsRow(columns[0], unit)
	if t.TimeUnit != 0 {
		if unit != 0 && unit != t.TimeUnit {
			t.warnf("column %s is read in units of %s, as --time-unit says, against its heading", names.Quote(heading), iec.FormatTime(t.TimeUnit))
		}
		unit = t.TimeUnit
	}
	c := t.newClock(columns[0], undecided, unit)
	if zone := zoneIn(heading); zone != nil {
		c.zone.Location = zone
	}
	bare := *c
	if err := c.findParts(); err != nil {
		return c, err
	}
	c.warnOfUsedParts(bare)
	return c, nil
}

// timeByContent returns the column whose cells show that it has the times, or -1. It takes those whose headings say so.
// They are overruled only if they have dates alone, and another column has the times of day.
func (t *table) timeByContent(headed []int) int {
	rows := t.firstRows()
	if len(headed) > 1 || len(headed) == 1 && !rows.all(headed[0], isDateAlone) {
		return -1
	}
	var moments, clocks []int
	hasDates := len(headed) == 1
	for _, column := range t.spareColumns() {
		isNamed := timeHeading().MatchString(strings.ToLower(t.headings[column]))
		switch {
		case rows.all(column, isDateAlone):
			hasDates = true
		case rows.all(column, isTimeOfDay):
			if len(rows) == 1 || rows.changes(column) > 0 || isNamed {
				clocks = append(clocks, column)
			}
		case rows.all(column, isMoment):
			if rows.moves(column) || (column == 0 || isNamed) && (len(rows) == 1 || rows.changes(column) > 0 || len(rows) >= rowsSampled/2) {
				moments = append(moments, column)
			}
		case rows.all(column, isEpoch) && 2*rows.changes(column) >= len(rows) && t.mayHaveUnixTimes(column):
			moments = append(moments, column)
		}
	}
	switch {
	case len(moments) == 1:
		return moments[0]
	case len(moments) == 0 && len(clocks) == 1 && hasDates:
		return clocks[0]
	}
	return -1
}

// mayHaveUnixTimes tells a column of such numbers from a counter, or from serial numbers.
func (t *table) mayHaveUnixTimes(column int) bool {
	rows, heading := t.firstRows(), words(t.headings[column])
	if strings.Contains(heading, "stamp") {
		return true
	}
	var steps []float64
	for i := 1; i < len(rows); i++ {
		before, _ := numberIn(rows[i-1][column])
		now, _ := numberIn(rows[i][column])
		steps = append(steps, now-before)
	}
	if len(steps) == 0 || slices.Min(steps) < 0 || relativeHeading().MatchString(heading) || stateHeading().MatchString(heading) {
		return false
	}
	// No counter of 32 bits reaches the milliseconds since 1970.
	return strings.HasSuffix(heading, " at") || column == 0 && likelyEpochUnit(rows[0][column]) < time.Second && slices.Min(steps) > 1
}

var headingZone = regexp.MustCompile(`(?i:utc|gmt)(?: ?([-+]) ?(\d\d?):?(\d\d)?)?`)

// zoneIn returns the zone of a heading such as "UTC Time" or "Time (GMT+01:00)", or nil.
func zoneIn(heading string) *time.Location {
	parts := headingZone.FindStringSubmatch(heading)
	switch {
	case parts == nil:
		return nil
	case parts[1] == "":
		return time.UTC
	}
	hours, _ := strconv.Atoi(parts[1] + parts[2])
	minutes, _ := strconv.Atoi(parts[1] + parts[3])
	return time.FixedZone(parts[0], (hours*60+minutes)*60)
}

func (t *table) likelyTimeColumns() (columns []int) {
	best, wanted := alsoSignal, t.wanted()
	for at, heading := range t.headings {
		rank := timeRank(heading)
		if t.isSignalColumn(heading) {
			continue
		}
		if rank != notTime && wanted(heading) {
			// A signal called t or time is just a signal. One called time_s also tells the time, unless it is a Boolean.
			if _, unit := splitUnit(heading); unit == 0 && t.TimeUnit == 0 || t.wantedAsBoolean(heading) {
				continue
			}
			rank = alsoSignal
		}
		if rank > best {
			best, columns = rank, nil
		}
		if rank == best {
			columns = append(columns, at)
		}
	}
	return columns
}

func timeRank(heading string) int {
	base, unit := splitUnit(heading)
	switch plain(base) {
	case "sourcetimestamp", "sourcetime":
		return sourceTime
	case "time", "timestamp", "datetime", "elapsed", "elapsedtime":
		return plainTime
	case "servertimestamp", "servertime":
		return serverTime
	case "t":
		// T, T_S and t [°C] are temperatures.
		if heading == "t" || unit != 0 && (base == "t" || strings.ContainsAny(heading, "[(")) {
			return letterT
		}
	}
	switch withoutZone(strings.TrimLeft(plain(base), "#@$;")) {
	case "time", "timestamp", "datetime", "dateandtime", "sourcetime", "sourcetimestamp", "ts",
		"epoch", "epochtime", "unixtime", "unixtimestamp", "reltime", "relativetime", "zeit", "zeitstempel",
		"uhrzeit", "timeofday", "clocktime", "timestring", "datumzeit", "datumuhrzeit", "heure", "horodatage", "hora", "время":
		return likelyTime
	case "date", "datum", "fecha", "дата":
		return dateOnly
	}
	return notTime
}

// withoutZone makes the plain forms of timestamp_utc and "Local time" those of timestamp and time.
func withoutZone(heading string) string {
	for _, zone := range []string{"utc", "gmt", "local", "iso8601", "iso"} {
		heading = strings.TrimPrefix(strings.TrimSuffix(heading, zone), zone)
	}
	return heading
}

// splitUnit parts headings such as time_s, Time [ms], t/s and t (us). The unit is 0 if none is given.
func splitUnit(heading string) (base string, unit time.Duration) {
	if open := strings.LastIndexAny(heading, "[("); open >= 0 && strings.ContainsAny(heading[len(heading)-1:], "])") {
		return strings.TrimSpace(heading[:open]), unitCalled(heading[open+1 : len(heading)-1])
	}
	if cut := strings.LastIndexAny(heading, "_ /"); cut >= 0 {
		if unit := unitCalled(heading[cut+1:]); unit != 0 {
			return strings.TrimSpace(heading[:cut]), unit
		}
	}
	if base, suffix := heading[:max(0, len(heading)-2)], heading[max(0, len(heading)-2):]; slices.Contains([]string{"Ms", "Us", "Ns"}, suffix) {
		return base, iec.TimeUnit(suffix)
	}
	return heading, 0
}

func unitCalled(word string) time.Duration {
	word = strings.ToLower(strings.TrimSpace(word))
	switch strings.TrimSuffix(word, "s") {
	case "hour":
		return time.Hour
	case "minute":
		return time.Minute
	case "second", "sec":
		return time.Second
	case "millisecond", "msec", "milli":
		return time.Millisecond
	case "microsecond", "usec", "micro":
		return time.Microsecond
	case "nanosecond", "nsec", "nano":
		return time.Nanosecond
	}
	return iec.TimeUnit(word)
}
