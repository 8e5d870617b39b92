package supervisor

import (
	"context"
	"slices"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/wear"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

// How many stored periods the search for drift goes on from. The requirements that need any share them equally.
// The first bounds the time until a PLC's first poll. The second is for a reload that brings a requirement back,
// and takes them between two scans.
const periodsAtStart, periodsAtReload = 1_000_000, 20_000

// readPeriods yields the latest stored periods of each requirement, oldest first. It waits for the disk.
func (m *plcMonitor) readPeriods(requirements []string, most int, yield func(traces.ReactionTimes) bool) (more bool) {
	if m.options.Store == nil || len(requirements) == 0 {
		return true
	}
	warn := func(err error) {
		m.log.Warn("cannot read the earlier reaction times, so a drift that began before now is found late, or not at all", "error", err)
	}
	source, err := m.options.Store.Open()
	if err != nil {
		warn(err)
		return true
	}
	defer source.Close()
	for _, id := range requirements {
		for period, err := range source.ReactionTimes(context.Background(), store.Filter{PLC: m.plc.Name, Requirement: id, Limit: 1 + most/len(requirements)}) {
			if err != nil {
				warn(err)
				return true
			}
			if !yield(period) {
				return false
			}
		}
	}
	return true
}

// periodsBeforeStart yields the stored periods, and then those that m.active has yet to end. No poller is running.
func (m *plcMonitor) periodsBeforeStart(station *Station, yield func(traces.ReactionTimes) bool) {
	if !m.readPeriods(wear.NewSearches(&edtl.Spec{}, station.spec, station.header), periodsAtStart, yield) || m.active == nil {
		return
	}
	for _, state := range m.times() {
		if state.Open.Count() > 0 && !yield(state.Open) {
			return
		}
	}
}

// periodsBeforeReload reads what next may need, so that the scans do not wait for the disk.
func (m *plcMonitor) periodsBeforeReload(next *Station) (periods []traces.ReactionTimes) {
	m.readPeriods(wear.NewSearches(m.active.spec, next.spec, next.header), periodsAtReload, func(period traces.ReactionTimes) bool {
		periods = append(periods, period)
		return true
	})
	return periods
}

// findTrends says of each requirement whether its periods are kept.
func findTrends(spec *edtl.Spec, header traces.Header) []bool {
	hasTrend := make([]bool, len(spec.Requirements))
	for i := range hasTrend {
		hasTrend[i] = wear.HasTrend(&spec.Requirements[i], header.Interval, header.Tolerance)
	}
	return hasTrend
}

func (m *plcMonitor) times() []wear.State {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.stopped != nil {
		return nil
	}
	states := slices.DeleteFunc(m.active.checker.Wear(), func(s wear.State) bool { return s.Total.Requirement == "" })
	for i, s := range states {
		states[i].Total, states[i].Open = s.Total.Clone(), s.Open.Clone()
	}
	return states
}

// latestDrifts returns a map by id that never changes. It is asked for twice a second, and is new only a few times an hour.
func (s *activeSpec) latestDrifts() map[string]wear.Drift {
	if s.drifts == nil {
		s.drifts = map[string]wear.Drift{}
		for _, state := range s.checker.Wear() {
			for _, d := range state.Drifts {
				s.drifts[d.Requirement] = d
			}
		}
	}
	return s.drifts
}

func (s *activeSpec) earlierPeriods(yield func(traces.ReactionTimes) bool) {
	if s.checker == nil {
		s.owner.periodsBeforeStart(s.Station, yield)
	} else {
		slices.Values(s.beforeReload)(yield)
	}
}

func (s *activeSpec) periodEnded(period traces.ReactionTimes) {
	if s.drifts = nil; s.recording.Recorder != nil {
		s.recording.ReactionTimes(period)
	}
}

func (s *activeSpec) drifted(d wear.Drift) {
	if s.drifts = nil; d.GoesOn() {
		s.owner.log.Warn("reaction times have drifted towards the limit", "requirement", d.Requirement, "from", d.From, "to", d.To, "limit", d.Limit)
	} else {
		s.owner.log.Info("a drift of reaction times has ended", "requirement", d.Requirement)
	}
}
