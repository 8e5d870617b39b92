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
	c := isoCursor{rest: text}
	year := c.number(4, 9999)
	month := c.numberAfter("-", 12)
	day := c.numberAfter("-", 31)
	hour := c.numberAfter("Tt ", 23)
	minute := c.numberAfter(":", 59)
	var second, nanosecond int
	if c.skip(":") {
		second = c.number(2, 59)
		if c.skip(".,") {
			nanosecond = c.fraction()
		}
	}
	c.skip(" ")
	offset, zoned := c.zone()
	moment := time.Date(year, time.Month(month), day, hour, minute, second, nanosecond, time.UTC)
	if c.failed || len(c.rest) > 0 || month == 0 || moment.Day() != day {
		return ISO{}, false
	}
	return ISO{moment.Add(-time.Duration(offset) * time.Second), offset, zoned}, true
}

type isoCursor struct {
	rest   []byte
	failed bool
}

// skip passes one of the marks, if it comes next.
func (c *isoCursor) skip(marks string) bool {
	for i := 0; i < len(marks) && len(c.rest) > 0; i++ {
		if c.rest[0] == marks[i] {
			c.rest = c.rest[1:]
			return true
		}
	}
	return false
}

func (c *isoCursor) atDigit() bool { return len(c.rest) > 0 && c.rest[0]-'0' <= 9 }

func (c *isoCursor) number(digits, most int) (n int) {
	for range digits {
		if !c.atDigit() {
			c.failed = true
			return 0
		}
		n, c.rest = n*10+int(c.rest[0]-'0'), c.rest[1:]
	}
	c.failed = c.failed || n > most
	return n
}

func (c *isoCursor) numberAfter(marks string, most int) int {
	if !c.skip(marks) {
		c.failed = true
	}
	return c.number(2, most)
}

func (c *isoCursor) fraction() (nanoseconds int) {
	c.failed = c.failed || !c.atDigit()
	for weight := int(time.Second / 10); c.atDigit(); weight /= 10 {
		nanoseconds += weight * c.number(1, 9)
	}
	return nanoseconds
}

func (c *isoCursor) zone() (offset int, zoned bool) {
	sign := 1
	switch {
	case c.skip("-"):
		sign = -1
	case !c.skip("+"):
		return 0, c.skip("Zz")
	}
	minutes := 60 * c.number(2, 23)
	if c.skip(":") || c.atDigit() {
		minutes += c.number(2, 59)
	}
	return sign * minutes * 60, true
}
