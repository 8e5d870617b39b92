// Package boolword knows the words that tools and spreadsheets write for true and false.
package boolword

import (
	"unicode"
	"unicode/utf8"
)

// Parse reads TRUE, ON, YES, their opposites and Excel's translations, in any letter case. It does not allocate.
func Parse(word []byte) (value, ok bool) {
	var buffer [24]byte
	if len(word) > len(buffer)-utf8.UTFMax {
		return false, false
	}
	upper := buffer[:0]
	for len(word) > 0 {
		r, size := utf8.DecodeRune(word)
		upper, word = utf8.AppendRune(upper, unicode.ToUpper(r)), word[size:]
	}
	switch string(upper) {
	case "TRUE", "ON", "YES", "SAND":
		return true, true
	case "FALSE", "OFF", "NO":
		return false, true
	}
	return Translated(upper)
}

// Translated reads what Excel makes of TRUE and FALSE in other languages, in capitals as it writes them.
// It leaves out the Danish SAND, which may as well name a signal.
func Translated(word []byte) (value, ok bool) {
	switch string(word) {
	case "WAHR", "VRAI", "VERDADERO", "VERO", "VERDADEIRO", "WAAR", "SANT", "SANN", "TOSI",
		"PRAWDA", "PRAVDA", "IGAZ", "DOĞRU", "ИСТИНА":
		return true, true
	case "FALSCH", "FAUX", "FALSO", "ONWAAR", "FALSKT", "FALSK", "USANN", "EPÄTOSI",
		"FAŁSZ", "NEPRAVDA", "HAMIS", "YANLIŞ", "ЛОЖЬ":
		return false, true
	}
	return false, false
}
