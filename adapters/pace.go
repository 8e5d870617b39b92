package adapters

import "time"

// pace decides how far a scan counter's time is believed. Its cycle is only the user's word, and a wrong one
// would stretch every timer. So it is tried against the clock, in one trial after another.
type pace struct {
	tolerance time.Duration

	counted, timed time.Duration // in this trial
	trusted        bool
	failures       int           // trials in a row
	lead           time.Duration // of the scans' time over the clock
}

func (p *pace) trial() time.Duration { return 20 * p.tolerance }

// isWrong allows for one failure, which a late reply or a PLC that catches up can cause.
func (p *pace) isWrong() bool { return p.failures > 1 }

// observe takes the time between two scans, by the counter and by the clock.
func (p *pace) observe(counted, timed time.Duration, j *linkLog) {
	p.counted, p.timed = p.counted+counted, p.timed+timed
	apart := (p.counted - p.timed).Abs()
	if p.timed < p.trial() && apart <= 2*p.tolerance {
		return
	}
	if p.trusted = apart <= p.tolerance/2; p.trusted {
		p.failures = 0
	} else if p.failures++; p.isWrong() {
		j.offPace(p.counted, p.timed)
	}
	p.counted, p.timed = 0, 0
}

// elapsed returns the time to put between two scans. Even a trusted counter is kept near the clock,
// since an error too small for a trial adds up over a long timer.
func (p *pace) elapsed(counted, timed time.Duration) time.Duration {
	if !p.trusted {
		return timed
	}
	before, leash := p.lead, p.tolerance/4
	p.lead = min(max(p.lead+counted-timed, -leash), leash)
	return timed + p.lead - before
}
