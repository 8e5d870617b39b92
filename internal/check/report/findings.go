package report

import (
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/lint"
	"github.com/plcmon/plcmon/internal/check/wording"
	"github.com/plcmon/plcmon/internal/text/names"
)

// Findings is what is wrong with one requirements file.
type Findings struct {
	Source string
	// Err says why the file could not be loaded. If it is set, the rest is empty.
	Err          error
	Requirements int
	Warnings     []lint.Warning
	// Notes say what is left unchecked. They are no fault of the file.
	Notes []lint.Warning
}

// WriteText writes a line for each note and each warning, then a count. It is for a file without Err.
func (f Findings) WriteText(w io.Writer) error {
	var b strings.Builder
	for _, note := range f.Notes {
		b.WriteString(names.Printable(fmt.Sprintf("%s: note: %s [%s]", note.Pos, note.Message, note.Code)) + "\n")
	}
	for _, warning := range f.Warnings {
		b.WriteString(names.Printable(fmt.Sprintf("%s: warning: %s [%s]", warning.Pos, warning.Message, warning.Code)) + "\n")
	}
	warnings := "no warnings"
	if len(f.Warnings) > 0 {
		warnings = wording.Count(int64(len(f.Warnings)), "warning")
	}
	fmt.Fprintf(&b, "%s: %s, %s.\n", names.Printable(f.Source), wording.Count(int64(f.Requirements), "requirement"), warnings)
	_, err := io.WriteString(w, b.String())
	return err
}

type findingsJSON struct {
	Source   string        `json:"source"`
	Errors   []findingJSON `json:"errors"`
	Warnings []findingJSON `json:"warnings"`
	Notes    []findingJSON `json:"notes,omitempty"`
}

type findingJSON struct {
	Line        int    `json:"line,omitempty"`
	Column      int    `json:"column,omitempty"`
	Requirement string `json:"requirement,omitempty"`
	Code        string `json:"code,omitempty"`
	Message     string `json:"message"`
}

// WriteJSON writes the errors, warnings and notes as one object on one line.
func (f Findings) WriteJSON(w io.Writer) error {
	out := findingsJSON{Source: f.Source, Errors: []findingJSON{}, Warnings: warningsJSON(f.Warnings), Notes: warningsJSON(f.Notes)}
	if list, ok := errors.AsType[edtl.ErrorList](f.Err); ok {
		for _, e := range list {
			out.Errors = append(out.Errors, findingJSON{Line: e.Pos.Line, Column: e.Pos.Column, Message: e.Message})
		}
	} else if f.Err != nil {
		out.Errors = append(out.Errors, findingJSON{Message: f.Err.Error()})
	}
	text, err := marshal(out)
	if err != nil {
		return err
	}
	_, err = w.Write(append(text, '\n'))
	return err
}

func warningsJSON(warnings []lint.Warning) []findingJSON {
	all := make([]findingJSON, len(warnings))
	for i, w := range warnings {
		all[i] = findingJSON{Line: w.Pos.Line, Column: w.Pos.Column, Requirement: w.Requirement, Code: w.Code, Message: w.Message}
	}
	return all
}
