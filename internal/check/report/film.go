package report

import (
	"cmp"
	"slices"
	"time"

	"github.com/plcmon/plcmon/internal/check/chart"
	"github.com/plcmon/plcmon/traces"
)

// A film is a trace that remembers when its signals changed as it is read, to draw charts from.
type film struct {
	traces.Reader
	// length is how many changes of each signal are remembered at least, or 0 for all.
	length int
	tracks []track // by signal

	current, nothing *traces.Scan
	changed          []int
	begun            bool
	start, now       time.Duration
	origin           time.Time
	// open are the charts that reach beyond now.
	open []*shot
}

type track struct {
	changes []change
	cut     bool // earlier changes are forgotten
}

type change struct {
	time  time.Duration
	value traces.Value
}

// A shot is a chart of some of the signals.
type shot struct {
	*chart.Chart
	signals []int
	values  []traces.Value
	to      time.Duration
}

func newFilm(trace traces.Reader, length int) *film {
	n := len(trace.Header().Signals)
	return &film{Reader: trace, length: length, tracks: make([]track, n), current: traces.NewScan(n), nothing: traces.NewScan(n)}
}

func (f *film) Read() (*traces.Scan, error) {
	scan, err := f.Reader.Read()
	if err == nil && scan.Len() == len(f.tracks) { // the witness refuses any other
		f.record(scan)
	}
	return scan, err
}

func (f *film) record(scan *traces.Scan) {
	if !f.begun {
		f.begun, f.start = true, scan.Time
	}
	f.now, f.origin = scan.Time, scan.Origin
	if scan.Blind {
		scan = f.nothing
	}
	f.changed = f.current.Update(scan, f.changed[:0])
	for _, signal := range f.changed {
		t := &f.tracks[signal]
		if f.length > 0 && len(t.changes) == 2*f.length {
			t.changes, t.cut = slices.Delete(t.changes, 0, f.length), true
		}
		t.changes = append(t.changes, change{f.now, scan.Value(signal)})
	}
	f.open = slices.DeleteFunc(f.open, func(s *shot) bool {
		f.expose(s)
		return f.now >= s.to
	})
}

// expose gives s the present values.
func (f *film) expose(s *shot) {
	for i, signal := range s.signals {
		s.values[i] = f.current.Value(signal)
	}
	s.Add(f.now, s.values)
}

// remembered returns the time since which all of these signals are remembered.
func (f *film) remembered(signals []int) time.Duration {
	since := f.start
	for _, signal := range signals {
		if t := f.tracks[signal]; t.cut {
			since = max(since, t.changes[0].time)
		}
	}
	return since
}

// shoot returns a chart of the signals. What lies ahead is added to it as it is read.
func (f *film) shoot(signals []int, frame chart.Frame) *chart.Chart {
	type step struct {
		change
		row int
	}
	var steps []step
	for row, signal := range signals {
		frame.Signals = append(frame.Signals, f.Header().Signals[signal])
		for _, c := range f.tracks[signal].changes {
			steps = append(steps, step{c, row})
		}
	}
	slices.SortStableFunc(steps, func(a, b step) int { return cmp.Compare(a.time, b.time) })

	s := &shot{Chart: chart.New(frame), signals: signals, values: make([]traces.Value, len(signals)), to: frame.To}
	since := f.remembered(signals)
	for len(steps) > 0 && steps[0].time <= since {
		s.values[steps[0].row], steps = steps[0].value, steps[1:]
	}
	s.Add(since, s.values)
	for _, next := range steps {
		s.values[next.row] = next.value
		s.Add(next.time, s.values)
	}
	if f.expose(s); f.now < s.to {
		f.open = append(f.open, s)
	}
	return s.Chart
}
