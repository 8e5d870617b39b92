// Package width measures and fits text as a terminal shows it.
package width

import (
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// Of returns how many columns text takes.
func Of(text string) int {
	total := 0
	for _, r := range text {
		total += runeWidth(r)
	}
	return total
}

func runeWidth(r rune) int {
	if r <= unicode.MaxASCII {
		return 1
	}
	if unicode.In(r, unicode.Mn, unicode.Me) {
		return 0
	}
	if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
		return 2
	}
	return 1
}

// Pad adds spaces after text until it takes n columns.
func Pad(text string, n int) string { return text + strings.Repeat(" ", max(0, n-Of(text))) }

// Clip shortens text to n columns, with a mark where it is cut.
func Clip(text string, n int) string {
	if Of(text) <= n {
		return text
	}
	used := 0
	for at, r := range text {
		if used += runeWidth(r); used >= n {
			return text[:at] + "…"
		}
	}
	return text
}
