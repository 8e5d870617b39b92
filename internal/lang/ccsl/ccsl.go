// Package ccsl reads clock constraints, lowers them to the text form of EDTL, and encodes safety formulas as constraints.
// What each constraint means is in docs/clock-constraints.md.
package ccsl

import (
	"fmt"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/text/names"
)

// The limits are far above real use. They keep a wrong or runaway file from taking the machine.
const (
	maxLines       = 5000
	maxLineTokens  = 1000
	maxKeptTokens  = 100_000 // of any line, one of declarations too
	maxFormulaSize = 10_000
	maxNumber      = 1_000_000_000
	maxStages      = 200 // of a delay on a clock; each nests its formula four deeper
	maxAhead       = 16
	maxFaults      = 200
)

// Op is what a Line says of its clocks.
type Op uint8

// The operators. Those from Union to Periodic have a Target, as has Formula.
const (
	Unknown Op = iota // a hole
	Coincides
	Precedes
	Subclock
	Causes
	Excludes
	Union
	Intersection
	Infimum  // the earliest of two clocks
	Supremum // the latest
	Delay
	DelayOn
	Periodic
	Always  // a safety formula
	Formula // clock c = …
)

// String is the operator's usual spelling.
func (op Op) String() string {
	return [...]string{"??", "==", "<", "sub", "<=", "#", "+", "*", "inf", "sup", "$", "$", "every", "G", "clock"}[op]
}

func (op Op) counts() bool { return op == Precedes || op == Causes || Infimum <= op && op <= Periodic }

// None stands for a clock that is a hole, and for a line or a target that is not there.
const None = -1

// File is a file of clock constraints. Clocks and lines are known by their indexes.
type File struct {
	Clocks []Clock
	Lines  []Line
	// Holes are in the order of the text.
	Holes    []Hole
	Warnings []Warning

	reversed     bool // by "convention synthesis"
	text         string
	declarations []source.Piece
}

// Clock is a Boolean signal, or a name that a line defines.
type Clock struct {
	Name string
	// Definition is the line that says when it ticks, or None for a signal.
	Definition int
	// Beneath is set for a signal that only serves to make clocks with "clock c = …".
	Beneath bool
}

// Line is a constraint, or the definition of a clock.
type Line struct {
	ID   string
	Pos  formula.Position
	Text string
	Op   Op
	// Target is the clock before "=".
	Target int
	// Args are the other clocks that it names.
	Args []int
	// Number is a delay or a period.
	Number int
	// Body is the formula of Always or Formula. It is nil for a Formula that is more than logic and edges.
	Body *Expr
	// Anchored is set for a safety formula that says something of the first scan alone.
	Anchored bool

	named        bool
	byConvention token        // an operator that the file's convention may reverse
	reported     bool         // a definition that has a requirement all the same
	formula      source.Piece // of Formula
	history      int          // how many scans that looks back
	start, end   int          // in the text, with the id
}

// Hole is a "??" that stands for an operator or a clock.
type Hole struct {
	Pos formula.Position
	// Offset is in bytes, from the start of the text.
	Offset int
	Line   int
	// Arg is the index in the line's Args, or None for its operator.
	Arg int
}

// Defines reports whether a line defines a clock. Any other line is a constraint.
func (f *File) Defines(line int) bool {
	target := f.Lines[line].Target
	return target != None && f.Clocks[target].Definition == line
}

// Constraints returns the lines that a trace can violate.
func (f *File) Constraints() []int {
	var lines []int
	for i := range f.Lines {
		if !f.Defines(i) {
			lines = append(lines, i)
		}
	}
	return lines
}

// Hidden warns of each signal that holder has, but that is not read since a line such as "c = a + b" only names a clock.
func (f *File) Hidden(holder string, has func(signal string) bool) (warnings []string) {
	for i, line := range f.Lines {
		if !f.Defines(i) || line.Op == Formula {
			continue
		}
		if name := f.Clocks[line.Target].Name; has(name) {
			warnings = append(warnings, fmt.Sprintf(
				`%s: the signal %s of %s is not checked, since this line only names a clock; add the line "clock %s" to check it, or rename the clock`,
				line.Pos, names.Quote(name), holder, names.Printable(spell(name))))
		}
	}
	return warnings
}

// Choices returns what may fill a hole: operators as numbers, or clocks. Relations come tightest first.
func (f *File) Choices(h Hole) []int {
	line := f.Lines[h.Line]
	switch {
	case h.Arg == None && line.Target == None:
		return []int{int(Coincides), int(Precedes), int(Subclock), int(Causes), int(Excludes)}
	case h.Arg == None && line.Number > 0 && len(line.Args) == 1:
		return []int{int(Delay), int(Periodic)}
	case h.Arg == None && len(line.Args) == 1:
		return []int{int(Delay)}
	case h.Arg == None && line.Number > 0:
		return []int{int(DelayOn)}
	case h.Arg == None:
		return []int{int(Intersection), int(Union), int(Infimum), int(Supremum)}
	}
	var clocks []int
	for i, c := range f.Clocks {
		isOther := i != line.Target && (line.Number > 0 || !slices.Contains(line.Args, i))
		if isOther && !c.Beneath {
			clocks = append(clocks, i)
		}
	}
	return clocks
}

// Fill puts one of its Choices in a hole, or None to empty it again.
func (f *File) Fill(h Hole, choice int) {
	if h.Arg == None {
		f.Lines[h.Line].Op = Op(max(choice, 0))
	} else {
		f.Lines[h.Line].Args[h.Arg] = choice
	}
}

// Spell writes one of a hole's Choices.
func (f *File) Spell(h Hole, choice int) string {
	if h.Arg == None && f.reversed {
		return Op(choice).plainWord()
	} else if h.Arg == None {
		return Op(choice).String()
	}
	return spell(f.Clocks[choice].Name)
}

func spell(name string) string {
	if isReserved(name) {
		return formula.Quote(name, '"')
	}
	return formula.Name(name)
}

func isReserved(word string) bool {
	return slices.Contains([]string{"sub", "inf", "sup", "every", "and", "or", "not", "true", "false"}, strings.ToLower(word))
}
