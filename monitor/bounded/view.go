package bounded

import (
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/traces"
)

// sight says whether a requirement sees a scan. A later one in this list overrides an earlier.
type sight uint8

const (
	sighted    sight = iota
	countBlind       // only because a COUNT is unknown
	dataBlind        // a hole in the trace, an unknown signal or a fault
)

// view is a trace as one requirement sees it.
type view struct {
	*trace
	sight        []sight
	firstSighted int

	signals map[string]*column // by a formula's own spelling
	// tallies has for each scan a COUNT's value, or the scan since which a TON's argument has been true.
	tallies map[use][]int32
	// inOrder lists the keys of tallies, inner formulas before outer ones.
	inOrder []use
	// edges remembers two-scan operators within one evaluation, since each nesting would double its cost.
	edges map[useAt]value
}

// use is a formula, and how it reads time.
type use struct {
	node *formula.Node
	clock
}

type useAt struct {
	use
	scan int
}

// Marks in a tally.
const (
	stopped      = -1 // a TON's argument is false
	unknownTally = -2
)

func newView(r *edtl.Requirement, t *trace, most limits) (*view, error) {
	v := &view{
		trace: t, sight: make([]sight, len(t.scans)), firstSighted: never,
		signals: map[string]*column{}, tallies: map[use][]int32{}, edges: map[useAt]value{},
	}
	var mentioned []*column
	for _, name := range r.Mentions() {
		v.signals[name] = t.columns[names.Key(name)]
		mentioned = append(mentioned, v.signals[name])
	}
	uses := usesOf(r, t.tolerance)
	for _, u := range uses {
		v.findTallies(u.node, clock{shift: u.shift})
	}
	if len(v.inOrder)*len(t.scans) > most.values {
		return nil, tooLarge(most.values, "values of TON and COUNT")
	}
	for _, u := range v.inOrder {
		v.tallies[u] = make([]int32, len(t.scans))
	}
	for i := range t.scans {
		if v.sight[i] = v.look(i, mentioned, uses); v.sight[i] == sighted && v.firstSighted == never {
			v.firstSighted = i
		}
	}
	return v, nil
}

// usesOf lists every way in which an obligation may evaluate an attribute.
func usesOf(r *edtl.Requirement, tolerance time.Duration) []use {
	uses := []use{{node: r.Trigger.Node}}
	add := func(shift time.Duration, attributes ...edtl.Attribute) {
		for _, a := range attributes {
			uses = append(uses, use{a.Node, clock{start: anyStart, shift: shift}})
		}
	}
	add(0, r.Release, r.Final, r.Delay, r.Invariant, r.Reaction)
	if tolerance > 0 {
		add(tolerance, r.Release, r.Final, r.Invariant, r.Reaction)
		add(-tolerance, r.Invariant)
	}
	return uses
}

func (v *view) findTallies(n *formula.Node, c clock) {
	for _, arg := range n.Args {
		v.findTallies(arg, c.inside(n))
	}
	if n.Op == formula.OnDelay || n.Op == formula.Count {
		v.inOrder = append(v.inOrder, use{n, c})
	}
}

func (v *view) sightedBefore(i int) bool { return v.firstSighted != never && v.firstSighted < i }

// isFirst reports whether scan i has none before it. Inside a COUNT, history outlasts a scan
// that is blind only for an unknown COUNT, or else a reset that is an edge could never hold.
func (v *view) isFirst(i int, c clock) bool {
	return i == 0 || v.sight[i-1] == dataBlind || v.sight[i-1] == countBlind && !c.inCount
}

// look fills the tallies at scan i, and says whether the requirement sees it.
func (v *view) look(i int, mentioned []*column, uses []use) sight {
	if v.scans[i].blind {
		return dataBlind
	}
	for _, c := range mentioned {
		if !c.values[v.scans[i].row].Known() {
			return dataBlind
		}
	}
	clear(v.edges)
	result := sighted
	for _, u := range v.inOrder {
		// The second argument of a COUNT is its reset, false if omitted; that of a TON is its length.
		args := [2]value{1: boolean(false)}
		for k, arg := range u.node.Args {
			if args[k] = v.eval(arg, i, u.inside(u.node)); args[k].fault {
				return dataBlind
			}
		}
		if u.node.Op == formula.OnDelay {
			v.tallies[u][i] = v.trueSince(u, i, args[0])
		} else if v.tallies[u][i] = v.count(u, i, args[0], args[1]); v.tallies[u][i] == unknownTally {
			result = countBlind
		}
	}
	for _, u := range uses {
		if v.eval(u.node, i, u.clock).fault {
			return dataBlind
		}
	}
	return result
}

func (v *view) trueSince(u use, i int, x value) int32 {
	switch {
	case !x.Known():
		return unknownTally
	case !x.Bool():
		return stopped
	case v.isFirst(i, u.clock) || v.tallies[u][i-1] < 0:
		return int32(i)
	}
	return v.tallies[u][i-1]
}

func (v *view) count(u use, i int, x, reset value) int32 {
	var count int32
	if v.sightedBefore(i) {
		if count = v.tallies[u][i-1]; v.sight[i-1] == dataBlind {
			count = unknownTally
		}
	}
	switch {
	case reset.is(true):
		return 0
	case !reset.Known() || !x.Known() || count == unknownTally:
		return unknownTally
	case x.Bool():
		return count + 1
	}
	return count
}

// tally returns the value of a TON or COUNT at a scan that look has filled.
func (v *view) tally(n *formula.Node, i int, c clock) value {
	c.start = 0 // no passed stands inside
	tally := v.tallies[use{n, c}][i]
	if tally == unknownTally {
		return value{}
	}
	if n.Op == formula.Count {
		return value{Value: traces.IntValue(int64(tally))}
	}
	length := v.eval(n.Args[1], i, c)
	if !length.Known() {
		return length
	}
	return boolean(tally != stopped && c.reaches(v.elapsed(int(tally), i), length.Time()))
}
