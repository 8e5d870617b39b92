package traces

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"
)

// everyScan describes each scan of a text, held ones too, and then its error. It counts the rows that were passed as held.
func everyScan(text string, options Options, quick bool) (scans []string, passed int64) {
	options.Warn = func(message string) { scans = append(scans, message) }
	f, err := NewFile("t.csv", strings.NewReader(text), options)
	if err != nil {
		return []string{err.Error()}, 0
	}
	defer f.Close()
	if wide, ok := f.rows.(*wideRows); ok && !quick {
		wide.differ = nil
	}
	describe := func(s *Scan) {
		values := make([]Value, s.Len())
		for i := range values {
			values[i] = s.Value(i)
		}
		scans = append(scans, fmt.Sprint(s.Line, s.Time, s.Origin, s.Blind, values))
	}
	for previous := (*Scan)(nil); len(scans) < 100_000; {
		scan, err := f.Read()
		if err != nil {
			return append(scans, err.Error()), passed
		}
		for range min(scan.Held, 1000) {
			if previous.Time += f.Header().Interval; scan.HeldRows {
				previous.Line++
				passed++
			}
			describe(previous)
		}
		previous = scan.Clone()
		describe(scan)
	}
	return scans, passed
}

var alikeSignals = []Signal{{Name: "a", Type: Bool}, {Name: "n", Type: Int}, {Name: "x", Type: Real}, {Name: "s", Type: String}}

func readsAlike(t *testing.T, text string, options Options) (passed int64) {
	t.Helper()
	got, passed := everyScan(text, options, true)
	want, _ := everyScan(text, options, false)
	// Held scans are told with the row that follows them, so a fault in that row leaves them untold.
	if last := want[len(want)-1]; last != "EOF" && got[len(got)-1] == last && len(got) < len(want) {
		want = append(want[:len(got)-1], last)
	}
	if !slices.Equal(got, want) {
		at := 0
		for at < min(len(got), len(want))-1 && got[at] == want[at] {
			at++
		}
		t.Fatalf("scan %d is %s, want %s, in:\n%.2000s", at, got[at], want[at], text)
	}
	return passed
}

func randomTable(random *rand.Rand) string {
	one := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	separator, end := one(",", ";", "\t", ", "), one("\n", "\n", "\r\n")
	form, start := random.IntN(6), time.Duration(random.IntN(3))*4990*time.Millisecond
	stamp := func(at time.Duration) string {
		return [...]string{
			fmt.Sprint(at.Milliseconds()), fmt.Sprintf("%.3f", at.Seconds()), fmt.Sprintf(`"%.2f"`, at.Seconds()),
			fmt.Sprint(1_700_000_000_000 + at.Milliseconds()), time.Unix(1e9, int64(at)).UTC().Format("2006-01-02T15:04:05.000Z"),
			fmt.Sprint(at.Milliseconds() - 300),
		}[form]
	}
	headings := []string{[...]string{"time_ms", "time_s", "time_s", "time_ms", "time", "time_ms"}[form], "a", "n", "x", "s", "other"}
	order := random.Perm(len(headings))
	var b strings.Builder
	write := func(cells []string) {
		for i, column := range order {
			b.WriteString(cells[column] + map[bool]string{true: separator, false: end}[i < len(order)-1])
		}
	}
	write(headings)
	cells, slips := []string{"", "0", "10", "1.5", "v1", "7"}, []int{0, 0, 500}[random.IntN(3)]
	for row, at := 0, start; row < 600; row, at = row+1, at+10*time.Millisecond {
		if random.IntN(100) == 0 {
			at += time.Duration(random.IntN(5)-1) * 10 * time.Millisecond
		}
		if column := random.IntN(60); column < len(cells) {
			cells[column] = one([][]string{{""}, {"0", "1", "1", "x", ""}, {"10", "25", "-5", "7"}, {"1.5", "2.5", "1e3", ""}, {"v1", "v2", `"""1"`, `"""2"`}, {"7", "8", "a"}}[column]...)
		}
		if cells[0] = stamp(at); slips > 0 && random.IntN(slips) == 0 {
			cells[random.IntN(2)] = one("2", stamp(at-30*time.Millisecond), strings.Repeat("9", len(cells[0])))
		}
		write(cells)
	}
	return b.String()
}

