package traces

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/plcmon/plcmon/internal/names"
)

// wish is the name under which a signal is looked for in a file.
type wish struct {
	name   string
	mapped bool // the name is from Options.Map
}

// wishes returns the wish of each signal.
func (in *input) wishes() []wish {
	mapped := map[string]string{}
	for name, column := range in.Map {
		mapped[names.Key(name)] = column
	}
	wishes := make([]wish, len(in.Signals))
	for i, signal := range in.Signals {
		wishes[i] = wish{name: signal.Name}
		if column, ok := mapped[names.Key(signal.Name)]; ok {
			wishes[i] = wish{column, true}
		}
	}
	return wishes
}

// wanted tells whether some signal may come from what a file calls by a name.
func (in *input) wanted() func(name string) bool {
	keys := map[string]bool{}
	for _, w := range in.wishes() {
		keys[names.Key(w.name)] = true
	}
	return func(name string) bool { return keys[names.Key(name)] || keys[names.Key(shortName(name))] }
}

// shortName is DB1.Start for the OPC UA node ns=3;s="DB1"."Start". Any other name stays as it is.
func shortName(name string) string {
	if _, id, ok := strings.Cut(name, ";s="); ok && (strings.HasPrefix(name, "ns=") || strings.HasPrefix(name, "nsu=")) {
		return strings.ReplaceAll(id, `"`, "")
	}
	return name
}

// bind returns, for each signal, its index among the names that a file offers.
// They stand on the given line, or all over the file if that is 0.
func (in *input) bind(offered []string, line int) ([]int, error) {
	byKey := map[string][]int{}
	short := make([]string, len(offered))
	for at, name := range offered {
		short[at] = shortName(name)
		for _, spelling := range slices.Compact([]string{name, short[at]}) {
			key := names.Key(spelling)
			byKey[key] = append(byKey[key], at)
		}
	}
	const mostFaults = 10
	var faults []error
	unbound := 0
	bound := make([]int, len(in.Signals))
	for signal, w := range in.wishes() {
		matches := byKey[names.Key(w.name)]
		if w.mapped && len(matches) > 1 {
			matches = exactMatches(w.name, matches, offered)
		}
		if len(matches) == 1 {
			bound[signal] = matches[0]
			continue
		}
		if unbound++; unbound > mostFaults {
			continue
		}
		if name := in.Signals[signal].Name; len(matches) == 0 {
			faults = append(faults, in.errorf(line, "%s", missing(in.Signals[signal], w, short)))
		} else {
			faults = append(faults, in.errorf(line, "%s", ambiguous(name, matches, offered)))
		}
	}
	if unbound > mostFaults {
		faults = append(faults, in.errorf(line, "%d more signals are missing or ambiguous", unbound-mostFaults))
	}
	return bound, errors.Join(faults...)
}

// exactMatches narrows matches to those spelt exactly so, if there are any.
func exactMatches(name string, matches []int, offered []string) []int {
	exact := slices.DeleteFunc(slices.Clone(matches), func(at int) bool { return offered[at] != name })
	if len(exact) == 0 {
		return matches
	}
	return exact
}

// bitLike returns an offered name that reads as a bit of word, as I0.3 does of I0, or "".
func bitLike(word string, offered []string) string {
	for _, name := range offered {
		digits, ok := strings.CutPrefix(names.Key(name), names.Key(word)+".")
		if ok && digits != "" && strings.Trim(digits, "0123456789") == "" {
			return name
		}
	}
	return ""
}

func missing(s Signal, w wish, offered []string) string {
	signal := s.Name
	if whole := bitLike(signal, offered); whole != "" && s.Type == Int && !w.mapped {
		return fmt.Sprintf("the trace has no word %s, but it has %s; in the requirements such a name means a bit of the word, "+
			"so put it in double quotes there, or declare it as a BOOL", names.Quote(signal), names.Quote(whole))
	}
	has := "it has " + names.List(offered)
	if near := names.Near(w.name, offered); len(near) > 0 {
		has = "the nearest it has: " + names.List(near)
	}
	if w.mapped {
		return fmt.Sprintf("--map takes signal %s from %s, which the trace lacks (%s); correct the name after the =",
			names.Quote(signal), names.Quote(w.name), has)
	}
	return fmt.Sprintf("the trace has no signal %s (%s); if it goes by another name there, give --map %s",
		names.Quote(signal), has, names.Quote(signal+"=COLUMN"))
}

func ambiguous(signal string, matches []int, offered []string) string {
	var rivals []string
	for _, at := range matches {
		rivals = append(rivals, offered[at])
	}
	remedy := "choose one with --map " + names.Quote(signal+"="+rivals[0])
	if slices.Contains(rivals[1:], rivals[0]) {
		remedy = "rename or remove all but one"
	}
	return fmt.Sprintf("signal %s matches %d names in the trace: %s; %s", names.Quote(signal), len(rivals), names.List(rivals), remedy)
}
