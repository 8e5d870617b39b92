package dates

import "time"

// ISO is a moment, and the zone that it was written in.
type ISO struct {
	// UTC is the moment. A date without a zone is taken to be in UTC.
	UTC time.Time
	// Offset is the seconds east of UTC, if Zoned.
	Offset int
	Zoned  bool
}

// ParseISO reads 2024-03-01T08:14:03.120+01:00. A space may stand for the T and a comma for the point.
// The seconds, their fraction and the zone are optional. Digits beyond nanoseconds are dropped.
func ParseISO(text []byte) (ISO, bool) {
	c := cursor{rest: text}
	year := c.exactly(4)
	month := c.pairAfter("-", 12)
	day := c.pairAfter("-", 31)
	hour := c.pairAfter("Tt ", 23)
	minute := c.pairAfter(":", 59)
	var second int
	var fraction time.Duration
	if c.at(":") {
		if second = c.pairAfter(":", 59); c.skip(".,") {
			fraction = c.fraction()
		}
	}
	c.skip(" ")
	offset, zoned := c.isoZone()
	moment := time.Date(year, time.Month(month), day, hour, minute, second, int(fraction), time.UTC)
	if c.failed || len(c.rest) > 0 || month == 0 || moment.Day() != day {
		return ISO{}, false
	}
	return ISO{moment.Add(-time.Duration(offset) * time.Second), offset, zoned}, true
}

// pairAfter reads one of the marks, and two digits.
func (c *cursor) pairAfter(marks string, limit int) int {
	if len(c.rest) < 3 || !c.at(marks) {
		c.failed = true
		return 0
	}
	tens, ones := int(c.rest[1]-'0'), int(c.rest[2]-'0')
	c.rest, c.failed = c.rest[3:], c.failed || ones > 9 || tens*10+ones > limit
	return tens*10 + ones
}

func (c *cursor) isoZone() (offset int, zoned bool) {
	if !c.at("+-") {
		return 0, c.skip("Zz")
	}
	sign := 1
	if c.at("-") {
		sign = -1
	}
	hours, minutes := c.pairAfter("+-", 23), 0
	if c.skip(":") || len(c.rest) > 0 {
		minutes = c.exactly(2)
	}
	c.failed = c.failed || minutes > 59
	return sign * (hours*60 + minutes) * 60, true
}
