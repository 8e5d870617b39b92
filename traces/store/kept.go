package store

import (
	"cmp"
	"slices"
)

// Evidence is a violation that somebody has yet to look at, and the scans of its PLC that show it.
type Evidence struct {
	// Violation is an ID.
	Violation, PLC string
	Window         Window
}

// A Keeper says what retention must pass over. Those scans may take up to half of Options.MaxSize.
type Keeper interface {
	// Evidence is called from the background before anything is removed. Nothing is, until it says that it knows.
	Evidence() (all []Evidence, isKnown bool)
}

// kept is Evidence, arranged for look-up.
type kept struct {
	violations map[string]bool
	spans      map[string][]span // by PLC, in order and apart
}

func keptOf(all []Evidence) kept {
	k := kept{map[string]bool{}, map[string][]span{}}
	for _, e := range slices.SortedFunc(slices.Values(all), func(a, b Evidence) int { return a.Window.From.Compare(b.Window.From) }) {
		k.violations[e.Violation] = true
		from, to := e.Window.bounds()
		if spans := k.spans[e.PLC]; len(spans) > 0 && from <= spans[len(spans)-1].latest {
			spans[len(spans)-1].add(to, false)
		} else {
			k.spans[e.PLC] = append(spans, span{from, to})
		}
	}
	return k
}

// needs reports whether some of a PLC's scans in s are Evidence.
func (k kept) needs(plc string, s span) bool {
	spans := k.spans[plc]
	i, _ := slices.BinarySearchFunc(spans, s.earliest, func(s span, at int64) int { return cmp.Compare(s.latest, at) })
	return i < len(spans) && spans[i].earliest <= s.latest
}
