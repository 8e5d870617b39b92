package conflicts

import "slices"

// bruteScan is one choice of inputs and outputs in a state.
type bruteScan struct {
	bruteEvents
	to int // the next state, unless something failed
}

// bruteGraph has every scan, by state, inputs and outputs. State 0 is the cold start.
type bruteGraph [][][]bruteScan

// explore visits every state that a run without a failure reaches. It returns nil if that takes too many steps.
func (b *brute) explore(maxSteps int) (g bruteGraph) {
	states, numbers := []bruteState{{}}, map[string]int{}
	for len(g) < len(states) {
		if maxSteps -= len(b.inputs) * len(b.outputs); maxSteps < 0 {
			return nil
		}
		byInputs := make([][]bruteScan, len(b.inputs))
		for k, in := range b.inputs {
			for _, out := range b.outputs {
				next, events := b.step(states[len(g)], in, out)
				scan := bruteScan{bruteEvents: events}
				if !events.failed && !events.broke {
					key := next.key()
					if numbers[key] == 0 {
						numbers[key], states = len(states), append(states, next)
					}
					scan.to = numbers[key]
				}
				byInputs[k] = append(byInputs[k], scan)
			}
		}
		g = append(g, byInputs)
	}
	return g
}

func every[T any](list []T, test func(T) bool) bool {
	return !slices.ContainsFunc(list, func(item T) bool { return !test(item) })
}

func (g bruteGraph) has(test func(bruteScan) bool) bool {
	return slices.ContainsFunc(slices.Concat(slices.Concat(g...)...), test)
}

// hasConflict looks for a run that breaks no given requirement, and ends with inputs that fail a duty whatever the outputs are.
func (g bruteGraph) hasConflict(once, strictly bool) bool {
	allowed := func(s bruteScan) bool { return !s.broke && (!once || !s.again) }
	seen := map[int]bool{0: true}
	for queue := []int{0}; len(queue) > 0; queue = queue[1:] {
		for _, scans := range g[queue[0]] {
			if every(scans, func(s bruteScan) bool { return s.failed && (!strictly || !s.again) }) && slices.ContainsFunc(scans, allowed) {
				return true
			}
			for _, s := range scans {
				if allowed(s) && !s.failed && !seen[s.to] {
					seen[s.to], queue = true, append(queue, s.to)
				}
			}
		}
	}
	return false
}

// canMeet marks the states that the player loses, until there are no more.
func (g bruteGraph) canMeet(p player) bool {
	lost := make([]bool, len(g))
	loses := func(s bruteScan) bool { return s.failed || !s.broke && lost[s.to] }
	for changed := true; changed; {
		changed = false
		for state, byInputs := range slices.Backward(g) {
			var isLost bool
			switch p {
			case thePLC:
				isLost = slices.ContainsFunc(byInputs, func(scans []bruteScan) bool {
					return every(scans, loses) && !every(scans, func(s bruteScan) bool { return s.broke })
				})
			case thePlant:
				isLost = every(byInputs, func(scans []bruteScan) bool {
					return slices.ContainsFunc(scans, func(s bruteScan) bool { return !s.broke && loses(s) })
				})
			case bothTogether:
				isLost = every(slices.Concat(byInputs...), loses)
			}
			changed, lost[state] = changed || isLost != lost[state], isLost
		}
	}
	return !lost[0]
}
