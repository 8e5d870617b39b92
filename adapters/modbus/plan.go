package modbus

import (
	"cmp"
	"slices"
)

// maxBits is the most that the protocol allows in one read.
const maxBits = 2000

// block is what one request reads.
type block struct {
	table        table
	start, count uint16
	// signals are the indexes of the signals in the block, by rising address.
	signals []int
}

// plan covers the signals with as few blocks as it can without reading an address that no signal has:
// one address that the device lacks would fail its whole block.
func plan(signals []Signal) []block {
	order := make([]int, len(signals))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int {
		a, b := signals[i].Address, signals[j].Address
		return cmp.Or(cmp.Compare(a.table, b.table), cmp.Compare(a.offset, b.offset))
	})

	var blocks []block
	for _, i := range order {
		address := signals[i].Address
		if len(blocks) == 0 || !blocks[len(blocks)-1].canTake(address) {
			blocks = append(blocks, block{table: address.table, start: address.offset})
		}
		last := &blocks[len(blocks)-1]
		last.count = address.offset - last.start + 1
		last.signals = append(last.signals, i)
	}
	return blocks
}

// canTake reports whether a, which does not lie before b, is in b or can extend it.
func (b block) canTake(a Address) bool {
	position := a.offset - b.start
	return a.table == b.table && position <= b.count && position < maxBits
}
