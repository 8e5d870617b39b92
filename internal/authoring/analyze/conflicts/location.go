package conflicts

import (
	"cmp"
	"encoding/binary"
	"slices"

	"github.com/plcmon/plcmon/internal/authoring/analyze/internal/zone"
)

// stamp says when something began. Between longAgo and thisScan it is the number of a clock
// in a zone. Things that began at one scan share a clock, and older clocks have lower numbers.
type stamp uint16

const (
	longAgo  stamp = 0 // so long that no formula can tell how long
	thisScan stamp = 1<<16 - 2
	stopped  stamp = 1<<16 - 1 // of a timer whose condition was false
)

type obligation struct {
	rule  int
	phase phase
	since [2]stamp // by clock
}

// state is all that the past means for the future, but for the values of the clocks.
type state struct {
	memories []bool
	timers   []stamp
	open     []obligation
}

func (st state) key() string {
	var key []byte
	for _, held := range st.memories {
		key = append(key, byte(truth(held)))
	}
	for _, since := range st.timers {
		key = binary.AppendUvarint(key, uint64(since))
	}
	for _, o := range st.open {
		for _, n := range [...]int{o.rule, int(o.phase), int(o.since[0]), int(o.since[1])} {
			key = binary.AppendUvarint(key, uint64(n))
		}
	}
	return string(key)
}

// cell is a range for each clock, within which every formula stays the same. Index 0 is unused.
type cell []struct{ low, high int64 }

// age returns the least number of scans since a stamp.
func (c cell) age(since stamp) int64 {
	switch since {
	case longAgo:
		return zone.Unbounded
	case thisScan, stopped:
		return 0
	}
	return c[since].low
}

// confine returns the part of z that lies in c.
func (c cell) confine(z zone.Zone) zone.Zone {
	for k := 1; k < len(c); k++ {
		z = z.Within(k, c[k].low, c[k].high)
	}
	return z
}

func (c cell) key() string {
	var key []byte
	for _, span := range c {
		key = binary.AppendVarint(key, span.low)
	}
	return string(key)
}

// eachStamp calls visit for each stamp of st, with the ages at which its meaning changes.
func (s *system) eachStamp(st state, visit func(since *stamp, cuts []int64)) {
	for k := range st.timers {
		if st.timers[k] != stopped {
			visit(&st.timers[k], s.timers[k].cuts)
		}
	}
	for k, o := range st.open {
		for c := range o.since {
			visit(&st.open[k].since[c], s.rules[o.rule].cuts[o.phase][c])
		}
	}
}

// settle returns the state after a scan in cell c, in the one form that equal states have.
// For each of its clocks it also returns the clock that it continues, or 0.
func (s *system) settle(draft state, c cell) (next state, from []int) {
	next = state{slices.Clone(draft.memories), slices.Clone(draft.timers), slices.Clone(draft.open)}
	s.eachStamp(next, func(since *stamp, cuts []int64) {
		if len(cuts) == 0 || c.age(*since)+1 >= cuts[len(cuts)-1] {
			*since = longAgo
		}
	})
	next.open = s.uncovered(next.open)

	var live []stamp
	s.eachStamp(next, func(since *stamp, _ []int64) {
		if *since != longAgo {
			number(&live, *since)
		}
	})
	slices.Sort(live)
	s.eachStamp(next, func(since *stamp, _ []int64) { *since = stamp(slices.Index(live, *since) + 1) })
	for _, since := range live {
		from = append(from, int(since%thisScan))
	}
	return next, from
}

// uncovered returns, in order, the obligations that no other stands for.
func (s *system) uncovered(open []obligation) []obligation {
	slices.SortFunc(open, func(a, b obligation) int {
		return cmp.Or(cmp.Compare(a.rule, b.rule), cmp.Compare(a.phase, b.phase), slices.Compare(a.since[:], b.since[:]))
	})
	covers := func(a, b obligation) bool { return a.rule == b.rule && s.rules[a.rule].covers(a, b) }
	var kept []obligation
	for _, o := range open {
		if !slices.ContainsFunc(kept, func(k obligation) bool { return covers(k, o) }) {
			kept = append(slices.DeleteFunc(kept, func(k obligation) bool { return covers(o, k) }), o)
		}
	}
	return kept
}
