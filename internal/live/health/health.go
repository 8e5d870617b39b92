// Package health holds the state of a run, and is the one judge of what is wrong with it.
// The alarms, the page, readiness and the metrics all follow it.
package health

import (
	"cmp"
	"time"

	"github.com/plcmon/plcmon/adapters"
	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/check/evidence"
	"github.com/plcmon/plcmon/internal/check/wear"
	"github.com/plcmon/plcmon/monitor"
	"github.com/plcmon/plcmon/traces"
)

// LinkDelay is how long a PLC may have trouble before that counts as a problem.
const LinkDelay = 5 * time.Second

// State is a run at one moment.
type State struct {
	PLCs            []PLC
	Store, InfluxDB error
	// StoreDamage is the latest time that the store was found damaged or deleted.
	StoreDamage Incident
}

// Incident is something that went wrong at one moment. It is zero if nothing did.
type Incident struct {
	At      time.Time
	Account string
}

// PLC is a PLC as of its latest scan. The counts of scans and requirements start again at a reload.
type PLC struct {
	Name string
	Poll time.Duration
	Link adapters.Status
	// Stopped is the fault in plcmon after which the monitoring of this PLC has not started again yet, or nil.
	Stopped error
	// Fault is the latest such fault.
	Fault Incident
	// ReloadProblem says why the latest reload failed, or is nil.
	ReloadProblem error

	Spec   *edtl.Spec
	Header traces.Header
	Enums  evidence.Enums
	Scans  int64
	// Latest has all values unknown before the first scan.
	Latest       *traces.Scan
	Requirements []Requirement
	// Drifts holds the latest drift of each requirement that has had one, by its id.
	Drifts map[string]wear.Drift
	// Times, if set, returns the reaction times of the requirements that ask for a reaction, as of the call. That copies each histogram.
	Times func() []wear.State
}

// Requirement is a requirement as of the latest scan.
type Requirement struct {
	monitor.Result
	Definition *edtl.Requirement
	// Failing is true during a violation, and InDoubt during a doubtful failure.
	Failing, InDoubt bool
	// HasTrend says that its reaction times are kept.
	HasTrend bool
}

// Problems says what is wrong with a run, in words that hold no secret. What is well is empty.
type Problems struct {
	// PLCs is by name.
	PLCs            map[string]PLCProblems
	Store, InfluxDB string
}

// PLCProblems says why a PLC is not being monitored, and why its latest reload failed.
type PLCProblems struct{ Link, Reload string }

// Judge finds the problems in one State after another. It is not safe for concurrent use.
type Judge struct {
	redact   func(string) string
	progress map[string]progress // by PLC
}

// progress is a count of scans, and when it was first seen.
type progress struct {
	scans int64
	at    time.Time
}

// NewJudge returns a Judge that passes its words through redact.
func NewJudge(redact func(string) string) *Judge {
	return &Judge{redact: redact, progress: map[string]progress{}}
}

// Diagnose says what is wrong in s.
func (j *Judge) Diagnose(s State) Problems {
	words := func(err error) string {
		if err == nil {
			return ""
		}
		return j.redact(err.Error())
	}
	p := Problems{PLCs: map[string]PLCProblems{}, Store: words(s.Store), InfluxDB: words(s.InfluxDB)}
	for _, plc := range s.PLCs {
		if j.progress[plc.Name].scans != plc.Scans {
			j.progress[plc.Name] = progress{plc.Scans, time.Now()}
		}
		link := linkProblem(plc, time.Since(j.progress[plc.Name].at))
		p.PLCs[plc.Name] = PLCProblems{Link: j.redact(link), Reload: words(plc.ReloadProblem)}
	}
	return p
}

func linkProblem(plc PLC, silence time.Duration) string {
	switch {
	case plc.Stopped != nil:
		return "Monitoring has stopped, and starts again within a minute: " + plc.Stopped.Error()
	case !plc.Link.Connected:
		return "There is no link: " + cmp.Or(plc.Link.Problem, "the PLC has not answered yet")
	case plc.Latest.Blind && plc.Link.Ring.Problem != "":
		return "The PLC answers, but " + plc.Link.Ring.Problem + "."
	case plc.Scans > 0 && plc.Latest.Blind:
		return "The PLC answers, but gives no new scans. It may be in STOP."
	case silence > 2*max(plc.Header.Interval, plc.Poll)+plc.Header.Tolerance+LinkDelay: // A subscription gives its scans in bursts.
		return "The link is open, but the PLC does not answer."
	}
	return ""
}
