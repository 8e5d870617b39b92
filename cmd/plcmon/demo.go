package main

import (
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"github.com/plcmon/plcmon/adapters/modbus"
	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/live/supervisor"
	"github.com/plcmon/plcmon/internal/live/web"
	"github.com/plcmon/plcmon/internal/simulator"
	"github.com/plcmon/plcmon/internal/text/names"
)

func newDemoCommand() *cobra.Command {
	var live liveCommand
	var plant, protocol string
	var port uint16
	cmd := &cobra.Command{
		Use:   "demo",
		Short: "Monitor a simulated plant that has occasional faults",
		Long: `Demo starts a simulated hand dryer or tank on a free port of this computer, and monitors it over Modbus TCP
or OPC UA as "plcmon run" would. It needs no files, and prints the address of its page.
It prints the report when it is stopped by Ctrl-C or --for.`,
		Example: `  plcmon demo --for 20s
  plcmon demo --plant tank --protocol opcua`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				return usageError(cmd, errors.New("demo takes no arguments"))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if live.page, err = listenForDemo(port); err != nil {
				return err
			}
			defer live.page.Close()
			defer live.open(cmd)()
			return demo(cmd, &live, plantNamed(plant), protocol)
		},
	}
	live.addFlags(cmd)
	addPlantFlag(cmd, &plant)
	cmd.Flags().Var(oneOf(&protocol, "modbus", "opcua"), "protocol", "how to read the simulated PLC")
	cmd.Flags().Uint16Var(&port, "port", 9470, "the `port` of the page; another is taken if it is busy")
	return cmd
}

func listenForDemo(port uint16) (net.Listener, error) {
	listener, err := net.Listen("tcp", net.JoinHostPort("127.0.0.1", strconv.Itoa(int(port))))
	if err != nil {
		listener, err = net.Listen("tcp", simulator.FreePort)
	}
	if err != nil {
		return nil, fmt.Errorf("the demo needs a free port on this computer: %w", err)
	}
	return listener, nil
}

func demo(cmd *cobra.Command, live *liveCommand, example examplePlant, protocol string) error {
	spec, err := edtl.Parse(example.name+".edtl", example.requirements)
	if err != nil {
		return err
	}
	if live.config.Data, err = os.MkdirTemp("", "plcmon-demo-"); err != nil {
		return fmt.Errorf("the demo needs a temporary folder: %w; set TMPDIR to one", err)
	}
	defer os.RemoveAll(live.config.Data)
	narrator := live.console.Stderr()
	plant := demoPlant(example, narrator)
	plc := simulator.NewPLC(plant)
	tags := slices.DeleteFunc(plant.Tags(), func(tag simulator.Tag) bool { return tag == simulator.ScanCounter() })
	config := configs.PLC{
		Name:      example.name,
		Poll:      simulator.Cycle,
		Tolerance: 200 * time.Millisecond, // roomy, for a computer that is busy with other things
	}
	serve := serveDemoModbus
	if protocol == "opcua" {
		serve = serveDemoOPCUA
	}
	server, err := serve(plc, tags, &config)
	if err != nil {
		return err
	}
	defer server.Close()
	station, err := supervisor.NewStation(config, spec)
	if err != nil {
		return err
	}

	fmt.Fprintf(narrator, "A simulated %s runs at %s. Its signals are:\n", example.title, config.URL)
	for _, tag := range tags {
		fmt.Fprintf(narrator, "  %s: %s\n", tag.Name, tag.Meaning)
	}
	fmt.Fprintln(narrator, "plcmon polls it and checks that:")
	for _, r := range spec.Requirements {
		fmt.Fprintf(narrator, "  %s  %s\n", r.ID, names.Printable(r.Description))
	}
	fmt.Fprintf(narrator, "\nWatch it at %s\n", web.URL(live.config.Web, live.page.Addr()))
	fmt.Fprint(narrator, "Press Ctrl-C to stop and see the report.\n\n")
	go plc.Run(live.ctx)
	return live.monitor(cmd, []*supervisor.Station{station})
}

// serveDemoModbus serves plc on a free port, and points config at its tags.
func serveDemoModbus(plc *simulator.PLC, tags []simulator.Tag, config *configs.PLC) (io.Closer, error) {
	server, err := simulator.ServeModbus(plc)
	if err != nil {
		return nil, err
	}
	config.URL = server.URL
	for _, tag := range tags {
		format, err := modbus.ParseFormat(string(tag.Type))
		if err != nil {
			return nil, errors.Join(err, server.Close())
		}
		config.Signals = append(config.Signals, configs.Signal{Name: tag.Name, Address: tag.ModbusAddress(), Format: format, Scale: tag.Scale})
	}
	return server, nil
}

// serveDemoOPCUA is serveDemoModbus for OPC UA.
func serveDemoOPCUA(plc *simulator.PLC, tags []simulator.Tag, config *configs.PLC) (io.Closer, error) {
	server, err := simulator.ServeOPCUAAt(plc, simulator.FreePort)
	if err != nil {
		return nil, err
	}
	config.URL = server.URL
	for _, tag := range tags {
		config.Signals = append(config.Signals, configs.Signal{Name: tag.Name, Address: tag.NodeID()})
	}
	return server, nil
}

// demoPlant shows a correct round, then two faulty ones, and so on through all the faults.
func demoPlant(example examplePlant, narrator io.Writer) simulator.Plant {
	var rounds []simulator.Fault
	for pair := range slices.Chunk(example.faults, 2) {
		rounds = append(append(rounds, simulator.NoFault), pair...)
	}
	return example.build(rounds, func(fault simulator.Fault) {
		if fault == simulator.NoFault {
			fmt.Fprintf(narrator, "demo: %s, and the %s %s.\n", example.round, example.name, fault)
		} else {
			fmt.Fprintf(narrator, "demo: %s, with a fault injected: the %s %s.\n", example.round, example.name, fault)
		}
	})
}
