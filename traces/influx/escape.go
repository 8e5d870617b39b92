package influx

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// escape writes as %XX each byte that the line protocol or JSON would not bring back.
// A % stays as it is where it cannot be taken for that, as in %IX0.1.
func escape(text string) string {
	var out strings.Builder
	for text != "" {
		r, size := utf8.DecodeRuneInString(text)
		if _, ambiguous := escapedByte(text); ambiguous || r == '\\' || r == utf8.RuneError || unicode.IsControl(r) {
			for _, b := range []byte(text[:size]) {
				fmt.Fprintf(&out, "%%%02X", b)
			}
		} else {
			out.WriteString(text[:size])
		}
		text = text[size:]
	}
	return out.String()
}

func unescape(text string) string {
	if !strings.Contains(text, "%") {
		return text
	}
	var out []byte
	for text != "" {
		if b, ok := escapedByte(text); ok {
			out, text = append(out, b), text[3:]
		} else {
			out, text = append(out, text[0]), text[1:]
		}
	}
	return string(out)
}

// escapedByte decodes the %XX that text starts with.
func escapedByte(text string) (byte, bool) {
	if len(text) < 3 || text[0] != '%' {
		return 0, false
	}
	decoded, err := hex.DecodeString(text[1:3])
	if err != nil {
		return 0, false
	}
	return decoded[0], true
}

// tagValue is the tag that stands for a name. InfluxDB drops an empty tag and refuses a huge one, so those get a hash.
func tagValue(name string) string {
	const longest = 256
	if name != "" && len(name) <= longest {
		return escape(name)
	}
	sum := sha256.Sum256([]byte(name))
	return fmt.Sprintf("%s~%x", escape(name[:min(len(name), longest)]), sum[:8])
}
