package main

import (
	"fmt"
	"io"
	"time"

	"github.com/spf13/cobra"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/explain"
)

type explainCommand struct {
	interval time.Duration
	format   string
}

func newExplainCommand() *cobra.Command {
	c := &explainCommand{}
	cmd := &cobra.Command{
		Use:   "explain SPEC [ID...]",
		Short: "Say what requirements check, with examples",
		Long: `Explain says in plain English what is checked for each requirement, or for those that are named.
It shows a short run that passes and one that fails. The monitor has judged both.`,
		Example: "  plcmon explain dryer.edtl R1",
		Args:    arguments(1, -1, "needs a requirements file"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return interruptible(cmd.Context(), func() error { return c.run(cmd.OutOrStdout(), args[0], args[1:]) })
		},
	}
	cmd.Flags().Var(timeFlag{value: &c.interval}, "interval", "the scan period, in place of the requirements' INTERVAL")
	cmd.Flags().Var(oneOf(&c.format, "text", "json"), "format", "the form of the report")
	return cmd
}

func (c *explainCommand) run(out io.Writer, path string, ids []string) error {
	spec, err := edtl.Load(path)
	if err != nil {
		return err
	}
	if c.interval > 0 {
		spec.Interval = c.interval
	}
	chosen, err := explain.Named(spec, ids)
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	var all []explain.Explanation
	separator := ""
	for _, r := range chosen {
		e, err := explain.Explain(spec, r)
		if err != nil {
			return err
		}
		if c.format == "json" {
			all = append(all, e)
		} else if _, err := io.WriteString(out, separator+e.Text()); err != nil {
			return cannotWrite(err)
		}
		separator = "\n"
	}
	if c.format == "json" {
		return cannotWrite(explain.WriteJSON(out, path, all))
	}
	return nil
}
