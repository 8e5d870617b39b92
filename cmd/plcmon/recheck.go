package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/plcmon/plcmon/cmd/plcmon/internal/progress"
	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/internal/check/lint"
	"github.com/plcmon/plcmon/internal/check/report"
	"github.com/plcmon/plcmon/internal/live"
	"github.com/plcmon/plcmon/internal/recording/recheck"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/traces/influx"
	"github.com/plcmon/plcmon/traces/store"
)

// selection is what recheck and dump share: the flags that choose recorded scans.
type selection struct {
	plc, from, to, sourceName string

	// These are set by with.
	data    string // the folder of the local store
	source  recheck.Source
	window  store.Window
	secrets *configs.Config // nil unless the source has some
}

func (s *selection) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&s.plc, "plc", "", "only the PLC of this `name`")
	flags.StringVar(&s.from, "from", "", "the earliest `time`, such as -2h, 08:15, 2026-03-01 or 2026-03-01T08:15:00+01:00")
	flags.StringVar(&s.to, "to", "", "the latest `time`, written likewise; a date includes its whole day")
	flags.Var(oneOf(&s.sourceName, "local", "influxdb"), "source", "where the recording is read from")
	cmd.Args = arguments(1, 1, "needs one configuration file")
}

// with does work while the source that a configuration names is open.
func (s *selection) with(cmd *cobra.Command, configPath string, work func() error) (err error) {
	if s.window, err = recheck.ParseWindow(s.from, s.to, time.Now()); err != nil {
		return err
	}
	if s.sourceName == "local" {
		err = s.withStore(configPath, work)
	} else {
		err = s.withInfluxDB(cmd.Context(), configPath, cmd.ErrOrStderr(), work)
	}
	if err != nil && cmd.Context().Err() != nil {
		return errors.New("interrupted before the end")
	}
	return err
}

// withStore needs none of the configuration's secrets.
func (s *selection) withStore(configPath string, work func() error) (err error) {
	if s.data, err = configs.LoadData(configPath); err != nil {
		return err
	}
	local, err := store.Open(s.data)
	if err != nil {
		return err
	}
	defer local.Close()
	s.source = local
	return local.Explain(work())
}

func (s *selection) withInfluxDB(ctx context.Context, configPath string, stderr io.Writer, work func() error) error {
	config, err := configs.LoadDraft(configPath)
	if err != nil {
		return err
	}
	if config.InfluxDB == nil {
		return fmt.Errorf(`%s has no "influxdb"; add it there, or leave out --source`, configPath)
	}
	options := config.InfluxDB.Options()
	options.Log = live.NewLog(config, stderr)
	client, err := influx.New(options)
	if err != nil {
		return live.Redacted(config, err)
	}
	defer client.Close()
	if err := client.CheckVersion(ctx); errors.Is(err, errors.ErrUnsupported) { // The first query tells of any other trouble.
		return live.Redacted(config, err)
	}
	s.data, s.source, s.secrets = config.Data, client, config
	return live.Redacted(config, work())
}

type recheckCommand struct {
	selection
	output             reporter
	specPaths          []string
	tolerance          time.Duration
	recorded, doubtful bool

	override recheck.Override
}

