package extsort

import (
	"bufio"
	"cmp"
	"container/heap"
	"encoding/binary"
	"errors"
	"io"
	"slices"
)

// run is a sorted stretch of the temporary file, and the record that it has reached.
type run struct {
	offset, size int64
	in           *bufio.Reader
	key          int64
	record       []byte
}

func (r *run) advance() error {
	step, err := binary.ReadVarint(r.in)
	if err != nil {
		return err
	}
	length, err := binary.ReadUvarint(r.in)
	if err == nil {
		r.key, r.record = r.key+step, slices.Grow(r.record[:0], int(length))[:length]
		_, err = io.ReadFull(r.in, r.record)
	}
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

// runHeap has the run with the next record first. Of equal keys, the earlier run's comes first.
type runHeap []*run

func (h *runHeap) start(file io.ReaderAt, budget int) error {
	buffer := max(512, min(64<<10, budget/len(*h)))
	for _, r := range *h {
		r.in = bufio.NewReaderSize(io.NewSectionReader(file, r.offset, r.size), buffer)
		if err := r.advance(); err != nil {
			return err
		}
	}
	heap.Init(h)
	return nil
}

func (h *runHeap) advance() error {
	err := (*h)[0].advance()
	if errors.Is(err, io.EOF) {
		heap.Pop(h)
		return nil
	}
	heap.Fix(h, 0)
	return err
}

func (h runHeap) Len() int      { return len(h) }
func (h runHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h runHeap) Less(i, j int) bool {
	return cmp.Or(cmp.Compare(h[i].key, h[j].key), cmp.Compare(h[i].offset, h[j].offset)) < 0
}
func (h *runHeap) Push(r any) { *h = append(*h, r.(*run)) }
func (h *runHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
