package zone

import "slices"

// Ordered returns the points at which each of that many clocks is above the next, and the last is above 0.
func Ordered(clocks int) Zone {
	z, from := Origin(), []int{}
	for k := 1; k <= clocks; k++ {
		z, from = z.Step(append(from, 0)).Wait(k), append(from, k)
	}
	return z
}

// Meet returns the points that are in both zones.
func (z Zone) Meet(other Zone) Zone {
	for k, bound := range other.bounds {
		z = z.bounded(k/other.size, k%other.size, bound)
	}
	return z
}

// Reaching returns the points of z that Step, with the same clocks, takes into target.
func (z Zone) Reaching(target Zone, from []int) Zone {
	for a, i := range from {
		z = z.bounded(0, i, target.at(0, a+1)+1)
		if high := target.High(a + 1); high < Unbounded {
			z = z.bounded(i, 0, high-1)
		}
		for b, j := range from {
			z = z.bounded(i, j, target.at(a+1, b+1))
		}
	}
	return z
}

// Preceding returns the points of z that are in target but for the lower bounds of the clocks from 1 to running.
func (z Zone) Preceding(target Zone, running int) Zone {
	runs := func(clock int) bool { return clock >= 1 && clock <= running }
	for k, bound := range target.bounds {
		if i, j := k/target.size, k%target.size; runs(i) || !runs(j) {
			z = z.bounded(i, j, bound)
		}
	}
	return z
}

// joined returns the points of both zones, if they make one zone.
func (z Zone) joined(other Zone) (both Zone, ok bool) {
	for k, bound := range z.bounds {
		if bound+other.at(k%z.size, k/z.size) < -1 {
			return Zone{}, false // there is a gap between them
		}
	}
	both = Zone{z.size, slices.Clone(z.bounds)}
	for k, bound := range other.bounds {
		both.bounds[k] = max(both.bounds[k], bound)
	}
	for k, bound := range z.bounds {
		if bound < both.bounds[k] && !other.Includes(both.bounded(k%z.size, k/z.size, -bound-1)) {
			return Zone{}, false
		}
	}
	return both, true
}

// Union is the points of several zones with the same clocks. It does not change.
type Union []Zone

// Has reports whether one of the zones of u includes z.
func (u Union) Has(z Zone) bool {
	return z.Empty() || slices.ContainsFunc(u, func(part Zone) bool { return part.Includes(z) })
}

// Covers reports whether u has every point of z, in whichever of its zones.
func (u Union) Covers(z Zone) bool {
	if u.Has(z) {
		return true
	}
	first := slices.IndexFunc(u, func(part Zone) bool { return !z.Meet(part).Empty() })
	if first < 0 {
		return false
	}
	// What lies beyond each bound of that zone is left for the later ones.
	for k, bound := range u[first].bounds {
		if i, j := k/z.size, k%z.size; bound < z.at(i, j) {
			if !u[first+1:].Covers(z.bounded(j, i, -bound-1)) {
				return false
			}
			z = z.bounded(i, j, bound)
		}
	}
	return true
}

// With returns u and more zones together. It joins those that make one zone.
func (u Union) With(more ...Zone) Union {
	for _, z := range more {
		if u.Has(z) {
			continue
		}
		u = slices.Clone(u)
		for k := 0; k < len(u); k++ {
			if both, ok := z.joined(u[k]); ok {
				z, u, k = both, slices.Delete(u, k, k+1), -1
			}
		}
		u = append(u, z)
	}
	return u
}

// Meet returns the points that are in both unions.
func (u Union) Meet(other Union) (both Union) {
	for _, z := range u {
		for _, part := range other {
			both = both.With(z.Meet(part))
		}
	}
	return both
}
