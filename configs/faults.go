package configs

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

const maxFaults = 100

type position struct{ Line, Column int }

// given reports whether an entry at p stands in the file at all.
func (p position) given() bool { return p.Line > 0 }

type fault struct {
	at      position
	message string
}

// loader collects the faults of one file.
type loader struct {
	path    string
	isDraft bool
	// forgivesUnset leaves it to the caller to see whether a value that it needs lacks a variable of the environment.
	forgivesUnset bool
	faults        []fault
	// found counts the faults, repeated ones included.
	found int
	// muddled holds the entries with a key that was rejected, and that may be the very one they seem to lack.
	muddled map[position]bool
	// expanded holds the ${NAME} behind each value that came from the environment.
	expanded    map[string]string
	serialPorts map[string]position
	// oddities are in the order of the file. If there are any, lengths holds that of each key and value.
	oddities []oddity
	lengths  map[position]int
}

func newLoader(path string) *loader {
	return &loader{path: path, muddled: map[position]bool{}, expanded: map[string]string{}, serialPorts: map[string]position{}}
}

func (l *loader) place(at position) string {
	return fmt.Sprintf("%s:%d:%d", l.path, at.Line, at.Column)
}

func (l *loader) fault(at position, format string, args ...any) {
	l.found++
	// What an alias stands for is met once for each use.
	if f := (fault{at, fmt.Sprintf(format, args...)}); len(l.faults) < maxFaults && !slices.Contains(l.faults, f) {
		l.faults = append(l.faults, f)
	}
}

// require reports a key that an entry lacks, and returns present.
func (l *loader) require(entry position, present bool, message string) bool {
	if !present && !l.muddled[entry] {
		l.fault(entry, "%s", message)
	}
	return present
}

func (l *loader) err() error {
	slices.SortStableFunc(l.faults, func(a, b fault) int {
		return cmp.Or(cmp.Compare(a.at.Line, b.at.Line), cmp.Compare(a.at.Column, b.at.Column))
	})
	var all []error
	for _, f := range l.faults {
		all = append(all, fmt.Errorf("%s: %s%s", l.place(f.at), f.message, l.cause(f)))
	}
	if len(all) == maxFaults {
		all = append(all, fmt.Errorf("%s: too many errors; mend these and try again", l.path))
	}
	return errors.Join(all...)
}
