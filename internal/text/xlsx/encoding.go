package xlsx

import (
	"bufio"
	"bytes"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"

	"github.com/plcmon/plcmon/internal/text/textfile"
)

var declaredEncoding = regexp.MustCompile(`^<\?xml[^>]*\sencoding\s*=\s*["']([^"']+)`)

// asUTF8 decodes a part that starts as UTF-16 does, or that declares a code page.
func asUTF8(part io.Reader) io.Reader {
	const examined = 128
	buffered := bufio.NewReaderSize(part, examined)
	start, _ := buffered.Peek(examined) // A failure comes again with the text.
	switch string(start[:min(2, len(start))]) {
	case "\xff\xfe", "<\x00":
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(buffered)
	case "\xfe\xff", "\x00<":
		return unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Reader(buffered)
	}
	// Some programs declare UTF-16 and write UTF-8.
	if match := declaredEncoding.FindSubmatch(start); match != nil && !strings.HasPrefix(strings.ToLower(string(match[1])), "utf") {
		if page, err := textfile.CodePage(string(match[1])); err == nil {
			return page.NewDecoder().Reader(buffered)
		}
	}
	return buffered
}

// appendUnescaped makes line ends and references what XML says they are.
func appendUnescaped(out, text []byte) []byte {
	for at := 0; at < len(text); at++ {
		switch c := text[at]; {
		case c == '&':
			char, length := reference(text[at:])
			out, at = utf8.AppendRune(out, char), at+length-1
		case c != '\r':
			out = append(out, c)
		case at+1 == len(text) || text[at+1] != '\n':
			out = append(out, '\n')
		}
	}
	return out
}

// reference reads the one that starts text, such as &lt; or &#xE4;. A stray & stands for itself.
func reference(text []byte) (char rune, length int) {
	const longest = len("&#x00000000;")
	end := 1
	for end < min(len(text), longest) && text[end] != ';' && text[end] != '&' {
		end++
	}
	if end == len(text) || text[end] != ';' {
		return '&', 1
	}
	switch string(text[1:end]) {
	case "lt":
		return '<', end + 1
	case "gt":
		return '>', end + 1
	case "amp":
		return '&', end + 1
	case "quot":
		return '"', end + 1
	case "apos":
		return '\'', end + 1
	}
	digits, isNumber := bytes.CutPrefix(text[1:end], []byte("#"))
	base := rune(10)
	if hex, ok := bytes.CutPrefix(digits, []byte("x")); ok {
		digits, base = hex, 16
	}
	if char, ok := character(digits, base); ok && isNumber {
		return char, end + 1
	}
	return '&', 1
}

// character reads a code. Unlike strconv, it takes no time over an error.
func character(digits []byte, base rune) (char rune, ok bool) {
	for _, c := range digits {
		digit := base
		if '0' <= c && c <= '9' {
			digit = rune(c - '0')
		} else if c |= 'a' - 'A'; 'a' <= c {
			digit = rune(c-'a') + 10
		}
		if char = char*base + digit; digit >= base || char > utf8.MaxRune {
			return 0, false
		}
	}
	return char, len(digits) > 0
}
