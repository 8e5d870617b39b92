package main

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/lint"
	"github.com/plcmon/plcmon/internal/check/report"
	"github.com/plcmon/plcmon/internal/lang/mostml"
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
	findings := report.Findings{Source: path, Requirements: len(spec.Requirements), Warnings: lint.Check(spec)}
	if mostml.IsModel(path) {
		return withModel(findings)
	}
	return findings
}

// withModel adds what only the model can tell. Its warnings replace those about the formulas that its author never saw.
func withModel(f report.Findings) report.Findings {
	model, err := mostml.Load(f.Source)
	if err != nil {
		return report.Findings{Source: f.Source, Err: err}
	}
	own := asWarnings(model.Warnings())
	f.Warnings = append(slices.DeleteFunc(f.Warnings, func(w lint.Warning) bool {
		return slices.ContainsFunc(own, func(o lint.Warning) bool { return o.Requirement == w.Requirement })
	}), own...)
	slices.SortStableFunc(f.Warnings, func(a, b lint.Warning) int { return a.Pos.Line - b.Pos.Line })
	f.Notes = asWarnings(model.Notes())
	return f
}

func asWarnings(notes []mostml.Note) []lint.Warning {
	warnings := make([]lint.Warning, len(notes))
	for i, note := range notes {
		warnings[i] = lint.Warning{Pos: note.Pos, Requirement: note.ID, Code: note.Code, Message: note.Message}
	}
	return warnings
}
