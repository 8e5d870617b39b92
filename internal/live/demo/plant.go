// Package demo joins the simulated plants with their example requirements, for "plcmon demo" and "plcmon simulate".
package demo

import (
	"fmt"
	"slices"
	"strings"

	handdryer "github.com/plcmon/plcmon/examples/hand-dryer"
	"github.com/plcmon/plcmon/examples/tank"
	"github.com/plcmon/plcmon/internal/simulator"
	"github.com/plcmon/plcmon/internal/text/names"
)

// Plant is a simulated machine with its requirements. It works in rounds, each with its own fault or none.
type Plant struct {
	name, title, requirements string
	// round says what happens as a round begins.
	round  string
	faults []simulator.Fault
	build  func(rounds []simulator.Fault, onRound func(simulator.Fault)) simulator.Plant
}

// Named returns the tank, or else the hand dryer.
func Named(name string) Plant {
	if name == "tank" {
		return Plant{
			name: name, title: "tank", requirements: tank.Requirements, round: "a batch begins", faults: simulator.TankFaults(),
			build: func(rounds []simulator.Fault, onRound func(simulator.Fault)) simulator.Plant {
				return &simulator.Tank{Faults: rounds, OnBatch: onRound}
			},
		}
	}
	return Plant{
		name: name, title: "hand dryer", requirements: handdryer.Requirements, round: "a visitor comes", faults: simulator.DryerFaults(),
		build: func(rounds []simulator.Fault, onRound func(simulator.Fault)) simulator.Plant {
			return &simulator.HandDryer{Faults: rounds, OnVisit: onRound}
		},
	}
}

// FaultNames lists the faults that can be switched on.
func (p Plant) FaultNames() []string {
	var all []string
	for _, fault := range p.faults {
		all = append(all, fault.Name())
	}
	return all
}

// rounds puts a correct round before each of the named faults. The plant recovers in it,
// so a monitor sees the fault begin however late it connects.
func (p Plant) rounds(faults []string) ([]simulator.Fault, error) {
	var rounds []simulator.Fault
	known := p.FaultNames()
	for _, name := range faults {
		i := slices.Index(known, strings.ToLower(name))
		if i < 0 {
			hint := names.Hint(name, known, "choose from "+strings.Join(known, ", ")+", or another --plant")
			return nil, fmt.Errorf("--fault: the %s has no fault %s; %s", p.name, names.Quote(name), hint)
		}
		rounds = append(rounds, simulator.NoFault, p.faults[i])
	}
	return rounds, nil
}
