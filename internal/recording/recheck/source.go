// Package recheck turns recordings back into traces.
package recheck

import (
	"context"
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"
	"time"

	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

// Source is where recordings are kept: the local store, or InfluxDB.
type Source interface {
	Recordings(ctx context.Context, plc string, window store.Window) ([]store.Recording, error)
	Recording(ctx context.Context, id string) (store.Recording, error)
	Scans(ctx context.Context, recording store.Recording, window store.Window) (store.Reader, error)
	Violation(ctx context.Context, id string) (store.Violation, error)
	Violations(ctx context.Context, filter store.Filter) ([]store.Violation, error)
	ReactionTimes(ctx context.Context, filter store.Filter) iter.Seq2[traces.ReactionTimes, error]
}

// History is the recordings of one PLC that reach into a window, the oldest first. There is at least one.
type History struct {
	Source     Source
	PLC        string
	Window     store.Window
	Recordings []store.Recording
}

// Select returns the History of a PLC, or of each if plc is empty. If there is none, the error says what there is.
func Select(ctx context.Context, source Source, plc string, window store.Window) ([]History, error) {
	found, err := Histories(ctx, source, window)
	if err != nil {
		return nil, err
	}
	if found = called(plc, found); len(found) > 0 {
		return found, nil
	}
	all, err := Histories(ctx, source, store.Window{})
	if err != nil {
		return nil, err
	}
	if len(all) == 0 {
		return nil, errors.New(`nothing is recorded yet; "plcmon run" records what it monitors`)
	}
	text := "nothing is recorded " + describe(window) + "; choose other times with --from and --to"
	named := called(plc, all)
	if len(named) == 0 {
		text = "no PLC " + names.Quote(plc) + " is recorded; " + names.Hint(plc, Names(all), "choose another with --plc")
	} else {
		all = named
	}
	for _, h := range all {
		span, err := h.Span(ctx)
		if err != nil {
			return nil, err
		}
		span.From, span.To = span.From.Truncate(time.Second), span.To.Add(time.Second-1).Truncate(time.Second)
		text += fmt.Sprintf("\n  %s is recorded %s", names.Quote(h.PLC), describe(span))
	}
	if len(named) > 0 {
		return nil, emptyWindow(text)
	}
	return nil, errors.New(text)
}

// emptyWindow is the error of a PLC that is recorded, but at other times.
type emptyWindow string

func (e emptyWindow) Error() string { return string(e) }

// Names returns the names of the PLCs.
func Names(histories []History) (plcs []string) {
	for _, h := range histories {
		plcs = append(plcs, h.PLC)
	}
	return plcs
}

// Histories returns that of each PLC that is recorded in a window.
func Histories(ctx context.Context, source Source, window store.Window) ([]History, error) {
	recordings, err := source.Recordings(ctx, "", window)
	var all []History
	for _, r := range recordings {
		at := slices.IndexFunc(all, func(h History) bool { return names.Key(h.PLC) == names.Key(r.PLC) })
		if at < 0 {
			at, all = len(all), append(all, History{Source: source, Window: window})
		}
		all[at].PLC, all[at].Recordings = r.PLC, append(all[at].Recordings, r)
	}
	slices.SortFunc(all, func(a, b History) int { return strings.Compare(a.PLC, b.PLC) })
	return all, err
}

func called(plc string, all []History) []History {
	return slices.DeleteFunc(slices.Clone(all), func(h History) bool { return plc != "" && names.Key(h.PLC) != names.Key(plc) })
}

// Span returns the time of h's first scan, and within a second that of its last.
func (h History) Span(ctx context.Context) (store.Window, error) {
	first, last := h.Recordings[0], h.Recordings[len(h.Recordings)-1]
	span := store.Window{From: first.Started, To: h.Window.To}
	scans, err := h.Source.Scans(ctx, first, h.Window)
	if err != nil {
		return span, err
	}
	defer scans.Close()
	if scan, err := scans.Read(); err == nil { // retention may have removed the start
		span.From = scan.Origin.Add(scan.Time)
	} else if !errors.Is(err, io.EOF) {
		return span, err
	}
	if span.To.IsZero() {
		span.To = slices.MaxFunc([]time.Time{time.Now(), span.From, last.Started}, time.Time.Compare)
	}
	// A Source tells the end of a recording only by whether it reaches into a window.
	for reached := span.From; span.To.Sub(reached) > time.Second; {
		middle := reached.Add(span.To.Sub(reached) / 2)
		found, err := h.Source.Recordings(ctx, last.PLC, store.Window{From: middle, To: h.Window.To})
		if err != nil {
			return span, err
		}
		if slices.ContainsFunc(found, func(r store.Recording) bool { return r.ID == last.ID }) {
			reached = middle
		} else {
			span.To = middle
		}
	}
	return span, nil
}
