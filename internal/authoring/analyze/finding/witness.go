package finding

import (
	"bufio"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/plcmon/plcmon/internal/recording/dump"
	"github.com/plcmon/plcmon/traces"
)

const (
	maxFileName = 100
	// maxHold keeps rows nearer than the gap at which "check" stops holding values.
	maxHold = 12 * time.Hour
	// maxWrittenScans bounds a file that needs a row for each scan.
	maxWrittenScans = 10_000_000
)

var (
	unsafeInFileName = regexp.MustCompile(`[^A-Za-z0-9_.-]+`)
	plainWord        = regexp.MustCompile(`^\pL[\pL\pN_.\[\]]*$`)
	// These could be read as a time, a quality or an unknown value, or make the table look like another shape.
	specialWord = regexp.MustCompile(`(?i)^(time_s|signal|tag|variable|node|series|name|value|null|nan|.*quality)$`)
)

// WriteWitnesses writes each witness, and the schedule, to a CSV file in dir, and notes the file in its Trace.
func (r *Result) WriteWitnesses(dir string) error {
	taken := map[string]bool{}
	write := func(t *Trace, words ...string) error {
		if t == nil {
			return nil
		}
		path := filepath.Join(dir, fileName(words, taken))
		if err := os.MkdirAll(dir, 0o777); err != nil {
			return fmt.Errorf("cannot write the witness %s: %w", path, err)
		}
		if err := dump.ToFile(path, t.WriteCSV); err != nil {
			return err
		}
		t.File = path
		return nil
	}
	for _, f := range slices.Concat(r.Findings, r.Notes) {
		if err := write(f.Witness, append([]string{string(f.Kind)}, f.Requirements...)...); err != nil {
			return err
		}
	}
	return write(r.Schedule, "schedule")
}

// fileName makes a name that stays in its folder, and is new even where letter case does not count.
func fileName(words []string, taken map[string]bool) string {
	stem := unsafeInFileName.ReplaceAllString(strings.Join(words, "-"), "_")
	stem = stem[:min(len(stem), maxFileName)]
	name := stem
	for n := 2; taken[strings.ToLower(name)]; n++ {
		name = fmt.Sprintf("%s-%d", stem, n)
	}
	taken[strings.ToLower(name)] = true
	return name + ".csv"
}

// WriteCSV writes a file that "check" reads as these very scans. That is a plain table with a row
// for each change if it can be, and else a dump, which can hold any name and any string.
func (t *Trace) WriteCSV(w io.Writer) error {
	if t.isPlain() {
		return t.writeTable(w)
	}
	if t.Scans() > maxWrittenScans {
		return fmt.Errorf("it needs a row for each of its %d scans, and the limit is %d", t.Scans(), maxWrittenScans)
	}
	return dump.CSV(w, &reader{trace: t}, dump.About{PLC: "witness", ColdStart: true})
}

func (t *Trace) isPlain() bool {
	awkward := func(word string) bool { return !plainWord.MatchString(word) || specialWord.MatchString(word) }
	awkwardName := func(s traces.Signal) bool { return awkward(s.Name) }
	awkwardValue := func(v traces.Value) bool {
		// A very low integer may be the bits of a long word, which a table must give without a sign.
		return !v.Known() || v.Type() == traces.String && awkward(v.String()) || v.Type() == traces.Int && v.Int() < math.MinInt32
	}
	awkwardRow := func(row Row) bool { return slices.ContainsFunc(row.Values, awkwardValue) }
	return t.Interval > 0 && t.Interval <= maxHold && len(t.Signals) > 0 &&
		!slices.ContainsFunc(t.Signals, awkwardName) && !slices.ContainsFunc(t.Rows, awkwardRow)
}

func (t *Trace) writeTable(w io.Writer) error {
	out := bufio.NewWriter(w) // it keeps the first error for Flush
	fmt.Fprint(out, "time_s")
	for _, signal := range t.Signals {
		fmt.Fprint(out, ",", signal.Name)
	}
	fmt.Fprintln(out)
	for i, row := range t.Rows {
		for scan := row.Scan; scan == row.Scan || i+1 < len(t.Rows) && scan < t.Rows[i+1].Scan; {
			fmt.Fprint(out, seconds(t.timeOf(scan)))
			for _, value := range row.Values {
				fmt.Fprint(out, ",", cell(value))
			}
			fmt.Fprintln(out)
			if scan == 0 {
				scan++ // or evenly spaced rows could look like another period
			} else {
				scan += int64(maxHold / t.Interval)
			}
		}
	}
	return out.Flush()
}

// seconds is exact, which a float64 could not be.
func seconds(d time.Duration) string {
	text := fmt.Sprintf("%d.%09d", d/time.Second, d%time.Second)
	return strings.TrimSuffix(strings.TrimSuffix(text, "000"), "000")
}

func cell(v traces.Value) string {
	switch {
	case v.Type() != traces.Bool:
		return v.String()
	case v.Bool():
		return "1"
	}
	return "0"
}
