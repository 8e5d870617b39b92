package conflicts

import (
	"slices"

	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts/internal/bdd"
	"github.com/plcmon/plcmon/internal/authoring/analyze/internal/zone"
)

// player says who tries to meet the duties for ever. At each scan the plant chooses the inputs, and then the PLC the outputs.
type player uint8

const (
	thePLC       player = iota // against any inputs that the given rules allow
	thePlant                   // against any outputs that they allow
	bothTogether               // with nobody against them
)

// roundsPerLeap is how many scans a game goes back before it first tries a leap.
const roundsPerLeap = 4

// position is a location with its clocks in one cell.
type position struct {
	zone zone.Zone
	ways []way
	// choices has, for each choice of inputs that matters, the ways that it leaves to the outputs.
	choices [][]int
	earlier []*position

	lost  zone.Union // where the player is proved to lose
	guess zone.Union // where a leap supposes so
	stale bool       // a later position has changed
}

// way is a move, and the positions that it can lead to. It has no move if that has more obligations than are followed.
type way struct {
	*move
	later []*position
}

// game works backwards from the scans at which a duty fails, and collects the clock values from which that can be forced.
type game struct {
	*search
	player    player
	positions []*position
	byCell    map[*location]map[string]*position
	// crowdingLoses says how a way without a move counts. An answer that holds with both values is exact.
	crowdingLoses bool
}

// canMeet reports whether a player can meet the duties of s for ever, whatever the other does.
func (a *analyzer) canMeet(s *system, p player) bool {
	for most := 1; ; most *= 2 {
		g := &game{search: a.newSearch(s, most, func(*scan) bdd.Node { return bdd.False }), player: p, byCell: map[*location]map[string]*position{}}
		g.enter(g.start(), make(cell, 1))
		if g.isLost() {
			return false
		}
		if g.crowdingLoses = true; g.crowded == nil || !g.isLost() {
			return true
		}
		if most == maxOverlap {
			panic(tooCrowded(g.crowded))
		}
	}
}

// enter returns a position. It makes a new one together with all that can follow it.
func (g *game) enter(at *location, c cell) *position {
	if p := g.byCell[at][c.key()]; p != nil {
		return p
	}
	if g.byCell[at] == nil {
		g.byCell[at] = map[string]*position{}
	}
	p := &position{zone: c.confine(zone.Ordered(len(c) - 1))}
	g.byCell[at][c.key()], g.positions = p, append(g.positions, p)

	sc := g.newScan(at, c)
	moves := slices.Concat(sc.moves, []*move{{guard: sc.crowded}})
	var used []int
	for _, choice := range g.choicesAt(sc, moves) {
		for k, m := range choice {
			choice[k] = number(&used, m)
		}
		p.choices = append(p.choices, choice)
	}
	p.ways = make([]way, len(used))
	for k, m := range used {
		if moves[m].to == nil {
			continue
		}
		p.ways[k].move = moves[m]
		for next := range moves[m].to.cells(p.zone.Step(moves[m].clocks)) {
			later := g.enter(moves[m].to, next)
			p.ways[k].later, later.earlier = append(p.ways[k].later, later), append(later.earlier, p)
		}
	}
	return p
}

// choicesAt divides the inputs by the moves that they leave open. It keeps the smallest sets, since the plant wants no others.
func (g *game) choicesAt(sc *scan, moves []*move) (choices [][]int) {
	type class struct {
		inputs bdd.Node
		moves  []int
	}
	classes, opens := []class{{inputs: bdd.True}}, g.forSomeOutputs
	switch g.player {
	case thePLC: // who is free once a given rule has failed
		classes[0].inputs = g.And(opens(sc.allowed), g.Not(opens(g.Not(g.Or(sc.allowed, sc.broken)))))
	case thePlant:
		classes[0].inputs = g.Not(opens(g.And(sc.allowed, sc.broken)))
	case bothTogether:
		opens = func(guard bdd.Node) bdd.Node { return truth(guard != bdd.False) }
	}
	for k, m := range moves {
		open := opens(m.guard)
		for n, c := range classes {
			switch with := g.And(c.inputs, open); with {
			case bdd.False:
			case c.inputs:
				classes[n].moves = append(classes[n].moves, k)
			default:
				g.spend()
				classes[n].inputs = g.And(c.inputs, g.Not(open))
				classes = append(classes, class{with, append(slices.Clone(c.moves), k)})
			}
		}
	}
	slices.SortStableFunc(classes, func(c, d class) int { return len(c.moves) - len(d.moves) })
	for _, c := range classes {
		if c.inputs != bdd.False && !slices.ContainsFunc(choices, func(fewer []int) bool { return includes(c.moves, fewer) }) {
			choices = append(choices, c.moves)
		}
	}
	return choices
}

