package finding

import (
	"encoding/json"
	"strings"
	"time"

	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/internal/text/width"
)

// Deadlock is the kind of a state of timed processes from which there is no step.
const Deadlock Kind = "deadlock"

// Run is what timed processes do, step by step.
type Run struct {
	Steps []Step `json:"run"`
	// LoopStep, if set, is the first of the steps that repeat for ever.
	LoopStep *int `json:"loop_step,omitempty"`
}

// Step is one thing that a process does, and the sentences that ask for it.
type Step struct {
	Time         time.Duration `json:"time_ns"`
	Process      string        `json:"process"`
	Requirements []string      `json:"requirements"`
	Action       string        `json:"action"`
}

// MarshalJSON gives the time in words too.
func (s Step) MarshalJSON() ([]byte, error) {
	type plain Step
	return json.Marshal(struct {
		Words string `json:"time"`
		plain
	}{iec.FormatTime(s.Time), plain(s)})
}

func (p *page) run(r *Run) {
	cells := [][]string{{"time", "process", "sentence", "step"}}
	for i, s := range r.Steps {
		if i < maxShownRows/2 || i >= len(r.Steps)-maxShownRows/2 {
			cells = append(cells, []string{iec.FormatTime(s.Time), s.Process, strings.Join(s.Requirements, ", "), s.Action})
		} else if i == maxShownRows/2 {
			cells = append(cells, []string{"…"})
		}
	}
	p.columns(cells)
	if r.LoopStep != nil {
		p.line("    loop: the last %s can repeat for ever, and no time passes", names.Count(int64(len(r.Steps)-*r.LoopStep), "step"))
	}
}

// columns writes rows of cells, of which the first is the longest.
func (p *page) columns(cells [][]string) {
	widths := make([]int, len(cells[0]))
	for _, row := range cells {
		for i, text := range row {
			widths[i] = max(widths[i], width.Of(text))
		}
	}
	for _, row := range cells {
		for i, text := range row {
			row[i] = width.Pad(text, widths[i])
		}
		p.line("    %s", strings.Join(row, "  "))
	}
}
