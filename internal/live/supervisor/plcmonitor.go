package supervisor

import (
	"context"
	"errors"
	"log/slog"
	"sync"
	"time"

	"github.com/plcmon/plcmon/configs"
	"github.com/plcmon/plcmon/internal/check/report"
	"github.com/plcmon/plcmon/internal/live/health"
	"github.com/plcmon/plcmon/internal/panics"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// A plcMonitor monitors one PLC, from the start of a run to its end.
type plcMonitor struct {
	plc     configs.PLC
	options Options
	log     *slog.Logger
	prefix  string // of each violation that is printed
	reload  *reloadQueue
	stepped chan struct{} // tells of a scan, if somebody waits
	queue   scanQueue

	// mu lets the requirements change, and their state be read, only between two scans.
	mu            sync.Mutex
	link          link
	active        *activeSpec
	report        *report.Report // of the scans before a reload that changed their header
	latest        latestScan
	reloadProblem error
	fault         health.Incident
	// While stopped is set, nothing may ask the checker of active, and lastState stands in for it.
	stopped     error
	stoppedAt   time.Time
	lastState   stateCopy
	beforeFault []monitor.Result // of the requirements in force

	// Only the goroutine of run uses these.
	next         *Station // the requirements that are being put in force
	restartWith  *Station
	followsFault bool // report ends at one
}

type latestScan struct {
	time         time.Duration
	origin, came time.Time
}

// followAll monitors until ctx ends, or until a fault.
func (m *plcMonitor) followAll(ctx context.Context, reloaded <-chan *Station) error {
	for {
		next, err := m.follow(ctx, reloaded)
		if err != nil || next == nil {
			return err
		}
		m.log.Info("connecting again, since the new requirements change how signals are read, or the interval")
		if err := m.startAfresh(next); err != nil {
			return err
		}
		next.warn(m.log)
	}
}

// follow polls until ctx ends, or until new requirements need the PLC read in another way. It returns those.
func (m *plcMonitor) follow(ctx context.Context, reloaded <-chan *Station) (_ *Station, err error) {
	station := m.active.Station
	poller, err := station.plc.Poller(station.spec, m.log)
	if err != nil {
		return nil, err
	}
	m.mu.Lock()
	poller.Health = m.link.renew()
	m.mu.Unlock()
	if m.options.device != nil {
		poller.Device = m.options.device(m.plc.Name, poller.Header.Signals)
	}

	ctx, stop := context.WithCancel(ctx)
	var pollErr error
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		pollErr = panics.Catch(func() error { return m.queue.run(ctx, poller, station.header, m.step) })
	}()
	defer func() {
		stop()
		<-stopped
		err = errors.Join(err, pollErr)
	}()
	for {
		select {
		case <-stopped:
			return nil, nil
		case next := <-reloaded:
			if m.next = next; !station.readsLike(next) {
				return next, nil
			}
			m.regroup(poller.Device, next, stopped)
			if err := m.adopt(next); err != nil {
				return nil, err
			}
			next.warn(m.log)
		}
	}
}

// step records and checks a scan.
func (m *plcMonitor) step(scan *traces.Scan, came time.Time) error {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.latest = latestScan{scan.Time, scan.Origin, came}
	select {
	case m.stepped <- struct{}{}:
	default:
	}
	return m.active.step(scan)
}

// hole returns a blind scan for the time since the latest one.
func (m *plcMonitor) hole() *traces.Scan {
	hole := traces.NewScan(len(m.active.header.Signals))
	hole.Time, hole.Origin, hole.Blind = m.latest.time+time.Since(m.latest.came), m.latest.origin, true
	return hole
}

// markHole makes a blind scan of the time since the poller stopped.
func (m *plcMonitor) markHole() error {
	if m.latest.origin.IsZero() {
		return nil
	}
	return m.step(m.hole(), time.Now())
}

func (m *plcMonitor) addToReport(latest *report.Report) {
	if m.followsFault {
		latest.FollowFault(m.report)
	} else if m.report != nil {
		latest.Follow(m.report)
	}
	m.report, m.followsFault = latest, false
}

// finish ends the checks, once run has returned.
func (m *plcMonitor) finish() *report.Report {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.stopped == nil {
		m.addToReport(m.active.finish())
	} else {
		m.addPause()
	}
	status := m.link.status()
	m.report.Link = &report.Link{
		Samples: status.Samples, Outages: status.Outages, BlindTime: status.BlindTime,
		Captured: m.plc.Capture != nil, LostScans: status.Ring.LostScans,
	}
	if m.plc.ScanCounter != nil {
		m.report.Link.MissedScans = &status.MissedScans
	}
	return m.report
}

// A stateCopy is the state of a PLC before its requirements are put together.
type stateCopy struct {
	health.PLC
	results, beforeFault []monitor.Result
	hasTrend             []bool
	// isDoubtful has the requirements that fail now, by id.
	isDoubtful map[string]bool
}

// copyState holds up the scans, so it does no more than copy what they change.
func (m *plcMonitor) copyState() stateCopy {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.stopped == nil {
		// A checker that has just failed may fail here too. That is reported once run hears of it.
		_ = panics.Catch(func() error { m.lastState = m.checkerState(); return nil })
	}
	c := m.lastState
	c.Link, c.Stopped, c.Fault, c.ReloadProblem = m.link.status(), m.stopped, m.fault, m.reloadProblem
	return c
}

func (m *plcMonitor) checkerState() stateCopy {
	s := m.active
	c := stateCopy{results: s.checker.Results(), beforeFault: m.beforeFault, hasTrend: s.hasTrend, isDoubtful: make(map[string]bool, len(s.failing)), PLC: health.PLC{
		Name: m.plc.Name, Poll: m.plc.Poll,
		Spec: s.spec, Header: s.header, Enums: s.enums, Scans: s.checker.Scans(), Latest: s.checker.Latest(),
		Drifts: s.latestDrifts(), Times: m.times,
	}}
	for id, v := range s.failing {
		c.isDoubtful[id] = v.Blame != ""
	}
	return c
}

func (m *plcMonitor) state() health.PLC {
	c := m.copyState()
	c.Requirements = make([]health.Requirement, len(c.results))
	for i, result := range c.totals() {
		inDoubt, fails := c.isDoubtful[result.ID]
		c.Requirements[i] = health.Requirement{
			Result: result, Definition: &c.Spec.Requirements[i], Failing: fails && !inDoubt, InDoubt: inDoubt, HasTrend: c.hasTrend[i],
		}
	}
	return c.PLC
}
