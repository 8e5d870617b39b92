package states

import (
	"math/bits"
	"slices"

	"github.com/plcmon/plcmon/internal/lang/mostml"
)

// node numbers the states in the order in which they are found. The initial state is 0.
type node = int32

const noNode node = -1

// field is the place of a variable in a packed state. No field crosses a word.
type field struct {
	word  int
	shift uint
	mask  uint64
	min   int64
}

func (f *field) get(state []uint64) int64 { return int64(state[f.word]>>(f.shift&63)&f.mask) + f.min }

func (f *field) set(state []uint64, value int64) {
	state[f.word] = state[f.word]&^(f.mask<<(f.shift&63)) | uint64(value-f.min)<<(f.shift&63)
}

// store is a set of packed states: an open-addressed table of nodes, beside the states in their order.
type store struct {
	fields []field
	width  int // words in a state
	words  []uint64
	table  []node // each entry is a node plus 1, so that 0 is empty
	count  int
}

func newStore(m *mostml.Model) *store {
	s := &store{width: 1, table: make([]node, 1<<6)}
	used := 0
	for _, v := range m.Variables {
		size := bits.Len64(uint64(v.Max - v.Min))
		if used+size > 64 {
			s.width, used = s.width+1, 0
		}
		s.fields = append(s.fields, field{word: s.width - 1, shift: uint(used), mask: 1<<size - 1, min: v.Min})
		used += size
	}
	return s
}

func (s *store) state(n node) []uint64 { return s.words[int(n)*s.width:][:s.width] }

func (s *store) pack(values mostml.Values) []uint64 {
	state := make([]uint64, s.width)
	for i, value := range values {
		s.fields[i].set(state, value)
	}
	return state
}

// unpack fills values, and returns them.
func (s *store) unpack(n node, values mostml.Values) mostml.Values {
	state := s.state(n)
	for i := range s.fields {
		values[i] = s.fields[i].get(state)
	}
	return values
}

// find returns the node of a state. If there is none, it returns the slot that add needs.
func (s *store) find(state []uint64) (n node, slot int) {
	for slot = s.home(state); ; slot = (slot + 1) & (len(s.table) - 1) {
		if n = s.table[slot] - 1; n == noNode || slices.Equal(s.state(n), state) {
			return n, slot
		}
	}
}

func (s *store) add(state []uint64, slot int) node {
	s.words = append(roomFor(s.words, s.width), state...)
	s.count++
	s.table[slot] = node(s.count)
	if 2*s.count > len(s.table) {
		s.table = make([]node, 2*len(s.table))
		for n := range node(s.count) {
			for slot = s.home(s.state(n)); s.table[slot] != 0; {
				slot = (slot + 1) & (len(s.table) - 1)
			}
			s.table[slot] = n + 1
		}
	}
	return node(s.count - 1)
}

func (s *store) home(state []uint64) int {
	var hash uint64
	for _, word := range state {
		high, low := bits.Mul64(hash^word^0x2d358dccaa6c78a5, 0x9e3779b97f4a7c15)
		hash = (high ^ low) * 0xbf58476d1ce4e5b9
		hash ^= hash >> 32
	}
	return int(hash & uint64(len(s.table)-1))
}

// roomFor doubles a full slice. append would grow it by a quarter, and copy millions of elements many times over.
func roomFor[T any](list []T, more int) []T {
	if len(list)+more <= cap(list) {
		return list
	}
	return slices.Grow(list, len(list)+more)
}
