package monitor

import (
	"slices"
	"time"
)

// An obligation is the moments from which its timers run. Those that have not come are Never.
type obligation [3]Moment // by clock

// A batch is obligations whose moments are evenly spaced, such as those of a level trigger, or else are in a pack.
type batch struct {
	first, stride obligation
	members       int64
	// weight is how many obligations each member stands for. They have one future, and it is the earliest of them.
	weight int64
	// lead is how long before a member's final the earliest final of those was.
	lead time.Duration

	pack   *pack   // which has the weights too; or nil
	from   int32   // the first member's place in it
	packed [3]bool // which clocks it has
}

func (b *batch) earliestFinal() time.Duration { return b.first[sinceFinal].Time - b.lead }

func (b *batch) count() int64 {
	if b.pack != nil {
		return b.pack.count(int64(b.from), b.members)
	}
	return b.members * b.weight
}

func (b *batch) member(k int64) obligation {
	o := b.first
	if k == 0 {
		return o
	}
	for c := range o {
		if b.packed[c] {
			o[c] = b.pack.tracks[c].at(int64(b.from) + k)
		} else {
			o[c] = o[c].plus(k, b.stride[c])
		}
	}
	return o
}

func (b *batch) last() obligation { return b.member(b.members - 1) }

func (b *batch) slice(from, to int64) batch {
	part := *b
	part.first, part.members = b.member(from), to-from
	if b.pack != nil {
		if part.from += int32(from); part.members == 1 {
			return batch{first: part.first, members: 1, weight: part.count(), lead: b.lead}
		}
	}
	return part
}

// absorb makes b, which has one member or none, stand for the obligations of other as well.
func (b *batch) absorb(other *batch) {
	if b.members == 0 {
		b.first, b.lead = other.first, other.lead
	}
	final := min(b.earliestFinal(), other.earliestFinal())
	if other.first[sinceTrigger].Scan < b.first[sinceTrigger].Scan {
		b.first = other.first
	}
	b.weight, b.members, b.lead = b.count()+other.count(), 1, b.first[sinceFinal].Time-final
}

// A queue holds the obligations of one phase, the oldest first.
type queue struct {
	batches []batch
	// shuffled is set once an obligation has overtaken another. Until then a timer divides the queue in two.
	shuffled bool
	store    []batch // the array that batches slides along
	loose    int     // how many batches have come since the last try to pack some
}

// A place is a member of a batch of a queue.
type place struct {
	batch  int
	member int64
}

func (q *queue) clear() {
	clear(q.batches)
	q.batches, q.shuffled, q.loose = q.store[:0], false, 0
}

func (q *queue) push(b *batch, times *pages) {
	if len(q.batches) == 0 {
		q.clear()
	} else if q.extendTail(b) {
		return
	}
	if n := len(q.batches); n == cap(q.batches) {
		if 2*n >= len(q.store) {
			q.store = make([]batch, 2*n+2)
		}
		q.batches = q.store[:copy(q.store, q.batches)]
		clear(q.store[n:])
	}
	q.batches = append(q.batches, *b)
	if q.loose++; q.loose >= packSize && len(q.batches) >= packSize && !q.shuffled {
		q.packTail(times)
	}
}

func (q *queue) extendTail(b *batch) bool {
	tail := &q.batches[len(q.batches)-1]
	gap := tail.last()
	for c, next := range b.first {
		if gap[c] = next.minus(gap[c]); gap[c].Scan < 0 {
			q.shuffled = true
			return false
		}
	}
	if b.pack != nil || tail.pack != nil || b.weight != tail.weight || b.lead != tail.lead ||
		tail.members > 1 && gap != tail.stride || b.members > 1 && gap != b.stride {
		return false
	}
	tail.stride = gap
	tail.members += b.members
	return true
}

// endOfGroup returns the place after the obligations, starting at from, that are alike.
func (q *queue) endOfGroup(from place, alike func(obligation) bool) place {
	candidates := q.batches[from.batch:]
	if q.shuffled {
		candidates = candidates[:1]
	}
	whole := int(gallop(int64(len(candidates)), func(k int64) bool { return alike(candidates[k].last()) }))
	end := place{batch: from.batch + whole}
	if whole == len(candidates) {
		return end
	}
	if whole == 0 {
		end.member = from.member
	}
	b, start := &candidates[whole], end.member
	end.member += gallop(b.members-start, func(k int64) bool { return alike(b.member(start + k)) })
	return end
}

// gallop counts the indexes below n for which holds is true, given that they all come first.
// It takes constant time if they are few, or all.
func gallop(n int64, holds func(int64) bool) int64 {
	if holds(n - 1) {
		return n
	}
	count, step := int64(0), int64(1)
	for ; count+step < n && holds(count+step-1); step *= 2 {
		count += step
	}
	for step /= 2; step > 0; step /= 2 {
		if count+step < n && holds(count+step-1) {
			count += step
		}
	}
	return count
}

// remove hands the obligations from one place up to another to take, and returns the place of those after them.
func (q *queue) remove(from, to place, take func(batch)) place {
	var room [2]batch
	kept, end := room[:0], to.batch
	if from.member > 0 {
		kept = append(kept, q.batches[from.batch].slice(0, from.member))
	}
	next := place{batch: from.batch + len(kept)}
	if to.member > 0 {
		b := &q.batches[to.batch]
		kept, end = append(kept, b.slice(to.member, b.members)), end+1
	}
	for at := from; at.batch < end; at = (place{batch: at.batch + 1}) {
		b := &q.batches[at.batch]
		if at.batch == to.batch {
			take(b.slice(at.member, to.member))
		} else {
			take(b.slice(at.member, b.members))
		}
	}
	if from.batch == 0 && len(kept) <= end {
		clear(q.batches[:end-len(kept)]) // so that their packs can go
		q.batches = q.batches[end-len(kept):]
		copy(q.batches, kept)
	} else {
		q.batches = slices.Replace(q.batches, from.batch, end, kept...)
	}
	return next
}
