// Package wear keeps the reaction times of requirements, and finds those that drift towards their limit. See docs/wear.md.
package wear

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"iter"
	"math"
	"slices"
	"time"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/evidence"
	"github.com/plcmon/plcmon/internal/check/wording"
	"github.com/plcmon/plcmon/traces"
)

// Period is the length of a period. Each begins at a multiple of it on the scans' wall clock.
const Period = 15 * time.Minute

// Memory is how far back periods bear on a drift that is found.
const Memory = 27 * 7 * 24 * time.Hour

// Options connect a Tracker to where periods are kept, and to alarms. Each may be nil.
type Options struct {
	// Earlier yields the periods from before the first scan, each requirement's oldest first. It is read at the start,
	// and again at a reload that has NewSearches.
	// Those of other requirements, or of other versions, are ignored. They count for drift, but not in the totals.
	Earlier iter.Seq[traces.ReactionTimes]
	// Recorded says that the scans were checked before. If Earlier has the period of the first scan, that is then the whole of it.
	Recorded bool
	// OnPeriod gets each period that has a reaction, once it is over, and may keep it. At the end of a check,
	// and when a reload changes a requirement, it gets the part so far. It never gets a reaction twice.
	OnPeriod func(traces.ReactionTimes)
	// OnDrift is called when a drift is found, and again when it has ended. At the first scan it gets those that go on from Earlier.
	OnDrift func(Drift)
}

// State is what is known of one requirement.
type State struct {
	// Total covers this check. Open is the part of it that OnPeriod has not had yet.
	Total, Open traces.ReactionTimes
	// HasTrend is what the function of that name says.
	HasTrend bool
	// Drifts are the last few, the oldest first. Only the last may still go on.
	Drifts []Drift
}

// Tracker follows the requirements of one check.
type Tracker struct {
	options             Options
	interval, tolerance time.Duration
	entries             []*entry // by requirement; nil if it asks for no reaction

	start time.Time     // of the present period
	end   time.Duration // of the same, as a scan's time
}

type entry struct {
	total traces.ReactionTimes
	trend *trend // nil if there are no periods
}

type trend struct {
	open traces.ReactionTimes
	detector
	recorded time.Time // the start of a period that the detector has whole from Earlier
	reviewed bool
	told     *Drift // the one that goes on, as far as OnDrift knows
}

// New returns a Tracker for scans with this header.
func New(spec *edtl.Spec, header traces.Header, options Options) *Tracker {
	t := &Tracker{options: options, interval: header.Interval, tolerance: header.Tolerance, end: math.MinInt64}
	t.Reload(spec, nil)
	return t
}

// Reload replaces the requirements. from has the old index of each that is kept, by its new index.
// One with only another limit starts its totals again, but its search for drift goes on.
func (t *Tracker) Reload(spec *edtl.Spec, from map[int]int) {
	entries := make([]*entry, len(spec.Requirements))
	for i, was := range from {
		entries[i], t.entries[was] = t.entries[was], nil
	}
	t.Finish()
	old, fresh := map[search]*entry{}, map[search]*trend{}
	for _, e := range t.entries {
		if e.isSearched() {
			old[searchOf(e.total)] = e
		}
	}
	for i := range entries {
		if _, kept := from[i]; kept {
			continue
		}
		e := t.newEntry(&spec.Requirements[i])
		if entries[i] = e; !e.isSearched() {
			continue
		}
		if was := old[searchOf(e.total)]; was != nil {
			e.trend, was.trend = was.trend, nil
			e.trend.open = e.total
			e.trend.setLimit(e.total.Limit, t.start)
		} else {
			fresh[searchOf(e.total)] = e.trend
		}
	}
	for tr := range t.trends() {
		t.tell(tr, nil, t.start)
	}
	t.entries = entries
	t.readEarlier(fresh)
	if t.hasBegun() {
		for tr := range t.trends() {
			t.review(tr)
		}
	}
}

// A search is what the periods of one detector have in common.
type search struct{ requirement, version string }

func searchOf(times traces.ReactionTimes) search { return search{times.Requirement, times.Version} }

func (e *entry) isSearched() bool { return e != nil && e.trend != nil && e.total.Limit > 0 }

// NewSearches returns the ids of the requirements for which a reload from old to next needs the earlier periods.
func NewSearches(old, next *edtl.Spec, header traces.Header) (ids []string) {
	t, goesOn := Tracker{interval: header.Interval, tolerance: header.Tolerance}, map[search]bool{}
	for i := range old.Requirements {
		if e := t.newEntry(&old.Requirements[i]); e.isSearched() {
			goesOn[searchOf(e.total)] = true
		}
	}
	for i := range next.Requirements {
		if e := t.newEntry(&next.Requirements[i]); e.isSearched() && !goesOn[searchOf(e.total)] {
			ids = append(ids, e.total.Requirement)
		}
	}
	return ids
}

func (t *Tracker) readEarlier(fresh map[search]*trend) {
	if len(fresh) == 0 || t.options.Earlier == nil {
		return
	}
	for p := range t.options.Earlier {
		if tr := fresh[searchOf(p)]; tr != nil {
			if tr.add(p); t.options.Recorded {
				tr.recorded = p.Start
			}
		}
	}
}

