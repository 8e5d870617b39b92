package zone

import (
	"math/rand/v2"
	"slices"
	"testing"
)

const side = 6

func randomZone(r *rand.Rand) Zone {
	for {
		z := Ordered(2).Within(1, 1, side)
		for range 3 {
			z = z.bounded(r.IntN(3), r.IntN(3), r.Int64N(2*side)-side)
		}
		if !z.Empty() {
			return z
		}
	}
}

func (u Union) hasPoint(x, y int64) bool {
	return slices.ContainsFunc(u, func(z Zone) bool { return !z.Within(1, x, x).Within(2, y, y).Empty() })
}

func TestSetsAgreeWithTheirPoints(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		a, b, c := randomZone(r), randomZone(r), randomZone(r)
		joined, met, covered := Union{a}.With(b, c), Union{a, b}.Meet(Union{c}), true
		for k := range int64(side * side) {
			x, y := k/side+1, k%side+1
			inAB, inC := Union{a, b}.hasPoint(x, y), Union{c}.hasPoint(x, y)
			covered = covered && (inAB || !inC)
			if joined.hasPoint(x, y) != (inAB || inC) || met.hasPoint(x, y) != (inAB && inC) ||
				(Union{c.Reaching(a, []int{1, 2})}).hasPoint(x, y) != (inC && Union{a}.hasPoint(x+1, y+1)) ||
				(Union{c.Reaching(a, []int{2, 0})}).hasPoint(x, y) != (inC && Union{a}.hasPoint(y+1, 1)) {
				t.Fatalf("an operation on %v, %v and %v is wrong at (%d, %d)", a, b, c, x, y)
			}
		}
		if (Union{a, b}).Covers(c) != covered {
			t.Fatalf("%v and %v cover %v: want %v", a, b, c, covered)
		}
	}
}
