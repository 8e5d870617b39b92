package opcua

import "time"

// plcClock maps the times of a PLC, whose clock may be hours off, onto the monotonic clock.
// It goes by the quickest replies, whose delay it takes as 0.
type plcClock struct {
	// slack is how far a reply may be from when it was expected.
	slack time.Duration
	// plc and local are one moment on both clocks.
	plc, local time.Time
}

// observe takes the time at which the PLC sent a reply, and that at which it arrived. It reports whether the
// mapping still holds. A clock that jumped back looks just like a late reply, so either starts a new one.
func (c *plcClock) observe(sent, arrived time.Time) (steady bool) {
	const drift = 1000 // a clock may lose one part in this many
	delay := arrived.Sub(c.toLocal(sent))
	steady = !c.local.IsZero() && delay.Abs() <= c.slack
	if steady && delay > 0 {
		arrived = c.toLocal(sent).Add(min(delay, sent.Sub(c.plc).Abs()/drift))
	}
	c.plc, c.local = sent, arrived
	return steady
}

func (c *plcClock) toLocal(plc time.Time) time.Time { return c.local.Add(plc.Sub(c.plc)) }
