package export

import (
	"encoding/csv"
	"fmt"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/lint"
	"github.com/plcmon/plcmon/internal/check/wording"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/boolword"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
)

// paperColumns is the number of columns that are written even if they are empty.
const paperColumns = 7

// Table returns spec in the table form, as CSV that reads back to the same verdicts, and a warning for each thing left out.
func Table(spec *edtl.Spec) (text string, warnings []string) {
	rows := [][]string{{
		"Req ID", "Trigger event", "Release event", "Final event", "Allowable delay", "Invariant", "Reaction",
		"Description", "Source text", "Priority", "Advice", "Semantics", "Tolerance", "Interval", "Declarations",
	}}
	declared := declarations(spec)
	var worded []string
	for i := range spec.Requirements {
		r := &spec.Requirements[i]
		attributes := []edtl.Attribute{r.Trigger, r.Release, r.Final, r.Delay, r.Invariant, r.Reaction}
		if !wording.IsSentence(r) && slices.ContainsFunc(attributes, func(a edtl.Attribute) bool { return a.Text != "" }) {
			worded = append(worded, r.ID)
		}
		// A row without a formula would be a caption.
		attributes[0].Omitted = !slices.ContainsFunc(attributes[:1], isGiven) && slices.ContainsFunc(attributes, isGiven)
		row := []string{textCell(r.ID)}
		for _, a := range attributes {
			row = append(row, formulaCell(a))
		}
		rows = append(rows, append(row, textCell(r.Description), textCell(r.Source),
			cellIf(r.Priority != edtl.PriorityMedium, r.Priority.String()), textCell(r.Advice),
			cellIf(r.Semantics == edtl.LTL, "LTL"), toleranceCell(r), cellIf(spec.Interval > 0, "T#"+iec.FormatTime(spec.Interval)), declared[i]))
	}
	if len(worded) > 0 {
		warnings = append(warnings, fmt.Sprintf("a table has no place for the NL wordings of %s; verdicts stay the same", names.List(worded)))
	}
	var b strings.Builder
	_ = csv.NewWriter(&b).WriteAll(withoutEmptyColumns(rows)) // a Builder cannot fail
	return b.String(), warnings
}

func isGiven(a edtl.Attribute) bool { return !a.Omitted }

func cellIf(needed bool, text string) string {
	if needed {
		return text
	}
	return ""
}

func toleranceCell(r *edtl.Requirement) string {
	if r.Tolerance == nil {
		return ""
	}
	return "T#" + iec.FormatTime(*r.Tolerance)
}

func startsPlainly(text string) bool {
	first, _ := utf8.DecodeRuneInString(text)
	return text == "" || unicode.IsLetter(first) || unicode.IsDigit(first)
}

// textCell keeps a spreadsheet from running the text. The table's reader takes the apostrophe off again.
func textCell(text string) string {
	if text = strings.Join(strings.Fields(text), " "); startsPlainly(text) {
		return text
	}
	return "'" + text
}

// formulaCell does the same with parentheses. They also keep a signal called WAHR from reading as TRUE.
func formulaCell(a edtl.Attribute) string {
	if a.Omitted {
		return ""
	}
	text := a.String()
	if _, isWord := boolword.Translated([]byte(text)); isWord && a.Op != formula.Literal || !startsPlainly(text) && text[0] != '(' {
		return "(" + text + ")"
	}
	return text
}

// declarations returns a cell for each requirement, with the signals that it is the first to mention.
// The first also has each TYPE, and the signals that none mentions.
func declarations(spec *edtl.Spec) []string {
	rowOf := map[string]int{}
	for i := range slices.Backward(spec.Requirements) {
		for _, name := range spec.Requirements[i].Mentions() {
			rowOf[names.Key(name)] = i
		}
	}
	spare := lint.Spare(spec)
	blocks := make([][edtl.Output + 1]string, len(spec.Requirements))
	for _, s := range spec.Signals {
		row, isUsed := rowOf[names.Key(s.Name)]
		if !isUsed && spare[names.Key(s.Name)] { // A whole tag list would not fit in a cell.
			continue
		}
		block := &blocks[row][s.Direction]
		if s.Enum != nil {
			*block += formula.Name(s.Name) + " : " + s.Enum.Name + "; "
		}
		if s.Enum == nil || s.Type != "INT" || s.Address != "" {
			*block += formula.Name(s.Name) + cellIf(s.Address != "", " AT "+s.Address) + " : " + s.Type + "; "
		}
	}
	cells := make([]string, len(blocks))
	for line := range strings.Lines(spec.String()) { // The text form has each TYPE on a line of its own.
		cells[0] += cellIf(strings.HasPrefix(line, "TYPE "), strings.TrimSpace(line)+" ")
	}
	for i, row := range blocks {
		for direction, opening := range [...]string{edtl.Internal: "VAR ", edtl.Input: "VAR_INPUT ", edtl.Output: "VAR_OUTPUT "} {
			cells[i] += cellIf(row[direction] != "", opening+row[direction]+"END_VAR ")
		}
		cells[i] = strings.TrimSpace(cells[i])
	}
	return cells
}

func withoutEmptyColumns(rows [][]string) [][]string {
	for column := len(rows[0]) - 1; column >= paperColumns; column-- {
		if slices.ContainsFunc(rows[1:], func(row []string) bool { return row[column] != "" }) {
			continue
		}
		for i := range rows {
			rows[i] = slices.Delete(rows[i], column, column+1)
		}
	}
	return rows
}