func newRecheckCommand() *cobra.Command {
	c := &recheckCommand{}
	cmd := &cobra.Command{
		Use:   "recheck CONFIG",
		Short: "Check what run has recorded",
		Long: `Recheck checks the scans that "plcmon run CONFIG" has recorded, against the requirements
that were in force then, or against others. It works while run is running.`,
		Example: `  plcmon recheck plcmon.yaml --from -2h
  plcmon recheck plcmon.yaml --plc dryer --from -7d --spec mended.edtl
  plcmon recheck plcmon.yaml --recorded`,
		RunE: func(cmd *cobra.Command, args []string) error {
			c.output.stdout, c.output.stderr = cmd.OutOrStdout(), cmd.ErrOrStderr()
			if cmd.Flags().Changed("tolerance") {
				c.override.Tolerance = &c.tolerance
			}
			work := func(ctx context.Context) error { return c.recheck(ctx, newCover(cmd)) }
			if c.recorded {
				if slices.ContainsFunc([]string{"spec", "engine", "tolerance"}, cmd.Flags().Changed) {
					return usageError(cmd, errors.New("--recorded checks nothing, so it takes no --spec, --engine or --tolerance"))
				}
				if c.output.strict || c.output.minSeen != nil || c.output.format != "text" && c.output.format != "json" {
					return usageError(cmd, errors.New("--recorded gives no verdicts, so it takes no --strict or --min-seen, and its format is text or json"))
				}
				work = c.list
			} else if c.doubtful {
				return usageError(cmd, errors.New("--doubtful goes with --recorded; a report always shows doubtful failures"))
			}
			return interruptible(cmd.Context(), func() error {
				return c.with(cmd, args[0], func() error { return work(cmd.Context()) })
			})
		},
	}
	c.addFlags(cmd)
	flags := cmd.Flags()
	flags.StringArrayVar(&c.specPaths, "spec", nil, "check the requirements in this `file`, not the recorded ones; may be repeated")
	flags.Var(timeFlag{value: &c.tolerance, allowZero: true}, "tolerance", "the error in timing to forgive, in place of the recorded one")
	flags.BoolVar(&c.recorded, "recorded", false, "list the violations that were found live, with their ids, and check nothing")
	flags.BoolVar(&c.doubtful, "doubtful", false, "with --recorded, list the doubtful failures too")
	c.output.addFlags(cmd)
	return cmd
}

func (c *recheckCommand) recheck(ctx context.Context, cover report.Cover) (err error) {
	if len(c.specPaths) > 0 {
		if c.override.Spec, err = c.output.load(&cover, c.specPaths); err != nil {
			return err
		}
	}
	defer c.output.begin(cover)()
	if c.override.Spec != nil {
		c.output.warnOnce(lint.Vacuous(c.override.Spec)...)
	}
	histories, err := recheck.Select(ctx, c.source, c.plc, c.window)
	if err != nil {
		return err
	}
	var faults []error
	for _, h := range histories {
		parts, err := h.Split(ctx, c.override)
		if err != nil {
			return err
		}
		for _, trace := range parts {
			for _, note := range trace.Notes {
				fmt.Fprintf(c.output.stderr, "plcmon: %s: %s\n", names.Printable(h.PLC), note)
				c.output.document.Warn(h.PLC + ": " + note)
			}
			bar := progress.New(c.output.stderr, trace.PLC)
			r, err := h.Check(ctx, trace, recheck.Options{Override: c.override, Check: c.output.options(), Warn: c.output.warnOnce, Progress: bar.Setter()})
			bar.Close()
			if c.secrets != nil { // the fault goes into a report that is handed on
				err = live.Redacted(c.secrets, err)
			}
			if err != nil && !slices.ContainsFunc(faults, func(earlier error) bool { return earlier.Error() == err.Error() }) {
				faults = append(faults, err)
			}
			if err := c.output.add(trace.PLC, r, err); err != nil {
				return err
			}
		}
	}
	status := c.output.finish()
	if _, written := errors.AsType[exitStatus](status); written && len(faults) > 0 {
		return errors.Join(faults...)
	}
	return status
}

func (c *recheckCommand) list(ctx context.Context) error {
	list := recheck.NewList(c.output.stdout, c.output.format == "json")
	tally, err := recheck.Recorded(ctx, c.source, c.plc, c.window, func(v *store.Violation) error {
		if v.Blame != "" && !c.doubtful {
			return nil
		}
		return list.Add(v)
	})
	if err != nil {
		return err
	}
	status, notes := statusFine, tally.Gaps
	if tally.Violations > 0 {
		status = statusFinding
	} else if tally.Doubtful > 0 || len(tally.Gaps) > 0 {
		status = statusInconclusive
	}
	if tally.Doubtful > 0 && !c.doubtful {
		notes = append(notes, "this list leaves out "+names.Count(tally.Doubtful, "doubtful failure")+"; add --doubtful to see all")
		tally.Doubtful = 0
	}
	if err := list.Finish(tally); err != nil {
		return err
	}
	for _, note := range notes {
		fmt.Fprintln(c.output.stderr, "plcmon:", note)
	}
	return status
}
