package traces

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
	"time"
)

// countedTable is a periodic log whose time carries over many digits, with a few slips in its cells.
func countedTable(random *rand.Rand, step int64) string {
	one := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	separator, mark, end := ",", ".", one("\n", "\r\n")
	if random.IntN(3) == 0 {
		separator, mark = ";", ","
	}
	inSeconds, digits := random.IntN(2) == 0, 6+random.IntN(5)
	before, after := strings.Repeat("7"+separator, random.IntN(3)), strings.Repeat(separator+"5", random.IntN(25))
	var b strings.Builder
	for i := range len(before) / 2 {
		fmt.Fprint(&b, "p", i, separator)
	}
	b.WriteString(map[bool]string{true: "time_s", false: "time_ms"}[inSeconds])
	for i := range len(after) / 2 {
		fmt.Fprint(&b, separator, "q", i)
	}
	b.WriteString(separator + "a" + separator + "n" + end)

	limit := int64(1)
	for range digits {
		limit *= 10
	}
	at := []int64{limit, limit / 10, limit / 100}[random.IntN(3)] - 200*step
	a, n := "0", "10"
	for range 400 {
		switch at += step; random.IntN(40) {
		case 0, 1, 2, 3, 4, 5, 6, 7:
			a = one("0", "1")
		case 8:
			a, n = one("0", "1", "x"), one("10", "25")
		case 9:
			at += step * random.Int64N(3) / 2
		}
		stamp := fmt.Sprintf("%0*d", digits, max(at, 0)%limit) // at the limit, time goes backwards
		if inSeconds {
			stamp = stamp[:digits-3] + mark + stamp[digits-3:]
		}
		if random.IntN(2000) == 0 {
			a = "2"
		}
		b.WriteString(before + stamp + after + separator + a + separator + n + end)
	}
	return b.String()
}

func TestCountedRowsReadAsInFull(t *testing.T) {
	counted := 0
	for seed := range uint64(200) {
		random := rand.New(rand.NewPCG(seed, 0))
		step := []int64{1, 7, 10, 25}[random.IntN(4)]
		text := countedTable(random, step)
		options := Options{Signals: alikeSignals[:1+random.IntN(2)], Interval: time.Duration(step) * ms, MaxGap: time.Duration(random.IntN(2)) * time.Second}
		if random.IntN(8) == 0 {
			options.Interval += 500 * time.Microsecond
		}
		readsAlike(t, text, options)

		f, err := NewFile("t.csv", strings.NewReader(text), options)
		for i := 0; i < 20 && err == nil; i++ {
			_, err = f.Read()
		}
		if err == nil && f.pace.differ.counter.isSet {
			counted++
		}
	}
	if counted < 100 {
		t.Errorf("the rows were counted in only %d tables", counted)
	}
}
