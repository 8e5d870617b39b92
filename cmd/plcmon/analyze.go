package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"golang.org/x/text/unicode/norm"

	"github.com/plcmon/plcmon/cmd/plcmon/internal/progress"
	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/analyze/clocks"
	"github.com/plcmon/plcmon/internal/authoring/analyze/conflicts"
	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
	"github.com/plcmon/plcmon/internal/authoring/analyze/states"
	"github.com/plcmon/plcmon/internal/lang/ccsl"
	"github.com/plcmon/plcmon/internal/lang/ears"
	"github.com/plcmon/plcmon/internal/lang/mostml"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/textfile"
)

type analyzeCommand struct {
	interval  time.Duration
	timeout   time.Duration
	inputs    []string
	maxStates int // 0 leaves it to the analysis
	bound     int
	witnesses string
	format    string
}

func newAnalyzeCommand() *cobra.Command {
	c := &analyzeCommand{timeout: 5 * time.Minute}
	cmd := &cobra.Command{
		Use:   "analyze SPEC",
		Short: "Find contradictions in requirements",
		Long: `Analyze explores the requirements alone, with inputs free and outputs chosen to meet them.
It reports each smallest set of requirements in conflict, requirements that can never trigger
or never fail, and cycles of responses that need no time.
Of a .mostml model it visits every state, and decides ranges, reachability and properties.
Of clock constraints it shows a schedule, or a smallest set of them that leaves none.
It exits with 1 on a finding, and with 3 if there is none but something is undecided.`,
		Example: "  plcmon analyze dryer.edtl --witness witnesses",
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) != 1 {
				return usageError(cmd, errors.New("analyze needs one requirements file"))
			}
			if cmd.Flags().Changed("max-states") && c.maxStates < 1 {
				return usageError(cmd, errors.New("--max-states must be above zero"))
			}
			return checkBound(cmd, c.bound, args[0])
		},
		RunE: func(cmd *cobra.Command, args []string) error { return c.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.Var(timeFlag{value: &c.interval}, "interval", "the scan period, in place of the requirements' INTERVAL")
	flags.StringArrayVar(&c.inputs, "input", nil, "treat the signal `NAME` as an input; may be repeated")
	addBoundFlag(cmd, &c.bound)
	flags.StringVar(&c.witnesses, "witness", "", "write each witness to `DIR`, as a trace that check replays")
	flags.IntVar(&c.maxStates, "max-states", 0, "give up a search beyond `N` states (the default depends on the notation)")
	flags.Var(timeFlag{value: &c.timeout, allowZero: true}, "timeout", "stop after this long and report what is known; 0s for never")
	flags.Var(oneOf(&c.format, "text", "json"), "format", "the form of the report")
	return cmd
}

// analyze chooses the analysis by the file's notation. When ctx ends, an analysis
// returns what it has, with the rest undecided because of context.Cause.
func (c *analyzeCommand) analyze(ctx context.Context, path string, bar *progress.Bar) (*finding.Result, error) {
	switch strings.ToLower(filepath.Ext(strings.TrimSuffix(path, ".gz"))) {
	case ".ears":
		return c.analyzeSentences(ctx, path, bar)
	case ccsl.Extension:
		file, err := loadClocks(path)
		if err != nil {
			return nil, err
		}
		return clocks.Analyze(ctx, file, clocks.Options{Bound: c.bound, MaxStates: c.maxStates})
	case mostml.Extension:
		model, err := loadModel(path)
		if err != nil {
			return nil, err
		}
		return states.Analyze(ctx, model, states.Options{MaxStates: c.maxStates, Progress: bar.Set})
	default:
		return c.analyzeRequirements(ctx, path, bar, nil)
	}
}

func (c *analyzeCommand) analyzeSentences(ctx context.Context, path string, bar *progress.Bar) (*finding.Result, error) {
	const maxSize = 16 << 20 // as in package edtl
	text, err := textfile.Read(path, maxSize)
	if err != nil {
		return nil, err
	}
	var known []finding.Finding
	for _, f := range ears.Analyze(path, norm.NFC.String(textfile.Tidy(text))) {
		known = append(known, finding.Finding{Kind: finding.Kind(f.Kind), Requirements: f.Requirements, Message: f.Message, Pos: f.Pos})
	}
	return c.analyzeRequirements(ctx, path, bar, known)
}

func (c *analyzeCommand) analyzeRequirements(ctx context.Context, path string, bar *progress.Bar, known []finding.Finding) (*finding.Result, error) {
	spec, err := edtl.Load(path)
	if err != nil {
		return nil, err
	}
	if c.interval > 0 {
		spec.Interval = c.interval
	}
	return conflicts.Analyze(ctx, spec, conflicts.Options{Inputs: c.inputs, MaxStates: c.maxStates, Progress: bar.Set, Known: known})
}

func (c *analyzeCommand) run(cmd *cobra.Command, path string) error {
	ctx := cmd.Context()
	if c.timeout > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, c.timeout, fmt.Errorf("the limit of %s was reached; raise --timeout", iec.FormatTime(c.timeout)))
		defer cancel()
	}
	bar := progress.New(cmd.ErrOrStderr(), "analyzing "+filepath.Base(path))
	result, err := c.analyze(ctx, path, bar)
	bar.Close()
	if err != nil {
		return err
	}
	result.Source = path

	// The report is worth having even if its witnesses cannot be written.
	var unwritten error
	if c.witnesses != "" {
		unwritten = result.WriteWitnesses(c.witnesses)
	}
	write := result.WriteText
	if c.format == "json" {
		write = result.WriteJSON
	}
	switch err := write(cmd.OutOrStdout()); {
	case err != nil:
		return fmt.Errorf("cannot write the report: %w", err)
	case unwritten != nil:
		return unwritten
	case len(result.Findings) > 0:
		return statusFinding
	case len(result.Undecided) > 0:
		return statusInconclusive
	}
	return statusFine
}
