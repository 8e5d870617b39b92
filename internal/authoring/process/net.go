package process

import (
	"cmp"
	"slices"
	"time"

	"github.com/plcmon/plcmon/internal/lang/ears"
)

// Place is a sum or a prefix in a term, at which one branch of a process waits.
type Place struct {
	// ID counts the places of a model from 1.
	ID      int
	Process *Process
	Limits  []Limit
	Edges   []*Edge
}

// Edge is a step from a place.
type Edge struct {
	*Step
	// ID counts the edges of a model from 1.
	ID   int
	From *Place
	// To has a place for each branch that follows. It is empty if the branch ends.
	To []*Place
}

// Group is processes that can affect each other.
type Group struct {
	Processes []*Process
	Edges     []*Edge
	Modes     []*Mode
	// Sentences are in the order of the files.
	Sentences []*ears.Sentence
	// Unit divides every time in the group, and Longest is the longest.
	Unit, Longest time.Duration

	links links
}

// layOut gives each process its places and its sentences.
func layOut(processes []*Process) {
	var places, edges int
	for _, p := range processes {
		newPlace := func(limits []Limit) *Place {
			places++
			p.Places = append(p.Places, &Place{ID: places, Process: p, Limits: limits})
			return p.Places[len(p.Places)-1]
		}
		newEdge := func(from *Place, step *Step) *Edge {
			edges++
			from.Edges = append(from.Edges, &Edge{Step: step, ID: edges, From: from})
			return from.Edges[len(from.Edges)-1]
		}
		var heads func(t *Term, limits []Limit) []*Place
		heads = func(t *Term, limits []Limit) (all []*Place) {
			switch {
			case t.Kind == Again, t.Kind == Prefix && t.Step == p.PeriodEnd:
				return nil
			case t.Kind == Invariant:
				return heads(t.Parts[0], t.Limits)
			case t.Kind == Parallel:
				for _, part := range t.Parts {
					all = append(all, heads(part, limits)...)
				}
				return all
			}
			place := newPlace(limits)
			for _, choice := range t.choices() {
				edge := newEdge(place, choice.Step)
				edge.To = heads(choice.Parts[0], limits)
			}
			return []*Place{place}
		}
		p.Start = heads(p.Body, nil)
		p.Rest = p.Start[0]
		if w := p.PeriodEnd; w != nil {
			p.Rest = newPlace([]Limit{{w.Window.Clock, w.Window.Most, w.Sentences[0]}})
			newEdge(p.Rest, w).To = p.Start
		} else if p.SkipsTrigger {
			p.Start = p.Rest.Edges[0].To
		}
	}
}

// choices returns the prefixes of a Sum, or a Prefix itself.
func (t *Term) choices() []*Term {
	if t.Kind == Sum {
		return t.Parts
	}
	return []*Term{t}
}

// Edges returns the edges of all places.
func (p *Process) Edges() (all []*Edge) {
	for _, place := range p.Places {
		all = append(all, place.Edges...)
	}
	return all
}

// modes lists those that the step tests or enters.
func (s *Step) modes() []*Mode {
	all := []*Mode{s.Entered, s.Enters}
	for _, test := range s.Modes {
		all = append(all, test.Mode)
	}
	return filter(all, func(m *Mode) bool { return m != nil })
}

// groups joins the processes that share a channel, or the modes of one system.
func groups(l links, processes []*Process) (all []*Group) {
	type shared struct {
		channel *Channel
		system  int
	}
	leader, firstUser := map[*Process]*Process{}, map[shared]*Process{}
	find := func(p *Process) *Process {
		for leader[p] != nil {
			p = leader[p]
		}
		return p
	}
	use := func(p *Process, thing shared) {
		firstUser[thing] = cmp.Or(firstUser[thing], p)
		if a, b := find(firstUser[thing]), find(p); a != b {
			leader[b] = a
		}
	}
	for _, p := range processes {
		for _, e := range p.Edges() {
			if c := cmp.Or(e.Input, e.Output); c != nil {
				use(p, shared{channel: c})
			}
			for _, m := range e.modes() {
				use(p, shared{system: m.System})
			}
			p.Sentences = append(p.Sentences, e.Sentences...)
		}
		p.Sentences = l.sorted(p.Sentences)
	}
	for _, members := range groupBy(processes, find) {
		all = append(all, newGroup(l, members))
	}
	return all
}

