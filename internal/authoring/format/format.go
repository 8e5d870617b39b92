// Package format lays out the text form of EDTL. It changes only the space between tokens and comments.
//
// The text becomes a row of items (item.go). The syntax tree says where each may stand (rules.go),
// and the items are then put in lines and columns (layout.go).
package format

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/notation"
	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/lang/syntax"
	"github.com/plcmon/plcmon/internal/text/textfile"
)

// ErrNotation is wrapped by the error for a file that is not in the text form.
var ErrNotation = errors.New("only the text form of EDTL is laid out")

var lineEnd = regexp.MustCompile(`\r*\n|\r`)

// Text returns text in the usual layout, with the line ends of its first line. The name selects the notation.
// It opens no file. Errors of syntax are returned as an edtl.ErrorList.
func Text(name, text string) (string, error) {
	if n := notation.Of(name); n != notation.EDTL {
		return "", fmt.Errorf("%s stays as it is: %w, not %s", name, ErrNotation, otherNotations[n])
	}
	tidy := textfile.Tidy(text)
	file := parse(name, tidy)
	if faults := slices.Concat(file.Faults, formulaFaults(file)); len(faults) > 0 {
		return "", errorList(faults, tidy)
	}
	items := itemsOf(file, tidy)
	newRules(items).blocks(file.Blocks, 0, true)
	result := layOut(items)

	// A wrong layout must not reach a user's file.
	again := parse(name, result)
	if len(again.Faults) > 0 || !slices.EqualFunc(items, itemsOf(again, result), func(a, b *item) bool { return a.text == b.text }) {
		return "", fmt.Errorf("%s: internal error: the layout would change the text, so it stays as it is; please report it with this file", name)
	}
	if end := lineEnd.FindString(text); strings.HasPrefix(end, "\r") {
		result = strings.ReplaceAll(result, "\n", end[max(len(end)-2, 0):])
	}
	if strings.HasPrefix(text, "\uFEFF") {
		result = "\uFEFF" + result
	}
	return result, nil
}

var otherNotations = map[notation.Notation]string{
	notation.Table: "a table", notation.Sentences: "sentences", notation.Model: "a model", notation.Clocks: "clock constraints",
	notation.Patterns: "Event-B patterns",
}

// parse reads each hole as a value of the same length, so that it is no fault and hides none.
func parse(name, text string) *syntax.File {
	if strings.Contains(text, source.Hole) {
		filled := []byte(text)
		for _, t := range syntax.Lex(text, edtl.Position{}).Tokens {
			if t.Kind == syntax.Bad && t.Text == source.Hole {
				copy(filled[t.Offset:], "''")
			}
		}
		text = string(filled)
	}
	return syntax.Parse(name, text)
}
