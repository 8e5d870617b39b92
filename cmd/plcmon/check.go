package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lint"
	"github.com/plcmon/plcmon/internal/names"
	"github.com/plcmon/plcmon/internal/report"
	"github.com/plcmon/plcmon/monitor/bounded"
)

type checkCommand struct {
	reading        traceFlags
	engine, format string
	warned         map[lint.Warning]bool

	stdin          io.Reader
	stdout, stderr io.Writer
}

func newCheckCommand() *cobra.Command {
	c := &checkCommand{warned: map[lint.Warning]bool{}}
	cmd := &cobra.Command{
		Use:   "check SPEC TRACE...",
		Short: "Check recorded traces against requirements",
		Long: `Check reads the requirements in SPEC and checks each TRACE against them.
A TRACE is a file (CSV, XLSX, JSON Lines, VCD or a PLC tool's export), or - for standard input.`,
		Example: `  plcmon check dryer.edtl shift.csv
  plcmon check dryer.edtl export.csv --map H=Sensor1 --tolerance 50ms --format json`,
		Args: checkArguments,
		RunE: func(cmd *cobra.Command, args []string) error {
			c.stdin, c.stdout, c.stderr = cmd.InOrStdin(), cmd.OutOrStdout(), cmd.ErrOrStderr()
			return interruptible(cmd.Context(), func() error { return c.run(args[0], args[1:]) })
		},
	}
	c.reading.add(cmd)
	flags := cmd.Flags()
	flags.Var(oneOf(&c.engine, "incremental", "bounded"), "engine", "bounded is a slow second opinion")
	flags.Var(oneOf(&c.format, "text", "json"), "format", "the form of the report")
	return cmd
}

func checkArguments(cmd *cobra.Command, args []string) error {
	switch {
	case len(args) < 2:
		return usageError(cmd, errors.New("check needs a requirements file and at least one trace"))
	case args[0] == standardInput:
		return usageError(cmd, errors.New("the requirements come first, and must be a file; - stands for a trace"))
	case slices.Contains(args[slices.Index(args, standardInput)+1:], standardInput):
		return errors.New("standard input can be read only once; give - once")
	}
	return nil
}

func (c *checkCommand) run(specPath string, tracePaths []string) error {
	spec, err := edtl.Load(specPath)
	if err != nil {
		return explainSwap(err, specPath, tracePaths)
	}
	c.warnOnce(lint.Toothless(spec))

	status, isFirst := statusFine, true
	for _, path := range tracePaths {
		r, err := c.check(spec, path)
		if err != nil {
			printError(c.stderr, err)
			status = statusFailed
			continue
		}
		status = worse(status, exitStatus(r.Status()))
		err = c.write(r, isFirst)
		r.Close()
		if err != nil {
			return fmt.Errorf("cannot write the report: %w", err)
		}
		isFirst = false
	}
	return status
}

// explainSwap replaces the errors from reading a trace as requirements with their cause.
func explainSwap(err error, specPath string, tracePaths []string) error {
	if strings.EqualFold(filepath.Ext(specPath), ".edtl") {
		return err
	}
	last := tracePaths[len(tracePaths)-1]
	if !isRegularFile(specPath) || !isRegularFile(last) { // reading a pipe might never end
		return err
	}
	if _, lastErr := edtl.Load(last); lastErr != nil {
		return err
	}
	return fmt.Errorf("%s holds requirements and %s does not; put the requirements first: plcmon check SPEC TRACE",
		names.Quote(last), names.Quote(specPath))
}

func isRegularFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

func (c *checkCommand) check(spec *edtl.Spec, path string) (*report.Report, error) {
	reading := c.reading.options(spec, c.warn)
	file, err := openTrace(path, c.stdin, reading)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	c.warnOnce(lint.Timing(spec, file.Header().Interval, file.Header().Tolerance))

	options := report.Options{Source: path}
	if c.format == "text" {
		options.Keep = report.Explained
	}
	if c.engine == "bounded" {
		return report.Engine(bounded.Check).Check(spec, file, options)
	}
	return report.Check(spec, file, options)
}

func (c *checkCommand) warn(message string) {
	fmt.Fprintln(c.stderr, "plcmon: warning:", names.Printable(message))
}

// warnOnce leaves out the warnings that an earlier trace brought up.
func (c *checkCommand) warnOnce(warnings []lint.Warning) {
	for _, w := range warnings {
		switch {
		case c.warned[w]:
		case w.Requirement == "":
			c.warn(w.Message)
		default:
			c.warn(w.Pos.String() + ": " + w.Message)
		}
		c.warned[w] = true
	}
}

func (c *checkCommand) write(r *report.Report, isFirst bool) error {
	if c.format == "json" {
		return r.WriteJSON(c.stdout)
	}
	if !isFirst {
		if _, err := fmt.Fprintln(c.stdout); err != nil {
			return err
		}
	}
	return r.WriteText(c.stdout)
}
