package bounded

import (
	"cmp"
	"errors"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/names"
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
	tolerance    time.Duration // the requirement's own, or else the trace's
	sight        []sight
	firstSighted int

	signals map[string]*column // by a formula's own spelling
	// tallies has for each scan what a COUNT or a TON has made of the scans up to it.
	tallies map[use][]tally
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

func newView(r *edtl.Requirement, t *trace, most limits) (*view, error) {
	v := &view{
		trace: t, tolerance: *cmp.Or(r.Tolerance, &t.tolerance), sight: make([]sight, len(t.scans)), firstSighted: never,
		signals: map[string]*column{}, tallies: map[use][]tally{}, edges: map[useAt]value{},
	}
	if v.tolerance < 0 {
		return nil, errors.New("its tolerance is negative; give a time of zero or more")
	}
	var mentioned []*column
	for _, name := range r.Mentions() {
		v.signals[name] = t.columns[names.Key(name)]
		mentioned = append(mentioned, v.signals[name])
	}
	uses := usesOf(r, v.tolerance)
	for _, u := range uses {
		v.findTallies(u.node, clock{shift: u.shift})
	}
	if len(v.inOrder)*len(t.scans) > most.values {
		return nil, tooLarge(most.values, "values of TON and COUNT")
	}
	for _, u := range v.inOrder {
		v.tallies[u] = make([]tally, len(t.scans))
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
	uses := []use{{r.Trigger.Node, clock{start: traceStart}}}
	add := func(shift time.Duration, attributes ...edtl.Attribute) {
		for _, a := range attributes {
			uses = append(uses, use{a.Node, clock{start: anyStart, shift: shift}})
		}
	}
	add(0, r.Release, r.Final, r.Delay, r.Invariant, r.Reaction)
	if tolerance > 0 {
		add(tolerance, r.Release, r.Final, r.Invariant, r.Reaction)
		add(-tolerance, r.Invariant)
		if answer := formula.TimelyAnswer(r.Release.Node); answer != nil {
			add(-tolerance, edtl.Attribute{Node: answer})
		}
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

// isFirst reports whether scan i has no seen scan before it. Inside a COUNT, history outlasts a scan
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
			if args[k] = v.eval(arg, i, u.inside(u.node)); args[k].lack == faulted {
				return dataBlind
			}
		}
		if u.node.Op == formula.OnDelay {
			v.tallies[u][i] = v.runs(u, i, args[0])
		} else if v.tallies[u][i] = v.count(u, i, args[0], args[1]); v.tallies[u][i].lack == undecided {
			result = countBlind
		}
	}
	for _, u := range uses {
		if v.eval(u.node, i, u.clock).lack == faulted {
			return dataBlind
		}
	}
	return result
}

// coverage returns the runs of blind scans after the first sighted one, and the share of the trace that was sighted.
func (v *view) coverage() (gaps int64, seen float64) {
	var scans int
	var length time.Duration
	for i, s := range v.sight {
		if s != sighted {
			continue
		}
		if scans++; i+1 == len(v.scans) {
			break
		}
		// A scan lasts until the next. But a hole may be stamped with its end, so before one it lasts an interval at most.
		if v.scans[i+1].blind {
			length += min(v.elapsed(i, i+1), v.interval)
		} else {
			length += v.elapsed(i, i+1)
		}
		if v.sight[i+1] != sighted {
			gaps++
		}
	}
	if scans == 0 {
		return 0, 0
	}
	if whole := v.elapsed(0, len(v.scans)-1); whole > 0 {
		return gaps, float64(length) / float64(whole)
	}
	return gaps, float64(scans) / float64(len(v.scans))
}
