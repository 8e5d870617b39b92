// Package iec reads and writes times and strings as IEC 61131-3 spells them.
package iec

import (
	"errors"
	"math/big"
	"strconv"
	"strings"
	"time"
)

// Errors of ParseTime. Each reads on after the offending text.
var (
	ErrTimeSyntax = errors.New("is not a time; write a number and a unit, such as 250ms, 1.5s or T#1m30s")
	ErrTimeRange  = errors.New("is too long a time; the limit is 100 years")
)

// MaxTime is the longest time that can be written. Sums of two such times do not overflow.
const MaxTime = 100 * 365 * day

const day = 24 * time.Hour

// TimeUnit returns the length of the unit with this symbol, or 0 if there is none.
func TimeUnit(symbol string) time.Duration {
	switch strings.ToLower(symbol) {
	case "d":
		return day
	case "h":
		return time.Hour
	case "m", "min":
		return time.Minute
	case "s", "sec":
		return time.Second
	case "ms":
		return time.Millisecond
	case "us", "µs", "μs":
		return time.Microsecond
	case "ns":
		return time.Nanosecond
	}
	return 0
}

// ParseTime reads a time such as 250ms, 0.01s or T#1h_30m. A number without a unit is an error.
func ParseTime(text string) (time.Duration, error) {
	const maxTextLength = 100
	if len(text) > maxTextLength {
		return 0, ErrTimeSyntax
	}
	rest := strings.ToLower(strings.ReplaceAll(text, "_", ""))
	for _, prefix := range []string{"t#", "time#", "lt#", "ltime#"} {
		rest = strings.TrimPrefix(rest, prefix)
	}
	rest, negative := strings.CutPrefix(rest, "-")
	total := new(big.Rat)
	for first := true; first || rest != ""; first = false {
		afterNumber := strings.TrimLeft(rest, "0123456789.")
		number, ok := new(big.Rat).SetString(rest[:len(rest)-len(afterNumber)])
		end := strings.IndexAny(afterNumber, "0123456789.")
		if end < 0 {
			end = len(afterNumber)
		}
		unit := TimeUnit(strings.TrimSpace(afterNumber[:end]))
		if !ok || unit == 0 {
			return 0, ErrTimeSyntax
		}
		total.Add(total, number.Mul(number, big.NewRat(int64(unit), 1)))
		rest = afterNumber[end:]
	}
	nanoseconds, err := strconv.ParseInt(total.FloatString(0), 10, 64)
	if err != nil || nanoseconds > int64(MaxTime) {
		return 0, ErrTimeRange
	}
	if negative {
		nanoseconds = -nanoseconds
	}
	return time.Duration(nanoseconds), nil
}

// FormatTime writes d exactly, in a form that ParseTime reads: 1m30s, 1.5s, 250ms.
func FormatTime(d time.Duration) string {
	text := strings.Replace(d.String(), "µ", "u", 1)
	if short, ok := strings.CutSuffix(text, "m0s"); ok {
		text = short + "m"
	}
	if short, ok := strings.CutSuffix(text, "h0m"); ok {
		text = short + "h"
	}
	return text
}
