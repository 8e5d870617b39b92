package mostml

import "slices"

// findRivals tells each of v's rules which others can be enabled together with it, and then win.
// Most rules ask for one state or signal, so only those that allow the same are compared.
func (v *Variable) findRivals() {
	indexes := map[*Variable]ruleIndex{}
	for at, rule := range v.Rules {
		var candidates []int
		for _, term := range rule.Guard {
			candidates = append(candidates, v.candidates(term, at, indexes)...)
		}
		slices.Sort(candidates)
		for _, stronger := range slices.Compact(candidates) {
			if v.Rules[stronger].Guard.overlaps(rule.Guard) {
				rule.rivals = append(rule.rivals, v.Rules[stronger])
			}
		}
	}
}

// candidates returns the places, before end, of rules that may overlap a term. Of the term's tests it uses the one that leaves the fewest.
func (v *Variable) candidates(term Term, end int, indexes map[*Variable]ruleIndex) []int {
	before := func(places []int) []int {
		n, _ := slices.BinarySearch(places, end)
		return places[:n]
	}
	var same, free []int
	isNarrowed := false
	for _, t := range term {
		if t.Comparison != Equal {
			continue
		}
		index, ok := indexes[t.Variable]
		if !ok {
			index = indexRules(v.Rules, t.Variable)
			indexes[t.Variable] = index
		}
		if a, b := before(index.byValue[t.Value]), before(index.free); !isNarrowed || len(a)+len(b) < len(same)+len(free) {
			same, free, isNarrowed = a, b, true
		}
	}
	if isNarrowed {
		return slices.Concat(same, free)
	}
	all := make([]int, end)
	for i := range all {
		all[i] = i
	}
	return all
}

// A ruleIndex holds the places of rules, in order, by the value that a term of theirs demands of one variable.
type ruleIndex struct {
	byValue map[int64][]int
	free    []int // a term demands none
}

func indexRules(rules []*Rule, v *Variable) ruleIndex {
	index := ruleIndex{byValue: map[int64][]int{}}
	for at, rule := range rules {
		for _, term := range rule.Guard {
			if i := slices.IndexFunc(term, func(t Test) bool { return t.Variable == v && t.Comparison == Equal }); i >= 0 {
				index.byValue[term[i].Value] = append(index.byValue[term[i].Value], at)
			} else {
				index.free = append(index.free, at)
			}
		}
	}
	return index
}
