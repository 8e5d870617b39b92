package mostml

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestRivalsAreAllStrongerRulesThatOverlap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	variables := []*Variable{{Max: 9}, {Max: 3}, {Max: 1}}
	v := variables[0]
	for range 200 {
		guard := make(Guard, 1+random.IntN(2))
		for i := range guard {
			for range 1 + random.IntN(3) {
				tested := variables[random.IntN(len(variables))]
				guard[i] = append(guard[i], Test{tested, Comparison(random.IntN(2) * random.IntN(6)), random.Int64N(tested.Max + 1)})
			}
		}
		v.Rules = append(v.Rules, &Rule{Guard: guard})
	}
	v.findRivals()
	for at, rule := range v.Rules {
		want := slices.DeleteFunc(slices.Clone(v.Rules[:at]), func(other *Rule) bool { return !other.Guard.overlaps(rule.Guard) })
		if !slices.Equal(rule.rivals, want) {
			t.Errorf("rule %d has %d rivals, not %d", at, len(rule.rivals), len(want))
		}
	}
}
