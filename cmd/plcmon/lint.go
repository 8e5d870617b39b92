package main

import (
	"errors"
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lint"
	"github.com/plcmon/plcmon/internal/most"
	"github.com/plcmon/plcmon/internal/names"
	"github.com/plcmon/plcmon/internal/report"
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
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return usageError(cmd, errors.New("lint needs at least one requirements file"))
			}
			return nil
		},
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
		findings := c.examine(path)
		if findings.Err != nil {
			printError(cmd.ErrOrStderr(), findings.Err)
			status = statusFailed
		} else if len(findings.Warnings) > 0 {
			status = worse(status, statusFinding)
		}
		if findings.Err == nil && most.IsModel(path) {
			if err := c.writeNotes(cmd, path); err != nil {
				return err
			}
		}
		var err error
		if c.format == "json" {
			err = findings.WriteJSON(cmd.OutOrStdout())
		} else if findings.Err == nil {
			err = findings.WriteText(cmd.OutOrStdout())
		}
		if err != nil {
			return fmt.Errorf("cannot write the report: %w", err)
		}
	}
	return status
}

func (c *lintCommand) examine(path string) report.Findings {
	spec, err := edtl.Load(path)
	if err != nil {
		return report.Findings{Source: path, Err: err}
	}
	if c.interval > 0 {
		spec.Interval = c.interval
	}
	return report.Findings{Source: path, Requirements: len(spec.Requirements), Warnings: lint.Check(spec)}
}

// writeNotes says what a model's monitor leaves unchecked. That is no finding, so the exit status stays.
func (c *lintCommand) writeNotes(cmd *cobra.Command, path string) error {
	model, err := most.Load(path)
	if err != nil {
		return err
	}
	w := cmd.OutOrStdout()
	if c.format == "json" {
		w = cmd.ErrOrStderr()
	}
	for _, note := range model.Notes() {
		fmt.Fprintln(w, names.Printable(fmt.Sprintf("%s: note: %s [%s]", note.Pos, note.Message, note.Code)))
	}
	return nil
}
