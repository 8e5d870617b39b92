package learn

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/plcmon/plcmon/edtl"
	"github.com/plcmon/plcmon/internal/lang/notation"
	"github.com/plcmon/plcmon/internal/lang/source"
	"github.com/plcmon/plcmon/internal/text/textfile"
)

// The loader says which marks are holes, and which type each needs. So learn has no parser of its own for any notation.

// A standIn is a value with which the file can be read before its hole is learnt.
type standIn struct {
	kind kind
	time time.Duration
}

var (
	someTime   = standIn{aTime, time.Second}
	someNumber = standIn{kind: anInteger}
	// A window such as [2s, ??] does not take just any time.
	allStandIns = []standIn{someTime, {aTime, forever}, {aTime, time.Microsecond}, someNumber, {kind: aBoolean}, {kind: aString}}
)

// spell writes the value, or a slightly greater one. Times grow with the mark, so that [??, ??] is in order either way.
func (s standIn) spell(mark int, greater bool) string {
	more := 0
	if greater {
		more = 1
	}
	switch s.kind {
	case aTime:
		return spell(s.time + time.Duration(2*mark+more))
	case aBoolean:
		return []string{"FALSE", "TRUE"}[more]
	case aString:
		return []string{"'a'", "'b'"}[more]
	default:
		return []string{"2", "3"}[more] // 1 would pass for a Boolean too
	}
}

type line struct {
	file   string
	number int
}

func (l *learner) lineOf(mark int) line {
	return line{l.positions[mark].File, l.positions[mark].Line}
}

func faultsIn(err error) edtl.ErrorList {
	list, _ := errors.AsType[edtl.ErrorList](err)
	return list
}

// blamedLine puts a fault in a template at the line of its USE.
func blamedLine(e edtl.Error) line {
	if e.Use.Line > 0 {
		return line{e.Use.File, e.Use.Line}
	}
	return line{e.Pos.File, e.Pos.Line}
}

func faultsByLine(err error) map[line]edtl.ErrorList {
	byLine := map[line]edtl.ErrorList{}
	for _, e := range faultsIn(err) {
		byLine[blamedLine(e)] = append(byLine[blamedLine(e)], e)
	}
	return byLine
}

// holeMarks returns the marks that are not in a comment or a text. The loader reports only so many at a time.
func (l *learner) holeMarks() []int {
	onLine, filled := map[line][]int{}, values{}
	for mark := range l.positions {
		onLine[l.lineOf(mark)] = append(onLine[l.lineOf(mark)], mark)
	}
	for known := -1; known < len(filled); {
		known = len(filled)
		_, err := l.parse(filled)
		for _, e := range faultsIn(err) {
			marks := onLine[line{e.Pos.File, e.Pos.Line}]
			// A table's cell for a time has its own fault, which quotes the cell.
			if len(marks) > 0 && (strings.Contains(e.Message, source.HoleFault) || l.original.isTable() && strings.Contains(e.Message, `"`+mark+`"`)) {
				distance := func(mark int) int {
					return max(l.positions[mark].Column-e.Pos.Column, e.Pos.Column-l.positions[mark].Column)
				}
				nearest := slices.MinFunc(marks, func(a, b int) int { return distance(a) - distance(b) })
				filled[nearest] = "1s" // as wide as the mark
				onLine[l.lineOf(nearest)] = slices.DeleteFunc(marks, func(m int) bool { return m == nearest })
			}
		}
	}
	return slices.Sorted(maps.Keys(filled))
}

// An argument is a place in the brackets after a name. Holes in one such place mostly have one type.
type argument struct {
	of    string
	index int
}

func argumentAfter(text string) (a argument) {
	for depth, i := 0, len(text)-1; i >= 0 && text[i] != ';'; i-- {
		switch c := text[i]; {
		case c == ')' || c == ']':
			depth++
		case c == ',' && depth == 0:
			a.index++
		case (c == '(' || c == '[') && depth > 0:
			depth--
		case c == '(':
			before := strings.TrimSpace(text[:i])
			name := before[len(strings.TrimRightFunc(before, inWord)):]
			return argument{strings.ToUpper(name), a.index}
		}
	}
	return argument{}
}

