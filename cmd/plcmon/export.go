package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plcmon/plcmon/internal/authoring/export"
)

func newExportCommand() *cobra.Command {
	var to, help string
	var choices []string
	forms := map[string]export.Form{}
	for _, form := range export.Forms() {
		choices, forms[form.Name] = append(choices, form.Name), form
		help += fmt.Sprintf("\n  %-6s %s", form.Name, form.About)
	}
	cmd := &cobra.Command{
		Use:     "export SPEC --to " + strings.Join(choices, "|"),
		Short:   "Write requirements in another form",
		Long:    "Export writes SPEC to standard output in another form, and warns of what that form cannot hold.\n" + help,
		Example: "  plcmon export conveyor.ears --to edtl",
		Args:    arguments(1, 1, "needs one requirements file"),
		RunE: func(cmd *cobra.Command, args []string) error {
			return interruptible(cmd.Context(), func() error { return exportFile(cmd, args[0], forms[to]) })
		},
	}
	cmd.Flags().Var(oneOf(&to, choices...), "to", "the form to write")
	return cmd
}

func exportFile(cmd *cobra.Command, path string, form export.Form) error {
	text, warnings, err := form.File(path)
	if err != nil {
		return err
	}
	for _, warning := range warnings {
		printWarning(cmd.ErrOrStderr(), warning)
	}
	if _, err := io.WriteString(cmd.OutOrStdout(), text); err != nil {
		return fmt.Errorf("cannot write the export: %w", err)
	}
	return nil
}
