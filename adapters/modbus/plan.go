package modbus

import (
	"cmp"
	"slices"
)

// The most that the protocol allows in one read.
const (
	maxRegisters = 125
	maxBits      = 2000
)

// request is one read.
type request struct {
	unit         uint8
	table        table
	start, count int
}

// span is a request, and the signals that it reads, by rising address.
type span struct {
	request
	cells []*cell
}

// limits is what a device accepts in one request.
type limits struct{ gap, registers, bits int }

// plan covers the cells with as few requests as the limits allow. Each value lies within one of them.
// Gaps are bridged only on demand, because one address that the device lacks fails a whole request.
func plan(cells []*cell, most limits) []span {
	cells = slices.Clone(cells)
	slices.SortStableFunc(cells, func(a, b *cell) int {
		return cmp.Or(cmp.Compare(a.unit, b.unit), cmp.Compare(a.Address.table, b.Address.table),
			cmp.Compare(a.start(), b.start()), cmp.Compare(a.end(), b.end()))
	})
	var spans []span
	for len(cells) > 0 {
		n := fitting(cells, most)
		spans, cells = append(spans, cover(cells[:n])), cells[n:]
	}
	return spans
}

// fitting returns how many of the sorted cells can share a request with the first.
func fitting(cells []*cell, most limits) int {
	first, size := cells[0], most.bits
	if first.Address.table.holdsRegisters() {
		size = most.registers
	}
	end := first.end()
	for i, c := range cells[1:] {
		if c.unit != first.unit || c.Address.table != first.Address.table || c.start()-end > most.gap || c.end()-first.start() > size {
			return i + 1
		}
		end = max(end, c.end())
	}
	return len(cells)
}

// cover returns the shortest span for sorted cells of one unit and table.
func cover(cells []*cell) span {
	first, end := cells[0], 0
	for _, c := range cells {
		end = max(end, c.end())
	}
	return span{request{first.unit, first.Address.table, first.start(), end - first.start()}, slices.Clip(cells)}
}

func samePlace(a, b *cell) bool { return a.start() == b.start() && a.end() == b.end() }

// divisible reports whether the span's signals lie in more than one place.
func (s span) divisible() bool { return !samePlace(s.cells[0], s.cells[len(s.cells)-1]) }

// halves cuts a divisible span near its middle, between two places.
func (s span) halves() [2]span {
	at := 0
	for i := 1; at == 0 || i <= len(s.cells)/2; i++ {
		if !samePlace(s.cells[i-1], s.cells[i]) {
			at = i
		}
	}
	return [2]span{cover(s.cells[:at]), cover(s.cells[at:])}
}
