package supervisor

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/plcmon/plcmon/internal/check/report"
	"github.com/plcmon/plcmon/internal/live/health"
	"github.com/plcmon/plcmon/internal/panics"
	"github.com/plcmon/plcmon/internal/text/names"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// After a fault, monitoring starts again at once. If faults follow each other within faultMemory, the pause doubles from firstPause.
const (
	firstPause, longestPause = time.Second, time.Minute
	faultMemory              = 10 * time.Minute
)

// run monitors until ctx ends, and starts again after each fault. It returns the fault if it ends before that.
func (m *plcMonitor) run(ctx context.Context) error {
	reloaded := make(chan *Station)
	go m.reloadOnRequest(ctx, m.active.Station, reloaded) // It is not waited for, since a file can block for ever.
	var pause time.Duration
	for begin := m.warn; ; begin = m.restart {
		began := time.Now()
		err := panics.Catch(func() error {
			if err := begin(); err != nil {
				return err
			}
			return m.followAll(ctx, reloaded)
		})
		if err == nil {
			return nil
		}
		if time.Since(began) > faultMemory {
			pause = 0
		}
		m.log.Error("monitoring has failed, and starts again", "error", err, "after", pause)
		m.abandon(err)
		if !m.wait(ctx, pause, reloaded) {
			return err
		}
		pause = min(max(2*pause, firstPause), longestPause)
	}
}

func (m *plcMonitor) warn() error {
	m.active.warn(m.log)
	return nil
}

// wait reports whether the pause is over before ctx. New requirements end it, since they may be the remedy.
func (m *plcMonitor) wait(ctx context.Context, pause time.Duration, reloaded <-chan *Station) bool {
	if m.next == nil {
		select {
		case <-ctx.Done():
		case <-time.After(pause):
		case m.next = <-reloaded:
		}
	}
	if m.next != nil {
		m.restartWith = m.next
		m.adopted(m.next, true)
	}
	return ctx.Err() == nil
}

// abandon ends the checks and the recording with a blind scan. The checker is shown no further scan, so its state accuses nobody.
func (m *plcMonitor) abandon(fault error) {
	m.copyState()
	m.mu.Lock()
	defer m.mu.Unlock()
	m.fault = health.Incident{At: time.Now(), Account: fmt.Sprintf("Some scans were not checked, and open obligations were dropped. Monitoring starts again by itself. The cause: %v.", fault)}
	wasRunning := m.stopped == nil
	if m.stopped = fault; !wasRunning {
		return
	}
	s := m.active
	m.restartWith, m.stoppedAt = s.Station, time.Now()
	if s.recording.Recorder != nil && !m.latest.origin.IsZero() {
		s.recording.Scan(m.hole())
	}
	var r *report.Report
	if panics.Catch(func() error { r = s.finish(); return nil }) != nil {
		r = m.lastState.report()
	}
	for id, f := range s.failing { // The checker could not end these.
		_ = panics.Catch(func() error { s.violationEnded(monitor.Violation{Requirement: id, Last: m.lastSeen(f)}); return nil }) // The first fault has been reported.
	}
	s.recording.close()
	r.Scans++
	for i := range r.Requirements {
		q := &r.Requirements[i]
		if q.BlindScans, q.Gaps = q.BlindScans+1, q.Gaps+1; q.Pending {
			q.Pending, q.Dropped = false, q.Dropped+1
		}
		if q.Verdict != monitor.Violated {
			q.Verdict, q.Remark = monitor.Inconclusive, names.Printable(q.ID)+" is inconclusive: a fault in plcmon interrupted its check."
		}
	}
	m.addToReport(r)
	m.lastState, m.followsFault = m.lastState.blind(), true
}

// lastSeen returns the latest scan that the checker is known to have seen, or else the first of f.
func (m *plcMonitor) lastSeen(f failure) monitor.Moment {
	return monitor.Moment{Scan: max(m.lastState.Scans-1, f.recording.first+f.First.Scan), Time: m.latest.time}
}

// report stands in for that of a checker that cannot finish.
func (c stateCopy) report() *report.Report {
	r := report.New(c.Spec, c.Name, c.Header)
	r.Scans, r.Duration = c.Scans, c.Latest.Time
	for i, result := range c.results {
		r.Requirements[i].Result = result
	}
	return r
}

// blind is the state during a pause.
func (c stateCopy) blind() stateCopy {
	c.Latest, c.isDoubtful, c.results = traces.NewScan(c.Latest.Len()), nil, slices.Clone(c.results)
	c.Latest.Blind = true
	for i := range c.results {
		r := &c.results[i]
		if r.Blind, r.Pending, r.BlindScans, r.Gaps = true, false, r.BlindScans+1, r.Gaps+1; r.Verdict != monitor.Violated {
			r.Verdict = monitor.Inconclusive
		}
	}
	return c
}

// restart begins a recording that continues none, so that a re-check has no more state there than the new checker.
func (m *plcMonitor) restart() error {
	fresh, err := m.newActiveSpec(m.restartWith)
	if err != nil {
		return err
	}
	m.mu.Lock()
	defer m.mu.Unlock()
	m.addPause()
	m.beforeFault = nil
	if fresh.Station == m.active.Station {
		m.beforeFault = m.lastState.totals()
	}
	m.active, m.stopped, m.latest = fresh, nil, latestScan{}
	fresh.begin(false)
	return nil
}

// addPause counts the time since the fault as not seen.
func (m *plcMonitor) addPause() {
	r, pause := m.report, time.Since(m.stoppedAt)
	if r.Duration += pause; r.Duration > 0 {
		for i := range r.Requirements {
			r.Requirements[i].Seen *= 1 - float64(pause)/float64(r.Duration)
		}
	}
}

// totals returns the results of c with the counts from before the latest fault.
func (c stateCopy) totals() []monitor.Result {
	results := slices.Clone(c.results)
	for i, old := range c.beforeFault {
		r := &results[i]
		r.Triggers, r.Violations, r.Doubtful = r.Triggers+old.Triggers, r.Violations+old.Violations, r.Doubtful+old.Doubtful
		r.BlindScans, r.Gaps, r.Dropped = r.BlindScans+old.BlindScans, r.Gaps+old.Gaps, r.Dropped+old.Dropped
		if r.Exercised = r.Exercised || old.Exercised; r.Verdict != monitor.Violated {
			r.Verdict = old.Verdict
		}
	}
	return results
}
