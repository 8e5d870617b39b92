package main

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plcmon/plcmon/cmd/plcmon/internal/progress"
	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check"
	"github.com/plcmon/plcmon/internal/check/lint"
	"github.com/plcmon/plcmon/internal/check/report"
	"github.com/plcmon/plcmon/internal/text/names"
)

type checkCommand struct {
	specs   specFlag
	reading traceFlags
	output  reporter
	bar     *progress.Bar
}

func newCheckCommand() *cobra.Command {
	c := &checkCommand{}
	cmd := &cobra.Command{
		Use:   "check SPEC... TRACE...",
		Short: "Check recorded traces against requirements",
		Long: `Check reads the requirements in SPEC and checks each TRACE against them.
A TRACE is a file (CSV, XLSX, JSON Lines, VCD or a PLC tool's export), or - for standard input.
Several SPECs are one set. After the first, a SPEC must end in .edtl, .ears, .mostml, .ccsl or .patterns.
For others, such as tables, name each SPEC with --spec.`,
		Example: `  plcmon check dryer.edtl shift.csv
  plcmon check safety.edtl cycle.ears monday.csv tuesday.csv
  plcmon check --spec safety.csv --spec cycle.csv monday.csv
  plcmon check dryer.edtl export.csv --map H=Sensor1 --tolerance 50ms --format json
  plcmon check dryer.edtl tests/*.csv --suite --strict --format html > report.html`,
		RunE: func(cmd *cobra.Command, args []string) error {
			c.output.stdout, c.output.stderr = cmd.OutOrStdout(), cmd.ErrOrStderr()
			input := c.reading.input(cmd)
			specPaths, tracePaths := c.split(args, input)
			if err := checkArguments(cmd, specPaths, tracePaths); err != nil {
				return err
			}
			c.bar = progress.New(c.output.stderr, barLabel(tracePaths))
			defer c.bar.Close()
			return interruptible(cmd.Context(), func() error { return c.run(newCover(cmd), specPaths, tracePaths, input) })
		},
	}
	c.specs.add(cmd)
	c.reading.add(cmd)
	c.output.addFlags(cmd)
	cmd.Flags().BoolVar(&c.output.suite, "suite", false, "take the traces as one test: a requirement is exercised if any trace exercised it")
	return cmd
}

// split tells the requirements from the traces.
func (c *checkCommand) split(args []string, input check.Input) (specPaths, tracePaths []string) {
	if len(c.specs.paths) > 0 {
		return c.specs.split(args, namesRequirements)
	}
	specPaths, tracePaths = c.specs.split(args, func(path string) bool { return namesRequirements(path) && !isMisnamedTrace(input, args[0], path) })
	if len(tracePaths) == 0 && len(args) > 0 && !namesRequirements(args[0]) {
		return args[:1], args[1:] // The order may be wrong, and explainSwap says so.
	}
	return specPaths, tracePaths
}

// isMisnamedTrace reports whether a file with the extension of requirements is in fact a trace for the first SPEC.
func isMisnamedTrace(input check.Input, specPath, path string) bool {
	if !isRegularFile(specPath) || !isRegularFile(path) { // a pipe can be read only once
		return false
	}
	if _, err := edtl.Load(path); err == nil {
		return false
	}
	spec, err := edtl.Load(specPath)
	if err != nil {
		return false
	}
	input.Warn, input.MissingUnknown = func(string) {}, false
	trace, err := input.Open(spec, path)
	return err == nil && trace.Close() == nil
}

func checkArguments(cmd *cobra.Command, specPaths, tracePaths []string) error {
	switch {
	case len(specPaths) == 0 || len(tracePaths) == 0:
		return usageError(cmd, errors.New("check needs a requirements file and at least one trace"))
	case slices.Contains(specPaths, check.StandardInput):
		return usageError(cmd, errors.New("the requirements come first, and must be a file; - stands for a trace"))
	case slices.Contains(tracePaths[slices.Index(tracePaths, check.StandardInput)+1:], check.StandardInput):
		return errors.New("standard input can be read only once; give - once")
	}
	return nil
}

func (c *checkCommand) run(cover report.Cover, specPaths, tracePaths []string, input check.Input) error {
	spec, err := c.output.load(&cover, specPaths)
	if err != nil {
		return explainSwap(err, specPaths[0], tracePaths)
	}
	defer c.output.begin(cover)()
	c.output.warnOnce(lint.Vacuous(spec)...)

	files := check.Files{Spec: spec, Input: input, Options: c.output.options(), Progress: c.bar.Set, Warn: func(w lint.Warning) {
		c.bar.Clear()
		c.output.warnOnce(w)
	}}
	files.Checksums = c.output.format == report.HTML
	for o := range files.Check(tracePaths) {
		c.bar.Clear() // the report may go to the same terminal
		if o.Err != nil {
			if holdsRequirements(o.Path) {
				o.Err = fmt.Errorf("%s holds requirements, but stands where a trace does; name each requirements file with --spec", names.Quote(o.Path))
			}
			printError(c.output.stderr, o.Err)
		}
		if err := c.output.add(o.Path, o.Report, o.Err); err != nil {
			return err
		}
	}
	return c.output.finish()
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

// holdsRequirements tells why a file could not be read as a trace.
func holdsRequirements(path string) bool {
	const largest = 1 << 20 // a long trace is not read again for the sake of a hint
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() > largest {
		return false
	}
	_, err := edtl.Load(path)
	return err == nil
}

func isRegularFile(path string) bool {
	info, err := os.Stat(path)
	return err == nil && info.Mode().IsRegular()
}

func barLabel(paths []string) string {
	if len(paths) == 1 {
		return filepath.Base(paths[0])
	}
	return fmt.Sprint(len(paths), " files")
}
