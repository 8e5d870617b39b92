package report

import (
	"math"
	"math/rand/v2"
	"testing"
	"time"
)

func TestStringsAreWrittenAsEncodingJSONDoes(t *testing.T) {
	pieces := []string{"a", `"`, `\`, "<", "\n", "\x00", "\x7f", "ä", "\xc3", "\u2028", "\uFFFD", "😀"}
	random := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		text := ""
		for range random.IntN(5) {
			text += pieces[random.IntN(len(pieces))]
		}
		if want, _ := marshal(text); string(appendString([]byte("x"), text)) != "x"+string(want) {
			t.Fatalf("%q: got %s, want %s", text, appendString(nil, text), want)
		}
	}
}

func TestSecondsAreExact(t *testing.T) {
	for d, want := range map[time.Duration]string{0: "0", 1: "0.000000001", 100 * time.Second: "100", -50 * time.Millisecond: "-0.05", math.MinInt64: "-9223372036.854775808"} {
		if got := string(seconds(d)); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
