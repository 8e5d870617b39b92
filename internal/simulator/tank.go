package simulator

import (
	"math"
	"math/rand/v2"
	"time"
)

// BatchLength is the time from one batch to the next. In each, the tank is drained, filled and heated.
const BatchLength = 5 * time.Second

// Tank is a heated tank with a feed pump and an outlet valve.
type Tank struct {
	// Faults gives the fault of each batch, and repeats. Without any, the tank always works.
	Faults []Fault
	// OnBatch, if set, is called as each batch begins. It must not block.
	OnBatch func(Fault)

	vessel  *vessel
	program tankProgram
}

// Scan implements Plant.
func (t *Tank) Scan(now time.Duration) Image {
	if t.vessel == nil {
		t.vessel = &vessel{level: 72, temperature: feedTemperature, noise: rand.New(rand.NewPCG(1, 2))}
	}
	fault, phase := round(now, BatchLength, t.Faults, t.OnBatch)
	p := &t.program
	in := t.vessel.step(p.pump, p.valve, fault)
	p.step(phase, in, fault)
	return Image{
		Inputs:   []bool{in.full},
		Outputs:  []bool{p.pump, p.valve},
		Analogue: append(split(math.Float32bits(in.level)), uint16(in.temperature)),
		Holding:  append(scanCount(now), pack(p.pump, p.valve, p.hot)),
	}
}

// Tags implements Plant.
func (*Tank) Tags() []Tag {
	return []Tag{
		{Name: "Level", Table: Input, Type: Real, Meaning: "level in %"},
		{Name: "Temperature", Table: Input, Offset: 2, Type: Int, Scale: 0.1, Meaning: "temperature in °C"},
		{Name: "Full", Table: Discrete, Type: Bool, Meaning: "the float switch at 85 % is wet"},
		{Name: "Pump", Table: Coil, Type: Bool, Meaning: "the feed pump runs"},
		{Name: "Valve", Table: Coil, Offset: 1, Type: Bool, Meaning: "the outlet valve is open"},
		{Name: "Status", Table: Holding, Offset: 2, Type: Word, Meaning: "bit 0 pump, bit 1 valve, bit 2 heat alarm"},
		ScanCounter(),
	}
}

// pack makes a word of bits, the lowest first.
func pack(bits ...bool) (word uint16) {
	for i, set := range bits {
		if set {
			word |= 1 << i
		}
	}
	return word
}

// The vessel's physics, in % and °C, and those per second.
const (
	inflow, outflow   = 40.0, 25.0
	floatSwitchLevel  = 85.0
	levelNoise        = 0.1
	heatRate          = 25.0
	feedTemperature   = 40.0
	jacketTemperature = 65.0
)

// vessel is the tank itself.
type vessel struct {
	level, temperature float64
	noise              *rand.Rand
}

// tankSensors is what the program sees of the vessel.
type tankSensors struct {
	level       float32
	temperature int16 // tenths of a degree
	full        bool
}

// step lets one Cycle go by.
func (v *vessel) step(pump, valve bool, fault Fault) tankSensors {
	dt := Cycle.Seconds()
	if valve {
		v.level = max(v.level-outflow*dt, 0)
	}
	switch {
	case pump && fault != RunsDry:
		v.level = min(v.level+inflow*dt, 100)
		v.temperature = max(v.temperature-heatRate*dt, feedTemperature)
	case !pump && !valve:
		v.temperature = min(v.temperature+heatRate*dt, jacketTemperature)
	}
	return tankSensors{
		level:       float32(v.level + levelNoise*(2*v.noise.Float64()-1)),
		temperature: int16(math.Round(10 * v.temperature)),
		full:        v.level >= floatSwitchLevel,
	}
}

// The program's settings.
const (
	pumpOnBelow, pumpOffAbove = 30, 70
	valveShutBelow            = 25
	hotAbove, coolBelow       = 600, 580
	drainAt                   = 200 * time.Millisecond // into a batch
	settling                  = 100 * time.Millisecond // so that noise switches nothing
	lateSettling              = time.Second
)

// tankProgram is the memory of the control program.
type tankProgram struct {
	pump, valve, hot bool
	low, high, heat  onDelay
}

// step is one scan of the control program.
func (p *tankProgram) step(phase time.Duration, in tankSensors, fault Fault) {
	start := p.low.step(in.level < pumpOnBelow, settling) && fault != NeverFills
	stop := p.high.step(in.level > pumpOffAbove, settling) && fault != Overfills
	p.pump = (p.pump || start) && !stop

	shut := (p.pump || in.level < valveShutBelow) && fault != ValveSticks
	p.valve = (p.valve || phase == drainAt) && !shut

	alarmDelay := settling
	if fault == LateAlarm {
		alarmDelay = lateSettling
	}
	p.hot = p.heat.step(in.temperature > hotAbove, alarmDelay) || p.hot && in.temperature >= coolBelow
}

// onDelay is a TON timer: the time for which its input has been true.
type onDelay time.Duration

func (t *onDelay) step(input bool, preset time.Duration) bool {
	if !input {
		*t = 0
		return false
	}
	*t += onDelay(Cycle)
	return time.Duration(*t) > preset
}
