package states

import (
	"errors"
	"slices"

	"github.com/plcmon/plcmon/internal/authoring/analyze/finding"
	"github.com/plcmon/plcmon/internal/lang/mostml"
	"github.com/plcmon/plcmon/traces"
)

var errReplay = errors.New("internal error: a counterexample does not replay; this is a fault in plcmon, please report it with the model")

// modelRun is a run in the model's own terms. Step i leads from values[i] to values[i+1].
type modelRun struct {
	*run
	values  []mostml.Values
	signals []int64
}

// replay takes each step of a run again with the model's plain interpreter, which shares no tables with the search.
func (s *space) replay(r *run) (*modelRun, error) {
	m := s.model
	told, inputs := &modelRun{run: r, values: []mostml.Values{m.Initial()}}, m.Inputs()
	for _, n := range r.nodes[1:] {
		from, want := told.values[len(told.values)-1], s.unpack(n, m.Initial())
		at := slices.IndexFunc(inputs, func(signal int64) bool {
			next, applied := m.Step(from, signal)
			return slices.Equal(next, want) && !slices.ContainsFunc(applied, func(rule *mostml.Rule) bool {
				_, valid := rule.Apply(from)
				return !valid
			})
		})
		if at < 0 {
			return nil, errReplay
		}
		told.values, told.signals = append(told.values, want), append(told.signals, inputs[at])
	}
	if r.nodes[0] != 0 || r.loops && (r.loopStart >= r.steps() || r.nodes[r.loopStart] != r.nodes[r.steps()]) {
		return nil, errReplay
	}
	return told, nil
}

// refutes reads a universal property along the run alone. It returns the scan of the premise that is left unanswered.
func (s *modelRun) refutes(p *mostml.Property) (premiseAt int, ok bool) {
	last := len(s.values) - 1
	meets := func(values mostml.Values) bool { return p.Conclusion.Holds(values, mostml.NoSignal) }
	lastMet, lastUnmet := -1, -1
	for i, values := range s.values {
		if meets(values) {
			lastMet = i
		} else {
			lastUnmet = i
		}
	}
	fails := func(i int) bool {
		ahead := i // the earliest scan that is still to come
		if s.loops {
			ahead = min(i, s.loopStart)
		}
		switch {
		case !p.Premise.Holds(s.values[i], mostml.NoSignal):
			return false
		case p.Inner.Time == mostml.Globally:
			return lastUnmet >= ahead
		case p.Inner.Time == mostml.Future:
			return s.loops && lastMet < ahead
		case i < last:
			return !meets(s.values[i+1])
		}
		return s.loops && !meets(s.values[s.loopStart+1])
	}
	if p.Outer.Time == mostml.Next {
		return 1, last > 0 && fails(1)
	}
	for i := range s.values {
		if failed := fails(i); failed == (p.Outer.Time == mostml.Globally) {
			return i, failed
		}
	}
	return 0, p.Outer.Time == mostml.Future && s.loops
}

// trace writes the run as a PLC that runs the model would log it.
func (s *modelRun) trace(m *mostml.Model) *finding.Trace {
	t := &finding.Trace{}
	columns := m.Variables
	if m.Signal != nil {
		columns = append([]*mostml.Variable{m.Signal}, columns...)
	}
	for i, v := range columns {
		t.Signals, t.Shown = append(t.Signals, traces.Signal{Name: v.Name, Type: held(v, v.Initial).Type()}), append(t.Shown, i)
	}
	if m.Counter != "" {
		t.Signals = append(t.Signals, traces.Signal{Name: m.Counter, Type: traces.Int})
	}
	signals := append(slices.Clip(s.signals), mostml.NoSignal)
	if m.SameScan {
		signals = append([]int64{mostml.NoSignal}, s.signals...)
	}
	for scan, values := range s.values {
		if m.Signal != nil {
			values = append(mostml.Values{signals[scan]}, values...)
		}
		row := finding.Row{Scan: int64(scan)}
		for i, v := range columns {
			row.Values, row.Words = append(row.Values, held(v, values[i])), append(row.Words, v.Format(values[i]))
		}
		if m.Counter != "" {
			row.Values = append(row.Values, traces.IntValue(int64(scan)))
		}
		t.Rows = append(t.Rows, row)
	}
	if s.loops {
		t.LoopScan = new(int64(s.loopStart))
	}
	return t
}

func held(v *mostml.Variable, value int64) traces.Value {
	switch {
	case v.Numbers != nil:
		return traces.IntValue(v.Numbers[value])
	case v.Kind == mostml.Named:
		return traces.StringValue(v.Names[value])
	case v.Kind == mostml.Boolean:
		return traces.BoolValue(value != 0)
	}
	return traces.IntValue(value)
}
