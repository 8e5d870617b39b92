package configs

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

const maxFaults = 100

type position struct{ Line, Column int }

type fault struct {
	at      position
	message string
}

// loader collects the faults of one file.
type loader struct {
	path   string
	faults []fault
	// muddled holds the entries with a key that was rejected, and that may be the very one they seem to lack.
	muddled map[position]bool
	// nodes counts the values walked, which aliases can multiply.
	nodes int
}

func (l *loader) place(at position) string {
	return fmt.Sprintf("%s:%d:%d", l.path, at.Line, at.Column)
}

func (l *loader) fault(at position, format string, args ...any) {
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
		all = append(all, fmt.Errorf("%s: %s", l.place(f.at), f.message))
	}
	if len(all) == maxFaults {
		all = append(all, fmt.Errorf("%s: too many errors; mend these and try again", l.path))
	}
	return errors.Join(all...)
}
