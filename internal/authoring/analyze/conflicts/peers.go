package conflicts

import (
	"slices"

	"github.com/plcmon/plcmon/internal/lang/formula"
)

// maxPeerValues bounds the values that a set of peers holds at once, earlier ones included.
const maxPeerValues = 32

// peers are signals that formulas compare with each other for equality.
//
// Values of one class differ only in being unequal. So if each class has as many values as the
// formulas can see at once, every pattern of equal and unequal can come about, and the search is exact.
type peers struct {
	members []*domain
	// shared is set once all members have the same cases.
	shared bool
}

// link makes two signals peers, if they can take the same values.
func link(d, e *domain) {
	if d.typ != e.typ || d.width != e.width {
		return
	}
	for _, member := range []*domain{d, e} {
		if member.peers == nil {
			member.peers = &peers{members: []*domain{member}}
		}
	}
	if other := e.peers; other != d.peers {
		for _, member := range other.members {
			member.peers, d.peers.members = d.peers, append(d.peers.members, member)
		}
	}
}

func (p *peers) shareCases() {
	common, values := domain{typ: p.members[0].typ, width: p.members[0].width}, 0
	for _, d := range p.members {
		common.constants, common.ordered = append(common.constants, d.constants...), common.ordered || d.ordered
		values += 1 + d.past
	}
	if values > maxPeerValues || slices.ContainsFunc(p.members, func(d *domain) bool { return d.bitwise }) {
		return
	}
	common.chooseCases(values)
	for _, d := range p.members {
		d.cases = common.cases
	}
	p.shared = true
}

// scansBack counts the PREV around a signal.
func scansBack(n *formula.Node) (scans int) {
	for ; n.Op == formula.Previous; n = n.Args[0] {
		scans++
	}
	return scans
}

func isEquality(op formula.Op) bool { return op == formula.Equal || op == formula.NotEqual }

// isChange reports whether a comparison is of a value with the one before it.
func isChange(n *formula.Node) bool {
	follows := func(now, before *formula.Node) bool { return before.Op == formula.Previous && before.Args[0].Same(now) }
	return follows(n.Args[0], n.Args[1]) || follows(n.Args[1], n.Args[0])
}
