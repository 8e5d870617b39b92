package recheck

import (
	"context"
	"math"
	"slices"

	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/traces"
	"github.com/plcmon/plcmon/traces/store"
)

const (
	declarationsChanged = `the signals marked "fleeting" changed`
	fleetingForgotten   = "a restart forgot which values are fleeting"
)

// learningScans is the most scans that it takes to learn a fleeting value. A check that begins in the middle of a run
// cannot learn again what the live run learnt in its first so many, so it is told that beforehand.
const learningScans = 10

// mayBePolled is true of a captured PLC only if it was given a tolerance. As that misses no scan, no verdict depends on it.
func mayBePolled(r store.Recording) bool { return r.Header.Tolerance > 0 }

// lessons hands what a check learns on to the check after a reload, where the recordings do not. Those of version 1 never do.
type lessons struct {
	earlier *lessons
	seen    []string
}

func (l *lessons) inherited() (seen []string) {
	for l != nil && l.earlier != nil {
		l = l.earlier
		seen = slices.Concat(l.seen, seen)
	}
	return seen
}

func hasLearnt(r store.Recording) bool { return len(r.Header.Fleeting.Seen)+len(r.Learnt) > 0 }

// recall gives t's header what the live run had seen to be fleeting by t's first scan, and returns where that scan is.
func (t *Trace) recall(ctx context.Context) (place, error) {
	first, err := t.firstPlace(ctx)
	if first.number >= 0 {
		r := t.Recordings[first.recording]
		upTo := first.number + learningScans
		if first.number == 0 && r.Continues == "" {
			upTo = 0
		}
		t.Header.Fleeting.Seen = slices.Concat(r.FleetingBefore(upTo).Seen, t.lessons.inherited())
	}
	return first, err
}

// forgetfulRestarts returns the first recording of each run that found a failure while it knew less than the runs before it.
// A check that went on across that restart might call a violation doubtful, or the reverse.
func (h History) forgetfulRestarts(ctx context.Context) (ids []string, _ error) {
	var known, earlier []string // by now, and by the start of this run
	var run string
	var firstFailing map[string]int64 // by recording
	for i, r := range h.Recordings {
		if i == 0 || r.Continues != h.Recordings[i-1].ID {
			run, earlier = r.ID, known
		}
		known = slices.Concat(known, r.FleetingBefore(math.MaxInt64).Seen)
		if slices.Contains(ids, run) || within(earlier, r.FleetingBefore(0).Seen) {
			continue
		}
		if firstFailing == nil {
			firstFailing = map[string]int64{}
			err := oldestFirst(ctx, h.Source, store.Filter{Window: h.Window, Failures: store.AllFailures}, func(v *store.Violation) error {
				if _, seen := firstFailing[v.Recording]; !seen {
					firstFailing[v.Recording] = v.First.Scan
				}
				return nil
			})
			if err != nil {
				return nil, err
			}
		}
		if scan, ok := firstFailing[r.ID]; ok && !within(earlier, r.FleetingBefore(scan).Seen) {
			ids = append(ids, run)
		}
	}
	return ids, nil
}

func within(some, all []string) bool {
	return !slices.ContainsFunc(some, func(item string) bool { return !slices.Contains(all, item) })
}

func sameDeclarations(a, b traces.Fleeting) bool {
	same := func(a, b []string) bool { return within(a, b) && within(b, a) }
	return same(a.Always, b.Always) && same(a.Never, b.Never)
}

// fleetingCaveats says where checking t as one file may not tell violations from doubtful failures as the live runs did.
func (t Trace) fleetingCaveats(ctx context.Context) (caveats []string, _ error) {
	forgetful, err := t.forgetfulRestarts(ctx)
	for i, r := range t.Recordings[1:] {
		var why []string
		if !sameDeclarations(t.Recordings[i].Header.Fleeting, r.Header.Fleeting) {
			why = append(why, declarationsChanged)
		}
		if slices.Contains(forgetful, r.ID) {
			why = append(why, fleetingForgotten)
		}
		if len(why) > 0 {
			caveats = append(caveats, names.Join(why)+" at "+stamp(r.Started)+
				", so a check of this file may doubt other failures than the live run did; to be sure, dump each side of that time by itself")
		}
	}
	return caveats, err
}
