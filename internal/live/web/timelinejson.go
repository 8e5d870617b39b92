package web

import (
	"encoding/json"
	"math"
	"strings"
	"time"

	"github.com/plcmon/plcmon/internal/recording/storeindex"
	"github.com/plcmon/plcmon/internal/recording/timeline"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

// The timeline's times are microseconds since 1970, which JavaScript holds exactly.
type (
	spanJSON struct {
		From int64 `json:"from"`
		To   int64 `json:"to"`
	}
	recordedPLCJSON struct {
		Name string `json:"name"`
		spanJSON
		Interval int64 `json:"interval"`
	}
	recordedSignalsJSON struct {
		PLC string `json:"plc"`
		spanJSON
		Interval int64             `json:"interval"`
		Signals  []typedSignalJSON `json:"signals"`
	}
	typedSignalJSON struct {
		Name string `json:"name"`
		Type string `json:"type"`
	}
	viewJSON struct {
		PLC string `json:"plc"`
		spanJSON
		Step          int64              `json:"step"`
		Recorded      spanJSON           `json:"recorded"`
		Signals       []seriesJSON       `json:"signals"`
		Scans         []scanTimeJSON     `json:"scans"`
		Gaps          []gapJSON          `json:"gaps"`
		Failures      []failureSpanJSON  `json:"failures"`
		FailureCounts []failureCountJSON `json:"failure_counts"`
		LacksRepeats  bool               `json:"lacks_repeats,omitempty"`
	}
	seriesJSON struct {
		typedSignalJSON
		Names  map[int64]string `json:"names,omitempty"`
		Points []valuePointJSON `json:"points"`
	}
	valuePointJSON struct {
		Time  int64     `json:"t"`
		Value plotValue `json:"v"`
		Scan  *int64    `json:"scan,omitempty"`
		*rangeJSON
	}
	rangeJSON struct {
		Min     plotValue `json:"min"`
		Max     plotValue `json:"max"`
		Changes int64     `json:"changes"`
		Unknown bool      `json:"unknown,omitempty"`
	}
	scanTimeJSON struct {
		Time int64 `json:"t"`
		Scan int64 `json:"scan"`
	}
	gapJSON struct {
		Kind timeline.GapKind `json:"kind"`
		spanJSON
		Partly bool `json:"partly,omitempty"`
	}
	failureSpanJSON struct {
		ID          string `json:"id"`
		Requirement string `json:"requirement"`
		Doubtful    bool   `json:"doubtful"`
		spanJSON
		Ended bool `json:"ended"`
	}
	failureCountJSON struct {
		Time       int64 `json:"t"`
		Violations int64 `json:"violations"`
		Doubtful   int64 `json:"doubtful"`
	}
	leadUpJSON struct {
		ID          string `json:"id"`
		PLC         string `json:"plc"`
		Requirement string `json:"requirement"`
		Message     string `json:"message"`
		Doubtful    bool   `json:"doubtful"`
		Time        int64  `json:"time"`
		spanJSON
		Marks   []markTimeJSON `json:"marks"`
		Signals []string       `json:"signals"`
		Others  []changedJSON  `json:"others"`
	}
	markTimeJSON struct {
		Label string `json:"label"`
		Time  int64  `json:"t"`
	}
	changedJSON struct {
		typedSignalJSON
		Names   map[int64]string `json:"names,omitempty"`
		Time    int64            `json:"t"`
		Was     plotValue        `json:"was"`
		Value   plotValue        `json:"v"`
		Changes int64            `json:"changes"`
		Earlier int64            `json:"earlier_changes"`
	}
)

func micros(nanoseconds int64) int64 { return time.Unix(0, nanoseconds).UnixMicro() }

func newSpanJSON(from, to int64) spanJSON { return spanJSON{micros(from), micros(to)} }

func newWindowJSON(w store.Window) spanJSON { return spanJSON{w.From.UnixMicro(), w.To.UnixMicro()} }

func newRecordedPLCJSON(p timeline.PLC) recordedPLCJSON {
	return recordedPLCJSON{p.Name, newSpanJSON(p.From, p.To), p.Interval.Microseconds()}
}

func newTypedSignalJSON(s traces.Signal) typedSignalJSON {
	return typedSignalJSON{s.Name, s.Type.String()}
}

func newViewJSON(plc timeline.PLC, v timeline.View) viewJSON {
	answer := viewJSON{
		PLC: plc.Name, spanJSON: newSpanJSON(v.From, v.To), Step: micros(v.Step), Recorded: newSpanJSON(plc.From, plc.To),
		Signals: each(v.Signals, func(s timeline.Series) seriesJSON {
			return seriesJSON{newTypedSignalJSON(s.Signal), s.Names, each(s.Points, newValuePointJSON)}
		}),
		Gaps: each(v.Gaps, func(g timeline.Gap) gapJSON { return gapJSON{g.Kind, newSpanJSON(g.From, g.To), g.Partly} }),
		Failures: each(v.Failures, func(f storeindex.Failure) failureSpanJSON {
			return failureSpanJSON{f.ID, f.Requirement, f.Doubtful, newWindowJSON(f.Window), f.Ended}
		}),
		FailureCounts: each(v.FailureCounts, func(c storeindex.FailureCount) failureCountJSON {
			return failureCountJSON{micros(v.From + int64(c.Column)*v.Step), c.Violations, c.Doubtful}
		}),
	}
	answer.LacksRepeats = v.LacksRepeats
	if v.Scans != nil {
		answer.Scans = each(v.Scans, func(s timeline.Scan) scanTimeJSON { return scanTimeJSON{micros(s.Time), s.Number} })
	}
	return answer
}

func newValuePointJSON(p timeline.Point) valuePointJSON {
	point := valuePointJSON{Time: micros(p.Time), Value: plotValue(p.Value)}
	if p.IsRange {
		point.rangeJSON = &rangeJSON{plotValue(p.Min), plotValue(p.Max), p.Changes, p.Unknown}
	} else if p.Scan != timeline.NoScan {
		point.Scan = new(p.Scan)
	}
	return point
}

func newLeadUpJSON(in incident, window store.Window, own []string, others []timeline.Changed) leadUpJSON {
	return leadUpJSON{
		ID: in.ID, PLC: in.PLC, Requirement: in.Requirement, Message: in.Message, Doubtful: in.Blame != "",
		Time: in.First.Time.UnixMicro(), spanJSON: newWindowJSON(window), Signals: append([]string{}, own...),
		Marks: each(in.marks(), func(m mark) markTimeJSON { return markTimeJSON{m.Label, m.Time.UnixMicro()} }),
		Others: each(others, func(c timeline.Changed) changedJSON {
			return changedJSON{newTypedSignalJSON(c.Signal), c.Names, micros(c.Last.Time), plotValue(c.Was), plotValue(c.Last.Value), c.Changes, c.Earlier}
		}),
	}
}

// A plotValue is a plain JSON value where that is exact. Otherwise it is a number to draw and a text to show.
type plotValue traces.Value

func (p plotValue) MarshalJSON() ([]byte, error) {
	const largestExact, longestString = 1 << 53, 256
	v := traces.Value(p)
	withText := struct {
		Number float64 `json:"n"`
		Text   string  `json:"text"`
	}{}
	switch v.Type() {
	case traces.Bool:
		return json.Marshal(v.Bool())
	case traces.String:
		if text := v.String(); len(text) > longestString { // A reply can hold hundreds of thousands.
			return json.Marshal(strings.ToValidUTF8(text[:longestString], "") + "…")
		}
		return json.Marshal(v.String())
	case traces.Int:
		if n := v.Int(); n > -largestExact && n < largestExact {
			return json.Marshal(n)
		}
		withText.Number = float64(v.Int())
	case traces.Real:
		if !math.IsInf(v.Real(), 0) {
			return json.Marshal(v.Real())
		}
		withText.Number = math.Copysign(math.MaxFloat64, v.Real())
	case traces.Time:
		withText.Number = v.Time().Seconds()
	default:
		return []byte("null"), nil
	}
	withText.Text = v.String()
	return json.Marshal(withText)
}