func (t *Tracker) newEntry(r *edtl.Requirement) *entry {
	if !r.AsksForReaction() {
		return nil
	}
	limit, _ := wording.ReactionLimit(r, t.interval, t.tolerance)
	e := &entry{total: traces.ReactionTimes{Requirement: r.ID, Limit: limit}}
	if HasTrend(r, t.interval, t.tolerance) {
		e.total.Version = versionOf(r)
		e.trend = &trend{open: e.total, detector: detector{requirement: r.ID, limit: limit, interval: t.interval}}
	}
	return e
}

// HasTrend reports whether r asks for a reaction that may take more than a scan or two. A faster one is the PLC's own, and does not wear.
func HasTrend(r *edtl.Requirement, interval, tolerance time.Duration) bool {
	limit, isFixed := wording.ReactionLimit(r, interval, tolerance)
	return r.AsksForReaction() && !evidence.OnlyWaits(r) && (!isFixed || limit > wording.Limit(r, interval, interval, tolerance))
}

// versionOf leaves out the delay, since another limit makes no stroke faster.
// It is stored with each period, so a change to it, or to how formulas are printed,
// makes every trend start afresh.
func versionOf(r *edtl.Requirement) string {
	sum := sha256.Sum256(fmt.Appendln(nil, r.Trigger.Node, r.Release.Node, r.Final.Node, r.Invariant.Node, r.Reaction.Node))
	return hex.EncodeToString(sum[:6])
}

func (t *Tracker) trends() iter.Seq[*trend] {
	return func(yield func(*trend) bool) {
		for _, e := range t.entries {
			if e != nil && e.trend != nil && !yield(e.trend) {
				return
			}
		}
	}
}

// IsDue reports whether a scan at this time needs a call of Advance.
func (t *Tracker) IsDue(at time.Duration) bool { return at >= t.end }

// Advance moves on to the period of a scan, and ends the one before.
func (t *Tracker) Advance(origin time.Time, at time.Duration) {
	now, isFirst := origin.Add(at), !t.hasBegun()
	start := now.Truncate(Period)
	if t.end = at + start.Add(Period).Sub(now); start.Equal(t.start) && !isFirst { // the wall clock was set back a little
		return
	}
	t.Finish()
	t.start = start
	for tr := range t.trends() {
		t.review(tr)
	}
}

func (t *Tracker) hasBegun() bool { return t.end != math.MinInt64 }

// review brings the drifts of tr up to the present period.
func (t *Tracker) review(tr *trend) {
	if tr.reach(t.start); !tr.reviewed { // those that are over belong to an earlier check
		tr.drifts, tr.reviewed = slices.DeleteFunc(tr.drifts, func(d Drift) bool { return !d.GoesOn() }), true
	}
	ended := t.start
	if last := len(tr.drifts) - 1; last >= 0 {
		ended = tr.drifts[last].Ended
	}
	t.tell(tr, tr.present(), ended)
}

// tell calls OnDrift if a drift has begun, or if there is none any more since a time.
func (t *Tracker) tell(tr *trend, present *Drift, ended time.Time) {
	switch {
	case t.options.OnDrift == nil:
	case present != nil && tr.told == nil:
		tr.told = new(*present)
		t.options.OnDrift(*present)
	case present == nil && tr.told != nil:
		drift := *tr.told
		if tr.told, drift.Ended = nil, ended; ended.Before(drift.Found) {
			drift.Ended = drift.Found
		}
		t.options.OnDrift(drift)
	}
}

// Add counts a reaction of the requirement with this index, in the present period.
func (t *Tracker) Add(requirement int, took time.Duration) {
	e := t.entries[requirement]
	if e.total.Add(took); e.trend != nil {
		e.trend.open.Add(took)
	}
}

// AddLate counts a reaction that has missed its deadline.
func (t *Tracker) AddLate(requirement int) {
	e := t.entries[requirement]
	if e.total.Late++; e.trend != nil {
		e.trend.open.Late++
	}
}

// Finish hands out the present period as far as it has come.
func (t *Tracker) Finish() {
	for tr := range t.trends() {
		if tr.open.Count() == 0 {
			continue
		}
		if tr.open.Start = t.start; tr.recorded.IsZero() || !tr.recorded.Equal(t.start) {
			tr.add(tr.open)
		}
		if t.options.OnPeriod != nil {
			t.options.OnPeriod(tr.open.Clone())
		}
		empty(&tr.open)
	}
}

func empty(times *traces.ReactionTimes) {
	times.Late, times.Worst, times.Sum = 0, 0, 0
	times.Histogram.Reset()
}

// State returns what is known of the requirement with this index. It is zero if that asks for no reaction.
// Its histograms change with the next reaction.
func (t *Tracker) State(requirement int) State {
	e := t.entries[requirement]
	if e == nil {
		return State{}
	}
	s := State{Total: e.total, HasTrend: e.trend != nil}
	if s.HasTrend {
		s.Open, s.Drifts = e.trend.open, slices.Clone(e.trend.drifts)
		s.Open.Start = t.start
	}
	return s
}
