package names

import (
	"slices"
	"strings"
	"testing"
)

func TestKey(t *testing.T) {
	for a, b := range map[string]string{"Motor": "mOTOR", "Tür": "TU\u0308R", "ΟΔΟΣ": "οδος"} {
		if Key(a) != Key(b) {
			t.Errorf("%s and %s differ", a, b)
		}
	}
	if Key("Tür") == Key("Tur") {
		t.Error("an accent does not count")
	}
}

func TestNear(t *testing.T) {
	candidates := []string{"Hand", "DB1.Start", "Valve12", "Valve1", "", "Pump"}
	for name, want := range map[string][]string{
		"Hnad":                     {"Hand"},
		"start":                    {"DB1.Start"},
		"valve":                    {"Valve1", "Valve12"},
		"Conveyor":                 nil,
		strings.Repeat("Hand", 99): nil,
	} {
		if got := Near(name, candidates); !slices.Equal(got, want) {
			t.Errorf("Near(%q) = %q, want %q", name, got, want)
		}
	}
}

func TestMessages(t *testing.T) {
	for _, c := range [][2]string{
		{Hint("pmup", []string{"Pump"}, "declare it"), `did you mean "Pump"?`},
		{Hint("fan", []string{"Pump"}, "declare it"), "declare it"},
		{List(strings.Split("abcdefghij", "")), `"a", "b", "c", "d", "e", "f", "g", "h" and 2 more`},
		{Quote("a\x1b\n"), `"a\x1b\n"`},
		{Quote(strings.Repeat("ä", 81)), `"` + strings.Repeat("ä", 80) + `…"`},
		{Printable("ä\tb\x1b\u202e"), "ä b\uFFFD\uFFFD"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %s, want %s", c[0], c[1])
		}
	}
}
