// Package decimal reads decimal numbers into integers exactly, where a float would round.
package decimal

import (
	"errors"
	"math"
	"math/bits"
)

// Errors of Scale.
var (
	ErrSyntax = errors.New("is not a number")
	ErrRange  = errors.New("is too large")
)

// Scale returns a number such as -1.25 or 3e-4 times a positive unit, rounded to the nearest integer.
// It also reports whether the result is exact. It does not allocate.
func Scale(text []byte, unit int64) (n int64, exact bool, err error) {
	text, negative := cutSign(text)
	whole, rest := cutDigits(text)
	var fraction []byte
	if len(rest) > 0 && rest[0] == '.' {
		fraction, rest = cutDigits(rest[1:])
	}
	exponent, ok := parseExponent(rest)
	if !ok || len(whole)+len(fraction) == 0 {
		return 0, false, ErrSyntax
	}
	digit := func(at int) uint64 {
		if at >= 0 && at < len(whole) {
			return uint64(whole[at] - '0')
		}
		if at -= len(whole); at >= 0 && at < len(fraction) {
			return uint64(fraction[at] - '0')
		}
		return 0
	}
	point := len(whole) + exponent

	var units uint64
	for at := range point {
		if units > math.MaxInt64/10 {
			return 0, false, ErrRange
		}
		units = units*10 + digit(at)
	}
	// Long multiplication of the fraction, from its last digit to its first.
	var carry, tenths uint64
	exact = true
	for at := len(whole) + len(fraction) - 1; at >= point; at-- {
		carry += digit(at) * uint64(unit)
		carry, tenths = carry/10, carry%10
		exact = exact && tenths == 0
	}
	if tenths >= 5 {
		carry++
	}
	high, low := bits.Mul64(units, uint64(unit))
	sum, over := bits.Add64(low, carry, 0)
	switch {
	case high|over != 0, sum > 1<<63, sum == 1<<63 && !negative:
		return 0, false, ErrRange
	case negative:
		return -int64(sum), exact, nil
	}
	return int64(sum), exact, nil
}

// MaxUnit is the largest unit that Scale takes. In nanoseconds it is 29 years.
const MaxUnit = math.MaxInt64 / 10

func cutSign(text []byte) (rest []byte, negative bool) {
	if len(text) > 0 && (text[0] == '-' || text[0] == '+') {
		return text[1:], text[0] == '-'
	}
	return text, false
}

func cutDigits(text []byte) (digits, rest []byte) {
	end := 0
	for end < len(text) && text[end]-'0' <= 9 {
		end++
	}
	return text[:end], text[end:]
}

func parseExponent(text []byte) (exponent int, ok bool) {
	if len(text) == 0 {
		return 0, true
	}
	unsigned, negative := cutSign(text[1:])
	digits, rest := cutDigits(unsigned)
	if text[0]|0x20 != 'e' || len(digits) == 0 || len(digits) > 3 || len(rest) > 0 {
		return 0, false
	}
	for _, c := range digits {
		exponent = exponent*10 + int(c-'0')
	}
	if negative {
		return -exponent, true
	}
	return exponent, true
}
