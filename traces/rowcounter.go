package traces

import (
	"encoding/binary"
	"math/bits"
	"time"

	"github.com/plcmon/plcmon/traces/internal/bytediff"
)

// rowCounter serves a rowDiffer in a narrow table whose time is a plain number, where most of the bytes that differ are
// digits of the time. It adds the interval to the last eight of those, as text and in one word, and expects the sum in the next row.
type rowCounter struct {
	interval time.Duration // that it was made for
	isSet    bool
	at       int // of the word in the row
	// These have the first byte on top. The bytes after the time are 0 in all.
	used, digits, zeros, addend uint64
	// others has the bytes of the row that are not in the word.
	others [bytediff.Block / 8]uint64
	// booleans has a bit for each byte that is all of a Boolean's cell.
	booleans uint64
}

// A window is what a rowCounter may read from the start of a row.
type window [bytediff.Block + 8]byte

// newRowCounter returns one that is not set if the rows cannot be counted. The time is at cell, and has mark as its decimal mark.
func newRowCounter(roles []role, cell span, mark byte, interval time.Duration) (c rowCounter) {
	if c.interval = interval; len(roles) > bytediff.Block || interval == 0 || cell.to == cell.from {
		return c
	}
	c.at = max(cell.from, cell.to-8)
	for at := cell.to - 1; at >= c.at; at-- {
		shift := 56 - 8*(at-c.at)
		c.used |= 0xFF << shift
		switch r := roles[at]; r.use {
		case inTime: // With 0xF6 added, a sum of ten or more carries into the next byte.
			digit := int64(interval/r.worth) % 10
			interval -= time.Duration(digit) * r.worth
			c.digits, c.zeros, c.addend = c.digits|0x0F<<shift, c.zeros|'0'<<shift, c.addend|(0xF6+uint64(digit))<<shift
		case inCell: // The mark passes a carry on.
			c.zeros, c.addend = c.zeros|uint64(mark)<<shift, c.addend|0xFF<<shift
		default:
			return c
		}
	}
	for at, r := range roles {
		if r.use == asBit {
			c.booleans |= 1 << at
		}
		if at < c.at || at >= cell.to {
			c.others[at/8] |= 0xFF << (at % 8 * 8)
		}
	}
	c.isSet = interval == 0
	return c
}

// count returns how many rows after the first of text differ from the row above in nothing but the interval.
// If the row after those has the time that was expected too, changes has a bit for each other byte in which it differs.
func (c *rowCounter) count(text []byte, length int) (rows int, changes uint64) {
	const sixes, inRow = 0x0606060606060606, bytediff.Block - 1
	if len(text) < len(window{}) {
		return 0, 0
	}
	first := (*window)(text)
	word := binary.BigEndian.Uint64(first[c.at&inRow:]) & c.digits
	for start := length; start <= len(text)-len(window{}); rows, start = rows+1, start+length {
		row := (*window)(text[start : start+len(window{})])
		sum, overflow := bits.Add64(word, c.addend, 0)
		word = (sum - sum>>4&sixes) & c.digits // A digit that did not carry is 0xF6 too large.
		if overflow != 0 || binary.BigEndian.Uint64(row[c.at&inRow:])&c.used != word|c.zeros {
			break
		}
		if low, high := c.differences(first, row, 0), c.differences(first, row, 1); low|high != 0 || length > 16 {
			changes = bytediff.Gather(low) | bytediff.Gather(high)<<8
			for i := 2; 8*i < length; i++ {
				changes |= bytediff.Gather(c.differences(first, row, i&7)) << (8 * i & 63)
			}
			if changes != 0 {
				break
			}
		}
	}
	return rows, changes
}

// differences compares one word of two rows, but for the bytes that are counted.
func (c *rowCounter) differences(a, b *window, word int) uint64 {
	return (binary.LittleEndian.Uint64(a[8*word:]) ^ binary.LittleEndian.Uint64(b[8*word:])) & c.others[word]
}
