package simulator

import "time"

// Fault is a defect of a plant or its program. A plant ignores the faults of another.
type Fault uint8

// The faults: first the hand dryer's, then the tank's.
const (
	NoFault Fault = iota

	LateStart
	NeverStops
	StopsEarly
	StartsByItself

	NeverFills
	Overfills
	RunsDry
	LateAlarm
	ValveSticks
)

// DryerFaults lists the faults of a HandDryer.
func DryerFaults() []Fault { return []Fault{LateStart, StopsEarly, NeverStops, StartsByItself} }

// TankFaults lists the faults of a Tank.
func TankFaults() []Fault { return []Fault{NeverFills, Overfills, RunsDry, LateAlarm, ValveSticks} }

// Name is what a user types to switch the fault on.
func (f Fault) Name() string { return f.words().name }

// String says what the plant does.
func (f Fault) String() string { return f.words().effect }

type faultWords struct{ name, effect string }

func (f Fault) words() faultWords {
	return [...]faultWords{
		NoFault:        {"none", "works correctly"},
		LateStart:      {"late-start", "starts late"},
		NeverStops:     {"never-stops", "does not stop"},
		StopsEarly:     {"stops-early", "stops early"},
		StartsByItself: {"starts-by-itself", "starts by itself"},
		NeverFills:     {"never-fills", "does not start its pump"},
		Overfills:      {"overfills", "overfills"},
		RunsDry:        {"runs-dry", "runs its pump dry"},
		LateAlarm:      {"late-alarm", "raises its heat alarm late"},
		ValveSticks:    {"valve-sticks", "fills with its valve open"},
	}[f]
}

// round divides time into rounds of one length, which take their faults in turn. It returns the fault of the
// present round and the time since that began. At a round's first scan it calls announce, if there is one.
func round(now, length time.Duration, faults []Fault, announce func(Fault)) (fault Fault, phase time.Duration) {
	if len(faults) > 0 {
		fault = faults[int(now/length)%len(faults)]
	}
	if phase = now % length; phase < Cycle && announce != nil {
		announce(fault)
	}
	return fault, phase
}
