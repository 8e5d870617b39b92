package decimal

import (
	"bytes"
	"unicode/utf8"
)

// AppendPlain appends a number such as 1.234,5 as Scale and strconv read it, given its decimal mark.
// It reports false if the digits before that mark are grouped other than in threes, or if it is no number.
func AppendPlain(plain, text []byte, mark byte) ([]byte, bool) {
	unsigned, _ := cutSign(text)
	plain = append(plain, text[:len(text)-len(unsigned)]...)
	first, rest := cutDigits(unsigned)
	plain = append(plain, first...)
	for len(rest) > 0 && rest[0] != mark {
		r, size := utf8.DecodeRune(rest)
		if !isGroupMark(r) {
			break
		}
		var group []byte
		if group, rest = cutDigits(rest[size:]); len(group) != 3 || len(first) == 0 || len(first) > 3 || first[0] == '0' {
			return plain, false
		}
		plain = append(plain, group...)
	}
	var fraction []byte
	if len(rest) > 0 && rest[0] == mark {
		fraction, rest = cutDigits(rest[1:])
		plain = append(append(plain, '.'), fraction...)
	}
	_, ok := parseExponent(rest)
	return append(plain, rest...), ok && len(first)+len(fraction) > 0
}

func isGroupMark(r rune) bool {
	return r == '.' || r == ',' || r == ' ' || r == '\'' || r == '’' || r == '\u00A0' || r == '\u202F'
}

// Marks tells with which decimal marks text is a number. Both are true for 12, and for 1.234.
func Marks(text []byte) (point, comma bool) {
	var buffer [64]byte
	_, point = AppendPlain(buffer[:0], text, '.')
	_, comma = AppendPlain(buffer[:0], text, ',')
	if point && comma && bytes.ContainsAny(text, "eE") && bytes.ContainsAny(text, ".,") {
		point = bytes.IndexByte(text, '.') >= 0 // a mantissa is never grouped
		comma = !point
	}
	return point, comma
}
