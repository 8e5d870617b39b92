// Package clocks decides whether clock constraints can go on: whether there is a run
// of some number of steps that meets them, with a tick of some clock at every step.
//
// An edge cannot tick at the first scan, nor twice in a row. So a file with edges may also have rests:
// scans at which nothing ticks, and which are not steps.
//
// The search is exact. It goes depth first, and remembers each state from which there is no way on.
package clocks

import (
	"cmp"
	"context"
	"encoding/binary"
	"fmt"
	"maps"
	"slices"

	"github.com/plcmon/plcmon/internal/lang/ccsl"
)

// The bound on a schedule's steps.
const (
	DefaultBound = 100
	MaxBound     = 10_000
)

const (
	defaultStates = 2_000_000
	maxRests      = 16 // in a row
)

func restsAllowed(f *ccsl.File) int { return min(f.History(), maxRests) }

// Options limit a search. Zero selects a default.
type Options struct {
	Bound     int
	MaxStates int
}

// Schedule says for each step or rest which of some clocks tick.
type Schedule struct {
	// Clocks are the signals, and the clocks whose formulas are not understood.
	Clocks []int
	Steps  [][]bool
}

type search struct {
	*circuit
	stopped   func() error
	maxStates int
	mayRest   bool
	// stuck has for a state the fewest steps that are known not to be possible from it.
	stuck map[string]int
	path  [][]bool // the inputs of each step so far
	ticks []int    // of each input along the path
	work  int
	err   error
}

// Find returns a schedule that meets these constraints, or nil if there is none.
// An error says that the search was cut short.
func Find(ctx context.Context, f *ccsl.File, constraints []int, options Options) (*Schedule, error) {
	c, rests := newCircuit(f, constraints), restsAllowed(f)
	c.requireTick(rests)
	s := &search{
		circuit: c, stopped: func() error { return context.Cause(ctx) }, maxStates: cmp.Or(options.MaxStates, defaultStates),
		stuck: map[string]int{}, ticks: make([]int, len(c.inputs)), mayRest: rests > 0,
	}
	if !s.extend(make([]int32, len(c.cells)), cmp.Or(options.Bound, DefaultBound)) {
		return nil, s.err
	}
	return &Schedule{Clocks: c.inputs, Steps: s.path}, nil
}

func keyOf(state []int32) string {
	var key []byte
	for _, n := range state {
		key = binary.AppendVarint(key, int64(n))
	}
	return string(key)
}

func (s *search) extend(state []int32, steps int) bool {
	if steps == 0 {
		return true
	}
	key := keyOf(state)
	if tooMany, known := s.stuck[key]; known && tooMany <= steps {
		return false
	}
	levels := make([]level, len(s.gates))
	for _, clock := range s.inputs {
		levels[s.clocks[clock]] = undecided
	}
	if s.choose(state, levels, 0, steps, high) || s.mayRest && s.choose(state, levels, 0, steps, low) {
		return true
	}
	if s.stuck[key] = steps; len(s.stuck) > s.maxStates && len(s.path) > 0 && s.err == nil {
		s.err = fmt.Errorf("the search passed %d states; raise --max-states, or lower --bound", s.maxStates)
	}
	return false
}

// choose decides the inputs of one step from the given one on, and then the steps after it. With ticked low, it is a rest.
func (s *search) choose(state []int32, levels []level, input, steps int, ticked level) bool {
	if s.work%1024 == 0 && s.err == nil {
		s.err = s.stopped()
	}
	s.work++
	if s.settle(state, levels); s.err != nil || levels[s.met] == low || levels[s.ticked] == high-ticked {
		return false
	}
	if input == len(s.inputs) {
		return s.take(state, levels, steps)
	}
	// A clock that has ticked seldom goes first, which makes a schedule worth looking at.
	first := high
	if 2*s.ticks[input] > len(s.path) {
		first = low
	}
	w := s.clocks[s.inputs[input]]
	for _, levels[w] = range [...]level{first, high - first} {
		if s.choose(state, levels, input+1, steps, ticked) {
			return true
		}
	}
	levels[w] = undecided
	return false
}

