package configs

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
)

// Each function here reads one kind of value. A value that is absent or wrong reads as zero.

const (
	minTime = time.Millisecond
	maxTime = 24 * time.Hour
)

// parsed reads a value with a parser from another package, and reports whether it is there and right.
func parsed[T any](l *loader, value scalar, parse func(string) (T, error)) (result T, ok bool) {
	if !value.given() {
		return result, false
	}
	result, err := parse(value.Text)
	if err != nil && value.isExpanded() {
		// The parser's words may repeat any part of the value.
		l.fault(value.At, "%s is not valid here once it is filled in from the environment; check what it is set to", value.quoted())
	} else if err != nil {
		l.fault(value.At, "%v", err)
	}
	return result, err == nil
}

func (l *loader) duration(value scalar) time.Duration {
	return l.durationWithin(value, minTime, maxTime)
}

func (l *loader) durationWithin(value scalar, shortest, longest time.Duration) time.Duration {
	if !value.given() {
		return 0
	}
	d, err := iec.ParseTime(value.Text)
	switch {
	case err != nil:
		l.fault(value.At, "%s %v", value.quoted(), err)
	case d < shortest || d > longest:
		l.fault(value.At, "%s is out of range; write a time from %s to %s", value.quoted(), iec.FormatTime(shortest), iec.FormatTime(longest))
	default:
		return d
	}
	return 0
}

// timeUnit reads ms, or 100ms for a timer that counts in tenths.
func (l *loader) timeUnit(value scalar) time.Duration {
	if unit := iec.TimeUnit(value.Text); unit != 0 {
		return unit
	}
	return l.durationWithin(value, time.Nanosecond, maxTime)
}

func (l *loader) whole(value scalar, least, most int) int {
	n, err := strconv.Atoi(value.Text)
	if value.given() && (err != nil || n < least || n > most) {
		l.fault(value.At, "%s is not a whole number from %d to %d", value.quoted(), least, most)
		return 0
	}
	return n
}

func (l *loader) real(value scalar) float64 {
	x, err := strconv.ParseFloat(value.Text, 64)
	if value.given() && (err != nil || math.IsNaN(x) || math.IsInf(x, 0)) {
		l.fault(value.At, "%s is not a number; write one such as 0.1 or -40", value.quoted())
		return 0
	}
	return x
}

// choice returns one of some words in small letters. The first is the default.
func (l *loader) choice(value scalar, words ...string) string {
	if word := strings.ToLower(value.Text); slices.Contains(words, word) {
		return word
	}
	if value.given() {
		l.fault(value.At, "%s is not known here; choose from %s", value.quoted(), names.List(words))
	}
	return words[0]
}

// file returns the path of a file that must exist.
func (l *loader) file(value scalar) string {
	if !value.given() {
		return ""
	}
	path := l.beside(value.Text)
	if info, err := os.Stat(path); err != nil || info.IsDir() {
		l.fault(value.At, "cannot find the file %s; a path is relative to the configuration file", value.quoted())
		return ""
	}
	return path
}

// beside resolves a path against the configuration file's folder.
func (l *loader) beside(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(filepath.Dir(l.path), path)
}
