package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"time"

	"github.com/spf13/cobra"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/internal/live"
	"github.com/plcmon/plcmon/internal/live/probe"
	"github.com/plcmon/plcmon/internal/text/names"
)

type probeCommand struct {
	plc, format, root string
	duration          time.Duration
	browse            bool
}

func newProbeCommand() *cobra.Command {
	c := &probeCommand{duration: time.Second}
	cmd := &cobra.Command{
		Use:   "probe CONFIG",
		Short: "Show what a PLC answers for each signal",
		Long: `Probe connects once to each PLC in CONFIG, and shows each signal's wire address, value and quality,
and how fast the PLC answers. CONFIG needs no requirements yet. It never writes to a PLC.
It exits with 1 if a signal is bad, and 2 if it cannot connect.

With --browse it lists the variables of an OPC UA server as "signals:" lines. A URL can then stand for CONFIG.`,
		Example: `  plcmon probe plcmon.yaml
  plcmon probe opc.tcp://192.168.0.10 --browse`,
		Args: func(cmd *cobra.Command, args []string) error {
			switch {
			case len(args) != 1:
				return usageError(cmd, errors.New("probe needs one configuration file"))
			case c.root != "" && !c.browse:
				return usageError(cmd, errors.New("--root needs --browse"))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			config, err := probe.Load(args[0], c.plc, c.browse)
			if err != nil {
				return err
			}
			return c.run(cmd, config)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&c.plc, "plc", "", "probe only the PLC of this `name`")
	flags.Var(timeFlag{value: &c.duration}, "for", "how long to poll each PLC")
	flags.BoolVar(&c.browse, "browse", false, "list the variables of an OPC UA server")
	flags.StringVar(&c.root, "root", "", "browse only below this `node`")
	flags.Var(oneOf(&c.format, "text", "json"), "format", "the form of the report")
	return cmd
}

// answer is what a PLC has said.
type answer interface {
	WriteText(io.Writer) error
	WriteJSON(io.Writer) error
}

func (c *probeCommand) run(cmd *cobra.Command, config *configs.Config) error {
	status, gap := statusFine, ""
	log := live.NewLog(config, cmd.ErrOrStderr())
	for _, plc := range config.PLCs {
		a, found, err := c.ask(cmd.Context(), config, plc, log.With("plc", plc.Name))
		if status = worse(status, found); err != nil {
			printError(cmd.ErrOrStderr(), fmt.Errorf("PLC %s: %w", names.Quote(plc.Name), live.Redacted(config, err)))
			continue
		}
		if c.format == "json" {
			err = a.WriteJSON(cmd.OutOrStdout())
		} else if _, err = io.WriteString(cmd.OutOrStdout(), gap); err == nil {
			gap, err = "\n", a.WriteText(cmd.OutOrStdout())
		}
		if err != nil {
			return cannotWrite(err)
		}
	}
	return status
}

func (c *probeCommand) ask(ctx context.Context, config *configs.Config, plc configs.PLC, log *slog.Logger) (answer, exitStatus, error) {
	if c.browse {
		listing, err := probe.Browse(ctx, plc, c.root, log)
		if err != nil {
			return nil, statusFailed, err
		}
		return listing, statusFine, nil
	}
	result, err := probe.Run(ctx, plc, c.duration, log)
	if err != nil {
		return nil, statusFailed, err
	}
	if result.Redact(config.Redact); !result.IsGood() {
		return result, statusFinding, nil
	}
	return result, statusFine, nil
}
