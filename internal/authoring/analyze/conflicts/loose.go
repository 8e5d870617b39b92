package conflicts

import (
	"maps"
	"slices"

	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts/internal/bdd"
	"github.com/plcmon/plcmon/internal/lang/formula"
)

// Each timer multiplies the states of a search, and most have no bearing on the answer. So a search first lets timers be loose:
// whether one has expired is a free choice at each scan. That lets in every true run, and more. A timer is followed
// exactly only after a run was found that has it wrong.

// looseness says which timers are loose.
type looseness struct {
	// from is looseForPlant or looseForPLC, by who chooses. It is 0 if no timer is loose.
	from bdd.Var
	// except has the conditions, as text, of the timers that are followed all the same.
	except []string
}

type looseTimer struct {
	text      string
	condition bdd.Node
	scans     int64
}

// lasted returns where a formula, whose function is condition, has held for some scans before this one and still holds.
func (s *system) lasted(n *formula.Node, condition bdd.Node, scans int64) bdd.Node {
	if v, _, _ := s.Top(condition); s.from == 0 || scans == 0 || v < inputVars || slices.Contains(s.except, n.String()) ||
		slices.ContainsFunc(s.Support(condition), func(v bdd.Var) bool { return v >= looseForPLC }) {
		return s.onDelay(condition, scans)
	}
	at := slices.IndexFunc(s.loose, func(t looseTimer) bool { return t.condition == condition && t.scans == scans })
	if at < 0 {
		at, s.loose = len(s.loose), append(s.loose, looseTimer{n.String(), condition, scans})
	}
	expired := s.Var(s.from + bdd.Var(at))
	if s.from == looseForPLC {
		expired = s.And(expired, s.onDelay(bdd.True, scans)) // or it could escape by a timer that needs longer than the whole run
	}
	return s.And(condition, expired)
}

// extend adds some scans to a replay, with values that meet guard. It notes a loose timer that guard has wrong.
func (r *replay) extend(guard bdd.Node, scans int64) {
	for k, t := range r.loose {
		r.last[looseForPlant+bdd.Var(k)] = r.counts[k] >= t.scans
	}
	picked := r.Pick(guard, r.last)
	maps.Copy(r.last, picked)
	for k, t := range r.loose {
		first, last := r.counts[k], r.counts[k]+scans-1
		if r.counts[k] += scans; r.Follow(t.condition, looseForPLC, func(v bdd.Var) bool { return r.last[v] }) != bdd.True {
			if r.counts[k] = 0; scans > 1 {
				last = 0
			}
		}
		if expired, matters := picked[looseForPlant+bdd.Var(k)]; matters && r.wrong == "" && (expired != (first >= t.scans) || expired != (last >= t.scans)) {
			r.wrong = t.text
		}
	}
}
