package dates

import (
	"strings"
	"time"
)

type cursor struct {
	rest   []byte
	failed bool
}

func (c *cursor) at(marks string) bool {
	for i := 0; len(c.rest) > 0 && i < len(marks); i++ { // for so few, a loop is faster than a call
		if c.rest[0] == marks[i] {
			return true
		}
	}
	return false
}

// skip passes one of the marks, if it comes next.
func (c *cursor) skip(marks string) bool {
	found := c.at(marks)
	if found {
		c.rest = c.rest[1:]
	}
	return found
}

func (c *cursor) skipAll(marks string) {
	for c.at(marks) {
		c.rest = c.rest[1:]
	}
}

// word passes a word in any letter case, if it comes next.
func (c *cursor) word(word string) bool {
	found := len(c.rest) >= len(word) && strings.EqualFold(string(c.rest[:len(word)]), word)
	if found {
		c.rest = c.rest[len(word):]
	}
	return found
}

func (c *cursor) number(maxDigits int) (n, digits int) {
	rest := c.rest
	for ; digits < maxDigits && digits < len(rest) && rest[digits]-'0' <= 9; digits++ {
		n = n*10 + int(rest[digits]-'0')
	}
	c.rest = rest[digits:]
	return n, digits
}

func (c *cursor) exactly(digits int) int {
	n, found := c.number(digits)
	c.failed = c.failed || found != digits
	return n
}

func (c *cursor) fraction() time.Duration {
	n, digits := c.number(9)
	c.failed = c.failed || digits == 0
	c.number(len(c.rest)) // Further digits are dropped.
	return time.Duration(n * [...]int{0, 1e8, 1e7, 1e6, 1e5, 1e4, 1e3, 100, 10, 1}[digits])
}

// month reads a month's name in English or German, whole or cut to three letters.
func (c *cursor) month() int {
	for i, spellings := range [...]string{
		"january januar jan", "february februar feb", "march märz mär mrz mar", "april apr", "may mai", "june juni jun",
		"july juli jul", "august aug", "september sept sep", "october oktober oct okt", "november nov", "december dezember dec dez",
	} {
		for name := range strings.SplitSeq(spellings, " ") {
			if c.word(name) {
				return i + 1
			}
		}
	}
	c.failed = true
	return 0
}

func (c *cursor) weekday() {
	for day := time.Sunday; day <= time.Saturday; day++ {
		if c.word(day.String()) || c.word(day.String()[:3]) {
			c.skipAll(", ")
			return
		}
	}
}
