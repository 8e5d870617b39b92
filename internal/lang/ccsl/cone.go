package ccsl

import "slices"

// Counts reports whether a line, or a definition that it rests on, counts ticks from the first scan.
func (f *File) Counts(line int) bool {
	cone, _ := f.Cone(line)
	return slices.ContainsFunc(cone, func(i int) bool { return f.Lines[i].Op.counts() || f.Lines[i].Anchored })
}

// Remembers reports whether a line is a safety formula that must remember ticks for any length of time.
func (l Line) Remembers() bool { return l.Op == Always && l.Body.remembers() }

// Remembering returns the line with this id, if it Remembers. A nil File has none.
func (f *File) Remembering(id string) (Line, bool) {
	for i := 0; f != nil && i < len(f.Lines); i++ {
		if line := f.Lines[i]; line.ID == id && line.Remembers() {
			return line, true
		}
	}
	return Line{}, false
}

// LooksAhead reports whether a line is a safety formula with X.
func (l Line) LooksAhead() bool { return l.Op == Always && l.Body.reach(-1) > 0 }

// History returns how many scans the clocks that have a Body look back, at most.
func (f *File) History() (most int) {
	var formulas []int
	for i, line := range f.Lines {
		if line.Op == Formula && line.Body != nil {
			formulas = append(formulas, i)
		}
	}
	cone, _ := f.Cone(formulas...)
	history := map[int]int{}
	for _, i := range cone {
		if line := f.Lines[i]; line.Op == Formula && line.Body != nil {
			history[i] = f.lookBack(i, history)
			most = max(most, history[i])
		}
	}
	return most
}

// lookBack returns how many scans a line looks back, given that of the definitions that it rests on.
func (f *File) lookBack(line int, history map[int]int) (scans int) {
	for _, clock := range f.reads(line) {
		scans = max(scans, history[f.Clocks[clock].Definition])
	}
	return scans + f.Lines[line].history
}

// Cone returns these lines and the definitions that they rest on, each after those that it needs.
// It is not sound if some clock is defined by way of itself.
func (f *File) Cone(lines ...int) (cone []int, sound bool) {
	const entered, left = 1, 2
	state, sound := map[int]uint8{}, true
	var visit func(line int)
	visit = func(line int) {
		if line == None || state[line] != 0 {
			sound = sound && state[line] != entered
			return
		}
		state[line] = entered
		for _, clock := range f.reads(line) {
			visit(f.Clocks[clock].Definition)
		}
		state[line], cone = left, append(cone, line)
	}
	for _, line := range lines {
		visit(line)
	}
	return cone, sound
}

// reads returns the clocks that a line needs to know, holes aside.
func (f *File) reads(line int) []int {
	clocks := slices.Clone(f.Lines[line].Args)
	if !f.Defines(line) {
		clocks = append(clocks, f.Lines[line].Target)
	}
	return slices.DeleteFunc(clocks, func(clock int) bool { return clock == None })
}