func TestRowsThatAreAlikeReadAsInFull(t *testing.T) {
	var passed int64
	for seed := range uint64(120) {
		random := rand.New(rand.NewPCG(seed, 0))
		options := Options{Signals: alikeSignals[:1+random.IntN(4)], NeedsTime: random.IntN(2) == 0, MaxGap: time.Duration(random.IntN(2)) * 30 * time.Millisecond}
		options.Interval = []time.Duration{10 * ms, 10 * ms, 10 * ms, 5 * ms, 0}[random.IntN(5)]
		passed += readsAlike(t, randomTable(random), options)
	}
	if passed < 9000 {
		t.Errorf("only %d rows took the quick way", passed)
	}
}

// Wide rows over several buffers, a date column, a zone, a 2 in a Boolean, and an interval above the gap.
func TestWideAndDatedRowsThatAreAlike(t *testing.T) {
	berlin, err := time.LoadLocation("Europe/Berlin")
	if err != nil {
		t.Fatal(err)
	}
	for seed := range uint64(20) {
		random := rand.New(rand.NewPCG(seed, 0))
		end, pad, form := []string{"\n", "\r\n"}[seed%2], random.IntN(90), seed/2%5
		var b strings.Builder
		b.WriteString([]string{"time_ms", "time_ms", "date,time", "time_s", "time_ms"}[form])
		for i := range pad {
			fmt.Fprint(&b, ",p", i)
		}
		b.WriteString(",a,n" + end)
		a, n := 0, 10
		for row := range 2500 {
			at := time.Duration(row-1200) * 10 * ms
			b.WriteString([]string{
				fmt.Sprint(at.Milliseconds()), fmt.Sprint(1711846800000 + at.Milliseconds()),
				time.Unix(1711843200, int64(at)).UTC().Format("2006-01-02,15:04:05.000"), fmt.Sprintf("%.3f", at.Seconds()+20), fmt.Sprint(row * 10),
			}[form])
			if random.IntN(20) == 0 {
				a, n = 1-a, 10+random.IntN(90)
			}
			if row == 2400 && seed%2 == 0 {
				a = 2
			}
			fmt.Fprintf(&b, "%s,%d,%d%s", strings.Repeat(",0", pad), a, n, end)
		}
		options := Options{Signals: alikeSignals[:2], Interval: 10 * ms}
		if form == 1 {
			options.TimeZone = berlin
		}
		if form == 4 {
			options.MaxGap = 5 * ms
		}
		readsAlike(t, b.String(), options)
	}
}

func TestRowsThatOnlyLookAlike(t *testing.T) {
	const rest = "\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n\n" // The last bytes of a file are always read in full.
	for _, text := range []string{
		"time_ms,a,a_quality\n10,1,192\n20,1,192\n30,1,192\n40,1,128\n50,1,100\n60,1,192\n",
		"time_ns,a\n1700000000000000000,1\n1700000000010000000,1\n1700000000020000000,1\n2700000000030000000,1\n",
	} {
		readsAlike(t, text+rest, Options{Signals: alikeSignals[:1], Interval: 10 * time.Millisecond, MaxGap: time.Hour, GoodQuality: []string{"192"}})
	}
}

func FuzzRowsThatAreAlike(f *testing.F) {
	f.Add("time_ms,a,n,x,s\n10,0,1,1.5,a\n20,0,1,1.5,a\n30,0,1,1.5,a\n40,1,2,2.5,a\n50,1,2,2.5,a\n60,1,2,2.5,a\n")
	f.Add("a;n;x;s;time_s\r\n0;1;1,5;1;0,010\r\n0;1;1,5;1;0,020\r\n0;1;1,5;1;0,030\r\n1;1;1,5;2;0,040\r\n1;1;1,5;2;0,050\r\n")
	f.Fuzz(func(t *testing.T, text string) {
		readsAlike(t, text, Options{Signals: alikeSignals, Interval: 10 * time.Millisecond})
	})
}
