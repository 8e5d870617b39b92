package store

import (
	"strings"
	"testing"
)

func FuzzAMessageIsJoinedAsItWasSplit(f *testing.F) {
	for _, message := range []string{"", "no number", "0", "007a1", "R12 at 08:00:00.010 (x = -1.5e+300), ü\x00\xff 9", strings.Repeat("1 ", maxWordingsSize)} {
		f.Add(message)
	}
	f.Fuzz(func(t *testing.T, message string) {
		var known wordings
		wording, got := known.split(message)
		if wording > 0 {
			got = joinMessage(known.texts[wording-1], []byte(got))
		}
		if again, _ := known.split(message); got != message || again != wording || known.size > maxWordingsSize {
			t.Errorf("got %.100q, with the wordings %d and %d", got, wording, again)
		}
	})
}
