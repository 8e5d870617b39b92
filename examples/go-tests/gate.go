// Package gate is a car park barrier's controller. Its tests show the three ways to use monitortest.
package gate

import "time"

// HoldOpen is how long the barrier stays up after a car has left.
const HoldOpen = 2 * time.Second

// Controller raises the barrier for a car with a ticket. Its zero value has the barrier down.
type Controller struct {
	open       bool
	wasCar     bool
	clearSince time.Duration
}

// Scan takes the inputs at one scan, and returns whether the barrier is up.
func (c *Controller) Scan(now time.Duration, car, ticket bool) (open bool) {
	if c.wasCar && !car {
		c.clearSince = now
	}
	c.wasCar = car
	switch {
	case car && ticket:
		c.open = true
	case !car && now-c.clearSince >= HoldOpen:
		c.open = false
	}
	return c.open
}
