package main

import (
	"cmp"
	"io"

	"github.com/spf13/cobra"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

const (
	standardInput     = "-"
	standardInputName = "standard input"
)

// traceFlags are the flags that say how a trace file is read.
type traceFlags struct {
	given traces.Options
	cmd   *cobra.Command
}

// add gives all of them to a command that reads traces for requirements.
func (t *traceFlags) add(cmd *cobra.Command) {
	t.given.Map = map[string]string{}
	flags := cmd.Flags()
	flags.Var(timeFlag{value: &t.given.Interval}, "interval", "the scan period, in place of the requirements' INTERVAL")
	flags.Var(timeFlag{value: &t.given.Tolerance, allowZero: true}, "tolerance", "the error in timing that the trace may have")
	flags.Var(mapFlag(t.given.Map), "map", "read a signal from a column of another name; may be repeated")
	t.addFileFlags(cmd)
}

// addFileFlags gives a command those that make sense without requirements.
func (t *traceFlags) addFileFlags(cmd *cobra.Command) {
	t.cmd = cmd
	flags := cmd.Flags()
	flags.Var(timeFlag{value: &t.given.MaxGap}, "max-gap", "rows further apart have a blind scan between them (default 24h)")
	flags.Var(unitFlag{&t.given.TimeUnit}, "time-unit", "the unit of the time column: ns, us, ms, s, min, h or d")
	flags.StringVar(&t.given.TimeColumn, "time-column", "", "the `heading` of the time column, or none if there is none")
}

// options joins the flags with what spec needs of a trace.
func (t *traceFlags) options(spec *edtl.Spec, warn func(string)) traces.Options {
	options, needs := t.given, monitor.TraceOptions(spec)
	options.Signals, options.Declared, options.NeedsTime = needs.Signals, needs.Declared, needs.NeedsTime
	options.Interval, options.Warn = cmp.Or(options.Interval, needs.Interval), warn
	options.ForceInterval, options.ForceTolerance = t.given.Interval > 0, t.cmd.Flags().Changed("tolerance")
	return options
}

// openTrace opens the file at path, or stdin for "-".
func openTrace(path string, stdin io.Reader, options traces.Options) (*traces.File, error) {
	if path == standardInput {
		return traces.NewFile(standardInputName, stdin, options)
	}
	return traces.Open(path, options)
}
