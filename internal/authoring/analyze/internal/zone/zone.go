// Package zone holds sets of clock values as bounds on the clocks and on their differences.
//
// Clocks count whole scans. Every bound is a closed one and an integer, so each operation is
// exact over the integers: a zone that is not empty has a whole point, and so have its projections.
package zone

import "slices"

// Unbounded is above every clock value. The sum of two does not overflow.
const Unbounded = 1 << 60

// Zone is a set of values for clocks numbered from 1. Clock 0 is always 0. A Zone does not change.
type Zone struct {
	size int
	// bounds[i*size+j] is the greatest value of clock i minus clock j within the set.
	bounds []int64
}

// Origin returns the one point of no clocks.
func Origin() Zone { return Zone{1, []int64{0}} }

// Empty reports whether z has no point. The zero Zone has none.
func (z Zone) Empty() bool { return z.size == 0 }

// Clocks returns the number of clocks.
func (z Zone) Clocks() int { return z.size - 1 }

func (z Zone) at(i, j int) int64 { return z.bounds[i*z.size+j] }

// Low returns the least value of a clock. Those of all clocks together are a point of z.
func (z Zone) Low(clock int) int64 { return -z.at(0, clock) }

// High returns the greatest value of a clock.
func (z Zone) High(clock int) int64 { return z.at(clock, 0) }

// Within returns the part of z in which a clock lies from low to high.
func (z Zone) Within(clock int, low, high int64) Zone {
	return z.bounded(clock, 0, high).bounded(0, clock, -low)
}

func (z Zone) bounded(i, j int, most int64) Zone {
	switch {
	case z.Empty() || z.at(i, j) <= most:
		return z
	case z.at(j, i)+most < 0:
		return Zone{}
	}
	bounds := slices.Clone(z.bounds)
	for a := range z.size {
		for b := range z.size {
			if z.at(a, i) < Unbounded && z.at(j, b) < Unbounded {
				bounds[a*z.size+b] = min(z.at(a, b), z.at(a, i)+most+z.at(j, b))
			}
		}
	}
	return Zone{z.size, bounds}
}

// Wait returns the points that are reached when the clocks from 1 to running advance together for any time.
// Each other clock must have one value in z, which it keeps.
func (z Zone) Wait(running int) Zone {
	bounds := slices.Clone(z.bounds)
	for i := 1; i <= running; i++ {
		for j := range z.size {
			if j == 0 || j > running {
				bounds[i*z.size+j] = Unbounded
			}
		}
	}
	return Zone{z.size, bounds}
}

// Step returns z one scan later. Clock k+1 of the result continues clock from[k] of z; to continue 0 is to start.
func (z Zone) Step(from []int) Zone {
	size := len(from) + 1
	bounds := make([]int64, size*size)
	for a, i := range from {
		bounds[(a+1)*size], bounds[a+1] = min(z.at(i, 0)+1, Unbounded), z.at(0, i)-1
		for b, j := range from {
			bounds[(a+1)*size+b+1] = z.at(i, j)
		}
	}
	return Zone{size, bounds}
}

// Includes reports whether z has every point of other. Both have the same clocks, and z is not empty.
func (z Zone) Includes(other Zone) bool {
	for k, bound := range other.bounds {
		if z.bounds[k] < bound {
			return false
		}
	}
	return true
}

// Bounds returns numbers that two zones share only if they are equal. They must not be changed.
func (z Zone) Bounds() []int64 { return z.bounds }
