package main

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/authoring/export"
	"github.com/plcmon/plcmon/internal/lang/mostml"
	"github.com/plcmon/plcmon/internal/text/names"
)

// exportForm is something that --to can name.
type exportForm struct {
	name, about string
	// render returns the requirements at path in this form, and a warning for each thing that the form cannot hold.
	render func(path string) (text string, warnings []string, err error)
}

func exportForms() []exportForm {
	return []exportForm{
		{"edtl", "the text form, which shows what another notation became", fromSpec(func(spec *edtl.Spec) (string, []string) { return spec.String(), nil })},
		{"table", "the table form, as CSV", fromSpec(export.Table)},
		{"ltl", "LTL for a model checker, as a NuSMV module", fromSpec(export.LTL)},
		{"ccsl", "clock constraints, with constraints in place of their safety formulas", encodeClocks},
		{"smv", "a model of states and modes, for NuSMV", fromModel(export.SMV)},
		{"dot", "a model's diagram of states and modes, for Graphviz", fromModel(export.Dot)},
	}
}

// fromModel adapts a form that takes a model of states and modes.
func fromModel(render func(*mostml.Model) string) func(string) (string, []string, error) {
	return func(path string) (string, []string, error) {
		model, err := loadModel(path)
		if err != nil {
			return "", nil, err
		}
		return render(model), nil, nil
	}
}

// loadModel reads a model of states and modes. Its faults come as edtl.Load words them.
func loadModel(path string) (*mostml.Model, error) {
	if !mostml.IsModel(path) {
		return nil, fmt.Errorf("%s is not a model of states and modes; name a %s file", path, mostml.Extension)
	}
	if _, err := edtl.Load(path); err != nil {
		return nil, err
	}
	return mostml.Load(path)
}

// fromSpec adapts a form that takes requirements of any notation.
func fromSpec(render func(*edtl.Spec) (string, []string)) func(string) (string, []string, error) {
	return func(path string) (string, []string, error) {
		spec, err := edtl.Load(path)
		if err != nil {
			return "", nil, err
		}
		text, warnings := render(spec)
		return text, warnings, nil
	}
}

func newExportCommand() *cobra.Command {
	var to, help string
	var choices []string
	forms := map[string]exportForm{}
	for _, form := range exportForms() {
		choices, forms[form.name] = append(choices, form.name), form
		help += fmt.Sprintf("\n  %-6s %s", form.name, form.about)
	}
	cmd := &cobra.Command{
		Use:     "export SPEC --to " + strings.Join(choices, "|"),
		Short:   "Write requirements in another form",
		Long:    "Export writes SPEC to standard output in another form, and warns of what that form cannot hold.\n" + help,
		Example: "  plcmon export conveyor.ears --to edtl",
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) != 1 {
				return usageError(cmd, errors.New("export needs one requirements file"))
			}
			return nil
		},
		RunE: func(cmd *cobra.Command, args []string) error {
			return interruptible(cmd.Context(), func() error { return forms[to].write(cmd, args[0]) })
		},
	}
	cmd.Flags().Var(oneOf(&to, choices...), "to", "the form to write")
	return cmd
}

func (f exportForm) write(cmd *cobra.Command, path string) error {
	text, warnings, err := f.render(path)
	if err != nil {
		return err
	}
	for _, warning := range warnings {
		fmt.Fprintln(cmd.ErrOrStderr(), "plcmon: warning: "+names.Printable(warning))
	}
	if _, err := io.WriteString(cmd.OutOrStdout(), text); err != nil {
		return fmt.Errorf("cannot write the export: %w", err)
	}
	return nil
}
