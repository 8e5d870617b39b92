package recheck

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/traces/store"
)

// Tally sums up the failures that were found live.
type Tally struct {
	Violations, Doubtful int64
	// Gaps says what was not seen, if there is no violation. Otherwise it says where repeats may be missing.
	Gaps []string
}

// Recorded gives take the violations and doubtful failures that were found live in a window, the oldest first, of a PLC or of all if plc is empty.
func Recorded(ctx context.Context, source Source, plc string, window store.Window, take func(*store.Violation) error) (t Tally, _ error) {
	histories, err := Select(ctx, source, plc, window)
	if empty, ok := errors.AsType[emptyWindow](err); ok {
		t.Gaps = []string{string(empty)}
	} else if err != nil {
		return t, err
	}
	filter := store.Filter{PLC: plc, Window: window, Failures: store.AllFailures}
	for _, h := range histories {
		if slices.ContainsFunc(h.Recordings, func(r store.Recording) bool { return r.PLC != plc }) {
			filter.PLC = "" // A Source matches names exactly.
		}
	}
	err = oldestFirst(ctx, source, filter, func(v *store.Violation) error {
		switch {
		case plc != "" && names.Key(v.PLC) != names.Key(plc):
			return nil
		case v.Blame != "":
			t.Doubtful++
		default:
			t.Violations++
		}
		return take(v)
	})
	if err != nil {
		return t, err
	}
	if t.Violations > 0 {
		t.Gaps, err = missingRepeats(ctx, histories)
		return t, err
	}
	for _, h := range histories {
		gap := ""
		for i := 0; i < len(h.Recordings) && gap == ""; i++ {
			if gap, err = h.firstGap(ctx, h.Recordings[i]); err != nil {
				return t, err
			}
		}
		if gap != "" {
			t.Gaps = append(t.Gaps, names.Quote(h.PLC)+" "+gap+", so violations may be missing")
		}
	}
	return t, nil
}

// pageSize is how many failures are held at once, besides those that share a time with them.
const pageSize = 5000

// oldestFirst goes through any number of failures in little memory, and holds no query open while take waits.
// A Source lists the newest first, so it goes back to find where each page starts, and then forward.
func oldestFirst(ctx context.Context, source Source, filter store.Filter, take func(*store.Violation) error) error {
	var later []store.Window
	filter.Limit = pageSize
	page, err := source.Violations(ctx, filter)
	for ; err == nil && len(page) == pageSize; page, err = source.Violations(ctx, filter) {
		start := page[pageSize-1].First.Time
		later, filter.Window.To = append(later, store.Window{From: start, To: filter.Window.To}), start.Add(-1)
	}
	for filter.Limit = 0; err == nil; page, err = source.Violations(ctx, filter) {
		for i := range slices.Backward(page) {
			if err := take(&page[i]); err != nil {
				return err
			}
		}
		if len(later) == 0 {
			break
		}
		later, filter.Window = later[:len(later)-1], later[len(later)-1]
	}
	return err
}

// firstGap tells of the first stretch of h's window that a recording should cover but does not.
func (h History) firstGap(ctx context.Context, recording store.Recording) (string, error) {
	whole, err := h.firstWhole(ctx, recording)
	if err != nil {
		return "", err
	}
	scans, err := h.Source.Scans(ctx, recording, h.Window)
	if err != nil {
		return "", err
	}
	defer scans.Close()
	var blind string
	connecting := false // Blind scans before a run's first sighted one count for nothing.
	for isFirst := true; ; isFirst = false {
		scan, err := scans.Read()
		if errors.Is(err, io.EOF) {
			return blind, nil
		}
		if err != nil {
			return "", err
		}
		if isFirst {
			at := scan.Origin.Add(scan.Time)
			if scans.Number() < whole {
				return "has only the evidence of alarms, or the first failures of each minute, at " + stamp(at) + ", as after retention", nil
			}
			connecting = scans.Number() == 0 && !recording.KeepsState
			if scans.Number() > 0 && !scan.Blind && !h.Window.From.IsZero() && at.Sub(h.Window.From) > 2*longestStep(recording.Header) {
				return "has no scans before " + stamp(at) + ", as after retention", nil
			}
		}
		if !scan.Blind {
			blind, connecting = "", false
		} else if blind == "" {
			if blind = "has a hole or blind scans at " + stamp(scan.Origin.Add(scan.Time)); !connecting {
				return blind, nil
			}
		}
	}
}

// A List writes failures as they come: as lines of text, or each as a JSON object on one line.
type List struct {
	out     *bufio.Writer // It remembers a failure.
	encoder *json.Encoder // nil for text
}

// NewList returns a List that writes to w.
func NewList(w io.Writer, asJSON bool) *List {
	l := &List{out: bufio.NewWriter(w)}
	if asJSON {
		l.encoder = json.NewEncoder(l.out)
		l.encoder.SetEscapeHTML(false)
	}
	return l
}

// Add writes one failure.
func (l *List) Add(v *store.Violation) error {
	if l.encoder != nil {
		return unwritten(l.encoder.Encode(violationJSON{
			ID: v.ID, PLC: v.PLC, Requirement: v.Requirement, Kind: v.Kind, Scan: v.First.Scan, LastScan: max(v.First.Scan, v.Last.Scan),
			TriggerScan: v.Trigger.Scan, Timestamp: v.First.Time, Ended: v.Ended, Message: v.Message, Blame: v.Blame,
		}))
	}
	line := fmt.Sprintf("%s  %s  %s: %s", v.ID, v.First.Time.Local().Format(time.DateTime), v.PLC, v.Message)
	if v.Blame != "" {
		line += " (doubtful: " + v.Blame + ")"
	}
	_, err := fmt.Fprintln(l.out, names.Printable(line))
	return unwritten(err)
}

// Finish ends a text with the count of what it lists.
func (l *List) Finish(listed Tally) error {
	if l.encoder == nil {
		count := names.Count(listed.Violations, "violation")
		if listed.Doubtful > 0 {
			count += " and " + names.Count(listed.Doubtful, "doubtful failure")
		}
		fmt.Fprintf(l.out, "%s recorded.\n", count)
	}
	return unwritten(l.out.Flush())
}

func unwritten(err error) error {
	if err != nil {
		return fmt.Errorf("cannot write the list: %w", err)
	}
	return nil
}

type violationJSON struct {
	ID          string    `json:"id"`
	PLC         string    `json:"plc"`
	Requirement string    `json:"requirement"`
	Kind        string    `json:"kind"`
	Scan        int64     `json:"scan"`
	LastScan    int64     `json:"last_scan"`
	TriggerScan int64     `json:"trigger_scan"`
	Timestamp   time.Time `json:"timestamp"`
	Ended       bool      `json:"ended"`
	Message     string    `json:"message"`
	Blame       string    `json:"blame,omitempty"`
}
