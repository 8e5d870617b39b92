package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/spf13/cobra"

	handdryer "github.com/plcmon/plcmon/examples/hand-dryer"
	"github.com/plcmon/plcmon/examples/tank"
	"github.com/plcmon/plcmon/internal/simulator"
	"github.com/plcmon/plcmon/internal/text/names"
)

// examplePlant is a simulated machine with its requirements. It works in rounds, each with its own fault or none.
type examplePlant struct {
	name, title, requirements string
	// round says what happens as a round begins.
	round  string
	faults []simulator.Fault
	build  func(rounds []simulator.Fault, onRound func(simulator.Fault)) simulator.Plant
}

func plantNamed(name string) examplePlant {
	if name == "tank" {
		return examplePlant{
			name: name, title: "tank", requirements: tank.Requirements, round: "a batch begins", faults: simulator.TankFaults(),
			build: func(rounds []simulator.Fault, onRound func(simulator.Fault)) simulator.Plant {
				return &simulator.Tank{Faults: rounds, OnBatch: onRound}
			},
		}
	}
	return examplePlant{
		name: name, title: "hand dryer", requirements: handdryer.Requirements, round: "a visitor comes", faults: simulator.DryerFaults(),
		build: func(rounds []simulator.Fault, onRound func(simulator.Fault)) simulator.Plant {
			return &simulator.HandDryer{Faults: rounds, OnVisit: onRound}
		},
	}
}

func addPlantFlag(cmd *cobra.Command, name *string) {
	cmd.Flags().Var(oneOf(name, "dryer", "tank"), "plant", "the machine to simulate")
}

func (p examplePlant) faultNames() []string {
	var all []string
	for _, fault := range p.faults {
		all = append(all, fault.Name())
	}
	return all
}

// rounds puts a correct round before each of the named faults. The plant recovers in it,
// so a monitor sees the fault begin however late it connects.
func (p examplePlant) rounds(faults []string) ([]simulator.Fault, error) {
	var rounds []simulator.Fault
	known := p.faultNames()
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

// listenFlag is host:port, or "off".
type listenFlag string

const off listenFlag = "off"

func (f *listenFlag) Type() string   { return "HOST:PORT" }
func (f *listenFlag) String() string { return string(*f) }

func (f *listenFlag) Set(text string) error {
	if strings.EqualFold(text, string(off)) {
		*f = off
		return nil
	}
	_, port, _ := net.SplitHostPort(text)
	if _, err := strconv.ParseUint(port, 10, 16); err != nil || text != names.Printable(text) {
		return errors.New("write a host and a port from 0 to 65535, such as 127.0.0.1:1502, or off")
	}
	*f = listenFlag(text)
	return nil
}

type simulateCommand struct {
	plant         string
	modbus, opcua listenFlag
	faults        []string
	duration      time.Duration
}

func newSimulateCommand() *cobra.Command {
	s := simulateCommand{modbus: "127.0.0.1:1502", opcua: "127.0.0.1:4840"}
	cmd := &cobra.Command{
		Use:   "simulate",
		Short: "Serve a simulated PLC over Modbus TCP and OPC UA",
		Long: `Simulate runs a plant and its control program, and serves the signals until it is stopped by Ctrl-C or --for.
It refuses writes. Its OPC UA server has no security and no subscriptions.

The plant works correctly unless --fault is given. Then every second visit or batch has a fault,
and several faults take turns.

  dryer: ` + strings.Join(plantNamed("dryer").faultNames(), ", ") + `
  tank:  ` + strings.Join(plantNamed("tank").faultNames(), ", "),
		Example: `  plcmon simulate
  plcmon simulate --plant tank --fault overfills --opcua off`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				return usageError(cmd, errors.New("simulate takes no arguments"))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, _ []string) error { return s.run(cmd.Context(), cmd.OutOrStdout()) },
	}
	addPlantFlag(cmd, &s.plant)
	cmd.Flags().Var(&s.modbus, "modbus", "where to serve Modbus TCP, or off; port 0 is any free one")
	cmd.Flags().Var(&s.opcua, "opcua", "where to serve OPC UA, or off; port 0 is any free one")
	cmd.Flags().StringSliceVar(&s.faults, "fault", nil, "switch on the fault `NAME`; may be repeated")
	cmd.Flags().Var(timeFlag{value: &s.duration}, "for", "stop after this long, such as 30s or 8h")
	return cmd
}

func (s *simulateCommand) run(ctx context.Context, stdout io.Writer) error {
	if s.modbus == off && s.opcua == off {
		return errors.New("--modbus and --opcua are both off; give one of them an address")
	}
	example := plantNamed(s.plant)
	rounds, err := example.rounds(s.faults)
	if err != nil {
		return err
	}
	plant := example.build(rounds, nil)
	plc := simulator.NewPLC(plant)

	var banner strings.Builder
	fmt.Fprintf(&banner, "A simulated %s runs at:\n", example.title)
	const advice = "%w; give --%s another address, port 0 for any free one, or off"
	if s.modbus != off {
		server, err := simulator.ServeModbusAt(plc, string(s.modbus))
		if err != nil {
			return fmt.Errorf(advice, err, "modbus")
		}
		defer server.Close()
		fmt.Fprintf(&banner, "  %s\n", server.URL)
	}
	if s.opcua != off {
		server, err := simulator.ServeOPCUAAt(plc, string(s.opcua))
		if err != nil {
			return fmt.Errorf(advice, err, "opcua")
		}
		defer server.Close()
		fmt.Fprintf(&banner, "  %s\n", server.URL)
	}
	fmt.Fprintf(&banner, "\n%s\n", s.tagTable(plant.Tags()))
	if len(rounds) == 0 {
		banner.WriteString("It works correctly. Press Ctrl-C to stop.\n")
	} else {
		fmt.Fprintf(&banner, "Every second time that %s, it has a fault: %s. Press Ctrl-C to stop.\n", example.round, strings.Join(s.faults, ", then "))
	}
	if _, err := io.WriteString(stdout, banner.String()); err != nil {
		return fmt.Errorf("cannot write the addresses: %w", err)
	}

	if s.duration > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, s.duration)
		defer cancel()
	}
	plc.Run(ctx)
	return nil
}

func (s *simulateCommand) tagTable(tags []simulator.Tag) string {
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	row := func(name, modbus, opcua, meaning string) {
		fmt.Fprint(table, name, "\t")
		if s.modbus != off {
			fmt.Fprint(table, modbus, "\t")
		}
		if s.opcua != off {
			fmt.Fprint(table, opcua, "\t")
		}
		fmt.Fprintln(table, meaning)
	}
	row("Signal", "Modbus", "OPC UA", "Meaning")
	for _, tag := range tags {
		modbus := tag.ModbusAddress()
		if tag.Type != simulator.Bool {
			modbus += " " + string(tag.Type)
		}
		if tag.Scale != 0 {
			modbus += fmt.Sprint(", scale ", tag.Scale)
		}
		row(tag.Name, modbus, tag.NodeID(), tag.Meaning)
	}
	table.Flush()
	return text.String()
}
