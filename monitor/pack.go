package monitor

import (
	"maps"
	"math/bits"
	"slices"
	"time"
	"weak"
)

// Each packSize batches that gather at the end of a queue become one pack. Tests make it small.
var packSize = 512

// maxSpread is the most scans or members for each batch at which a pack still saves memory.
const maxSpread = 64

// A pack holds obligations that are not evenly spaced, in a few bits each. It never changes.
// It has only the numbers of their scans. The times of those are in pages, which all requirements share.
type pack struct {
	tracks [3]track // by clock
	totals series   // of the weights before each member, and of all; nil if each is 1
}

// A track is the moments of one clock.
type track struct {
	first int64
	scans series  // counted from first
	pages []*page // from that of first
}

// A series is numbers that never fall. Bit n+k is set if the k-th is n.
type series []uint64

const pageShift = 9

// A page holds the times of consecutive scans, as far as packs need them.
type page [1 << pageShift]time.Duration

// pages finds a page by its number, for as long as a pack has it.
type pages struct {
	byNumber map[int64]weak.Pointer[page]
	sweepAt  int
}

// packTail makes one batch of the newest, if that saves memory.
func (q *queue) packTail(times *pages) {
	q.loose = 0
	start := len(q.batches) - packSize
	if tail := q.batches[start:]; isWorthPacking(tail) {
		packed := packOf(tail, times)
		clear(tail)
		q.batches = append(q.batches[:start], packed)
	}
}

func isWorthPacking(batches []batch) bool {
	first, last, spread := batches[0].first, batches[len(batches)-1].last(), int64(0)
	for i := range batches {
		if spread += batches[i].count(); batches[i].lead != batches[0].lead {
			return false
		}
	}
	for c := range first {
		spread = max(spread, last[c].Scan-first[c].Scan)
	}
	return spread <= maxSpread*int64(len(batches))
}

func packOf(batches []batch, times *pages) batch {
	p, last := &pack{}, batches[len(batches)-1].last()
	packed := batch{first: batches[0].first, lead: batches[0].lead, pack: p}
	for c, first := range packed.first {
		if packed.packed[c] = first != last[c]; packed.packed[c] {
			p.tracks[c] = track{first: first.Scan, pages: times.between(first.Scan, last[c].Scan)}
		}
	}
	total := int64(0)
	for i := range batches {
		for k := range batches[i].members {
			one := batches[i].slice(k, k+1)
			for c, moment := range one.first {
				if packed.packed[c] {
					p.tracks[c].set(packed.members, moment)
				}
			}
			p.totals.set(packed.members, total)
			packed.members, total = packed.members+1, total+one.weight
		}
	}
	if p.totals.set(packed.members, total); total == packed.members {
		p.totals = nil
	}
	for c := range p.tracks {
		p.tracks[c].scans = slices.Clone(p.tracks[c].scans) // without its spare room
	}
	return packed
}

// count returns how many obligations n members stand for.
func (p *pack) count(from, n int64) int64 {
	if p.totals == nil {
		return n
	}
	return p.totals.at(from+n) - p.totals.at(from)
}

func (t *track) set(k int64, to Moment) {
	t.scans.set(k, to.Scan-t.first)
	*t.timeOf(to.Scan) = to.Time
}

func (t *track) at(k int64) Moment {
	scan := t.first + t.scans.at(k)
	return Moment{Scan: scan, Time: *t.timeOf(scan)}
}

func (t *track) timeOf(scan int64) *time.Duration {
	return &t.pages[scan>>pageShift-t.first>>pageShift][scan&(1<<pageShift-1)]
}

func (s *series) set(k, n int64) {
	word := int((n + k) / 64)
	if word >= len(*s) {
		*s = slices.Grow(*s, word+1-len(*s))[:word+1]
	}
	(*s)[word] |= 1 << ((n + k) % 64)
}

func (s series) at(k int64) int64 {
	word, before := 0, int(k)
	for ; bits.OnesCount64(s[word]) <= before; word++ {
		before -= bits.OnesCount64(s[word])
	}
	bit := 0
	for half := 32; half > 0; half /= 2 {
		if n := bits.OnesCount64(s[word] >> bit & (1<<half - 1)); n <= before {
			bit, before = bit+half, before-n
		}
	}
	return int64(64*word+bit) - k
}

// between returns the pages from that of one scan to that of another.
func (p *pages) between(first, last int64) (found []*page) {
	if p.byNumber == nil {
		p.byNumber = map[int64]weak.Pointer[page]{}
	}
	if len(p.byNumber) > p.sweepAt {
		maps.DeleteFunc(p.byNumber, func(_ int64, known weak.Pointer[page]) bool { return known.Value() == nil })
		p.sweepAt = 2 * len(p.byNumber)
	}
	for number := first >> pageShift; number <= last>>pageShift; number++ {
		known := p.byNumber[number].Value()
		if known == nil {
			known = new(page)
			p.byNumber[number] = weak.Make(known)
		}
		found = append(found, known)
	}
	return found
}
