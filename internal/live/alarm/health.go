package alarm

import (
	"cmp"
	"time"

	"github.com/plcmon/plcmon/internal/live/supervisor"
)

// Health is the state of a run at one moment.
type Health struct {
	PLCs            []supervisor.State
	Store, InfluxDB error
}

// Problems says what is wrong with a run, in words that hold no secret. What is well is empty.
type Problems struct {
	// PLCs is by name.
	PLCs            map[string]PLCProblems
	Store, InfluxDB string
}

// PLCProblems says why a PLC is not being monitored, and why its latest reload failed.
type PLCProblems struct{ Link, Reload string }

// Diagnose is the one judge of health: alarms, the page, readiness and the metrics all follow it.
func (b *Board) Diagnose(h Health) Problems {
	b.mu.Lock()
	defer b.mu.Unlock()
	return b.diagnose(h)
}

func (b *Board) diagnose(h Health) Problems {
	words := func(err error) string {
		if err == nil {
			return ""
		}
		return b.options.Redact(err.Error())
	}
	p := Problems{PLCs: map[string]PLCProblems{}, Store: words(cmp.Or(h.Store, b.saveProblem)), InfluxDB: words(h.InfluxDB)}
	for _, plc := range h.PLCs {
		if b.watch.progress[plc.Name].scans != plc.Scans {
			b.watch.progress[plc.Name] = progress{plc.Scans, time.Now()}
		}
		link := linkProblem(plc, time.Since(b.watch.progress[plc.Name].at))
		p.PLCs[plc.Name] = PLCProblems{Link: b.options.Redact(link), Reload: words(plc.ReloadProblem)}
	}
	return p
}

func linkProblem(plc supervisor.State, silence time.Duration) string {
	switch {
	case plc.Stopped != nil:
		return "Monitoring has stopped, so restart plcmon: " + plc.Stopped.Error()
	case !plc.Link.Connected:
		return "There is no link: " + cmp.Or(plc.Link.Problem, "the PLC has not answered yet")
	case plc.Scans > 0 && plc.Latest.Blind:
		return "The PLC answers, but gives no new scans. It may be in STOP."
	case silence > 2*plc.Header.Interval+plc.Header.Tolerance+plcDelay: // A subscription gives its scans in bursts.
		return "The link is open, but the PLC does not answer."
	}
	return ""
}
