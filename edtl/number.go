package edtl

import (
	"errors"
	"regexp"
	"strconv"
	"strings"

	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/text/iec"
)

var (
	errNumber     = errors.New("is not a number or a time; write one such as 12, 1.5e3, 16#FF, 250ms or T#1m30s")
	errNumberSize = errors.New("does not fit in 64 bits; use a smaller number")
	errNumberType = errors.New("does not fit in its type; use a wider one")

	realPattern = regexp.MustCompile(`^\d+(\.\d+)?(E[-+]?\d+)?$`)
)

// parseNumber reads a numberToken. Its error reads on after the token's text.
func parseNumber(text string) (*formula.Node, error) {
	upper := strings.ToUpper(strings.ReplaceAll(text, "_", ""))
	prefix, rest, hasPrefix := strings.Cut(upper, "#")
	if !hasPrefix {
		if hex, ok := strings.CutPrefix(upper, "0X"); ok {
			return parseBits(hex, 16)
		}
		if realPattern.MatchString(upper) {
			return parseDecimal(upper)
		}
		n, err := parseTime(text)
		if errors.Is(err, iec.ErrTimeSyntax) {
			err = errNumber
		}
		return n, err
	}

	if base, ok := map[string]int{"2": 2, "8": 8, "16": 16}[prefix]; ok {
		return parseBits(rest, base)
	}
	typ, width := formula.Declared(prefix)
	if typ == formula.Time || prefix == "T" || prefix == "LT" {
		return parseTime(text)
	}
	if !typ.IsNumber() || strings.Count(rest, "#") > 1 {
		return nil, errNumber
	}
	digits, negative := strings.CutPrefix(rest, "-")
	n, err := parseNumber(digits)
	switch {
	case err != nil:
		return nil, err
	case !convert(n, typ, width):
		return nil, errNumber
	case negative && typ == formula.Real:
		n.Real = -n.Real
	case negative:
		n.Int = -n.Int
	}
	if !fits(n.Int, width) {
		return nil, errNumberType
	}
	return n, nil
}

// fits reports whether a word of that width, if there is one, can hold value.
func fits(value int64, width uint8) bool { return width == 0 || value>>width == 0 }

// convert gives a literal the declared type, if it can have it.
func convert(n *formula.Node, typ formula.Type, width uint8) bool {
	if n.Type == formula.Int && typ == formula.Real {
		n.Type, n.Real, n.Int = formula.Real, float64(n.Int), 0
	}
	n.Width = width
	return n.Type == typ
}

func parseTime(text string) (*formula.Node, error) {
	d, err := iec.ParseTime(text)
	return &formula.Node{Type: formula.Time, Int: int64(d)}, err
}

// parseBits lets the top bit be the sign, so that any 64-bit mask can be written.
func parseBits(digits string, base int) (*formula.Node, error) {
	bits, err := strconv.ParseUint(digits, base, 64)
	return &formula.Node{Type: formula.Int, Int: int64(bits)}, numberError(err)
}

func parseDecimal(text string) (*formula.Node, error) {
	if strings.ContainsAny(text, ".E") {
		value, err := strconv.ParseFloat(text, 64)
		return &formula.Node{Type: formula.Real, Real: value}, numberError(err)
	}
	value, err := strconv.ParseInt(text, 10, 64)
	return &formula.Node{Type: formula.Int, Int: value}, numberError(err)
}

func numberError(err error) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, strconv.ErrRange):
		return errNumberSize
	}
	return errNumber
}
