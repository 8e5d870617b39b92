package width

import "testing"

func TestFitting(t *testing.T) {
	for _, c := range []struct{ text, clipped, padded string }{
		{"ab", "ab", "ab  "},
		{"abcd", "abcd", "abcd"},
		{"abcde", "abc…", "abcde"},
		{"運", "運", "運  "},
		{"運転中", "運…", "運転中"},
		{"e\u0301", "e\u0301", "e\u0301   "},
	} {
		if clipped, padded := Clip(c.text, 4), Pad(c.text, 4); clipped != c.clipped || padded != c.padded {
			t.Errorf("%q clips to %q and pads to %q, want %q and %q", c.text, clipped, padded, c.clipped, c.padded)
		}
	}
}
