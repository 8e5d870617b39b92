package traces

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/plcmon/plcmon/internal/text/names"
)

// columnName is the name under which a signal is looked for in a file.
type columnName struct {
	name   string
	mapped bool // the name is from Options.Map
}

// columnNames returns the name to look for, for each signal.
func (in *input) columnNames() []columnName {
	mapped := map[string]string{}
	for name, column := range in.Map {
		mapped[names.Key(name)] = column
	}
	wanted := make([]columnName, len(in.Signals))
	for i, signal := range in.Signals {
		wanted[i] = columnName{name: signal.Name}
		if column, ok := mapped[names.Key(signal.Name)]; ok {
			wanted[i] = columnName{column, true}
		}
	}
	return wanted
}

// wanted tells whether some signal may come from what a file calls by a name.
func (in *input) wanted() func(name string) bool {
	keys := map[string]bool{}
	for _, w := range in.columnNames() {
		keys[names.Key(w.name)] = true
	}
	return func(name string) bool {
		return slices.ContainsFunc(in.keys(name), func(key string) bool { return keys[key] })
	}
}

// wantedAsBoolean tells whether a Boolean signal may come from what a file calls by a name.
func (in *input) wantedAsBoolean(name string) bool {
	for i, w := range in.columnNames() {
		if in.Signals[i].Type == Bool && slices.Contains(in.keys(name), names.Key(w.name)) {
			return true
		}
	}
	return false
}

// spellings returns a name of the file's, and the others that it answers to.
func (in *input) spellings(name string) []string {
	return append([]string{name, shortName(name)}, in.aliases[name]...)
}

// keys returns the different keys of a name's spellings.
func (in *input) keys(name string) []string {
	keys := in.spellings(name)
	for i, spelling := range keys {
		keys[i] = names.Key(spelling)
	}
	slices.Sort(keys)
	return slices.Compact(keys)
}

// unitOrAddress ends a heading such as Level (mm) or Tag[%IW112], but not Valve[3] or Valve (2).
var unitOrAddress = regexp.MustCompile(`\s*(\[[^][]*[^][\d, ][^][]*\]|\([^()]*[^()\d, ][^()]*\))$`)

// shortName is DB1.Start for the OPC UA node ns=3;s="DB1"."Start", and Level for Level [mm].
func shortName(name string) string {
	if _, id, ok := strings.Cut(name, ";s="); ok && (strings.HasPrefix(name, "ns=") || strings.HasPrefix(name, "nsu=")) {
		name = id
	} else if strings.HasSuffix(name, "]") || strings.HasSuffix(name, ")") {
		name = unitOrAddress.ReplaceAllString(name, "")
	}
	return strings.ReplaceAll(name, `"`, "")
}

// absent is the index of a signal that a file lacks.
const absent = -1

// bindOrSkip returns, for each signal, its index among the names that a file offers, or absent if Options.MissingUnknown allows.
// The names stand on the given line, or all over the file if that is 0.
func (in *input) bindOrSkip(offered []string, line int) ([]int, error) {
	bound, err := in.match(offered, line, in.MissingUnknown)
	var lacking []string
	in.lacks = nil
	for signal, w := range in.columnNames() {
		if err == nil && bound[signal] == absent {
			lacking, in.lacks = append(lacking, w.name), append(in.lacks, in.Signals[signal].Name)
		}
	}
	if len(lacking) > 0 {
		in.warnf("the trace lacks %s, so the requirements that need %s are inconclusive in this trace", names.List(lacking), map[bool]string{true: "it", false: "them"}[len(lacking) == 1])
	}
	return bound, err
}

// match is bindOrSkip without the warning.
func (in *input) match(offered []string, line int, mayLack bool) ([]int, error) {
	byName, bySpelling := map[string][]int{}, map[string][]int{}
	short, all := make([]string, len(offered)), make([]int, len(offered))
	for at, name := range offered {
		short[at], all[at] = shortName(name), at
		byName[names.Key(name)] = append(byName[names.Key(name)], at)
		for _, key := range in.keys(name) {
			bySpelling[key] = append(bySpelling[key], at)
		}
	}
	if in.surveying {
		in.adopt(offered)
		return all, nil
	}
	const maxFaults = 10
	var faults []error
	unbound, lacks := 0, false
	bound := make([]int, len(in.Signals))
	for signal, w := range in.columnNames() {
		matches := byName[names.Key(w.name)]
		if len(matches) == 0 {
			matches = bySpelling[names.Key(w.name)]
		}
		if w.mapped && len(matches) > 1 {
			matches = exactMatches(w.name, matches, offered)
		}
		if len(matches) == 1 {
			bound[signal] = matches[0]
			continue
		}
		if bound[signal] = absent; len(matches) == 0 && mayLack {
			continue
		}
		lacks = lacks || len(matches) == 0
		if unbound++; unbound > maxFaults {
			continue
		}
		if name := in.Signals[signal].Name; len(matches) == 0 {
			faults = append(faults, in.errorf(line, "%s%s", missing(in.Signals[signal], w, short), in.codePageHint(w.name, offered)))
		} else {
			faults = append(faults, in.errorf(line, "%s", ambiguous(name, matches, offered)))
		}
	}
	if unbound > maxFaults {
		faults = append(faults, in.errorf(line, "%d more signals are missing or ambiguous", unbound-maxFaults))
	}
	if lacks {
		faults = append(faults, in.errorf(0, "to check the requirements that the trace has all signals for, give --missing unknown"))
	}
	return bound, errors.Join(faults...)
}

const askForEncoding = "give the file's code page with --encoding, such as windows-1250 or windows-1251"

// codePageHint says so if a name may be missing only because the file's code page is unknown.
func (in *input) codePageHint(name string, offered []string) string {
	isGarbled := func(name string) bool { return !utf8.ValidString(name) || in.guessed && !isASCII(name) }
	if isASCII(name) || !slices.ContainsFunc(offered, isGarbled) {
		return ""
	}
	return "; the file is not Unicode, so if its names look garbled, " + askForEncoding
}

func isASCII(text string) bool {
	return !strings.ContainsFunc(text, func(r rune) bool { return r >= utf8.RuneSelf })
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

func missing(s Signal, w columnName, offered []string) string {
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
