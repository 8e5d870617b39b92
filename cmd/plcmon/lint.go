package main

import (
	"time"

	"github.com/spf13/cobra"

	"github.com/plcmon/plcmon/internal/check/lint"
)

type lintCommand struct {
	interval time.Duration
	format   string
}

func newLintCommand() *cobra.Command {
	c := &lintCommand{}
	cmd := &cobra.Command{
		Use:   "lint SPEC...",
		Short: "Find mistakes in requirements",
		Long: `Lint reads each SPEC on its own. It reports errors, and warns of requirements that are
unlikely to mean what their author wants. It exits with 1 on warnings and 2 on errors.`,
		Example: "  plcmon lint dryer.edtl",
		Args:    arguments(1, -1, "needs at least one requirements file"),
		RunE: func(cmd *cobra.Command, paths []string) error {
			return interruptible(cmd.Context(), func() error { return c.run(cmd, paths) })
		},
	}
	cmd.Flags().Var(timeFlag{value: &c.interval}, "interval", "the scan period, in place of the requirements' INTERVAL")
	cmd.Flags().Var(oneOf(&c.format, "text", "json"), "format", "the form of the report")
	return cmd
}

func (c *lintCommand) run(cmd *cobra.Command, paths []string) error {
	status := statusFine
	for _, path := range paths {
		findings := lint.File(path, c.interval)
		if findings.Err != nil {
			printError(cmd.ErrOrStderr(), findings.Err)
			status = statusFailed
		} else if len(findings.Warnings) > 0 {
			status = worse(status, statusFinding)
		}
		var err error
		if c.format == "json" {
			err = findings.WriteJSON(cmd.OutOrStdout())
		} else if findings.Err == nil {
			err = findings.WriteText(cmd.OutOrStdout())
		}
		if err != nil {
			return cannotWrite(err)
		}
	}
	return status
}
