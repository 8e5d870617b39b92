package states

import (
	"slices"

	"github.com/plcmon/plcmon/internal/lang/mostml"
)

// plan is what the rules can do in one state and mode. Only tests of attributes are left to make.
type plan struct {
	// always are the updates that are the same for every signal.
	always []update
	// moves has the other updates: a list for each signal that matters here, and one for all the rest.
	moves [][]update
}

// update gives a variable its next value. The first branch that holds wins.
type update struct {
	field    *field
	branches []branch
}

// branch is one term of a rule's guard.
type branch struct {
	checks []check
	rule   *mostml.Rule
}

// check holds if a variable lies in [low, low+span], or else if it does not.
type check struct {
	variable int
	low      int64
	span     uint64
	inside   bool
}

func allHold(checks []check, values mostml.Values) bool {
	for i := range checks {
		if c := &checks[i]; uint64(values[c.variable]-c.low) <= c.span != c.inside {
			return false
		}
	}
	return true
}

// newCheck is not ok if no value in range passes the test.
func newCheck(t mostml.Test) (c check, ok bool) {
	if t.Comparison == mostml.NotEqual {
		return check{variable: t.Variable.Index, low: t.Value}, true
	}
	low, high := t.Bounds()
	return check{variable: t.Variable.Index, low: low, span: uint64(high - low), inside: true}, low <= high
}

// planner compiles a plan when its state and mode are first reached.
type planner struct {
	model  *mostml.Model
	fields []field
	inputs []int64
	plans  map[[2]int64]*plan
}

func newPlanner(m *mostml.Model, fields []field) *planner {
	return &planner{model: m, fields: fields, inputs: m.Inputs(), plans: map[[2]int64]*plan{}}
}

func (p *planner) planAt(values mostml.Values) *plan {
	var place [2]int64
	if v := p.model.State; v != nil {
		place[0] = values[v.Index]
	}
	if v := p.model.Mode; v != nil {
		place[1] = values[v.Index]
	}
	found := p.plans[place]
	if found == nil {
		found = p.compile(values)
		p.plans[place] = found
	}
	return found
}

// signalBranch is a branch, and what its term asks of the signal.
type signalBranch struct {
	branch
	signal mostml.Term
}

func (p *planner) compile(values mostml.Values) *plan {
	made := &plan{}
	var varying [][]signalBranch
	named := map[int64]bool{}
	for _, v := range p.model.Variables {
		residues := p.residues(v, values)
		needsSignal := false
		for _, r := range residues {
			for _, t := range r.signal {
				named[t.Value], needsSignal = true, true
			}
		}
		if needsSignal {
			varying = append(varying, residues)
		} else {
			made.always = p.appendUpdate(made.always, residues, mostml.NoSignal)
		}
	}
	hasRest := false
	for _, signal := range p.inputs {
		if hasRest && !named[signal] {
			continue
		}
		hasRest = hasRest || !named[signal]
		var move []update
		for _, residues := range varying {
			move = p.appendUpdate(move, residues, signal)
		}
		made.moves = append(made.moves, move)
	}
	return made
}

// residues returns the terms of v's rules that the state and the mode allow, the strongest first.
func (p *planner) residues(v *mostml.Variable, values mostml.Values) []signalBranch {
	var all []signalBranch
	for _, rule := range v.Rules {
		for _, term := range rule.Guard {
			r, possible := signalBranch{branch: branch{rule: rule}}, true
			for _, t := range term {
				switch t.Variable {
				case p.model.Signal:
					r.signal = append(r.signal, t)
				case p.model.State, p.model.Mode:
					possible = possible && t.Admits(values[t.Variable.Index])
				default:
					c, ok := newCheck(t)
					r.checks, possible = append(r.checks, c), possible && ok
				}
			}
			if possible {
				all = append(all, r)
			}
		}
	}
	return all
}

func (p *planner) appendUpdate(updates []update, residues []signalBranch, signal int64) []update {
	var branches []branch
	for _, r := range residues {
		if r.signal.Admits(p.model.Signal, signal) {
			branches = append(branches, r.branch)
		}
	}
	if branches == nil {
		return updates
	}
	return append(updates, update{field: &p.fields[branches[0].rule.Target.Index], branches: slices.Clip(branches)})
}
