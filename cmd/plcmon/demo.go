package main

import (
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/edtl"
	handdryer "github.com/plcmon/plcmon/examples/hand-dryer"
	"github.com/plcmon/plcmon/internal/names"
	"github.com/plcmon/plcmon/internal/service"
	"github.com/plcmon/plcmon/internal/simulator"
)

func newDemoCommand() *cobra.Command {
	var live liveCommand
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Monitor a simulated hand dryer that has occasional faults",
		Long: `Demo starts a simulated hand dryer on a free port of this computer, and monitors it over Modbus TCP
as "plcmon run" would. It needs no files. It prints the report when it is stopped by Ctrl-C or --for.`,
		Example: "  plcmon demo --for 20s",
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				return usageError(cmd, errors.New("demo takes no arguments"))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, _ []string) error {
			defer live.open(cmd)()
			return demo(cmd, &live)
		},
	}
	live.addFlags(cmd)
	return cmd
}

func demo(cmd *cobra.Command, live *liveCommand) error {
	spec, err := edtl.Parse("dryer.edtl", handdryer.Requirements)
	if err != nil {
		return err
	}
	narrator := live.console.Stderr()
	plc := simulator.NewPLC(demoDryer(narrator))
	server, err := simulator.ServeModbus(plc)
	if err != nil {
		return err
	}
	defer server.Close()
	station, err := service.NewStation(configs.PLC{
		Name:      "dryer",
		URL:       server.URL,
		Poll:      simulator.Cycle,
		Tolerance: 200 * time.Millisecond, // roomy, for a computer that is busy with other things
		Signals:   []configs.Signal{{Name: "H", Address: "discrete:0"}, {Name: "D", Address: "coil:0"}},
	}, spec)
	if err != nil {
		return err
	}

	fmt.Fprintf(narrator, "A simulated hand dryer runs at %s. H is its hand sensor and D its blower.\nplcmon polls it and checks that:\n", server.URL)
	for _, r := range spec.Requirements {
		fmt.Fprintf(narrator, "  %s  %s\n", r.ID, names.Printable(r.Description))
	}
	fmt.Fprint(narrator, "Press Ctrl-C to stop and see the report.\n\n")
	go plc.Run(live.ctx)
	return live.monitor(cmd, []*service.Station{station})
}

func demoDryer(narrator io.Writer) *simulator.HandDryer {
	return &simulator.HandDryer{
		Faults: []simulator.Fault{
			simulator.NoFault, simulator.LateStart, simulator.StopsEarly,
			simulator.NoFault, simulator.NeverStops, simulator.StartsByItself,
		},
		OnVisit: func(fault simulator.Fault) {
			if fault == simulator.NoFault {
				fmt.Fprintf(narrator, "demo: a visitor comes, and the dryer %s.\n", fault)
			} else {
				fmt.Fprintf(narrator, "demo: a visitor comes, with a fault injected: the dryer %s.\n", fault)
			}
		},
	}
}
