package main

import (
	"io"

	"github.com/spf13/cobra"

	"github.com/plcmon/plcmon/cmd/plcmon/internal/progress"
	"github.com/plcmon/plcmon/internal/authoring/inspect"
)

func newInspectCommand() *cobra.Command {
	var reading traceFlags
	cmd := &cobra.Command{
		Use:   "inspect TRACE",
		Short: "Say what a trace file holds",
		Long: `Inspect reads a trace file, or - for standard input, and says what it found: the format,
the time span, the period, gaps, and the signals as a VAR block. The output is valid in a requirements file.`,
		Example: "  plcmon inspect export.csv > plant.edtl",
		Args:    arguments(1, 1, "needs one trace"),
		RunE: func(cmd *cobra.Command, args []string) error {
			input := reading.input(cmd)
			bar := progress.New(cmd.ErrOrStderr(), barLabel(args))
			defer bar.Close()
			input.Progress, input.Warn = bar.Set, func(message string) {
				bar.Clear()
				printWarning(cmd.ErrOrStderr(), message)
			}
			return interruptible(cmd.Context(), func() error {
				text, err := inspect.File(args[0], input)
				if bar.Close(); err == nil {
					_, err = io.WriteString(cmd.OutOrStdout(), text)
				}
				return err
			})
		},
	}
	reading.addFileFlags(cmd)
	return cmd
}