// firstGuess matters where both types would do, as beside a signal that is not declared. Then a hole is a number.
func (l *learner) firstGuess(mark int) (standIn, argument) {
	file, index := l.sources.fileOf(mark)
	const reach = 1000
	before := ""
	for i := index; i >= 0 && len(before) < reach; i-- {
		before = file.parts[i][max(0, len(file.parts[i])-reach):] + " " + before
	}
	a := argumentAfter(before)
	before, after := strings.TrimRightFunc(before, unicode.IsSpace), strings.TrimSpace(file.parts[index+1])
	inFormula := a.of != "" || strings.ContainsAny(before[max(0, len(before)-1):]+after[:min(1, len(after))], "<>=+-*/")
	if a.of == "PASSED" || a.of == "TAU" || a == (argument{"TON", 1}) || notation.Of(file.path) == notation.Sentences && !inFormula {
		return someTime, a
	}
	return someNumber, a
}

// A guess is a stand-in for each hole, and the faults of the file with them.
type guess struct {
	standIns map[int]standIn
	err      error
}

func (l *learner) tryGuess(standIns map[int]standIn, marks []int, instead standIn) guess {
	g, texts := guess{standIns: maps.Clone(standIns)}, values{}
	for _, mark := range marks {
		g.standIns[mark] = instead
	}
	for mark, s := range g.standIns {
		texts[mark] = fmt.Sprintf("%-20s", s.spell(mark, false)) // so that a fault keeps its column
	}
	_, g.err = l.parse(texts)
	return g
}

// findStandIns finds values with which the file has no fault. It tries times first for some marks.
func (l *learner) findStandIns(marks, times []int) (map[int]standIn, error) {
	standIns, alike := map[int]standIn{}, map[argument][]int{}
	var arguments []argument
	for _, mark := range marks {
		var a argument
		if standIns[mark], a = l.firstGuess(mark); alike[a] == nil {
			arguments = append(arguments, a)
		}
		alike[a] = append(alike[a], mark)
	}
	g := l.mendByLine(l.tryGuess(standIns, times, someTime), marks, alike)

	// What is left is a fault far from its hole, as in an abbreviation, or one that no hole is to blame for.
	if faults := l.blameless(g, marks); len(faults) > 0 {
		return nil, l.explain(g, faults, false)
	}
	var groups [][]int
	for _, a := range arguments {
		groups = append(groups, alike[a])
	}
	for _, group := range slices.AppendSeq(groups, slices.Chunk(marks, 1)) {
		for i := 0; i < len(allStandIns) && g.err != nil; i++ {
			if other := l.tryGuess(g.standIns, group, allStandIns[i]); len(faultsIn(other.err)) < len(faultsIn(g.err)) {
				g = other
			}
		}
	}
	if g.err != nil {
		return nil, l.explain(g, faultsIn(g.err), true)
	}
	return g.standIns, nil
}

