package simulator

import "time"

// The faults miss by far more than a poll's tolerance.
const (
	runOn      = time.Second // after the hands leave
	shortRunOn = 300 * time.Millisecond
	lateBy     = 600 * time.Millisecond
	ghostFrom  = runOn + 300*time.Millisecond
	ghostUntil = ghostFrom + 300*time.Millisecond
)

// dryer is the memory of the control program.
type dryer struct {
	hands, blowing bool
	since          time.Duration // when hands last changed
}

// step is one scan of the control program.
func (d dryer) step(now time.Duration, hands bool, fault Fault) dryer {
	if hands != d.hands {
		d.hands, d.since = hands, now
	}
	switch elapsed := now - d.since; {
	case hands && fault == LateStart:
		d.blowing = d.blowing || elapsed >= lateBy
	case hands:
		d.blowing = d.blowing || elapsed >= Cycle // An output answers its input one scan later.
	case fault == NeverStops:
	case fault == StopsEarly:
		d.blowing = d.blowing && elapsed < shortRunOn
	case fault == StartsByItself && ghostFrom <= elapsed && elapsed < ghostUntil:
		d.blowing = true
	default:
		d.blowing = d.blowing && elapsed < runOn
	}
	return d
}

// VisitLength is the time from one visitor to the next. The dryer is idle at both ends of a visit.
const VisitLength = 3 * time.Second

const (
	handsCome = 300 * time.Millisecond
	handsGo   = 1200 * time.Millisecond
)

// HandDryer is a dryer with a stream of visitors. Input 0 is the hand sensor, and output 0 the blower.
type HandDryer struct {
	// Faults gives the fault of each visit, and repeats. Without any, the dryer always works.
	Faults []Fault
	// OnVisit, if set, is called as each visit begins. It must not block.
	OnVisit func(Fault)

	program dryer
}

// Scan implements Plant.
func (h *HandDryer) Scan(now time.Duration) Image {
	fault, phase := round(now, VisitLength, h.Faults, h.OnVisit)
	h.program = h.program.step(now, handsCome <= phase && phase < handsGo, fault)
	return Image{Inputs: []bool{h.program.hands}, Outputs: []bool{h.program.blowing}, Holding: scanCount(now)}
}

// Tags implements Plant.
func (*HandDryer) Tags() []Tag {
	return []Tag{
		{Name: "H", Table: Discrete, Type: Bool, Meaning: "hands are under the dryer"},
		{Name: "D", Table: Coil, Type: Bool, Meaning: "the dryer is blowing"},
		ScanCounter(),
	}
}
