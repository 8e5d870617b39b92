package modbus

import (
	"context"

	"github.com/plcmon/plcmon/traces"
)

// Each request may see another PLC scan. If a sensor is read just before it rises, and the output that answers
// it just after, the sample shows an effect without its cause; in the other order, a cause without its effect.
// No order is safe. But once a group's other blocks have come back unchanged after some read, and were read
// before it in the same poll, they held those values during that read. A first round without any change needs
// no such proof: it repeats a state that had it. Only a pulse between two reads of its block can mislead this.

// mostRounds bounds the reads of each block for one group, when signals change as fast as they are read.
const mostRounds = 8

// group is signals that must show one state of the PLC.
type group struct {
	cells []*cell
	// loose marks group 0, whose signals need not agree.
	loose bool
	// unsettled says that a discrete signal has moved since the group last showed one state.
	unsettled bool
	// movedAt is the read after which the other blocks must be read again.
	movedAt uint64
}

func gather(cells []*cell) (groups []*group) {
	byNumber := map[int]*group{}
	for _, c := range cells {
		if c.group = byNumber[c.Group]; c.group == nil {
			c.group = &group{loose: c.Group == 0}
			byNumber[c.Group], groups = c.group, append(groups, c.group)
		}
		c.group.cells = append(c.group.cells, c)
	}
	return groups
}

// settle follows a round. It reads on as each group needs, and sets the scan.
func (d *device) settle(ctx context.Context, scan *traces.Scan) error {
	for _, g := range d.groups {
		// A read of an earlier poll proves nothing: a whole pulse can lie between it and this one.
		for _, c := range g.cells {
			g.movedAt = max(g.movedAt, c.block.readAt)
		}
	}
	for _, g := range d.groups {
		if g.unsettled && !g.loose {
			if err := d.reread(ctx, g); err != nil {
				return err
			}
		}
		g.show(scan)
	}
	return nil
}

// reread reads the group's blocks in turn, until they show one state or the rounds run out.
func (d *device) reread(ctx context.Context, g *group) error {
	roundEnd := d.reads
	for rounds := 1; ; {
		b := g.stalest()
		if b == nil || b.readAt >= g.movedAt {
			g.unsettled = false
			return nil
		}
		if b.readAt > roundEnd {
			if rounds, roundEnd = rounds+1, d.reads; rounds == mostRounds {
				return nil
			}
		}
		if err := d.readBlock(ctx, b, false); reachOf(err) == wholeLink {
			return err
		}
	}
}

// stalest returns the group's block that was read longest ago, leaving out those that failed.
func (g *group) stalest() (stalest *block) {
	for _, c := range g.cells {
		if b := c.block; b.readAt != 0 && (stalest == nil || b.readAt < stalest.readAt) {
			stalest = b
		}
	}
	return stalest
}

// show sets the group's signals. If it is unsettled, those that held still through the last round agree all the same.
func (g *group) show(scan *traces.Scan) {
	for _, c := range g.cells {
		if c.shown = c.latest; g.unsettled && !g.loose && c.moved && c.discrete() {
			c.shown.value, c.shown.problem = traces.Value{}, errRestless
		}
		scan.Set(c.index, c.shown.value)
	}
}
