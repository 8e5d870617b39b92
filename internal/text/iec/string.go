package iec

import (
	"bytes"
	"encoding/hex"
	"errors"
	"strings"
	"unicode"
	"unicode/utf8"
)

// ErrStringSyntax reads on after the offending text.
var ErrStringSyntax = errors.New("is not quoted properly; end it with ', and follow each $ with two hexadecimal digits")

// AppendString appends text as a cell of a CSV file: as it is if it is a plain word, and otherwise quoted.
// The cell holds no separator, double quote or line end, and starts with nothing that a spreadsheet computes.
func AppendString(to []byte, text string) []byte {
	if isPlain(text) {
		return append(to, text...)
	}
	return AppendQuoted(to, text)
}

func isPlain(text string) bool {
	for _, word := range [...]string{"", "x", "null", "nan", "true", "false"} {
		if strings.EqualFold(text, word) {
			return false
		}
	}
	for at, r := range text {
		if !unicode.IsLetter(r) && r != '_' && (at == 0 || !unicode.IsDigit(r) && !strings.ContainsRune(".[] ", r)) {
			return false
		}
	}
	return !strings.HasSuffix(text, " ")
}

// AppendQuoted appends text in single quotes. An awkward byte becomes $ and two hexadecimal digits.
func AppendQuoted(to []byte, text string) []byte {
	const digits = "0123456789ABCDEF"
	to = append(to, '\'')
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if r != utf8.RuneError && unicode.IsPrint(r) && !strings.ContainsRune(`$'",;|`, r) {
			to = append(to, text[:size]...)
		} else {
			for i := range size {
				to = append(to, '$', digits[text[i]>>4], digits[text[i]&15])
			}
		}
		text = text[size:]
	}
	return append(to, '\'')
}

// Unquote returns the text that AppendString or AppendQuoted was given.
func Unquote(cell []byte) (string, error) {
	rest, quoted := bytes.CutPrefix(cell, []byte("'"))
	if !quoted {
		return string(cell), nil
	}
	rest, closed := bytes.CutSuffix(rest, []byte("'"))
	if !closed {
		return "", ErrStringSyntax
	}
	var text []byte
	for {
		before, after, found := bytes.Cut(rest, []byte("$"))
		if text = append(text, before...); !found {
			return string(text), nil
		}
		if len(after) < 2 {
			return "", ErrStringSyntax
		}
		var err error
		if text, err = hex.AppendDecode(text, after[:2]); err != nil {
			return "", ErrStringSyntax
		}
		rest = after[2:]
	}
}
