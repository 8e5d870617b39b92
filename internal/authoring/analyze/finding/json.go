package finding

import (
	"encoding/json"
	"io"

	"github.com/plcmon/plcmon/traces"
)

type resultJSON struct {
	Source      string          `json:"source"`
	Findings    []findingJSON   `json:"findings"`
	Notes       []findingJSON   `json:"notes,omitempty"`
	Undecided   []undecidedJSON `json:"undecided"`
	Assumptions []string        `json:"assumptions,omitempty"`
	States      int64           `json:"states,omitempty"`
	Properties  []Property      `json:"properties,omitempty"`
	// Schedule has for each step the clocks that tick.
	Schedule     [][]string `json:"schedule,omitempty"`
	ScheduleFile string     `json:"schedule_file,omitempty"`
}

type findingJSON struct {
	Kind         Kind     `json:"kind"`
	Requirements []string `json:"requirements"`
	Message      string   `json:"message"`
	File         string   `json:"file,omitempty"` // if it is not the source
	Line         int      `json:"line,omitempty"`
	Scans        int64    `json:"scans,omitempty"`
	LoopScan     *int64   `json:"loop_scan,omitempty"`
	Witness      string   `json:"witness,omitempty"`
	Class        Class    `json:"class,omitempty"`
	*Run
}

type undecidedJSON struct {
	Requirements []string `json:"requirements"`
	Reason       string   `json:"reason"`
}

// WriteJSON writes the result as one object on one line.
func (r *Result) WriteJSON(w io.Writer) error {
	out := resultJSON{
		Source: r.Source, Findings: []findingJSON{}, Undecided: []undecidedJSON{},
		Assumptions: r.Assumptions, States: r.States, Properties: r.Properties,
	}
	for _, f := range r.Findings {
		out.Findings = append(out.Findings, r.entry(f))
	}
	for _, f := range r.Notes {
		out.Notes = append(out.Notes, r.entry(f))
	}
	for _, u := range r.Undecided {
		out.Undecided = append(out.Undecided, undecidedJSON{append([]string{}, u.Requirements...), u.Reason})
	}
	if r.Schedule != nil {
		out.Schedule, out.ScheduleFile = r.Schedule.ticks(), r.Schedule.File
	}
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(out)
}

func (r *Result) entry(f Finding) findingJSON {
	entry := findingJSON{Kind: f.Kind, Class: f.Class, Requirements: append([]string{}, f.Requirements...), Message: f.Message, Line: f.Pos.Line, Run: f.Run}
	if f.Pos.File != r.Source {
		entry.File = f.Pos.File
	}
	if f.Witness != nil {
		entry.Scans, entry.LoopScan, entry.Witness = f.Witness.Scans(), f.Witness.LoopScan, f.Witness.File
	}
	return entry
}

// ticks lists for each scan the signals that are true.
func (t *Trace) ticks() [][]string {
	var steps [][]string
	for _, row := range t.Rows {
		for int64(len(steps)) < row.Scan {
			steps = append(steps, steps[len(steps)-1])
		}
		ticking := []string{}
		for signal, value := range row.Values {
			if value == traces.BoolValue(true) {
				ticking = append(ticking, t.Signals[signal].Name)
			}
		}
		steps = append(steps, ticking)
	}
	return steps
}
