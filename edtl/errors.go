package edtl

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/text/names"
)

// Error is one fault in a requirements file.
type Error struct {
	Pos Position
	// Message says what is wrong and what to do.
	Message string
	// Source is the line at Pos, if there is one.
	Source string
}

// Error gives the position and the message, then the source line with a mark under the fault.
func (e Error) Error() string {
	text := names.Printable(e.Pos.String() + ": " + e.Message)
	if e.Source == "" {
		return text
	}
	const reach = 100 // characters shown on each side of the mark
	mark := max(e.Pos.Column-1, 0)
	indent := min(mark, reach)
	line := skip(e.Source, mark-indent)
	line = line[:len(line)-len(skip(line, indent+reach))]
	return text + "\n    " + names.Printable(line) + "\n    " + strings.Repeat(" ", indent) + "^"
}

// skip returns text without its first characters. It copies nothing, since a line can be megabytes long.
func skip(text string, characters int) string {
	for at := range text {
		if characters--; characters < 0 {
			return text[at:]
		}
	}
	return ""
}

// ErrorList is every fault found, in the order of the source.
type ErrorList []Error

func (l ErrorList) Error() string {
	lines := make([]string, len(l))
	for i, e := range l {
		lines[i] = e.Error()
	}
	return strings.Join(lines, "\n")
}

// faults collects the errors of one file.
type faults struct {
	file   string
	source string
	list   ErrorList
}

func (f *faults) add(pos Position, format string, args ...any) {
	// A faulty macro is met once for each use.
	if f.full() || slices.ContainsFunc(f.list, func(e Error) bool { return e.Pos == pos }) {
		return
	}
	f.list = append(f.list, Error{Pos: pos, Message: fmt.Sprintf(format, args...)})
}

func (f *faults) full() bool { return len(f.list) >= maxErrors }

func (f *faults) err() error {
	if len(f.list) == 0 {
		return nil
	}
	slices.SortStableFunc(f.list, func(a, b Error) int {
		return cmp.Or(cmp.Compare(a.Pos.Line, b.Pos.Line), cmp.Compare(a.Pos.Column, b.Pos.Column))
	})
	lines := strings.Split(f.source, "\n")
	for i, e := range f.list {
		if e.Pos.Line >= 1 && e.Pos.Line <= len(lines) {
			f.list[i].Source = lines[e.Pos.Line-1]
		}
	}
	if f.full() {
		return append(f.list, Error{Pos: Position{File: f.file}, Message: "too many errors; mend these and try again"})
	}
	return f.list
}
