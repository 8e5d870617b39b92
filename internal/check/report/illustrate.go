package report

import (
	"fmt"
	"slices"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/chart"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

const (
	filmLength      = 1024
	overviewSignals = 12
	chartWidth      = 860
)

// figure is a chart with its caption.
type figure struct {
	chart   *chart.Chart
	caption string
}

// Illustrate is Check, and also draws the charts that HTML shows. It takes over options.OnViolation.
func (e Engine) Illustrate(spec *edtl.Spec, trace traces.Reader, options Options) (*Report, error) {
	f := newFilm(trace, filmLength)
	if e != nil { // its violations come after the last scan
		f.length = 0
	}
	drawn := map[string]int{}
	options.OnViolation = func(v *Violation) {
		if drawn[v.Requirement]++; drawn[v.Requirement] <= Explained {
			v.chart = f.violation(v)
		}
	}
	r, err := e.Check(spec, f, options)
	if err == nil {
		r.overview = f.overview()
	}
	return r, err
}

// violation draws v with a little of what came before and after. A trace without times has nothing to draw it on.
func (f *film) violation(v *Violation) *chart.Chart {
	interval := f.Header().Interval
	if interval == 0 && f.now == f.start {
		return nil
	}
	frame := chart.Frame{Title: v.Message, Origin: v.Origin, Width: chartWidth}
	for _, mark := range v.Evidence.Marks {
		// The time of a mere last change is not known, and the chart shows that anyway.
		for _, at := range []monitor.Moment{v.First, v.Trigger, v.Final} {
			if at.Scan == mark.Scan {
				frame.Marks = append(frame.Marks, chart.Mark{Time: at.Time, Label: mark.Label, Failure: at == v.First})
				break
			}
		}
	}
	var signals []int
	for _, row := range v.Evidence.Rows {
		signals = append(signals, slices.Index(f.Header().Signals, row.Signal))
	}
	from := frame.Marks[0].Time
	if len(frame.Marks) < len(v.Evidence.Marks) || interval == 0 {
		from = min(from, f.changeBefore(signals, from))
	}
	const leastScans = 10
	margin := max(((v.First.Time - from) / 4).Truncate(interval), leastScans*interval, time.Microsecond)
	frame.From, frame.To = max(f.start, from-margin), v.First.Time+margin
	return f.shoot(signals, frame)
}

// changeBefore returns when one of the signals last changed before t.
func (f *film) changeBefore(signals []int, t time.Duration) time.Duration {
	last := f.start
	for _, signal := range signals {
		for _, c := range f.tracks[signal].changes {
			if c.time < t {
				last = max(last, c.time)
			}
		}
	}
	return last
}

// overview draws the first few signals, as far back as they are remembered.
func (f *film) overview() figure {
	signals := make([]int, min(len(f.tracks), overviewSignals))
	for i := range signals {
		signals[i] = i
	}
	from, caption := f.remembered(signals), "The whole trace"
	if from == f.now || len(signals) == 0 {
		return figure{}
	}
	if from > f.start {
		caption = "The last " + briefly(f.now-from) + " of the trace"
	}
	if len(signals) < len(f.tracks) {
		caption += fmt.Sprintf(", with the first %d of its %d signals", len(signals), len(f.tracks))
	}
	frame := chart.Frame{Title: caption, From: from, To: f.now, Origin: f.origin, Width: chartWidth}
	return figure{f.shoot(signals, frame), caption}
}
