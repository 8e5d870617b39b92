package main

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/signal"
	"runtime"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/internal/check/report"
	"github.com/plcmon/plcmon/internal/live"
	"github.com/plcmon/plcmon/internal/live/supervisor"
)

// listedInJSON caps the violations that the JSON report lists for each requirement, so that a run can last for years.
const listedInJSON = 1000

func newRunCommand() *cobra.Command {
	var l liveCommand
	cmd := &cobra.Command{
		Use:   "run CONFIG",
		Short: "Monitor live PLCs",
		Long: `Run polls the PLCs that the YAML file CONFIG names, prints each violation as it happens,
and records every scan. It prints the report when it is stopped by Ctrl-C, SIGTERM or --for.
SIGHUP or "plcmon reload" reloads the requirements. It never writes to a PLC.`,
		Example: `  plcmon run plcmon.yaml
  plcmon run plcmon.yaml --for 8h --format json`,
		Args: arguments(1, 1, "needs one configuration file"),
		RunE: func(cmd *cobra.Command, args []string) error {
			// SIGHUP ends a process that does not listen for it, so listen from the start.
			reload := make(chan os.Signal, 1)
			signal.Notify(reload, syscall.SIGHUP)
			defer signal.Stop(reload)
			l.reload = reload
			return l.run(cmd, args[0])
		},
	}
	l.addFlags(cmd)
	return cmd
}

// loadRun reads a configuration and its requirements.
func loadRun(path string) (*configs.Config, []*supervisor.Station, error) {
	config, err := configs.Load(path)
	if err != nil {
		return nil, nil, err
	}
	stations, err := supervisor.Load(config)
	if err != nil && len(config.Warnings) > 0 { // They may tell the cause.
		err = fmt.Errorf("%w\n%s", err, strings.Join(config.Warnings, "\n"))
	}
	return config, stations, live.Redacted(config, err)
}

// liveCommand is what run, the service and demo share.
type liveCommand struct {
	demandFlags
	duration time.Duration
	format   string
	config   configs.Config
	reload   <-chan os.Signal
	page     net.Listener // nil unless the command has chosen the port

	// ctx ends at a signal, or when standard output is gone.
	ctx     context.Context
	console *supervisor.Console
}

func (l *liveCommand) addFlags(cmd *cobra.Command) {
	cmd.Flags().Var(timeFlag{value: &l.duration}, "for", "stop after this long, such as 30s or 8h")
	cmd.Flags().Var(oneOf(&l.format, "text", "json"), "format", "the form of the report")
	l.addDemandFlags(cmd)
}

// run monitors the PLCs of the configuration at path.
func (l *liveCommand) run(cmd *cobra.Command, path string) error {
	config, stations, err := loadRun(path)
	if err != nil {
		return err
	}
	l.config = *config
	defer l.open(cmd)()
	return live.Redacted(config, l.monitor(cmd, stations))
}

// open starts the console, and returns what ends it.
func (l *liveCommand) open(cmd *cobra.Command) (end func()) {
	ctx, cancel := context.WithCancelCause(cmd.Context())
	l.ctx, l.console = ctx, supervisor.NewConsole(cmd.OutOrStdout(), cmd.ErrOrStderr(), cancel)
	return func() {
		l.console.Close()
		cancel(nil)
	}
}

// spareThreads lets a poll start at once while the checks, the store, the alarms and the page are all busy.
// Go has each goroutine wait its turn, whereas the system prefers a thread that has slept.
func spareThreads() {
	const least = 8
	if os.Getenv("GOMAXPROCS") == "" && runtime.GOMAXPROCS(0) < least {
		runtime.GOMAXPROCS(least)
	}
}

func (l *liveCommand) monitor(cmd *cobra.Command, stations []*supervisor.Station) error {
	ctx, cancel := withTimeout(l.ctx, l.duration)
	defer cancel()
	options := supervisor.Options{
		Violations: l.console.Stdout(),
		Log:        live.NewLog(&l.config, l.console.Log()),
		Reload:     l.reload,
		Keep:       report.Explained,
	}
	if l.format == "json" {
		options.Violations, options.Keep = l.console.Stderr(), listedInJSON
	}
	spareThreads()
	reports, err := live.Run(ctx, &l.config, stations, options, l.page)
	bySignal := cmd.Context().Err() != nil
	l.console.Close()

	status := statusFine
	var writeErr error
	if cmd.Context().Err() == nil {
		writeErr = context.Cause(l.ctx)
	}
	document := report.NewDocument(cmd.OutOrStdout(), l.format, report.Cover{})
	defer document.Close()
	for _, r := range reports {
		r.Demands = l.demands()
		if writeErr == nil {
			writeErr = document.Add(r)
		}
		status = worse(status, exitStatus(r.Status()))
		r.Close()
	}
	switch {
	case writeErr != nil:
		return errors.Join(err, cannotWrite(writeErr))
	case err != nil || bySignal:
		return err
	}
	return status
}
