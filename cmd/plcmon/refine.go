package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/plcmon/plcmon/cmd/plcmon/internal/progress"
	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/eventb"
	"github.com/plcmon/plcmon/internal/lang/eventb/pattern"
	"github.com/plcmon/plcmon/internal/lang/eventb/proof"
	"github.com/plcmon/plcmon/internal/lang/eventb/rodin"
	"github.com/plcmon/plcmon/internal/recording/dump"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/internal/text/textfile"
)

type refineCommand struct {
	machine, zip, format string
	proof                proof.Options
}

func newRefineCommand() *cobra.Command {
	c := &refineCommand{proof: proof.Options{Limit: 10 * time.Second}}
	cmd := &cobra.Command{
		Use:   "refine MACHINE [PATTERNS]",
		Short: "Refine an Event-B machine by patterns",
		Long: `Refine prints an Event-B model, followed by one refinement for each pattern in the file PATTERNS.
MACHINE is a .eventb file, a folder, or a Rodin project as a zip, a folder or a .bum file.
What it prints can be MACHINE again, so you can edit a refinement and prove it again.
With --obligations it runs z3, if that is on the path, and reports on standard error.
It exits with 1 if an obligation is refuted, and with 3 if none is but one is undecided or z3 is missing.`,
		Example: `  plcmon refine rovers.eventb booking.patterns --obligations proofs --size 3
  plcmon refine project.zip booking.patterns --machine Move --rodin refined.zip`,
		Args: cobra.MatchAll(arguments(1, 2, "needs an Event-B machine, and at most one file of patterns"), c.checkFlags),
		RunE: c.run,
	}
	flags := cmd.Flags()
	flags.StringVar(&c.machine, "machine", "", "take only the machine `NAME` and what it needs; in a zip also PROJECT/NAME")
	flags.StringVar(&c.zip, "rodin", "", "write a project for Rodin to import, as `FILE.zip`")
	flags.StringVar(&c.proof.Dir, "obligations", "", "write the proof obligations to `DIR` as SMT-LIB, and run z3 on them")
	flags.StringArrayVar(&c.proof.Sizes, "size", nil, "prove with `N` members in each carrier set, or SET=N in one; may be repeated")
	flags.Var(timeFlag{value: &c.proof.Limit}, "timeout", "give z3 this long for each obligation")
	flags.Var(oneOf(&c.format, "text", "json"), "format", "the form of the output")
	return cmd
}

func (c *refineCommand) checkFlags(cmd *cobra.Command, args []string) error {
	given := cmd.Flags().Changed
	target, _ := os.Stat(c.zip)
	replaced := slices.IndexFunc(args, func(path string) bool { input, _ := os.Stat(path); return os.SameFile(input, target) })
	switch {
	case c.proof.Dir == "" && slices.ContainsFunc([]string{"obligations", "size", "timeout"}, given):
		return usageError(cmd, errors.New("a proof needs a folder for its files; give --obligations DIR"))
	case given("rodin") && !strings.EqualFold(filepath.Ext(c.zip), ".zip"):
		return usageError(cmd, errors.New("--rodin needs the name of a zip file, such as refined.zip"))
	case replaced >= 0:
		return fmt.Errorf("--rodin would replace %s, which is an input; choose another name", args[replaced])
	}
	return nil
}

func (c *refineCommand) run(cmd *cobra.Command, args []string) error {
	var project *eventb.Project
	err := interruptible(cmd.Context(), func() (err error) {
		if project, err = rodin.Load(args[0], c.machine); err == nil && len(args) > 1 {
			err = refine(project, args[0], args[1])
		}
		return err
	})
	if fault, ok := errors.AsType[*eventb.Error](err); ok {
		return edtl.ErrorList{{Pos: fault.Pos, Message: fault.Message}}
	}
	if err == nil { // before anything is written
		err = proof.CheckSizes(project, c.proof.Sizes)
	}
	if err == nil && c.zip != "" {
		name := strings.TrimSuffix(filepath.Base(c.zip), filepath.Ext(c.zip))
		err = dump.ToFile(c.zip, func(w io.Writer) error { return rodin.Write(w, name, project) })
	}
	if err == nil && c.format == "text" { // The model need not wait for its proofs.
		_, err = io.WriteString(cmd.OutOrStdout(), project.String())
		err = cannotWrite(err)
	}
	var report *proof.Report
	if err == nil && c.proof.Dir != "" {
		c.proof.Z3, _ = exec.LookPath("z3") // Without it the report says that nothing is proved.
		bar := progress.New(cmd.ErrOrStderr(), "obligations")
		c.proof.Progress = bar.Setter()
		report, err = proof.Prove(cmd.Context(), project, c.proof)
		bar.Close()
	}
	if err != nil {
		return err
	}
	return c.finish(cmd, project, report)
}

// refine adds the refinements of the one machine that no other refines.
func refine(project *eventb.Project, source, patterns string) error {
	var last []string
	for _, m := range project.Machines {
		if !slices.ContainsFunc(project.Machines, func(other *eventb.Machine) bool { return other.Refines == m.Name }) {
			last = append(last, m.Name)
		}
	}
	if len(last) == 0 {
		return fmt.Errorf("%s holds no machine to refine; name a file that does", source)
	} else if len(last) > 1 {
		return fmt.Errorf("%s holds several machines to refine; choose with --machine from %s", source, names.List(last))
	}
	text, err := textfile.Read(patterns, textfile.MaxSize)
	if err != nil {
		return err
	}
	file := pattern.Parse(patterns, text)
	var faults edtl.ErrorList
	for _, fault := range file.Faults {
		faults = append(faults, edtl.Error{Pos: fault.Pos, Message: fault.Message})
	}
	if len(faults) > 0 {
		return faults
	} else if len(file.Patterns) == 0 {
		return fmt.Errorf("%s holds no pattern; write one, or leave the file out", patterns)
	}
	_, err = pattern.Refine(project, project.Machine(last[0]), file.Patterns)
	return err
}

// finish writes the report, which is nil if no proof was asked for.
func (c *refineCommand) finish(cmd *cobra.Command, project *eventb.Project, report *proof.Report) error {
	var err error
	if c.format == "json" {
		encoder := json.NewEncoder(cmd.OutOrStdout())
		encoder.SetEscapeHTML(false)
		err = encoder.Encode(struct {
			Model string        `json:"model"`
			Proof *proof.Report `json:"proof,omitempty"`
		}{project.String(), report})
	} else if report != nil {
		_, err = io.WriteString(cmd.ErrOrStderr(), report.String())
	}
	switch {
	case err != nil || report == nil:
		return cannotWrite(err)
	case report.Count(proof.Refuted) > 0:
		return statusFinding
	case report.Count(proof.Undecided)+report.Count(proof.Written) > 0:
		return statusInconclusive
	}
	return statusFine
}
