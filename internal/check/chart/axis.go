package chart

import (
	"slices"
	"time"
)

// An axis places times. It is even between two marks, and gives each such part room to be read,
// so that a reaction that is 10 ms late shows after a wait of an hour.
type axis struct {
	times []time.Duration // the edges, and the marks between them
	xs    []float64
	// uneven says that some part is wider than its time.
	uneven bool
}

func newAxis(frame Frame, left, right float64) axis {
	const minPartWidth = 64 // pixels
	a := axis{times: []time.Duration{frame.From}, xs: []float64{left}}
	for _, m := range frame.Marks {
		a.times = append(a.times, m.Time)
	}
	a.times = slices.Compact(append(a.times, frame.To))

	widths, total := make([]float64, len(a.times)-1), 0.0
	for i := range widths {
		widths[i] = (right - left) * float64(a.times[i+1]-a.times[i]) / float64(frame.To-frame.From)
		if widths[i] < minPartWidth {
			widths[i], a.uneven = minPartWidth, true
		}
		total += widths[i]
	}
	for i, width := range widths {
		a.xs = append(a.xs, a.xs[i]+width*(right-left)/total)
	}
	return a
}

func (a axis) left() float64  { return a.xs[0] }
func (a axis) right() float64 { return a.xs[len(a.xs)-1] }

func (a axis) x(t time.Duration) float64 {
	i, _ := slices.BinarySearch(a.times, t)
	switch i {
	case 0:
		return a.left()
	case len(a.times):
		return a.right()
	}
	return a.xs[i-1] + (a.xs[i]-a.xs[i-1])*float64(t-a.times[i-1])/float64(a.times[i]-a.times[i-1])
}
