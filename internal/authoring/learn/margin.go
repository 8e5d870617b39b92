package learn

import (
	"errors"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/plcmon/plcmon/internal/text/iec"
)

// Margin widens a learnt time, by a time or by a percentage. It serves as a flag.
type Margin struct {
	time    time.Duration
	percent float64
}

// Set reads a margin such as 50ms or 10%.
func (m *Margin) Set(text string) (err error) {
	const maxPercent = 10_000
	*m = Margin{}
	if number, isShare := strings.CutSuffix(text, "%"); isShare {
		m.percent, err = strconv.ParseFloat(strings.TrimSpace(number), 64)
	} else if text != "0" {
		m.time, err = iec.ParseTime(text)
	}
	if inRange := m.time >= 0 && m.percent >= 0 && m.percent <= maxPercent; err != nil || !inRange {
		return errors.New("give a time such as 50ms, or a percentage such as 10%")
	}
	return nil
}

func (m *Margin) String() string {
	switch {
	case m.percent > 0:
		return strconv.FormatFloat(m.percent, 'f', -1, 64) + "%"
	case m.time > 0:
		return spell(m.time)
	}
	return ""
}

// Type names the flag's value in its help.
func (*Margin) Type() string { return "time|percent" }

// of returns the margin for a limit. A percentage is rounded up to whole steps.
func (m *Margin) of(limit, step time.Duration) time.Duration {
	steps := math.Ceil(float64(limit/step) * m.percent / 100)
	return m.time + time.Duration(min(steps, float64(forever/step)))*step
}
