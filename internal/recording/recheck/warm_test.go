package recheck

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/plcmon/plcmon/internal/check"
	"github.com/plcmon/plcmon/monitor/bounded"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

func scanTime(n int) time.Time { return morning().Add(time.Duration(n) * poll) }

func pumpHeader() traces.Header {
	return traces.Header{Interval: poll, Signals: []traces.Signal{{Name: "Pump", Type: traces.Bool}, {Name: "High", Type: traces.Bool}}}
}

// pump records some of 1000 scans. The pump runs from 100 to 599, and briefly at 700 and 730. The level is high from 200 to 599.
func pump(r *store.Recorder, from, to int, blind ...int) {
	defer r.Close()
	scan := traces.NewScan(2)
	for n := from; n < to; n++ {
		scan.Time, scan.Origin, scan.Blind = time.Duration(n)*poll, morning(), len(blind) > 0 && blind[0] <= n && n <= blind[1]
		scan.SetBool(0, 100 <= n && n < 600 || n == 700 || n == 730)
		scan.SetBool(1, 200 <= n && n < 600)
		r.Scan(scan)
	}
}

func TestWarmUp(t *testing.T) {
	const filling, answer = "INVARIANT := NOT (Pump AND High) OR TON(Pump, 300ms);", "TRIGGER := RE Pump; DELAY := passed(500ms); REACTION := High;"
	source := recorded(t, func(w *store.Writer) {
		pump(w.Record("plc", pumpHeader(), "a"), 0, 400)
		pump(w.Continue("plc", pumpHeader(), "b"), 400, 1000)
	}).Source
	for _, c := range []struct {
		attributes string
		from       int
		want       string // the violations' scans, by the recording
		warning    string
	}{
		{filling, 300, "", ""},
		{filling, 405, "", ""}, // The warm-up crosses a reload.
		{filling, 5, "", ""},
		{answer, 140, "151 751 781 ", ""},
		{answer, 751, "751 781 ", ""},
		{answer, 752, "781 ", ""},
		{answer, 782, "", ""},
		{"INVARIANT := NOT TON(High, 1s);", 500, "500 ", ""},
		{"INVARIANT := NOT RE Pump;", 730, "730 ", ""},
		{"INVARIANT := COUNT(RE Pump) < 9;", 500, "", "COUNT"},
		{"INVARIANT := NOT TON(High, 48h);", 500, "", ""}, // It reaches the recording's start.
		{"TRIGGER := RE Pump; FINAL := High; INVARIANT := Pump;", 900, "", "no timer ends"},
	} {
		for _, engine := range []check.Engine{nil, bounded.Check} {
			spec := parse(t, "REQ R "+c.attributes+" END_REQ")
			histories, err := Select(t.Context(), source, "", store.Window{From: scanTime(c.from)})
			must(t, err)
			trace := split(t, histories[0], Override{Spec: spec})[0]
			trace.Header.Signals, err = trace.Signals(spec)
			must(t, err)
			w, err := trace.WarmUp(t.Context(), spec, Override{Spec: spec})
			must(t, err)
			r, err := check.Trace(spec, w.Open(t.Context()), check.Options{Engine: engine, Judged: w.Gated()})
			must(t, err)
			w.Annotate(r)
			var got string
			for _, v := range r.Requirements[0].First {
				got += fmt.Sprint(v.First.Scan+1000-r.Scans, " ")
			}
			var text strings.Builder
			must(t, r.WriteText(&text))
			r.Close()
			if got != c.want || r.Requirements[0].BlindScans > 0 || !strings.Contains(text.String(), "with a warm-up of") ||
				r.Requirements[0].Definition.Trigger != spec.Requirements[0].Trigger {
				t.Errorf("%s from %d: got %q, want %q in\n%s", c.attributes, c.from, got, c.want, &text)
			}
			if warned := fmt.Sprint(w.Warnings); (c.warning == "") != (len(w.Warnings) == 0) || !strings.Contains(warned, c.warning) {
				t.Errorf("%s from %d: warnings %s", c.attributes, c.from, warned)
			}
		}
	}
}

func TestOnlyAReloadIsJoinedWithoutABlindScan(t *testing.T) {
	h := recorded(t, func(w *store.Writer) {
		pump(w.Record("plc", pumpHeader(), "a"), 0, 3)
		pump(w.Continue("plc", pumpHeader(), "b"), 3, 6, 5, 5) // It ends in the blind scan of a new connection.
		pump(w.Continue("plc", pumpHeader(), "c"), 9, 11)
		pump(w.Record("plc", pumpHeader(), "c"), 20, 21)
	})
	trace, err := h.Whole(t.Context())
	must(t, err)
	var got string
	_ = trace.each(t.Context(), func(scan *traces.Scan, _ place) (bool, error) {
		got += fmt.Sprint(int(scan.Time/poll), map[bool]string{true: "?"}[scan.Blind], " ")
		return true, nil
	})
	if want := "0 1 2 3 4 5? 9 10 11? 20 "; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestNoViolationsIsDoubtedWhereScansAreMissing(t *testing.T) {
	source := recorded(t, func(w *store.Writer) { pump(w.Record("plc", pumpHeader(), ""), 0, 1000, 500, 600) }).Source
	for window, want := range map[store.Window]string{
		{To: scanTime(499)}:                      "",
		{From: scanTime(601)}:                    "",
		{}:                                       "has a hole",
		{From: scanTime(510), To: scanTime(520)}: "has a hole",
		{From: scanTime(590)}:                    "has a hole",
		{To: scanTime(-1)}:                       "nothing is recorded",
	} {
		tally, err := Recorded(t.Context(), source, "PLC", window, func(*store.Violation) error { return nil })
		doubts := tally.Gaps
		if err != nil || (want == "") != (len(doubts) == 0) || !strings.Contains(fmt.Sprint(doubts), want) {
			t.Errorf("%v: got %q, %v", window, doubts, err)
		}
	}
}
