// Package inspect says what a trace file holds, in a form that can begin a requirements file.
package inspect

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/internal/text/textfile"
	"github.com/plcmon/plcmon/traces"
)

// File reads the trace at path. It returns comments that sum it up, and its signals as a VAR block.
func File(path string, input check.Input) (string, error) {
	in := input.Stdin
	if path == check.StandardInput {
		path = check.StandardInputName
	} else {
		file, err := textfile.Open(path)
		if err != nil {
			return "", err
		}
		defer file.Close()
		in = file
	}
	summary, err := traces.Inspect(path, in, input.Options)
	if err != nil {
		return "", err
	}
	return summaryComments(summary) + varBlock(summary.Signals), nil
}

func summaryComments(s traces.Summary) string {
	var text strings.Builder
	say := func(label, what string) { fmt.Fprintf(&text, "// %-8s %s\n", label+":", names.Printable(what)) }
	say("Format", s.Format+" ("+s.Form+")")
	say("Rows", strconv.FormatInt(s.Rows, 10))
	if len(s.Skipped) > 0 {
		say("Skipped", "not data: line "+lineRanges(s.Skipped))
	}
	if !s.Timed {
		say("Time", "none found, so each row is one scan; --time-column names a column")
		return text.String()
	}
	span := fmt.Sprintf("%s to %s (%s)", moment(&s.First), moment(&s.Last), iec.FormatTime(s.Last.Time-s.First.Time))
	if s.TimeColumn != "" {
		span += ", from column " + names.Quote(s.TimeColumn)
	}
	say("Time", span)
	switch {
	case s.Even:
		say("Period", iec.FormatTime(s.Period)+", even")
	case s.Period > 0:
		say("Period", "about "+iec.FormatTime(s.Period)+", uneven; requirements that mention time need INTERVAL or --interval")
	}
	for _, gap := range s.Gaps {
		say("Gap", fmt.Sprintf("%s before line %d", iec.FormatTime(gap.Length), gap.Line))
	}
	if len(s.Gaps) == 0 {
		say("Gaps", "none")
	}
	return text.String()
}

func moment(scan *traces.Scan) string {
	if scan.Origin.IsZero() {
		return iec.FormatTime(scan.Time)
	}
	return strings.TrimSuffix(scan.Origin.Add(scan.Time).Format("2006-01-02 15:04:05.999999999 Z07:00"), " Z")
}

// lineRanges writes rising numbers as 1-3, 7.
func lineRanges(lines []int) string {
	var ranges []string
	for first, i := 0, 0; i < len(lines); i++ {
		if i+1 < len(lines) && lines[i+1] == lines[i]+1 {
			continue
		}
		text := strconv.Itoa(lines[first])
		if i > first {
			text += "-" + strconv.Itoa(lines[i])
		}
		ranges, first = append(ranges, text), i+1
	}
	return strings.Join(ranges, ", ")
}

// varBlock declares the signals. One without values, or whose name no requirement can use, becomes a comment.
func varBlock(signals []traces.Signal) string {
	text := []string{"VAR"}
	declared := map[string]bool{}
	for _, signal := range signals {
		var line string
		switch name, ok := spell(signal.Name); {
		case signal.Type == 0:
			line = fmt.Sprintf("  // %s is never known", names.Quote(signal.Name))
		case !ok || declared[names.Key(signal.Name)]:
			line = fmt.Sprintf("  // %s : %s needs another name, and --map", names.Quote(signal.Name), signal.Type)
		default:
			line = fmt.Sprintf("  %s : %s;", name, signal.Type)
		}
		text, declared[names.Key(signal.Name)] = append(text, line), true
	}
	return strings.Join(text, "\n") + "\nEND_VAR\n"
}

// spell asks the parser whether a name needs quotes.
func spell(name string) (spelling string, ok bool) {
	for _, spelling := range []string{name, `"` + name + `"`} {
		spec, err := edtl.Parse("", "VAR "+spelling+" : BOOL; END_VAR REQ R INVARIANT := "+spelling+"; END_REQ")
		if err == nil && len(spec.UsedSignals()) == 1 && spec.Signals[0].Name == name && names.Printable(name) == name {
			return spelling, true
		}
	}
	return "", false
}
