package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/plcmon/plcmon/cmd/plcmon/internal/progress"
	"github.com/plcmon/plcmon/internal/authoring/analyze"
)

type analyzeCommand struct {
	specs     specFlag
	options   analyze.Options
	timeout   time.Duration
	witnesses string
	format    string
}

func newAnalyzeCommand() *cobra.Command {
	c := &analyzeCommand{timeout: 5 * time.Minute}
	cmd := &cobra.Command{
		Use:   "analyze SPEC...",
		Short: "Find contradictions in requirements",
		Long: `Analyze explores the requirements alone, with inputs free and outputs chosen to meet them.
It reports each smallest set of requirements in conflict, requirements that can never trigger
or never fail, and cycles of responses that need no time. Several SPECs are one set.
Conflicts that no PLC can avoid come first. A requirement whose response is on inputs is
taken as an assumption about the plant.
Of a .mostml model it visits every state, and decides ranges, reachability and properties.
Of clock constraints it shows a schedule, or a smallest set of them that leaves none.
It exits with 1 on a finding, and with 3 if there is none but something is undecided.`,
		Example: "  plcmon analyze dryer.edtl --witness witnesses",
		Args: func(cmd *cobra.Command, args []string) error {
			if err := c.specs.required(cmd, args); err != nil {
				return err
			}
			return checkLimits(cmd, c.options.MaxStates, c.options.Bound, c.specs.with(args)[0])
		},
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, c.specs.with(args)) },
	}
	c.specs.add(cmd)
	flags := cmd.Flags()
	flags.Var(timeFlag{value: &c.options.Interval}, "interval", "the scan period, in place of the requirements' INTERVAL")
	flags.StringArrayVar(&c.options.Inputs, "input", nil, "treat the signal `NAME` as an input; may be repeated")
	addBoundFlag(cmd, &c.options.Bound)
	flags.StringVar(&c.witnesses, "witness", "", "write each witness to `DIR`, as a trace that check replays")
	flags.IntVar(&c.options.MaxStates, "max-states", 0, "give up a search beyond `N` states (the default depends on the notation)")
	flags.Var(timeFlag{value: &c.timeout, allowZero: true}, "timeout", "stop after this long and report what is known; 0s for never")
	flags.Var(oneOf(&c.format, "text", "json"), "format", "the form of the report")
	return cmd
}

func (c *analyzeCommand) run(cmd *cobra.Command, paths []string) error {
	ctx, cancel := withTimeout(cmd.Context(), c.timeout)
	defer cancel()
	bar := progress.New(cmd.ErrOrStderr(), "analyzing "+barLabel(paths))
	c.options.Progress = bar.Set
	result, err := analyze.Files(ctx, paths, c.options)
	bar.Close()
	if err != nil {
		return err
	}
	result.Source = setName(paths)

	// The report is worth having even if its witnesses cannot be written.
	var unwritten error
	if c.witnesses != "" {
		unwritten = result.WriteWitnesses(c.witnesses)
	}
	write := result.WriteText
	if c.format == "json" {
		write = result.WriteJSON
	}
	switch err := write(cmd.OutOrStdout()); {
	case err != nil:
		return cannotWrite(err)
	case unwritten != nil:
		return unwritten
	case len(result.Findings) > 0:
		return statusFinding
	case len(result.Undecided) > 0:
		return statusInconclusive
	}
	return statusFine
}
