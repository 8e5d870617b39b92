package recheck

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

// Trace is consecutive recordings that are read as one.
type Trace struct {
	History
	Header traces.Header
	// Change says what parts it from the Trace before, if there is one.
	Change string
}

// Override is what replaces the recorded settings. A nil field replaces nothing.
type Override struct {
	Spec      *edtl.Spec
	Tolerance *time.Duration
}

// Split divides h wherever its requirements, interval or tolerance change. The Traces have no signals yet.
func (h History) Split(override Override) []Trace {
	var all []Trace
	var requirements string
	for _, r := range h.Recordings {
		next := Trace{History: h, Header: traces.Header{Interval: r.Header.Interval, Tolerance: r.Header.Tolerance}}
		next.Recordings = nil
		if override.Tolerance != nil {
			next.Header.Tolerance = *override.Tolerance
		}
		if len(all) > 0 {
			changes := differences(all[len(all)-1].Header, next.Header)
			if override.Spec == nil && r.Requirements != requirements {
				changes = append(changes, "the requirements changed")
			}
			if len(changes) > 0 {
				next.Change = names.Join(changes) + " at " + stamp(r.Started)
			}
		}
		if len(all) == 0 || next.Change != "" {
			all = append(all, next)
		}
		last := &all[len(all)-1]
		last.Recordings, requirements = append(last.Recordings, r), r.Requirements
	}
	return all
}

func differences(a, b traces.Header) (changes []string) {
	note := func(what string, from, to time.Duration) {
		if from != to {
			changes = append(changes, fmt.Sprintf("the %s went from %s to %s", what, iec.FormatTime(from), iec.FormatTime(to)))
		}
	}
	note("interval", a.Interval, b.Interval)
	note("tolerance", a.Tolerance, b.Tolerance)
	return changes
}

// Requirements returns those that were in force during a recording.
func Requirements(r store.Recording) (*edtl.Spec, error) {
	spec, err := edtl.Parse("recorded requirements", r.Requirements)
	if err != nil {
		return nil, fmt.Errorf("the requirements recorded for %s at %s cannot be read; give others with --spec\n%w", names.Quote(r.PLC), stamp(r.Started), err)
	}
	return spec, nil
}

// Signals returns the signals that spec needs, if each is in some recording and none is there with another type.
func (h History) Signals(spec *edtl.Spec) ([]traces.Signal, error) {
	needed := monitor.TraceOptions(spec).Signals
	index := indexOf(needed)
	found, faults := make([]bool, len(needed)), make([]error, len(needed))
	var spare []string
	for _, r := range h.Recordings {
		for _, has := range r.Header.Signals {
			at, isNeeded := index[names.Key(has.Name)]
			if !isNeeded {
				spare = append(spare, has.Name)
				continue
			}
			if found[at] = true; !serves(has.Type, needed[at].Type) {
				faults[at] = fmt.Errorf("the signal %s of %s is %s in the recording begun at %s, but the requirements use it as %s; change its type there, or choose other times",
					names.Quote(has.Name), names.Quote(h.PLC), has.Type, stamp(r.Started), needed[at].Type)
			}
		}
	}
	slices.Sort(spare)
	spare = slices.Compact(spare)
	for at, signal := range needed {
		if found[at] {
			continue
		}
		remedy := `add it under "signals" to record it from now on`
		if near := names.Near(signal.Name, spare); len(near) > 0 {
			remedy = "the nearest that it has: " + names.List(near)
		} else if len(spare) > 0 {
			remedy = "it has " + names.List(spare)
		}
		faults[at] = fmt.Errorf("the recording of %s has no signal %s; %s", names.Quote(h.PLC), names.Quote(signal.Name), remedy)
	}
	return needed, errors.Join(faults...)
}

// Whole returns h as one Trace, with every signal that was recorded.
func (h History) Whole() (Trace, error) {
	parts := h.Split(Override{Spec: &edtl.Spec{}})
	if len(parts) > 1 {
		return Trace{}, fmt.Errorf("a file has one interval and one tolerance, but %s; dump each side of that time by itself, with --from and --to", parts[1].Change)
	}
	t, index := parts[0], map[string]int{}
	for _, r := range h.Recordings {
		for _, has := range r.Header.Signals {
			at, seen := index[names.Key(has.Name)]
			switch {
			case !seen:
				index[names.Key(has.Name)], t.Header.Signals = len(t.Header.Signals), append(t.Header.Signals, has)
			case serves(t.Header.Signals[at].Type, has.Type):
				t.Header.Signals[at].Type = has.Type
			case !serves(has.Type, t.Header.Signals[at].Type):
				return Trace{}, fmt.Errorf("the signal %s went from %s to %s at %s; dump each side of that time by itself, with --from and --to",
					names.Quote(has.Name), t.Header.Signals[at].Type, has.Type, stamp(r.Started))
			}
		}
	}
	return t, nil
}

func serves(has, needed traces.Type) bool {
	return has == needed || has == traces.Int && needed == traces.Real
}

func indexOf(signals []traces.Signal) map[string]int {
	index := make(map[string]int, len(signals))
	for at, signal := range signals {
		index[names.Key(signal.Name)] = at
	}
	return index
}