func newGroup(l links, processes []*Process) *Group {
	g := &Group{Processes: processes, links: l}
	for _, p := range processes {
		g.Edges, g.Sentences = append(g.Edges, p.Edges()...), append(g.Sentences, p.Sentences...)
	}
	for _, e := range g.Edges {
		g.Modes = append(g.Modes, e.modes()...)
		if e.Window != nil {
			g.measure(e.Window.Least)
			g.measure(e.Window.Most)
		}
		for _, limit := range e.From.Limits {
			g.measure(limit.Most)
		}
	}
	slices.SortFunc(g.Modes, func(a, b *Mode) int { return a.ID - b.ID })
	g.Modes, g.Sentences, g.Unit = slices.Compact(g.Modes), l.sorted(g.Sentences), cmp.Or(g.Unit, time.Second)
	return g
}

func (g *Group) measure(d time.Duration) {
	g.Longest = max(g.Longest, d)
	for d != 0 {
		g.Unit, d = d, g.Unit%d
	}
}

// Units returns one of the group's times as a number of units.
func (g *Group) Units(d time.Duration) int64 { return int64(d / g.Unit) }

// Sorted returns each of some sentences once, in the order of the files.
func (g *Group) Sorted(sentences []*ears.Sentence) []*ears.Sentence { return g.links.sorted(sentences) }

func (l links) sorted(sentences []*ears.Sentence) []*ears.Sentence {
	return slices.Compact(slices.SortedFunc(slices.Values(sentences), l.compare))
}

// Cyclic returns those of some sentences that trigger each other in circles, with no help from other sentences.
func (g *Group) Cyclic(sentences []*ears.Sentence) []*ears.Sentence {
	sentences = g.Sorted(sentences)
	next, before := g.links.triggering(sentences), map[*ears.Sentence][]*ears.Sentence{}
	for _, s := range sentences {
		for _, follower := range next[s] {
			before[follower] = append(before[follower], s)
		}
	}
	return Endless(Endless(sentences, func(s *ears.Sentence) []*ears.Sentence { return next[s] }), func(s *ears.Sentence) []*ears.Sentence { return before[s] })
}

// Rings returns the rings of "upon" links. Each starts with its first sentence, and goes on in the order of the responses.
func (g *Group) Rings() (rings [][]*ears.Sentence) {
	for _, first := range g.Sentences {
		if g.links.ring[first] != first {
			continue
		}
		ring := []*ears.Sentence{first}
		for s := first.Upon; s != first; s = s.Upon {
			ring = append(ring, s)
		}
		slices.Reverse(ring[1:])
		rings = append(rings, ring)
	}
	return rings
}

// Endless returns the nodes of a graph from which a walk among these nodes can go on for ever.
func Endless[N comparable](nodes []N, next func(N) []N) []N {
	exits, before := map[N]int{}, map[N][]N{}
	for _, n := range nodes {
		exits[n] = 0
	}
	var ends []N
	for _, n := range nodes {
		for _, to := range next(n) {
			if _, among := exits[to]; among {
				exits[n]++
				before[to] = append(before[to], n)
			}
		}
		if exits[n] == 0 {
			ends = append(ends, n)
		}
	}
	for ; len(ends) > 0; ends = ends[1:] {
		for _, n := range before[ends[0]] {
			if exits[n]--; exits[n] == 0 {
				ends = append(ends, n)
			}
		}
	}
	return filter(nodes, func(n N) bool { return exits[n] > 0 })
}
