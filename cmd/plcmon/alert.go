package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"

	"github.com/spf13/cobra"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/internal/live/alarm"
	"github.com/plcmon/plcmon/internal/live/alarm/receivers"
	"github.com/plcmon/plcmon/internal/text/names"
)

func newAlertCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "alert CONFIG",
		Short: "Send a test alert to each receiver",
		Long: `Alert sends a test alert to each receiver under "alerts" in CONFIG, and says how each went.
It raises no alarm and leaves the data folder alone, so it works beside "plcmon run".`,
		Example: "  plcmon alert plcmon.yaml",
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) != 1 {
				return usageError(cmd, errors.New("alert needs one configuration file"))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			config, err := configs.LoadDraft(args[0])
			if err != nil {
				return err
			}
			if len(config.Alerts) == 0 {
				return fmt.Errorf(`%s has no receiver; list one under "alerts", such as - webhook: http://127.0.0.1:9000/hook`, args[0])
			}
			return tryReceivers(cmd.Context(), config, cmd.OutOrStdout())
		},
	}
}

func tryReceivers(ctx context.Context, config *configs.Config, out io.Writer) error {
	receivers, disconnect, err := receivers.New(config)
	if err != nil {
		return err
	}
	defer disconnect()
	ctx, cancel := context.WithTimeout(ctx, alarm.SendTimeout)
	defer cancel()
	faults := make([]error, len(receivers))
	var sending sync.WaitGroup
	for i, r := range receivers {
		sending.Go(func() { faults[i] = r.Sender.Send(ctx, alarm.Trial(r.MinPriority)) })
	}
	sending.Wait()

	status := statusFine
	for i, r := range receivers {
		outcome := "delivered"
		if faults[i] != nil {
			outcome, status = "failed: "+names.Printable(config.Redact(faults[i].Error())), statusFailed
		}
		if _, err := fmt.Fprintf(out, "%s: %s\n", r.Name, outcome); err != nil {
			return err
		}
	}
	return status
}
