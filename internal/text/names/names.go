// Package names compares the names that users type, finds the one they meant, and puts names and counts into messages.
package names

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/agnivade/levenshtein"
	"golang.org/x/text/unicode/norm"
)

// Key is equal for two spellings of one name: letter case and Unicode composition do not count.
func Key(name string) string {
	if isPlain(name) {
		return strings.ToLower(name)
	}
	return strings.ToLower(strings.ToUpper(norm.NFC.String(name)))
}

// isPlain reports whether text is all printable ASCII, as nearly every name is.
func isPlain(text string) bool {
	for i := range len(text) {
		if text[i] < ' ' || text[i] > '~' {
			return false
		}
	}
	return true
}

// maxComparedLength keeps the quadratic distance cheap on absurd input.
const maxComparedLength = 200

// Near returns up to three candidates that name could be a slip for, the nearest first.
func Near(name string, candidates []string) []string {
	key := Key(name)
	if len(key) > maxComparedLength {
		return nil
	}
	type match struct {
		name     string
		distance int
	}
	var matches []match
	allowed := 1 + len(key)/4
	for _, candidate := range candidates {
		other := Key(candidate)
		if other == "" || len(other) > maxComparedLength {
			continue
		}
		distance := levenshtein.ComputeDistance(key, other)
		switch {
		case distance == 2 && sameLetters(key, other):
			matches = append(matches, match{candidate, 1})
		case distance <= allowed:
			matches = append(matches, match{candidate, distance})
		case isPart(key, other) || isPart(other, key):
			matches = append(matches, match{candidate, allowed + distance})
		}
	}
	slices.SortStableFunc(matches, func(a, b match) int { return cmp.Compare(a.distance, b.distance) })
	var near []string
	for _, m := range matches[:min(3, len(matches))] {
		near = append(near, m.name)
	}
	return near
}

// sameLetters spots two letters swapped, which edit distance counts as two slips.
func sameLetters(a, b string) bool {
	x, y := []rune(a), []rune(b)
	slices.Sort(x)
	slices.Sort(y)
	return slices.Equal(x, y)
}

// isPart spots "Start" in "DB1.Start".
func isPart(part, whole string) bool {
	return len(part) >= 3 && strings.Contains(whole, part) || strings.HasSuffix(whole, "."+part)
}

// Hint returns `did you mean "x"?` for the nearest candidate, or otherwise if none is near.
func Hint(name string, candidates []string, otherwise string) string {
	if near := Near(name, candidates); len(near) > 0 {
		return "did you mean " + strconv.Quote(near[0]) + "?"
	}
	return otherwise
}

// List quotes the first few names and counts the rest.
func List(all []string) string {
	const most = 8
	var quoted []string
	for _, name := range all[:min(most, len(all))] {
		quoted = append(quoted, Quote(name))
	}
	list := strings.Join(quoted, ", ")
	if len(all) > most {
		list += " and " + strconv.Itoa(len(all)-most) + " more"
	}
	return list
}

// Quote makes a user's text safe and short enough for a message.
func Quote(text string) string {
	const most = 80
	if runes := []rune(text); len(runes) > most {
		text = string(runes[:most]) + "…"
	}
	return strconv.Quote(text)
}

// Printable replaces what a terminal would obey, rather than show, with a visible mark.
func Printable(text string) string {
	if isPlain(text) {
		return text
	}
	return strings.Map(func(r rune) rune {
		switch {
		case r == '\t' || r == '\n' || r == '\r':
			return ' '
		case strconv.IsGraphic(r):
			return r
		}
		return '\uFFFD'
	}, text)
}

// Join joins items as "a, b and c".
func Join(items []string) string {
	if len(items) < 2 {
		return strings.Join(items, "")
	}
	return strings.Join(items[:len(items)-1], ", ") + " and " + items[len(items)-1]
}

// Count returns "1 scan" or "2 scans".
func Count(n int64, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.FormatInt(n, 10) + " " + noun
}

// Identifier makes of a name what Verilog and NuSMV take for one.
func Identifier(name string) string {
	name = strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || 'A' <= r && r <= 'Z' || '0' <= r && r <= '9' {
			return r
		}
		return '_'
	}, name)
	if name == "" || name[0] <= '9' {
		return "_" + name
	}
	return name
}
