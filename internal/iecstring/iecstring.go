// Package iecstring quotes text in the manner of IEC 61131-3, for a cell of a CSV file.
//
// A quoted text holds no separator, double quote or line end, and starts with nothing that a spreadsheet computes.
package iecstring

import (
	"bytes"
	"encoding/hex"
	"errors"
	"strings"
	"unicode"
	"unicode/utf8"
)

// ErrSyntax reads on after the offending text.
var ErrSyntax = errors.New("is not quoted properly; end it with ', and follow each $ with two hexadecimal digits")

// Append appends text as it is if it is a plain word, and otherwise quoted.
func Append(to []byte, text string) []byte {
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

// Unquote returns the text that Append or AppendQuoted was given.
func Unquote(cell []byte) (string, error) {
	rest, quoted := bytes.CutPrefix(cell, []byte("'"))
	if !quoted {
		return string(cell), nil
	}
	rest, closed := bytes.CutSuffix(rest, []byte("'"))
	if !closed {
		return "", ErrSyntax
	}
	var text []byte
	for {
		before, after, found := bytes.Cut(rest, []byte("$"))
		if text = append(text, before...); !found {
			return string(text), nil
		}
		if len(after) < 2 {
			return "", ErrSyntax
		}
		var err error
		if text, err = hex.AppendDecode(text, after[:2]); err != nil {
			return "", ErrSyntax
		}
		rest = after[2:]
	}
}