// isLost reports whether the player loses from a cold start.
func (g *game) isLost() bool {
	for _, p := range g.positions {
		p.stale = true
	}
	nextLeap, pause := roundsPerLeap, roundsPerLeap
	for round := 1; g.positions[0].lost == nil; round++ {
		changed := false
		for _, p := range slices.Backward(g.positions) {
			if p.stale {
				p.stale = false
				changed = p.lose(g.losing(p)) || changed
			}
		}
		if !changed {
			return false
		}
		if round == nextLeap {
			if pause *= 2; g.leap() {
				pause = roundsPerLeap
			}
			nextLeap += pause
		}
	}
	return true
}

// lose adds to what is lost, and reports whether that is news.
func (p *position) lose(more zone.Union) bool {
	if !slices.ContainsFunc(more, func(z zone.Zone) bool { return !p.lost.Covers(z) }) {
		return false
	}
	p.lost = p.lost.With(more...)
	for _, earlier := range p.earlier {
		earlier.stale = true
	}
	return true
}

// losing returns the clock values of p from which the player is brought, in one scan, to a failure or to what is lost.
func (g *game) losing(p *position) zone.Union {
	byWay := make([]zone.Union, len(p.ways))
	for k, w := range p.ways {
		if w.move == nil && g.crowdingLoses {
			byWay[k] = zone.Union{p.zone}
		}
		for _, later := range w.later {
			targets := later.lost
			if len(w.clocks) > 0 && w.clocks[0] == 1 {
				targets = slices.Concat(later.guess, targets)
			}
			for _, target := range targets {
				g.spend()
				byWay[k] = byWay[k].With(p.zone.Reaching(target, w.clocks))
			}
		}
	}
	// The PLC loses if some inputs leave only lost ways, and the plant if all inputs leave one.
	all, none := zone.Union{p.zone}, zone.Union(nil)
	meet := func(u, v zone.Union) zone.Union {
		g.moves += len(u) * len(v)
		return u.Meet(v)
	}
	join := func(u, v zone.Union) zone.Union { return u.With(v...) }
	lost, overInputs, overWays, start := none, join, meet, all
	if g.player == thePlant {
		lost, overInputs, overWays, start = all, meet, join, none
	}
	for _, choice := range p.choices {
		part := start
		for _, k := range choice {
			part = overWays(part, byWay[k])
		}
		lost = overInputs(lost, part)
	}
	return lost
}

// leap goes back over a long timer at once. It guesses that what is lost was lost earlier in its cell too, and keeps the
// guesses from which the player is forced into other guesses while the oldest clock runs on. No clock runs for ever, so these are right.
func (g *game) leap() (gained bool) {
	for _, p := range g.positions {
		for _, z := range p.lost {
			for running := 1; running <= z.Clocks(); running++ {
				if earlier := p.zone.Preceding(z, running); !p.lost.Has(earlier) {
					p.guess = append(p.guess, earlier)
				}
			}
		}
	}
	for dropped := true; dropped; {
		dropped = false
		for _, p := range g.positions {
			if guesses := len(p.guess); guesses > 0 {
				forced := slices.Concat(g.losing(p), p.lost)
				p.guess = slices.DeleteFunc(p.guess, func(z zone.Zone) bool { return !forced.Covers(z) })
				dropped = dropped || len(p.guess) < guesses
			}
		}
	}
	for _, p := range g.positions {
		gained, p.guess = p.lose(p.guess) || gained, nil
	}
	return gained
}
