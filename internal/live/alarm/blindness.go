package alarm

import (
	"fmt"
	"slices"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/wording"
	"github.com/plcmon/plcmon/internal/lang/formula"
	"github.com/plcmon/plcmon/internal/live/health"
	"github.com/plcmon/plcmon/internal/text/iec"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/traces"
)

// blindness says which requirements cannot see a PLC whose link is up.
func (w *observations) blindness(plc health.PLC) string {
	var blind []string
	var scans int64
	onlySentences := true
	for _, r := range plc.Requirements {
		if scans += r.BlindScans; r.Blind {
			blind, onlySentences = append(blind, r.ID), onlySentences && wording.IsSentence(r.Definition)
		}
	}
	before := w.blindScans[plc.Name]
	w.blindScans[plc.Name] = scans
	if len(blind) == 0 {
		if scans > before {
			return "Blind scans keep coming: a signal comes and goes, or replies take longer than the tolerance."
		}
		return ""
	}
	var unknown []string
	for i, signal := range plc.Header.Signals {
		if !plc.Latest.Value(i).Known() {
			unknown = append(unknown, signal.Name)
		}
	}
	if len(unknown) == 0 && onlySentences {
		return fmt.Sprintf("Blind: %s. A phrase divides by zero or overflows, or a sentence depends on a past that was not seen.", names.List(blind))
	}
	if len(unknown) == 0 {
		return fmt.Sprintf("Blind: %s. A formula divides by zero or overflows, or a COUNT waits for its reset or needs one.", names.List(blind))
	}
	return fmt.Sprintf("Blind: %s. Signals without a good value: %s.", names.List(blind), names.List(unknown))
}

// stretches follows the times between one gap of a requirement and the next.
type stretches struct {
	gaps int64
	// began is when the latest stretch did, and counted when tooShort last rose.
	began, counted time.Time
	// needed is how long a stretch must be for a lasting fault to be found. tooShort counts the gaps since one was.
	needed   time.Duration
	tooShort int
}

// interruptions says which requirements cannot fail, because a gap always restarts their timers.
func (w *observations) interruptions(plc health.PLC) string {
	const (
		habit = 3 // gaps, and so two short stretches in a row
		// One slow reply can make two gaps. And shorter timers are a matter for blindness.
		resolution = 2 * ObservePeriod
	)
	var ids []string
	var shortest time.Duration
	for _, r := range plc.Requirements {
		key := subject{plc.Name, r.ID}
		if r.Gaps == 0 { // as for most, and after a reload that changed it
			delete(w.stretches, key)
			continue
		}
		s := w.stretches[key]
		if r.Gaps > s.gaps && w.at.Sub(s.counted) > resolution {
			s.counted, s.tooShort = w.at, s.tooShort+1
		}
		if r.Gaps > s.gaps || r.Blind {
			s.began = w.at
		}
		if s.tooShort > 0 && !r.Blind {
			if s.needed = timeNeeded(r.Definition, plc); s.needed < resolution || w.at.Sub(s.began) >= s.needed {
				s.tooShort = 0
			}
		}
		s.gaps = r.Gaps
		if w.stretches[key] = s; s.tooShort >= habit && s.needed >= resolution {
			if ids = append(ids, r.ID); shortest == 0 || s.needed < shortest {
				shortest = s.needed
			}
		}
	}
	if len(ids) == 0 {
		return ""
	}
	return fmt.Sprintf("A lasting fault would not be found by %s. That takes %s or more without a blind scan, and each gap comes sooner.",
		names.List(ids), iec.FormatTime(shortest))
}

// timeNeeded returns how long r must see a PLC for its timers to run out, with the tolerance, or 0 if it has none.
func timeNeeded(r *edtl.Requirement, plc health.PLC) time.Duration {
	onDelays := func(a edtl.Attribute) time.Duration { return longestTimer(a.Node, plc, formula.OnDelay) }
	passed := func(a edtl.Attribute) time.Duration {
		return longestTimer(a.Node, plc, formula.Passed, formula.PassedScans)
	}
	// An obligation's timers follow each other. Each TON runs by itself.
	needed := onDelays(r.Trigger) + max(passed(r.Invariant), passed(r.Final)+passed(r.Delay))
	if needed = max(needed, onDelays(r.Invariant), onDelays(r.Final)+passed(r.Delay), onDelays(r.Delay)); needed == 0 {
		return 0
	}
	return needed + wording.Tolerance(r, plc.Header.Tolerance)
}

// longestTimer returns the longest time that timers of these kinds take in n. One inside another adds to it.
func longestTimer(n *formula.Node, plc health.PLC, kinds ...formula.Op) (longest time.Duration) {
	for _, arg := range n.Args {
		longest = max(longest, longestTimer(arg, plc, kinds...))
	}
	if !slices.Contains(kinds, n.Op) {
		return longest
	}
	length, unit := formula.Fold(withValues(n.Args[len(n.Args)-1], plc)), time.Duration(1)
	if n.Op == formula.PassedScans {
		unit = max(plc.Header.Interval, 1)
	}
	const most = iec.MaxTime / 4 // so that a few of them can be added
	if length != nil {
		longest += time.Duration(min(max(length.Int, 0), int64(most/unit))) * unit
	}
	return min(longest, most)
}

// withValues returns n with the latest value in place of each number that is known.
func withValues(n *formula.Node, plc health.PLC) *formula.Node {
	if n.Op == formula.Signal {
		at := slices.IndexFunc(plc.Header.Signals, func(s traces.Signal) bool { return names.Key(s.Name) == names.Key(n.Text) })
		if at < 0 || !plc.Latest.Value(at).Known() {
			return n
		}
		value := plc.Latest.Value(at)
		return &formula.Node{Op: formula.Literal, Type: n.Type, Int: value.Int(), Real: value.Real()}
	}
	filled := *n
	filled.Args = make([]*formula.Node, len(n.Args))
	for i, arg := range n.Args {
		filled.Args[i] = withValues(arg, plc)
	}
	return &filled
}