func (s *search) take(state []int32, levels []level, steps int) bool {
	step := make([]bool, len(s.inputs))
	count := func(by int) {
		for i, clock := range s.inputs {
			if step[i] = levels[s.clocks[clock]] == high; step[i] {
				s.ticks[i] += by
			}
		}
	}
	count(+1)
	s.path = append(s.path, step)
	if s.extend(s.after(state, levels), steps-int(levels[s.ticked]/high)) {
		return true
	}
	count(-1)
	s.path = s.path[:len(s.path)-1]
	return false
}

// Minimal shrinks constraints that have no schedule until each of them is needed for that.
// If it is cut short, it returns an error and a set that has no schedule all the same.
func Minimal(ctx context.Context, f *ccsl.File, constraints []int, options Options) ([]int, error) {
	for i := len(constraints) - 1; i >= 0; i-- {
		rest := slices.Concat(constraints[:i], constraints[i+1:])
		found, err := Find(ctx, f, rest, options)
		if err != nil {
			return constraints, err
		}
		if found == nil {
			constraints = rest
		}
	}
	return constraints, nil
}

// smallest looks among all constraints for a set without a schedule that is smaller than a minimal one.
// Each schedule that it finds rules out all sets that it meets, so few sets need a search of their own.
func smallest(ctx context.Context, f *ccsl.File, minimal []int, options Options) ([]int, error) {
	all := f.Constraints()
	var broken [][]int // by each schedule found: a set without one has a constraint from each
	for size := 0; size < len(minimal); {
		if err := context.Cause(ctx); err != nil {
			return minimal, err
		}
		set, exists := hit(ctx, broken, nil, size)
		if !exists {
			size++
			continue
		}
		slices.Sort(set)
		found, err := Find(ctx, f, set, options)
		if err != nil {
			return minimal, err
		} else if found == nil {
			return set, nil
		}
		var left []int
		for _, line := range all {
			if slices.Contains(set, line) {
				continue
			}
			if found, err = Find(ctx, f, append(set, line), options); err != nil {
				return minimal, err
			} else if found == nil {
				left = append(left, line)
			} else {
				set = append(set, line)
			}
		}
		broken = append(broken, left)
	}
	return minimal, context.Cause(ctx)
}

// hit adds at most spare members to chosen, so that it has one of each set.
func hit(ctx context.Context, sets [][]int, chosen []int, spare int) ([]int, bool) {
	missed := slices.IndexFunc(sets, func(set []int) bool {
		return !slices.ContainsFunc(set, func(member int) bool { return slices.Contains(chosen, member) })
	})
	if missed < 0 {
		return chosen, true
	}
	for i := 0; i < len(sets[missed]) && spare > 0 && ctx.Err() == nil; i++ {
		if set, ok := hit(ctx, sets[missed+1:], append(slices.Clip(chosen), sets[missed][i]), spare-1); ok {
			return set, true
		}
	}
	return nil, false
}

// Share returns the fraction of all runs of a few steps that meet these constraints. The tighter they are,
// the smaller it is. It is not known if they have too many clocks to try each combination.
func Share(f *ccsl.File, constraints []int) (share float64, known bool) {
	const steps, maxWork = 6, 20_000_000
	type reached struct {
		state []int32
		share float64
	}
	c := newCircuit(f, constraints)
	levels, work := make([]level, len(c.gates)), 0
	choices := 1 << min(len(c.inputs), 30)
	now := map[string]reached{"": {make([]int32, len(c.cells)), 1}}
	for range steps {
		if work += len(now) * choices * len(c.gates); work > maxWork {
			return 0, false
		}
		next := map[string]reached{}
		share = 0
		for _, key := range slices.Sorted(maps.Keys(now)) { // so that rounding is the same each time
			from := now[key]
			for ticks := range choices {
				for i, clock := range c.inputs {
					levels[c.clocks[clock]] = level(ticks>>i&1) * high
				}
				if c.settle(from.state, levels); levels[c.met] == high {
					state, part := c.after(from.state, levels), from.share/float64(choices)
					to := keyOf(state)
					next[to], share = reached{state, next[to].share + part}, share+part
				}
			}
		}
		now = next
	}
	return share, true
}