// mendByLine changes one hole on each line that has a fault, all at once, and keeps the changes that remove a fault.
// It returns the guess with the fewest faults.
func (l *learner) mendByLine(g guess, marks []int, alike map[argument][]int) guess {
	onLine, mates, widest := map[line][]int{}, map[int][]int{}, 0
	for _, mark := range marks {
		onLine[l.lineOf(mark)] = append(onLine[l.lineOf(mark)], mark)
		widest = max(widest, len(onLine[l.lineOf(mark)]))
	}
	for a, group := range alike {
		for i := 0; i < len(group) && a.of != ""; i++ {
			mates[group[i]] = group
		}
	}
	const maxRounds = 8 // each mends as many faults as the loader reports at a time
	best := g
	for round, changed := 0, true; round < maxRounds && changed; round++ {
		changed = false
		for _, instead := range allStandIns {
			for place := 0; place < widest && g.err != nil; place++ {
				before, suspects := faultsByLine(g.err), []int(nil)
				for at := range before {
					if place < len(onLine[at]) && g.standIns[onLine[at][place]] != instead {
						suspects = append(suspects, onLine[at][place])
					}
				}
				if len(suspects) == 0 {
					continue
				}
				after, mended := faultsByLine(l.tryGuess(g.standIns, suspects, instead).err), []int(nil)
				for _, mark := range suspects {
					at := l.lineOf(mark)
					isGone := func(e edtl.Error) bool {
						return !slices.ContainsFunc(after[at], func(other edtl.Error) bool { return other.Pos == e.Pos })
					}
					if i := slices.IndexFunc(before[at], isGone); i >= 0 && len(after[at]) <= len(before[at]) {
						if mended = append(mended, mark); before[at][i].Use.Line > 0 && round == 0 {
							mended = append(mended, mates[mark]...) // the loader reports a template's fault for its first USE only
						}
					}
				}
				if len(mended) > 0 {
					g, changed = l.tryGuess(g.standIns, mended, instead), true
					if len(faultsIn(g.err)) < len(faultsIn(best.err)) {
						best = g
					}
				}
			}
		}
	}
	return best
}

// blameless returns the faults that stay the same whatever the holes stand for.
func (l *learner) blameless(g guess, marks []int) edtl.ErrorList {
	faults := slices.Clone(faultsIn(g.err))
	for i := 0; i < len(allStandIns) && len(faults) > 0; i++ {
		others := faultsIn(l.tryGuess(g.standIns, marks, allStandIns[i]).err)
		faults = slices.DeleteFunc(faults, func(e edtl.Error) bool {
			return e.Pos.Line == 0 || !slices.ContainsFunc(others, func(other edtl.Error) bool { return other.Pos == e.Pos && other.Message == e.Message })
		})
	}
	return faults
}

// explain returns the faults on the lines of these ones, with the lines as their author wrote them.
func (l *learner) explain(g guess, faults edtl.ErrorList, holesAreToBlame bool) error {
	texts, onLine := values{}, map[line][]int{}
	for _, mark := range slices.Sorted(maps.Keys(g.standIns)) {
		texts[mark] = g.standIns[mark].spell(0, false)
		onLine[l.lineOf(mark)] = append(onLine[l.lineOf(mark)], mark)
	}
	_, err := l.parse(texts)
	lines := faultsByLine(faults)
	list := slices.DeleteFunc(faultsIn(err), func(e edtl.Error) bool { return lines[blamedLine(e)] == nil })
	if len(list) == 0 {
		return g.err
	}
	for i, e := range list {
		marks := onLine[line{e.Pos.File, e.Pos.Line}]
		if len(marks) == 0 {
			continue
		}
		nearest, isInHole := l.putHolesBack(&list[i], marks, texts)
		if holesAreToBlame || isInHole {
			list[i].Message += fmt.Sprintf(" (a hole stands for a whole time, unit included, or for a number; here it is read as %s)", texts[nearest])
		}
	}
	return list
}

// putHolesBack undoes the filling of these marks in the line and column of a fault.
// It returns the mark that is nearest before the fault, or else the first, and whether the fault touches it.
func (l *learner) putHolesBack(e *edtl.Error, marks []int, texts values) (nearest int, touches bool) {
	nearest = marks[0]
	for _, m := range marks {
		file, index := l.sources.fileOf(m)
		text, start := texts[m], l.positions[m].Column
		width := len(gap(file.parts[index], text) + text + gap(text, file.parts[index+1]))
		if e.Pos.Column >= start {
			nearest, touches = m, e.Pos.Column <= start+width && width > len(text)
			e.Pos.Column = max(start, e.Pos.Column-width+len(mark))
		}
	}
	if file, _ := l.sources.fileOf(nearest); e.Source != "" && !file.isTable() {
		e.Source = strings.Split(textfile.Tidy(file.Text), "\n")[e.Pos.Line-1]
	}
	return nearest, touches
}
