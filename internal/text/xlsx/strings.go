package xlsx

import (
	"bytes"
	"unicode/utf8"
)

// sharedStrings are the texts that cells refer to by number.
type sharedStrings struct {
	text []byte
	ends []int32
}

func (t *sharedStrings) read(a *archive, part string) {
	var item []byte
	a.read(part, func() {
		if !a.is("si") {
			return
		}
		switch item = a.appendString(item[:0]); {
		case len(t.ends) == maxStrings:
			a.fail(beyond("the workbook has more than %d million strings", maxStrings/1_000_000))
		case len(t.text)+len(item) > maxTextSize:
			a.fail(errTextSize)
		default:
			t.text = append(grown(t.text, len(item)), item...)
			t.ends = append(grown(t.ends, 1), int32(len(t.text)))
		}
	})
}

func (t *sharedStrings) at(index int) (text []byte, ok bool) {
	switch {
	case index >= len(t.ends):
		return nil, false
	case index == 0:
		return t.text[:t.ends[0]], true
	}
	return t.text[t.ends[index-1]:t.ends[index]], true
}

// grown makes room for n more. It keeps to powers of two, as the limits do, and so leaves less garbage than append.
func grown[T byte | int32](list []T, n int) []T {
	size := max(cap(list), 64)
	for size < len(list)+n {
		size *= 2
	}
	if size == cap(list) {
		return list
	}
	return append(make([]T, 0, size), list...)
}

// appendString adds a text that may come in runs of several fonts. It leaves out the hints on pronunciation.
func (s *scanner) appendString(text []byte) []byte {
	for range s.children {
		if s.is("t") {
			text = s.appendText(text)
		} else if s.is("r") {
			for range s.each("t") {
				text = s.appendText(text)
			}
		}
	}
	return withCharacters(text)
}

// withCharacters replaces, in place, codes such as _x000D_, which stand for what XML cannot hold.
func withCharacters(text []byte) []byte {
	const length = len("_x000D_")
	out := text[:0]
	for {
		at := bytes.Index(text, []byte("_x"))
		if at < 0 || at+length > len(text) {
			return append(out, text...)
		}
		if text[at+length-1] == '_' {
			if char, ok := character(text[at+2:at+length-1], 16); ok {
				out, text = utf8.AppendRune(append(out, text[:at]...), char), text[at+length:]
				continue
			}
		}
		out, text = append(out, text[:at+2]...), text[at+2:]
	}
}
