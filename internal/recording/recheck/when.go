package recheck

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/plcmon/plcmon/internal/text/dates"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/traces/store"
)

// ParseWindow reads --from and --to. An empty one sets no limit, and one without a zone is in that of now.
func ParseWindow(from, to string, now time.Time) (w store.Window, err error) {
	if w.From, _, err = parseTime(from, now); err != nil {
		return w, fmt.Errorf("--from %s %w", names.Quote(from), err)
	}
	if _, w.To, err = parseTime(to, now); err != nil {
		return w, fmt.Errorf("--to %s %w", names.Quote(to), err)
	}
	if !w.To.IsZero() && w.To.Before(w.From) {
		return w, fmt.Errorf("--from (%s) is after --to (%s); swap them, or give their dates", stamp(w.From), stamp(w.To))
	}
	return w, nil
}

// parseTime returns the first and the last moment that text stands for. They differ for a bare date.
func parseTime(text string, now time.Time) (first, last time.Time, err error) {
	text = strings.ToUpper(strings.TrimSpace(text))
	switch ago := strings.TrimPrefix(text, "NOW"); {
	case text == "":
		return first, last, nil
	case ago == "":
		return now, now, nil
	case ago[0] == '-':
		if d, err := iec.ParseTime(strings.ToLower(ago[1:])); err == nil && d >= 0 {
			return now.Add(-d), now.Add(-d), nil
		}
	}
	today := now.Format(time.DateOnly)
	for i, spelling := range []string{text + "T00:00", text, today + "T" + text, today + "T0" + text} {
		date, ok := dates.ParseISO([]byte(spelling))
		if !ok {
			continue
		}
		t := date.UTC
		if t.Year() < 1700 || t.Year() > 2200 { // recorded times are nanoseconds in 64 bits
			return first, last, errors.New("is out of range; give a year from 1700 to 2200")
		}
		if !date.Zoned {
			t = time.Date(t.Year(), t.Month(), t.Day(), t.Hour(), t.Minute(), t.Second(), t.Nanosecond(), now.Location())
		}
		if i == 0 {
			return t, t.AddDate(0, 0, 1).Add(-1), nil
		}
		return t, t, nil
	}
	return first, last, errors.New("is not a time; write one such as -2h, now, 08:15, 2026-03-01 or 2026-03-01T08:15:00+01:00")
}

// stamp writes a time as --from and --to take it.
func stamp(t time.Time) string { return t.Local().Format("2006-01-02T15:04:05.999Z07:00") }

func describe(w store.Window) string {
	switch {
	case w.From.IsZero():
		return "up to " + stamp(w.To)
	case w.To.IsZero():
		return "since " + stamp(w.From)
	}
	return "from " + stamp(w.From) + " to " + stamp(w.To)
}
