package iec

import (
	"errors"
	"math/rand/v2"
	"testing"
	"time"
)

func TestParse(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"250ms": 250 * time.Millisecond, "0.01s": 10 * time.Millisecond, "010s": 10 * time.Second, "1.5 min": 90 * time.Second,
		"T#1h_30m": 90 * time.Minute, "time#-2D": -48 * time.Hour, "LT#1µs1ns": 1001, "0.6ns": 1, "36500d": MaxTime,
	} {
		if got, err := ParseTime(text); got != want || err != nil {
			t.Errorf("Parse(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestParseRefuses(t *testing.T) {
	for want, texts := range map[error][]string{
		ErrTimeSyntax: {"", "10", "T#", "s", ".s", "1m30", "1.2.3s", "1e3s", "5 weeks", "--1s", "1s-1ms"},
		ErrTimeRange:  {"36501d", "-36501d", "99999999999999999999h"},
	} {
		for _, text := range texts {
			if _, err := ParseTime(text); !errors.Is(err, want) {
				t.Errorf("Parse(%q): got %v, want %v", text, err, want)
			}
		}
	}
}

func TestFormat(t *testing.T) {
	for d, want := range map[time.Duration]string{0: "0s", 1500: "1.5us", time.Minute: "1m", 90 * time.Second: "1m30s", -time.Hour: "-1h", 70 * time.Minute: "1h10m"} {
		if got := FormatTime(d); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
	r := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		d := time.Duration(r.Int64N(int64(MaxTime)) >> r.IntN(62))
		if got, err := ParseTime(FormatTime(d)); got != d || err != nil {
			t.Fatalf("%v reads back as %v, %v", d, got, err)
		}
	}
}
