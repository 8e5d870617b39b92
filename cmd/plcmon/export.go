package main

import (
	"fmt"
	"io"
	"strings"

	"github.com/spf13/cobra"

	"github.com/plcmon/plcmon/internal/authoring/export"
)

func newExportCommand() *cobra.Command {
	var specs specFlag
	var to, help string
	var choices []string
	forms := map[string]export.Form{}
	for _, form := range export.Forms() {
		choices, forms[form.Name] = append(choices, form.Name), form
		help += fmt.Sprintf("\n  %-10s %s", form.Name, form.About)
	}
	cmd := &cobra.Command{
		Use:     "export SPEC... --to " + strings.Join(choices, "|"),
		Short:   "Write requirements in another form",
		Long:    "Export writes SPEC to standard output in another form, and warns of what that form cannot hold.\nSeveral SPECs are one set.\n" + help,
		Example: "  plcmon export conveyor.ears --to edtl",
		Args:    specs.required,
		RunE: func(cmd *cobra.Command, args []string) error {
			return interruptible(cmd.Context(), func() error { return exportFiles(cmd, specs.with(args), forms[to]) })
		},
	}
	specs.add(cmd)
	cmd.Flags().Var(oneOf(&to, choices...), "to", "the form to write")
	return cmd
}

func exportFiles(cmd *cobra.Command, paths []string, form export.Form) error {
	text, warnings, err := form.Files(paths)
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
