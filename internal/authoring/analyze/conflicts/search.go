package conflicts

import (
	"context"
	"encoding/binary"
	"fmt"
	"iter"
	"slices"

	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts/internal/bdd"
	"github.com/plcmon/plcmon/internal/authoring/analyze/internal/zone"
)

const (
	// movesPerState bounds the moves that are worked out, for each state that is allowed.
	movesPerState = 10
	// maxCompared bounds the zones of a location that a new one is compared with.
	maxCompared = 256
)

// location is a state, and what the search knows of it.
type location struct {
	state
	stages [][]int64 // by clock: where its cells begin
	scans  map[string]*scan
	widest []*visit
	seen   map[string]bool // zones that have left widest for want of room
}

// visit is a set of clock values with which runs arrive at a location.
type visit struct {
	at       *location
	zone     zone.Zone
	outgrown bool

	// They come from parent by a move of a scan. If running is above 0 they repeat it any
	// number of times, while that many clocks run on.
	parent  *visit
	scan    *scan
	move    *move
	running int
}

// search looks, breadth first, for a run that fails no rule and then comes to a goal.
type search struct {
	*system
	ctx       context.Context
	maxStates int
	// goal returns the values of a scan's signals that end the search.
	goal func(*scan) bdd.Node
	// most is the number of open obligations that are followed, for each rule. Runs with more are left out,
	// unless sampled is set. Then any obligation may be forgotten as it opens, which lets in runs that fail.
	// Of a given rule, one is always kept.
	most    []int
	sampled bool

	crowded   *rule // one that had more, if any did
	locations map[string]*location
	queue     []*visit
	visits    int
	moves     int
}

// stretch is some scans in a row, whose values meet a guard.
type stretch struct {
	guard bdd.Node
	scans int64
}

// run is the way to a goal.
type run struct {
	stretches []stretch
	last      *scan
}

// find returns a run to the goal, or nil.
func (s *search) find() *run {
	s.add(&visit{at: s.start(), zone: zone.Origin()})
	for ; len(s.queue) > 0; s.queue = s.queue[1:] {
		v := s.queue[0]
		if stopIfDone(s.ctx); v.outgrown {
			continue
		}
		for c, part := range v.at.cells(v.zone) {
			if found := s.expand(v, part, c); found != nil {
				return found
			}
		}
	}
	return nil
}

// start returns the location of a cold start.
func (s *search) start() *location {
	s.locations = map[string]*location{}
	return s.locate(state{memories: make([]bool, len(s.memories)), timers: slices.Repeat([]stamp{stopped}, len(s.timers))}, 0)
}

func stopIfDone(ctx context.Context) {
	if ctx.Err() != nil {
		panic(gaveUp("the search was stopped: " + context.Cause(ctx).Error()))
	}
}

func tooLarge(maxStates int) gaveUp {
	return gaveUp(fmt.Sprintf("the search reached its limit of %d states; raise --max-states", maxStates))
}

func (s *search) spend() {
	stopIfDone(s.ctx)
	if s.moves++; s.moves/movesPerState > s.maxStates || len(s.locations) > s.maxStates {
		panic(tooLarge(s.maxStates))
	}
}

func (s *search) locate(st state, clocks int) *location {
	key := st.key()
	if at := s.locations[key]; at != nil {
		return at
	}
	at := &location{state: st, stages: make([][]int64, clocks+1), scans: map[string]*scan{}}
	s.eachStamp(st, func(since *stamp, cuts []int64) { at.stages[*since] = stages(union(at.stages[*since], cuts)) })
	s.locations[key] = at
	return at
}

// cells yields each cell that z reaches into, with its part of z.
func (at *location) cells(z zone.Zone) iter.Seq2[cell, zone.Zone] {
	return func(yield func(cell, zone.Zone) bool) { at.completeCell(make(cell, 1), z, yield) }
}

// completeCell gives c the clocks that it lacks.
func (at *location) completeCell(c cell, z zone.Zone, yield func(cell, zone.Zone) bool) bool {
	clock := len(c)
	if clock == len(at.stages) {
		return yield(c, z)
	}
	starts := at.stages[clock]
	for k, low := range starts {
		high := int64(zone.Unbounded)
		if k+1 < len(starts) {
			high = starts[k+1] - 1
		}
		if part := z.Within(clock, low, high); !part.Empty() && !at.completeCell(append(slices.Clip(c), cell{{low, high}}...), part, yield) {
			return false
		}
	}
	return true
}

// expand takes one scan from z, the part of a visit that lies in c.
func (s *search) expand(v *visit, z zone.Zone, c cell) *run {
	sc := v.at.scans[c.key()]
	if sc == nil {
		sc = s.newScan(v.at, c)
		v.at.scans[c.key()] = sc
	}
	if sc.goal != bdd.False {
		return &run{retrace(v, z), sc}
	}
	for _, m := range sc.moves {
		next := &visit{at: m.to, parent: v, scan: sc, move: m, running: repeatable(v.at, z, m)}
		next.zone = c.confine(z.Wait(next.running)).Step(m.clocks)
		s.add(next)
	}
	return nil
}

// repeatable returns how many clocks run on if m can be repeated from z, and else 0. It can if it comes back
// to its location with the same clocks, except that it may restart the youngest, which must then stand at 1.
// All repeats within the cell make one step of the search, however long the timers are.
func repeatable(at *location, z zone.Zone, m *move) int {
	if m.to != at {
		return 0
	}
	for k, from := range m.clocks {
		switch {
		case from == 0 && z.High(k+1) == 1:
			return k
		case from != k+1:
			return 0
		}
	}
	return len(m.clocks)
}

func (s *search) add(v *visit) {
	at := v.at
	if slices.ContainsFunc(at.widest, func(old *visit) bool { return old.zone.Includes(v.zone) }) || at.seen != nil && at.seen[zoneKey(v.zone)] {
		return
	}
	if s.visits++; s.visits > s.maxStates {
		panic(tooLarge(s.maxStates))
	}
	at.widest = slices.DeleteFunc(at.widest, func(old *visit) bool {
		old.outgrown = v.zone.Includes(old.zone)
		return old.outgrown
	})
	if len(at.widest) == maxCompared {
		if at.seen == nil {
			at.seen = map[string]bool{}
		}
		at.seen[zoneKey(at.widest[maxCompared/2].zone)] = true
		at.widest = slices.Delete(at.widest, maxCompared/2, maxCompared/2+1)
	}
	at.widest, s.queue = append(at.widest, v), append(s.queue, v)
}

func zoneKey(z zone.Zone) string {
	var key []byte
	for _, bound := range z.Bounds() {
		key = binary.AppendVarint(key, bound)
	}
	return string(key)
}

// retrace returns the scans that lead to the lowest point of z, which is part of a visit.
func retrace(v *visit, z zone.Zone) []stretch {
	var way []stretch
	for ; v.parent != nil; v = v.parent {
		before := v.scan.cell.confine(v.parent.zone)
		scans := int64(1)
		if v.running > 0 {
			scans = zone.Unbounded
			for clock := 1; clock <= v.running; clock++ {
				scans = min(scans, z.Low(clock)-before.Low(clock))
			}
		}
		for k, from := range v.move.clocks {
			if from != 0 {
				before = before.Within(from, z.Low(k+1)-scans, z.Low(k+1)-scans)
			}
		}
		way, z = append(way, stretch{v.move.guard, scans}), before
	}
	slices.Reverse(way)
	return way
}
