package ears

import (
	"fmt"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/iec"
)

const scanUnit = "scans"

// unitOf returns the symbol of a unit, or "" for any other word.
func unitOf(word string) string {
	if word = strings.ToLower(word); iec.TimeUnit(word) != 0 {
		return word
	}
	switch strings.TrimSuffix(word, "s") {
	case "microsecond":
		return "us"
	case "millisecond", "msec":
		return "ms"
	case "second", "sec":
		return "s"
	case "minute", "min":
		return "m"
	case "hour":
		return "h"
	case "day":
		return "d"
	case "scan":
		return scanUnit
	}
	return ""
}

// Guess is a place where the file leaves something out, and what was taken for it.
type Guess struct {
	Pos         formula.Position
	ID, Message string
}

// Guesses returns the windows that have no unit of their own.
func (f *File) Guesses() []Guess { return f.guesses }

// units has the units that a file's sentences write: those of each window by its two numbers, and under "" those of all times.
// The value is "" where there are several.
type units map[string]string

func (u units) add(where, unit string) {
	if earlier, seen := u[where]; seen && earlier != unit {
		unit = ""
	}
	u[where] = unit
}

func windowKey(from, to token) string { return from.text + "," + to.text }

func (u units) collect(tokens []token) {
	for i := 1; i < len(tokens); i++ {
		t, before := tokens[i], tokens[i-1]
		unit, suffix := unitOf(t.text), strings.TrimLeft(t.text, "0123456789._")
		switch {
		case t.kind != wordToken:
		case unit != "" && before.is("]") && i > 4:
			u.add(windowKey(tokens[i-4], tokens[i-2]), unit)
			u.add("", unit)
		case unit != "" && (startsNumber(before) || before.is("every")):
			u.add("", unit)
		case startsNumber(t) && suffix != "" || strings.Contains(t.text, "#"):
			u.add("", unitOf(suffix))
		}
	}
}

// impliedUnit returns the unit of a window that has none, if the file leaves only one choice.
func (p *parser) impliedUnit(from, to token) string {
	unit, found := p.units[windowKey(from, to)]
	why := "another window with these numbers"
	if !found {
		unit, why = p.units[""], "all other times in this file's sentences"
	}
	written := fmt.Sprintf("[%s, %s]", from.text, to.text)
	if unit == "" {
		p.fail(from, "this window has no unit; add one, as in %s seconds", written)
	} else if !p.failed {
		p.guesses = append(p.guesses, Guess{Pos: from.pos, ID: p.id.text,
			Message: fmt.Sprintf("%s has a window without a unit, which is read as %s %s, like %s; write the unit", p.id.text, written, unit, why)})
	}
	return unit
}
