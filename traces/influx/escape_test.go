package influx

import (
	"strings"
	"testing"
	"unicode/utf8"
)

func FuzzEscape(f *testing.F) {
	for _, text := range []string{"", "%", "%%41", "%4\n", "%25", `a\`, "\xff\ufffd", "Füllstand"} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if escaped := escape(text); unescape(escaped) != text || !utf8.ValidString(escaped) || strings.ContainsAny(escaped, "\\\n") {
			t.Errorf("%q became %q", text, escaped)
		}
		if tagValue(text) == "" {
			t.Error("an empty tag")
		}
	})
}

func TestUsualNamesAreTheirOwnTags(t *testing.T) {
	for _, name := range []string{"time", "%IX0.1", `"DB1"."Start"`, "Füllstand 50 %"} {
		if got := tagValue(name); got != name {
			t.Errorf("%q became %q", name, got)
		}
	}
}
