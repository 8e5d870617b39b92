package check

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/plcmon/plcmon/internal/check/chart"
	"github.com/plcmon/plcmon/internal/check/evidence"
	"github.com/plcmon/plcmon/internal/check/report"
	"github.com/plcmon/plcmon/internal/check/wording"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

const (
	maxOverviewSignals = 12
	chartWidth         = 760
	// maxDrawn bounds the requirements whose violations get charts, and so the memory. The others have text diagrams.
	maxDrawn = 200
)

// charts draws from the changes that a timed recorder remembers.
type charts struct {
	header        traces.Header
	enums         evidence.Enums
	recorder      *evidence.Recorder
	first, latest *row
	// open are the charts that reach beyond the latest scan.
	open  []*drawing
	drawn int
}

// A drawing is a chart of some of the signals.
type drawing struct {
	*chart.Chart
	signals []int
	values  []traces.Value
	to      time.Duration
}

// advance adds the latest scan to the open charts.
func (c *charts) advance() { c.open = slices.DeleteFunc(c.open, c.extend) }

// settle takes a violation that has come to its end, and draws it up to there if its start is still remembered.
func (c *charts) settle(v *report.Violation, s *requirementState, end time.Duration) {
	var ending *chart.Mark
	if label := endLabels[v.Extent.Ending]; label != "" && end > v.First.Time {
		ending = &chart.Mark{Time: end, Label: label}
		if v.Extent.Ending == report.Released && s.requirement.Source != "" {
			ending.Label = "demand ends"
		}
	}
	if v.Chart == nil || ending != nil && c.recorder.Remembered(s.signals, c.first.Time) <= v.Chart.From() {
		v.Chart = c.violation(v, s, ending)
	}
}

var endLabels = map[report.Ending]string{report.Came: "reaction", report.Released: "release", report.Recovered: "end"}

// extend adds the latest scan to d, and reports whether that completes it.
func (c *charts) extend(d *drawing) bool {
	for i, signal := range d.signals {
		d.values[i] = c.recorder.Value(signal)
	}
	d.Add(c.latest.Time, d.values)
	return c.latest.Time >= d.to
}

// draw returns a chart of the signals. What lies ahead is added to it as it is read.
func (c *charts) draw(signals []int, frame chart.Frame) *chart.Chart {
	type change struct {
		time  time.Duration
		value traces.Value
		row   int
	}
	var changes []change
	frame.Enums, frame.Interval = c.enums, c.header.Interval
	for row, signal := range signals {
		frame.Signals = append(frame.Signals, c.header.Signals[signal])
		for at, value := range c.recorder.Changes(signal) {
			if n := len(changes); at <= frame.From && n > 0 && changes[n-1].row == row {
				changes = changes[:n-1] // it is over before the chart begins
			}
			changes = append(changes, change{at, value, row})
		}
	}
	slices.SortStableFunc(changes, func(a, b change) int { return cmp.Compare(a.time, b.time) })

	d := &drawing{Chart: chart.New(frame), signals: signals, values: make([]traces.Value, len(signals)), to: frame.To}
	since := c.recorder.Remembered(signals, c.first.Time)
	for len(changes) > 0 && changes[0].time <= since {
		d.values[changes[0].row], changes = changes[0].value, changes[1:]
	}
	d.Add(since, d.values)
	for _, next := range changes {
		d.values[next.row] = next.value
		d.Add(next.time, d.values)
	}
	if !c.extend(d) {
		c.open = append(c.open, d)
	}
	return d.Chart
}

// violation draws v with a little of what came before and after, and up to its ending if that is given.
// A trace without times has nothing to draw it on.
func (c *charts) violation(v *report.Violation, s *requirementState, ending *chart.Mark) *chart.Chart {
	interval, signals := c.header.Interval, s.signals
	if interval == 0 && c.latest.Time == c.first.Time || !s.drawn && c.drawn == maxDrawn {
		return nil
	}
	if !s.drawn {
		s.drawn, c.drawn = true, c.drawn+1
	}
	frame, marks := chart.Frame{Title: v.Message, Uses: s.uses, Origin: v.Origin, Width: chartWidth}, v.Evidence.Marks
	if marks[len(marks)-1].Time < v.First.Time { // the deadline fell between two scans
		marks = append(slices.Clip(marks), evidence.Mark{Moment: v.First, Label: evidence.Failure})
	}
	for i, mark := range marks {
		if mark.Label != evidence.LastChange { // a chart shows that anyway
			frame.Marks = append(frame.Marks, chart.Mark{Time: mark.Time, Label: mark.Label, Failure: i == len(marks)-1})
		}
	}
	from := frame.Marks[0].Time
	if len(frame.Marks) < len(marks) || interval == 0 {
		from = min(from, c.changeBefore(signals, from))
	}
	if timer := chart.TimerMarks(s.requirement, v.First.Time, s.tolerance); v.Kind == monitor.Invariant && len(timer) > 0 {
		frame.Marks, from = append(frame.Marks, timer...), min(from, timer[0].Time)
	}
	const minScans = 10
	margin := max(((v.First.Time - from) / 4).Truncate(interval), minScans*interval, time.Microsecond)
	frame.From, frame.To = max(c.first.Time, from-margin), v.First.Time+margin
	if ending != nil {
		frame.Marks, frame.To = append(frame.Marks, *ending), ending.Time+margin
	}
	return c.draw(signals, frame)
}

// changeBefore returns when one of the signals last changed before t.
func (c *charts) changeBefore(signals []int, t time.Duration) time.Duration {
	last := c.first.Time
	for _, signal := range signals {
		for at := range c.recorder.Changes(signal) {
			if at < t {
				last = max(last, at)
			}
		}
	}
	return last
}

func overviewSignals(header traces.Header) []int {
	signals := make([]int, min(len(header.Signals), maxOverviewSignals))
	for i := range signals {
		signals[i] = i
	}
	return signals
}

// overview draws the first few signals, as far back as they are remembered.
func (c *charts) overview() report.Figure {
	signals, now := overviewSignals(c.header), c.latest.Time
	from, caption := c.recorder.Remembered(signals, c.first.Time), "The whole trace"
	if from == now || len(signals) == 0 {
		return report.Figure{}
	}
	if from > c.first.Time {
		caption = "The last " + wording.Briefly(now-from) + " of the trace"
	}
	if all := len(c.header.Signals); len(signals) < all {
		caption += fmt.Sprintf(", with the first %d of its %d signals", len(signals), all)
	}
	frame := chart.Frame{Title: caption, From: from, To: now, Origin: c.latest.origin, Width: chartWidth}
	return report.Figure{Chart: c.draw(signals, frame), Caption: caption}
}
