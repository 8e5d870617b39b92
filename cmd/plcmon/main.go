// Plcmon checks requirements written in EDTL against a live PLC or a recording of one.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/spf13/cobra"

	"github.com/plcmon/plcmon/internal/check/report"
	"github.com/plcmon/plcmon/internal/panics"
)

func main() {
	// A closed pipe is then a failed write like any other, with its exit status.
	signal.Ignore(syscall.SIGPIPE)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A later signal kills a program that is stuck. One at once does not: supervisors often send two.
	context.AfterFunc(ctx, func() { time.AfterFunc(time.Second, stop) })
	os.Exit(run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}

// run does what args ask for, and returns the exit status.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRootCommand()
	root.SetArgs(append([]string{}, args...)) // cobra takes nil to mean os.Args
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	err := panics.Catch(func() error { return root.ExecuteContext(withArguments(ctx, args)) })
	if status, ok := errors.AsType[exitStatus](err); ok {
		return int(status)
	}
	if err != nil {
		printError(stderr, err)
		return int(statusFailed)
	}
	return 0
}

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "plcmon",
		Short: "Check EDTL requirements against a live PLC or a recording",
		Long: `plcmon checks EDTL requirements against a live PLC or a recording, scan by scan.

Exit status: 0 nothing wrong; 1 a violation or a finding; 2 could not do the job;
3 no violation, but something is inconclusive.`,
		Version:       report.Version(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetFlagErrorFunc(usageError)
	root.AddCommand(
		newCheckCommand(), newViewCommand(), newInspectCommand(), newLintCommand(), newAnalyzeCommand(), newExplainCommand(), newExportCommand(), newLearnCommand(),
		newMineCommand(), newRefineCommand(), newFmtCommand(), newLSPCommand(),
		newRunCommand(), newReloadCommand(), newServiceCommand(), newRecheckCommand(), newDumpCommand(), newProbeCommand(), newCaptureCommand(), newAlertCommand(), newDemoCommand(), newSimulateCommand(),
	)
	return root
}

func usageError(cmd *cobra.Command, err error) error {
	return fmt.Errorf("%w; see \"%s --help\"", err, cmd.CommandPath())
}
