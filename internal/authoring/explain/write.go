package explain

import (
	"encoding/json"
	"io"
	"strings"

	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/internal/text/width"
)

// Text returns e for a terminal.
func (e Explanation) Text() string {
	r := e.Requirement
	var b strings.Builder
	b.WriteString(names.Printable(strings.TrimSpace(r.ID+"  "+r.Description)) + "\n")
	if r.Source != "" {
		b.WriteString(paragraph("Written: " + r.Source))
	}
	b.WriteString(paragraph("Checked: " + e.Sentence))
	scans := ", with a scan every " + iec.FormatTime(e.Interval) + ":"
	if b.WriteString("\n"); e.Passing == nil {
		b.WriteString(paragraph("No passing example was found that triggers it and meets it. The search is short, so there may be one."))
	} else {
		b.WriteString(paragraph("This passes"+scans) + e.Passing.Diagram)
	}
	if b.WriteString("\n"); e.Failing == nil {
		b.WriteString(paragraph("No failing example was found. The search is short, so there may be one."))
	} else {
		b.WriteString(paragraph("This fails"+scans) + e.Failing.Diagram + paragraph(e.Failing.Message))
	}
	return b.String()
}

func paragraph(text string) string {
	const indent, maxWidth = " ", 100
	done, line := "", indent
	for word := range strings.SplitSeq(names.Printable(text), " ") {
		if line != indent && width.Of(line)+1+width.Of(word) > maxWidth {
			done, line = done+line+"\n", indent
		}
		line += " " + word
	}
	return done + line + "\n"
}

type requirementJSON struct {
	ID          string       `json:"id"`
	Description string       `json:"description"`
	Written     string       `json:"written"`
	Sentence    string       `json:"sentence"`
	Interval    string       `json:"interval"`
	Passing     *exampleJSON `json:"passing"`
	Failing     *exampleJSON `json:"failing"`
}

type exampleJSON struct {
	Diagram string    `json:"diagram"`
	Message string    `json:"message,omitempty"`
	Rows    []rowJSON `json:"rows"`
}

type rowJSON struct {
	Scan   int64             `json:"scan"`
	Values map[string]string `json:"values"`
}

// WriteJSON writes the explanations of one file as one object, on one line.
func WriteJSON(w io.Writer, source string, all []Explanation) error {
	document := struct {
		Source       string            `json:"source"`
		Requirements []requirementJSON `json:"requirements"`
	}{Source: source}
	for _, e := range all {
		document.Requirements = append(document.Requirements, requirementJSON{
			ID: e.Requirement.ID, Description: e.Requirement.Description, Written: e.Requirement.Source, Sentence: e.Sentence,
			Interval: iec.FormatTime(e.Interval), Passing: e.exampleJSON(e.Passing), Failing: e.exampleJSON(e.Failing),
		})
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(document)
}

func (e Explanation) exampleJSON(example *Example) *exampleJSON {
	if example == nil {
		return nil
	}
	out := &exampleJSON{Diagram: example.Diagram, Message: example.Message}
	for _, scan := range example.Scans {
		values := map[string]string{}
		for column, signal := range example.Signals {
			values[signal.Name] = scan.Value(column).String()
		}
		out.Rows = append(out.Rows, rowJSON{Scan: int64(scan.Time / e.Interval), Values: values})
	}
	return out
}
